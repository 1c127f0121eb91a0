// Between instruction words and statements, for an architecture whose rows have encodings. `A` also gives:
//
//   A::kOpcodeMask         the bits by which decoding looks a word up
//   A::size_of(word)       how many bytes the instruction has that starts so
//   A::kUnsupportedWords   names for the words that no row decodes
#pragma once

#include <bit>

#include "isa/common/encoding.hpp"
#include "isa/common/text.hpp"

namespace ravel::isa {

struct NamedPattern {
  Pattern pattern;
  std::string_view name;
};

// Why a word is refused, with the first of `names` that matches.
std::string unsupported_word(std::uint32_t word, std::span<const NamedPattern> names);

// Whether `step` succeeds for each of the row's operands that has it.
template <typename A>
bool for_operands(const Row<A>& row, auto step, typename A::Fields& fields) {
  return std::ranges::all_of(row.parts(), [&](Part part) {
    const auto& operand = A::operands[part.operand];
    return part.mark != 0 || operand.type->*step == nullptr || (operand.type->*step)(operand, fields);
  });
}

// Empty if the word is not an instruction of this row.
template <typename A>
std::optional<Statement<A>> decode(const Row<A>& row, std::uint32_t word, Address address) {
  using Type = OperandType<typename A::Fields>;
  Statement<A> statement{&row, row.implied != nullptr ? *row.implied : typename A::Fields{}};
  if (!row.encoding.unpack(word, statement.fields)) return std::nullopt;
  complete(statement, address, row.encoding.size());
  const bool is_valid =
      for_operands(row, &Type::unpack, statement.fields) && for_operands(row, &Type::allows, statement.fields);
  return is_valid ? std::optional(statement) : std::nullopt;
}

// The rows that a word may belong to. Where the manual carves a special case out of a general encoding, as fence.tso
// out of fence, the special one comes first.
template <typename A>
std::span<const Row<A>* const> rows_near(std::uint32_t word) {
  static const auto index = [] {
    std::vector<const Row<A>*> rows(A::table().rows().begin(), A::table().rows().end());
    std::ranges::stable_sort(rows, std::greater{}, [](const Row<A>* row) {
      return row->role == kPrimary ? std::popcount(row->encoding.fixed_mask) : 0;
    });
    absl::flat_hash_map<std::uint32_t, std::vector<const Row<A>*>> by_opcode;
    for (const Row<A>* row : rows) {
      if (row->role == kSpelling || row->encoding.length == 0) continue;
      const std::uint32_t free = A::kOpcodeMask & ~row->encoding.fixed_mask;
      std::uint32_t bits = 0;
      do {
        by_opcode[(row->encoding.fixed_bits & A::kOpcodeMask) | bits].push_back(row);
      } while ((bits = (bits - free) & free) != 0);
    }
    return by_opcode;
  }();
  const auto found = index.find(word & A::kOpcodeMask);
  return found != index.end() ? std::span(found->second) : std::span<const Row<A>* const>();
}

// Never an alias. Empty if the word is reserved or unsupported. An instruction of 16 bits is the word's low half.
template <typename A>
std::optional<Statement<A>> decode(std::uint32_t word, Address address) {
  for (const Row<A>* row : rows_near<A>(word)) {
    if (row->role != kPrimary || !row->encoding.matches(word)) continue;
    if (std::optional<Statement<A>> statement = decode(*row, word, address)) return statement;
  }
  return std::nullopt;
}

// Empty if the row's encoding cannot hold the suffixes and operands.
template <typename A>
std::optional<std::uint32_t> encode(const Statement<A>& statement) {
  const Row<A>& row = *statement.row;
  typename A::Fields raw = statement.fields;
  if (!for_operands(row, &OperandType<typename A::Fields>::pack, raw)) return std::nullopt;
  const std::uint32_t word = row.encoding.pack(raw);
  if (typename A::Fields held = raw; !row.encoding.unpack(word, held) || held != raw) return std::nullopt;
  Statement<A> said{&row};
  row.encoding.unpack(word, said.fields);
  complete(said, raw.address, row.encoding.size());
  return print_mnemonic(said) == print_mnemonic(statement) ? std::optional(word) : std::nullopt;
}

// The word of the first row that fits the tokens and can hold their operands, or empty if none can. Throws InputError.
template <typename A>
std::optional<std::uint32_t> encode(Tokens& tokens, Address address) {
  Statement<A> statement;
  bool any_fits = false;
  for (const Form form : A::table().forms(tokens.mnemonic().text)) {
    if (!fits(form, tokens, address, statement)) continue;
    if (const std::optional<std::uint32_t> word = encode(statement)) return word;
    any_fits = true;
  }
  if (!any_fits) throw diagnose<A>(tokens);
  return std::nullopt;
}

// Text that encodes to `word`, using an alias where there is one.
template <typename A>
std::optional<std::string> disassemble(std::uint32_t word, Address address) {
  const std::optional<Statement<A>> primary = decode<A>(word, address);
  if (!primary) return std::nullopt;
  for (const Row<A>* row : rows_near<A>(word)) {
    const std::optional<Statement<A>> alias = row->role == kAlias ? decode(*row, word, address) : std::nullopt;
    if (!alias) continue;
    // An alias's text may belong to another word: "mov x0, #1" is MOVZ, though ORR can make 1 too.
    std::string text = print(*alias);
    EmptyScope scope;
    if (Tokens tokens(text, 0, scope); encode<A>(tokens, address) == word) return text;
  }
  return print(*primary);
}

// An architecture as front ends see it.
template <typename A>
class WordInstructionSet : public TextInstructionSet<A> {
 public:
  unsigned decode(std::span<const std::uint8_t> bytes, Address address, StepList& out) const override {
    const unsigned size = A::size_of(first_word(bytes));
    const auto word = static_cast<std::uint32_t>(zero_extend(first_word(bytes), 8 * size));
    try {
      const std::optional<Statement<A>> statement = isa::decode<A>(word, address);
      statement ? lower(*statement, out) : out.refuse(unsupported_word(word, A::kUnsupportedWords));
    } catch (const InputError& error) {
      out.refuse(error.what());
    }
    return size;
  }

  std::optional<std::string> disassemble(std::span<const std::uint8_t> bytes, Address address) const override {
    return isa::disassemble<A>(first_word(bytes), address);
  }

  std::optional<std::uint32_t> encode(std::string_view text, std::uint32_t offset, Address address,
                                      AssemblyScope& scope) const override {
    Tokens tokens(text, offset, scope);
    return isa::encode<A>(tokens, address);
  }
};

}  // namespace ravel::isa
