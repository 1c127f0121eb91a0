// A row of an instruction table: mnemonic, syntax, encoding and meaning. Every architecture's table is made of these.
//
//   text --parse--> row and fields --lower--> micro-ops
//   word --decode-> row and fields --print--> text
//
// The mnemonic may have suffixes such as <al>, so that one row stands for LDADD, LDADDA, LDADDL and LDADDAL. The syntax
// is operands and punctuation, and braces hold an optional group that starts with a comma. Lowering needs no encoding,
// so a litmus test may use operands that no instruction word can hold.
//
// An architecture `A` is a Language, against which its rows are checked and digested at compile time.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include "isa/common/steps.hpp"
#include "isa/common/tokens.hpp"

namespace ravel::isa {

template <typename Fields>
struct Suffix {
  std::string_view name;
  std::string_view spellings;  // Separated by '|'. Printing uses the first that says what the fields say.
  void (*set)(Fields& fields, unsigned spelling);
};

// For a suffix that gives a field the number of its spelling, and for one that gives it that many doublings.
template <auto field>
void set_to(auto& fields, unsigned spelling) {
  fields.*field = spelling;
}

template <auto field, unsigned first>
void set_doubling(auto& fields, unsigned spelling) {
  fields.*field = first << spelling;
}

void says_nothing(auto& /*fields*/, unsigned /*spelling*/) {}

template <typename Fields>
struct Operand;

template <typename Fields>
struct OperandType {
  // Takes the operand's tokens and sets its fields, or says what it expected and returns false.
  bool (*parse)(const Operand<Fields>&, Tokens&, Fields&) = nullptr;
  // Null for one that prints as "#n", where n is its field.
  std::string (*print)(const Operand<Fields>&, const Fields&) = nullptr;
  // From meaning to raw bit fields, and back; null where they are the same. False if there is no encoding, or if the
  // encoding is reserved. `pack` need not check that a field fits its bits.
  bool (*pack)(const Operand<Fields>&, Fields&) = nullptr;
  bool (*unpack)(const Operand<Fields>&, Fields&) = nullptr;
  // For an encoding that is known to be reserved only once every operand is unpacked.
  bool (*allows)(const Operand<Fields>&, const Fields&) = nullptr;
};

template <typename Fields>
struct Operand {
  std::string_view name;  // As the table and diagnostics write it.
  const OperandType<Fields>* type = nullptr;
  Word Fields::*field = nullptr;  // For a type that several operands share.
  int parameter = 0;              // See the type.
};

struct NoEncoding {};

// What the columns of an architecture's rows may hold. Its Fields are the values of one instruction's suffixes and
// operands.
template <typename F, const auto& suffix_list, const auto& operand_list, typename E = NoEncoding,
          typename M = void (*)(Steps& ops, const F& fields)>
struct Language {
  using Fields = F;
  using Encoding = E;
  using Meaning = M;

  static constexpr auto& suffixes = suffix_list;
  static constexpr auto& operands = operand_list;
};

enum Role : std::uint8_t {
  kPrimary,   // Decoding gives these.
  kAlias,     // A special case of a primary row, which disassembly prefers.
  kSpelling,  // An alias that disassembly never uses.
};

// An operand of the architecture's, or else a punctuation mark.
struct Part {
  char mark = 0;
  std::uint8_t operand = 0;
};

constexpr std::size_t kMaxSuffixes = 3;

template <typename A>
class Row {
 public:
  using Fields = typename A::Fields;

  consteval Row(std::string_view name, std::string_view operands, typename A::Encoding bits,
                typename A::Meaning meaning, Role use = kPrimary, const Fields* defaults = nullptr)
      : mnemonic(name), syntax(operands), encoding(bits), lower(meaning), role(use), implied(defaults) {
    digest_mnemonic();
    digest_syntax();
  }
  consteval Row(std::string_view name, std::string_view operands, typename A::Meaning meaning)
      : Row(name, operands, NoEncoding{}, meaning) {}

  constexpr std::string_view stem() const { return mnemonic.substr(0, mnemonic.find('<')); }
  // Indices into A::suffixes.
  constexpr std::span<const std::uint8_t> suffixes() const { return std::span(suffixes_).first(suffix_count_); }
  constexpr std::span<const Part> parts() const { return std::span(parts_).first(part_count_); }

  std::string_view mnemonic;
  std::string_view syntax;
  typename A::Encoding encoding;
  typename A::Meaning lower;
  Role role;
  const Fields* implied;  // The fields that neither text nor word gives, if they are not the usual ones.

 private:
  // The index and length of the longest name that the text starts with. The length is 0 if there is none.
  static constexpr std::pair<std::uint8_t, std::size_t> longest_name(const auto& known, std::string_view text) {
    static_assert(sizeof known / sizeof known[0] <= 256);
    std::pair<std::uint8_t, std::size_t> best;
    for (std::size_t i = 0; i < std::size(known); ++i) {
      const std::string_view name = known[i].name;
      if (name[0] == text[0] && name.size() > best.second && text.starts_with(name)) best = {i, name.size()};
    }
    return best;
  }

  constexpr void digest_mnemonic() {
    for (std::size_t at = 0; (at = mnemonic.find('<', at)) != std::string_view::npos; ++at) {
      const auto [index, length] = longest_name(A::suffixes, mnemonic.substr(at));
      if (length == 0) throw std::logic_error("the mnemonic has an unknown suffix");
      suffixes_.at(suffix_count_++) = index;
    }
  }

  constexpr void digest_syntax() {
    for (std::string_view rest = syntax; !rest.empty();) {
      const auto [index, length] = longest_name(A::operands, rest);
      if (length == 0 && std::string_view(",()[]{}!").find(rest[0]) == std::string_view::npos) {
        throw std::logic_error("the syntax has an unknown operand");
      }
      parts_.at(part_count_++) = length == 0 ? Part{.mark = rest[0]} : Part{.operand = index};
      rest.remove_prefix(std::max<std::size_t>(length, 1));
      if (rest.starts_with(' ')) rest.remove_prefix(1);
    }
  }

  std::array<std::uint8_t, kMaxSuffixes> suffixes_{};
  std::array<Part, 16> parts_{};
  std::uint8_t suffix_count_ = 0;
  std::uint8_t part_count_ = 0;
};

// A row, with values for its operands.
template <typename A>
struct Statement {
  const Row<A>* row = nullptr;
  typename A::Fields fields;
};

// Throws InputError if the statement writes a register twice.
template <typename A>
void lower(const Statement<A>& statement, StepList& out) {
  Steps ops(out);
  statement.row->lower(ops, statement.fields);
  ops.end_step();
}

}  // namespace ravel::isa
