// What AArch64's rows are written in: the suffixes of a mnemonic, and the letters of an encoding. operands.hpp has the
// syntax, and lowering.hpp the steps that meanings share.
#pragma once

#include "isa/aarch64/operands.hpp"
#include "isa/common/diagnose.hpp"
#include "isa/common/table.hpp"
#include "isa/common/words.hpp"

namespace ravel::isa::aarch64 {

inline constexpr Suffix<Fields> kSuffixes[] = {
    // B or H, with W registers; or nothing, for an access as wide as the register.
    {"<size>", "b|h|",
     [](Fields& fields, unsigned n) {
       if (n == 2) return;
       fields.size = n;
       fields.wide = 0;
     }},
    {"<bh>", "b|h", set_to<&Fields::size>},  // With W or X registers.
    {"<w>", "w", [](Fields& fields, unsigned) { fields.size = 2; }},
    {"<al>", "|a|l|al",
     [](Fields& fields, unsigned n) {
       fields.acquire = n % 2;
       fields.release = n / 2;
     }},
    {"<a>", "|a", set_to<&Fields::acquire>},
    {"<l>", "|l", set_to<&Fields::release>},
    {"<.>", ".|", says_nothing},
    {"<cond>", kConditionSpellings, [](Fields& fields, unsigned n) { fields.cond = named_condition(n); }},
    {"<s|u>", "s|u", set_to<&Fields::is_unsigned>},
    {"<gt|hi>", "gt|hi", set_to<&Fields::is_unsigned>},
    {"<ge|hs>", "ge|hs", set_to<&Fields::is_unsigned>},
    {"<npmz>", "n|p|m|z", set_to<&Fields::rounding>},
    {"<1-4>", "1|2|3|4", set_to<&Fields::last>},
    {"<2-4>", "2|3|4", [](Fields& fields, unsigned n) { fields.last = n + 1; }},
    {"<2>", "|2", set_to<&Fields::full>},  // The narrow lanes are those of the upper half.
};

inline constexpr EncodedField<Fields> kLetters[] = {
    {"d", &Fields::rd},
    {"n", &Fields::rn},
    {"N", &Fields::rn},  // A second copy.
    {"m", &Fields::rm},
    {"a", &Fields::ra},
    {"t", &Fields::rt},
    {"u", &Fields::rt2},
    {"s", &Fields::rs},
    {"x", &Fields::wide},
    {"X", &Fields::wide},  // A second copy.
    {"w", &Fields::wide, Coding::kInverted},
    {"z", &Fields::size},
    {.name = "y", .field = &Fields::size, .bias = 2},
    {.name = "Y", .field = &Fields::size, .bias = 1},
    {"R", &Fields::rounding},
    {"A", &Fields::acquire},
    {"L", &Fields::release},
    {"i", &Fields::imm},
    {"o", &Fields::imm, Coding::kSigned},
    {"h", &Fields::shift},
    {"j", &Fields::amount},
    {"S", &Fields::scaled},
    {"r", &Fields::immr},
    {"q", &Fields::imms},
    {"c", &Fields::cond},
    {"f", &Fields::nzcv},
    {"p", &Fields::option},
    {"Q", &Fields::full},
    {"U", &Fields::is_unsigned},
    {"k", &Fields::index},
    {"e", &Fields::last},
    {"E", &Fields::last, Coding::kInverted},
};

struct AArch64 : Language<Fields, kSuffixes, kOperands, Encoding<Fields, kLetters>> {
  static constexpr std::uint32_t kOpcodeMask = 0x3fa00000;
  static const Description kDescription;
  static const Vocabulary kVocabulary;
  static const std::span<const NamedPattern> kUnsupportedWords;

  static const Table<AArch64>& table();
  static void complete(const Row<AArch64>& row, Fields& fields);
  static constexpr unsigned size_of(std::uint32_t) { return kInstructionSize; }
};

using Row = isa::Row<AArch64>;

// The table, by instruction group.
extern const std::span<const Row> kArithmetic, kBits, kControl, kSystemAccess, kMemory, kAtomics, kChecksums;
extern const std::span<const Row> kVectorMemory, kVectorMoves, kVectors, kVectorShifts, kSaturating;
extern const std::span<const Row> kFloats, kFloatConversions, kEstimates;

// Throws InputError if the row is one that only an executable may use.
void check_fits_litmus(const Row& row, const Tokens& tokens);

const Decoder& decoder(CacheType cache_type);

}  // namespace ravel::isa::aarch64
