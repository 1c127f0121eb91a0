// What RISC-V's rows are written in: registers, fields, the suffix, operands, and the parts of an encoding.
#pragma once

#include "isa/common/words.hpp"

namespace ravel::isa::riscv {

constexpr Register kZero = 0;
constexpr Register kRa = 1;
constexpr Register kSp = 2;
constexpr Register kRegisterCount = 32;

// The bits of a fence's predecessor and successor sets, below those for device input and output.
constexpr Word kWrites = 1;
constexpr Word kReads = 2;
constexpr Word kEverything = 15;

// The bits of an access's ordering annotation.
constexpr Word kRelease = 1;
constexpr Word kAcquire = 2;

constexpr Word kDynamicRounding = 7;  // The rounding mode that stands for frm's.

// The control and status registers that there are.
constexpr Word kFflags = 1;
constexpr Word kFrm = 2;
constexpr Word kFcsr = kFflags | kFrm;

// Under the manual's names. A field that an instruction lacks is 0, and so names x0.
struct Fields {
  Address address = 0;  // Of the instruction.
  Address next = 0;
  Word rd = 0;
  Word rs1 = 0;
  Word rs2 = 0;
  Word rs3 = 0;
  Word wd = 0;  // An atomic has a doubleword rather than a word, or a float is double rather than single.
  Word un = 0;  // A conversion's integer is unsigned.
  Word rm = kDynamicRounding;
  Word csr = 0;
  Word aqrl = 0;
  Word pred = 0;
  Word succ = 0;
  Word imm = 0;  // Extended and shifted into place. Of a label: its distance from this instruction.

  friend constexpr bool operator==(const Fields&, const Fields&) = default;
};

// Names are in any letter case: by number (x5), or from the calling convention (t0).
std::optional<Register> register_named(std::string_view name);
std::string_view canonical_name(Word number);  // As logs spell it: "x5".

inline constexpr Suffix<Fields> kSuffixes[] = {
    {"<wd>", "w|d", set_to<&Fields::wd>},
    {"<sd>", "s|d", set_to<&Fields::wd>},
    {"<u>", "|u", set_to<&Fields::un>},
    {"<aqrl>", "|.rl|.aq|.aqrl|.aq.rl", [](Fields& fields, unsigned n) { fields.aqrl = std::min(n, 3U); }},
};

extern const OperandType<Fields> kInteger, kResultAndSource, kStackPointer, kFloat, kImmediate, kUpperImmediate;
extern const OperandType<Fields> kShift, kLabel, kAddress, kFenceSet, kRoundingMode, kCsr, kCsrImmediate;
enum AddressKind : std::uint8_t { kAnyAddress, kFromSp, kNoOffset };  // The parameter of kAddress.

inline constexpr Operand<Fields> kOperands[] = {
    {"rd", &kInteger, &Fields::rd},
    {"rs1", &kInteger, &Fields::rs1},
    {"rs2", &kInteger, &Fields::rs2},
    {"rd/rs1", &kResultAndSource, &Fields::rd},
    {"sp", &kStackPointer, &Fields::rs1},
    {"fd", &kFloat, &Fields::rd},
    {"fs1", &kFloat, &Fields::rs1},
    {"fs2", &kFloat, &Fields::rs2},
    {"fs3", &kFloat, &Fields::rs3},
    {"rm", &kRoundingMode},
    {"csr", &kCsr},
    {"zimm", &kCsrImmediate},
    {"imm", &kImmediate},
    {"imm20", &kUpperImmediate},
    {"shamt", &kShift, nullptr, 63},  // The parameter is the largest amount.
    {"shamtw", &kShift, nullptr, 31},
    {"label", &kLabel},
    {"imm(rs1)", &kAddress, &Fields::rs1, kAnyAddress},
    {"imm(sp)", &kAddress, &Fields::rs1, kFromSp},
    {"(rs1)", &kAddress, &Fields::rs1, kNoOffset},
    {"pred", &kFenceSet, &Fields::pred},
    {"succ", &kFenceSet, &Fields::succ},
};

// A name that ends in ' is one of x8-x15, in three bits.
inline constexpr EncodedField<Fields> kEncodedFields[] = {
    {"rd", &Fields::rd, Coding::kPlain, 5},       {"rs1", &Fields::rs1, Coding::kPlain, 5},
    {"rs2", &Fields::rs2, Coding::kPlain, 5},     {"rd/rs1", &Fields::rd, Coding::kPlain, 5, 0, &Fields::rs1},
    {"rd'", &Fields::rd, Coding::kPlain, 3, 8},   {"rs1'", &Fields::rs1, Coding::kPlain, 3, 8},
    {"rs2'", &Fields::rs2, Coding::kPlain, 3, 8}, {"rd/rs1'", &Fields::rd, Coding::kPlain, 3, 8, &Fields::rs1},
    {"imm", &Fields::imm, Coding::kSigned},       {"uimm", &Fields::imm},
    {"wd", &Fields::wd, Coding::kPlain, 1},       {"aqrl", &Fields::aqrl, Coding::kPlain, 2},
    {"pred", &Fields::pred, Coding::kPlain, 4},   {"succ", &Fields::succ, Coding::kPlain, 4},
    {"rs3", &Fields::rs3, Coding::kPlain, 5},     {"rm", &Fields::rm, Coding::kPlain, 3},
    {"un", &Fields::un, Coding::kPlain, 1},       {"csr", &Fields::csr, Coding::kPlain, 2},
};

struct RiscV : Language<Fields, kSuffixes, kOperands, Encoding<Fields, kEncodedFields>> {
  static constexpr std::uint32_t kOpcodeMask = 0x707f;
  static const Description kDescription;
  static const Vocabulary kVocabulary;
  static const std::span<const NamedPattern> kUnsupportedWords;

  static const Table<RiscV>& table();
  static constexpr unsigned size_of(std::uint32_t word) { return word % 4 == 3 ? 4 : 2; }
};

using Row = isa::Row<RiscV>;

// The table's groups beyond I, M, A and C. Only a process may use those of kKernel.
extern const std::span<const Row> kBits, kFloats, kFloatAliases, kSystem, kSystemAliases, kKernel;

inline constexpr Fields kSpBase{.rs1 = kSp};

// Another way to write the instruction `base` of `rows`. The fields that its syntax lacks are 0 unless implied.
consteval Row alias(std::span<const Row> rows, std::string_view name, std::string_view syntax, std::string_view base,
                    const Fields* implied = nullptr) {
  const Row& original = *std::ranges::find(rows, base, &Row::mnemonic);
  return {name, syntax, original.encoding, original.lower, kSpelling, implied};
}

}  // namespace ravel::isa::riscv
