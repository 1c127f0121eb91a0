// An assembler for instruction tables that have no encodings.
//
// A row is a mnemonic, a syntax and a meaning. The mnemonic is a stem and suffixes such as <s>, which the
// architecture's parse_suffixes(pattern, text, fields) reads. The syntax is a sequence of the architecture's operands.
// Rows are digested at compile time, and the first that fits is used.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "isa/common/ascii.hpp"
#include "isa/common/refusal.hpp"
#include "isa/common/tokens.hpp"
#include "ravel/micro_op_builder.hpp"

namespace ravel::isa::table {

template <typename Fields>
struct Operand {
  std::string_view name;
  bool (*parse)(Tokens& tokens, Fields& fields);  // Takes its tokens, or says what it expected.
};

template <typename Fields, const auto& operands>
class Row {
 public:
  using Lowering = void (*)(MicroOpBuilder& ops, const Fields& fields);

  consteval Row(std::string_view mnemonic, std::string_view syntax_text, Lowering lowering)
      : stem(mnemonic.substr(0, mnemonic.find('<'))),
        suffixes(mnemonic.substr(stem.size())),
        syntax(syntax_text),
        lower(lowering) {
    for (std::string_view rest = syntax; !rest.empty(); ++operand_count_) {
      std::size_t longest = 0;
      for (std::size_t i = 0; i < std::size(operands); ++i) {
        if (operands[i].name.size() <= longest || !rest.starts_with(operands[i].name)) continue;
        longest = operands[i].name.size();
        operands_.at(operand_count_) = static_cast<std::uint8_t>(i);
      }
      if (longest == 0) throw std::logic_error("the syntax has an unknown operand");
      rest.remove_prefix(longest);
      if (rest.starts_with(' ')) rest.remove_prefix(1);
    }
  }

  bool parse_mnemonic(std::string_view text, Fields& fields) const {
    return spells(text.substr(0, stem.size()), stem) && parse_suffixes(suffixes, text.substr(stem.size()), fields);
  }

  bool parse_operands(Tokens& tokens, Fields& fields) const {
    tokens.rewind_to_operands();
    for (const std::uint8_t index : operand_indices()) {
      if (!operands[index].parse(tokens, fields)) return false;
    }
    return tokens.peek().kind == Token::Kind::kEnd || tokens.expected("the end of the instruction");
  }

  std::span<const std::uint8_t> operand_indices() const { return std::span(operands_).first(operand_count_); }

  std::string_view stem;
  std::string_view suffixes;
  std::string_view syntax;
  Lowering lower;

 private:
  std::array<std::uint8_t, 11> operands_{};
  std::uint8_t operand_count_ = 0;
};

// What diagnostics need to know of an architecture.
struct Vocabulary {
  std::string_view instructions;  // Follows "expected".
  std::string_view registers;     // Follows "expected".
  bool (*is_register)(std::string_view name);
  std::span<const Refusal> refusals;
};

// Why no row fits. `syntaxes` are those of the rows that have this mnemonic.
InputError diagnose(const Tokens& tokens, std::span<const std::string_view> syntaxes, const Vocabulary& vocabulary);

// Throws InputError if the instruction writes a register twice.
MicroOps finish(const MicroOpBuilder& builder, SourceSpan span);

// InstructionSet::assemble for instructions of `size` bytes.
template <typename Fields, const auto& operands>
Instruction assemble(std::span<const Row<Fields, operands>> rows, const Vocabulary& vocabulary, unsigned size,
                     std::string_view text, std::uint32_t offset, Address address, AssemblyScope& scope) {
  const SourceSpan span{offset, static_cast<std::uint32_t>(text.size())};
  const Fields defaults{.address = address};
  Tokens tokens(text, offset, scope);
  const std::string_view mnemonic = tokens.all().front().text;
  const char initial = mnemonic.empty() ? ' ' : to_lower(mnemonic[0]);
  for (const auto& row : rows) {
    if (row.stem[0] != initial) continue;
    Fields fields = defaults;
    if (!row.parse_mnemonic(mnemonic, fields) || !row.parse_operands(tokens, fields)) continue;
    MicroOpBuilder builder;
    row.lower(builder, fields);
    return {.address = address, .size = size, .span = span, .ops = finish(builder, span)};
  }
  std::vector<std::string_view> syntaxes;
  for (const auto& row : rows) {
    if (Fields fields = defaults; row.parse_mnemonic(mnemonic, fields)) syntaxes.push_back(row.syntax);
  }
  throw diagnose(tokens, syntaxes, vocabulary);
}

// The n of a name such as "r12", if it is below `count`.
std::optional<Register> numbered(std::string_view name, std::string_view lower_case_prefix, unsigned count);

// Each of these takes its token, or says what it expected.
bool take(Tokens& tokens, char punctuation);
bool take_number(Tokens& tokens, std::int64_t min, std::int64_t max, std::string_view what, Word& number);
bool take_label(Tokens& tokens, Address& target);
// `found` is the architecture's reading of the token. Without one, the token may be a symbolic register.
bool take_register(Tokens& tokens, std::optional<Register> found, Register& name);

template <char c, typename Fields>
bool punctuation(Tokens& tokens, Fields&) {
  return take(tokens, c);
}

}  // namespace ravel::isa::table
