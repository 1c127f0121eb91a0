// What the rows of x86 are written in. One row serves both modes and both syntaxes.
//
// Zydis takes bytes apart, so in place of an encoding a row says which sizes, modes and prefixes it has. Text and bytes
// both lead to a Statement, which the row's meaning lowers.
#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/container/static_vector.hpp>
#include <optional>
#include <string_view>

#include "isa/common/diagnose.hpp"
#include "isa/common/table.hpp"
#include "isa/x86/registers.hpp"

namespace ravel::isa::x86 {

struct X86;
class Lowering;
using Row = isa::Row<X86>;

constexpr std::size_t kMaxOperands = 4;

struct Operand {
  enum Kind : std::uint8_t { kRegister = 1, kMemory = 2, kImmediate = 4, kVector = 8, kStack = 16 };

  Kind kind = kImmediate;
  unsigned bits = 0;
  Word value = 0;  // An immediate, the address that a branch goes to, or a displacement.

  Register number = 0;  // Also of the vector that holds a gather's indices.
  bool is_high_byte = false;

  // Memory is at base + index * scale + value, cut to address_bits.
  std::optional<Register> base;
  std::optional<Register> index;
  unsigned scale = 1;
  unsigned address_bits = 0;
  bool is_thread_local = false;  // In the segment FS, which starts at the thread pointer.
};

struct Statement {
  const Row* row = nullptr;
  Mode mode = Mode::k64;
  bool locked = false;   // By a prefix.
  bool repeats = false;  // Likewise.
  bool repeats_while_unequal = false;
  unsigned condition = 0;    // Of Jcc, SETcc and CMOVcc, numbered as in the encoding.
  unsigned bits = 0;         // The operand size.
  unsigned narrow_bits = 0;  // From the first of two suffixes, as in movzbl.
  unsigned lane_bits = 64;
  unsigned variant = 0;  // Of FMA and the x87, the numbers of its suffixes' spellings.
  unsigned order = 0;
  bool is_vex = false;
  unsigned vector_bits = 128;
  std::optional<Register> first_source;  // If it is not the destination. It is not among the operands.
  boost::container::static_vector<Operand, kMaxOperands> operands;  // In Intel's order: the destination is first.
};

// The number of each spelling of <cc>.
inline constexpr std::uint8_t kConditions[] = {0,  1, 2, 3, 4, 5, 6, 7, 8, 9,  10, 11, 12, 13, 14,
                                               15, 2, 2, 3, 3, 4, 5, 6, 7, 10, 11, 12, 13, 14, 15};

inline constexpr Suffix<Statement> kSuffixes[] = {
    {"<s>", "|b|w|l|q", [](Statement& statement, unsigned n) { statement.bits = n == 0 ? 0 : 4U << n; }},
    {"<from>", "b|w|l", set_doubling<&Statement::narrow_bits, 8>},
    {"<to>", "b|w|l|q", set_doubling<&Statement::bits, 8>},
    {"<cc>", "o|no|b|ae|e|ne|be|a|s|ns|p|np|l|ge|le|g|c|nae|nb|nc|z|nz|na|nbe|pe|po|nge|nl|ng|nle",
     [](Statement& statement, unsigned n) { statement.condition = kConditions[n]; }},
    {"<bwdq>", "b|w|d|q", set_doubling<&Statement::lane_bits, 8>},
    {"<bwd>", "b|w|d", set_doubling<&Statement::lane_bits, 8>},
    {"<wdq>", "w|d|q", set_doubling<&Statement::lane_bits, 16>},
    {"<wd>", "w|d", set_doubling<&Statement::lane_bits, 16>},
    {"<b|w>", "b|w", set_doubling<&Statement::lane_bits, 8>},
    {"<dq>", "d|q", set_doubling<&Statement::lane_bits, 32>},
    {"<d>", "d", set_doubling<&Statement::lane_bits, 32>},
    {"<bw>", "bw|wd|dq|qdq", set_doubling<&Statement::lane_bits, 8>},
    {"<wb>", "wb|dw", set_doubling<&Statement::lane_bits, 8>},
    {"<ps>", "ps|pd", set_doubling<&Statement::lane_bits, 32>},
    {"<ss>", "ss|sd", set_doubling<&Statement::lane_bits, 32>},
    {"<single>", "ss", set_doubling<&Statement::lane_bits, 32>},
    {"<singles>", "ps", set_doubling<&Statement::lane_bits, 32>},
    {"<madd>", "madd|msub|nmadd|nmsub", set_to<&Statement::variant>},
    {"<addsub>", "addsub|subadd", set_to<&Statement::variant>},
    {"<132>", "132|213|231", set_to<&Statement::order>},
    {"<xy>", "|x|y", [](Statement& statement, unsigned n) { statement.vector_bits = n == 2 ? 256 : 128; }},
    {"<add>", "add|mul|sub|subr|div|divr", set_to<&Statement::variant>},
    {"<fcc>", "b|nb|e|ne|be|nbe|u|nu",
     [](Statement& statement, unsigned n) { statement.condition = n + (n < 6 ? 2 : 4); }},
    {"<block>", "f128|i128", says_nothing},
    {"<any>", "ps|pd", says_nothing},  // Where lanes make no difference.
    {"<aligned>", "aps|apd|dqa", says_nothing},
    {"<loose>", "ups|upd|dqu", says_nothing},
};

// What one operand may be. At most one of an instruction's operands is memory.
struct Slot {
  enum class Role : std::uint8_t {
    kData,     // It has the operand size.
    kBit,      // A register of the operand size, or an 8-bit immediate.
    kCount,    // CL, or an 8-bit immediate.
    kNarrow,   // Smaller than the operand size.
    kAddress,  // Memory that is not accessed.
    kTarget,   // Here an immediate is a label.
    kPopped,   // A 16-bit immediate.
    kOwnSize,  // A register whose size is not the operand size.
    kLanes,    // Memory with a vector for its index.
    kTop,      // The top of the x87's stack.
    kSizes,    // Memory has any of a set of sizes.
    kExact,    // Memory has the size below, though a prefix could give it another.
    kFixed,    // It has the sizes below, and an immediate has 8 bits.
  };

  // What changes in an instruction of 256 bits.
  enum class Width : std::uint8_t {
    kXmm,     // Nothing.
    kPart,    // The size of memory doubles.
    kEither,  // So does that of a vector.
    kYmm,     // Nothing, as there is no other form.
  };

  static constexpr unsigned kOneLane = 1;  // For memory_bits.

  unsigned vector_bits_in(const Statement& statement) const {
    return width == Width::kYmm ? 256 : width == Width::kEither ? statement.vector_bits : 128;
  }

  unsigned memory_bits_in(const Statement& statement) const {
    if (memory_bits == kOneLane) return statement.lane_bits;
    return width == Width::kPart || width == Width::kEither ? memory_bits * statement.vector_bits / 128 : memory_bits;
  }

  std::string_view name;
  unsigned kinds = 0;  // A set of Operand::Kind.
  Role role = Role::kData;
  unsigned memory_bits = 0;
  unsigned register_bits = 32;
  Width width = Width::kXmm;
};

constexpr unsigned kReg = Operand::kRegister, kMem = Operand::kMemory, kImm = Operand::kImmediate,
                   kXmm = Operand::kVector, kSt = Operand::kStack;

inline constexpr Slot kSlots[] = {
    {"reg", kReg},
    {"imm", kImm},
    {"sized mem", kMem},
    {"reg/mem", kReg | kMem},
    {"r32/r64", kReg, Slot::Role::kOwnSize},
    {"reg/mem/imm", kReg | kMem | kImm},
    {"reg/imm8", kReg | kImm, Slot::Role::kBit},
    {"CL/imm8", kReg | kImm, Slot::Role::kCount},
    {"narrow reg/mem", kReg | kMem, Slot::Role::kNarrow},
    {"mem", kMem, Slot::Role::kAddress},
    {"label", kImm, Slot::Role::kTarget},
    {"label/reg/mem", kReg | kMem | kImm, Slot::Role::kTarget},
    {"imm16", kImm, Slot::Role::kPopped},
    {"imm8", kImm, Slot::Role::kFixed},
    {"r32/m8", kReg | kMem, Slot::Role::kFixed, 8},
    {"r32/m16", kReg | kMem, Slot::Role::kFixed, 16},
    {"r32/m32", kReg | kMem, Slot::Role::kFixed, 32},
    {"r64/m64", kReg | kMem, Slot::Role::kFixed, 64, 64},
    {"area", kMem, Slot::Role::kFixed},  // Of a size that has no name.
    {"m16", kMem, Slot::Role::kFixed, 16},
    {"m32", kMem, Slot::Role::kFixed, 32},
    {"m64", kMem, Slot::Role::kFixed, 64},
    {"m128", kMem, Slot::Role::kFixed, 128},
    {"xmm", kXmm, Slot::Role::kFixed},
    {"xmm/m32", kXmm | kMem, Slot::Role::kFixed, 32},
    {"xmm/m64", kXmm | kMem, Slot::Role::kFixed, 64},
    {"xmm/m128", kXmm | kMem, Slot::Role::kFixed, 128},
    {"xmm/lane", kXmm | kMem, Slot::Role::kFixed, Slot::kOneLane},
    {"xmm/m128/imm8", kXmm | kMem | kImm, Slot::Role::kFixed, 128},
    {"xmm/r64/m64", kXmm | kReg | kMem, Slot::Role::kFixed, 64, 64},
    {"ymm", kXmm, Slot::Role::kFixed, 0, 0, Slot::Width::kYmm},
    {"ymm/m256", kXmm | kMem, Slot::Role::kFixed, 256, 0, Slot::Width::kYmm},
    {"vec", kXmm, Slot::Role::kFixed, 0, 0, Slot::Width::kEither},
    {"vec/mem", kXmm | kMem, Slot::Role::kFixed, 128, 0, Slot::Width::kEither},
    {"vmem", kMem, Slot::Role::kFixed, 128, 0, Slot::Width::kEither},
    {"xmm/half", kXmm | kMem, Slot::Role::kFixed, 64, 0, Slot::Width::kPart},
    {"xmm/quarter", kXmm | kMem, Slot::Role::kFixed, 32, 0, Slot::Width::kPart},
    {"xmm/eighth", kXmm | kMem, Slot::Role::kFixed, 16, 0, Slot::Width::kPart},
    {"st", kSt, Slot::Role::kFixed},
    {"st0", kSt, Slot::Role::kTop},
    {"st/m32/m64", kSt | kMem, Slot::Role::kSizes, 32 | 64},
    {"m32/m64", kMem, Slot::Role::kSizes, 32 | 64},
    {"m16/m32", kMem, Slot::Role::kSizes, 16 | 32},
    {"m16/m32/m64", kMem, Slot::Role::kSizes, 16 | 32 | 64},
    {"m80", kMem, Slot::Role::kFixed, 80},
    {"m224", kMem, Slot::Role::kExact, 224},
    {"AX/m16", kReg | kMem, Slot::Role::kFixed, 16, 16},
    {"at xmm", kMem, Slot::Role::kLanes},
    {"at vec", kMem, Slot::Role::kLanes, 0, 0, Slot::Width::kEither},
};

// A set of operand sizes is the sum of their bits. In 32-bit mode it lacks 64.
constexpr unsigned kUnsized = 0;
constexpr unsigned kAnySize = 8 | 16 | 32 | 64;
constexpr unsigned kNotByte = 16 | 32 | 64;
constexpr unsigned kWordSize = 1;  // The mode's own, which need not be written.

enum Trait : std::uint16_t {
  kLockable = 1,
  kRepeatable = 2,
  kOnly32 = 4,  // Of the modes.
  kOnly64 = 8,
  kWideImmediate = 16,      // With a register, the immediate may have 64 bits.
  kOnlyCompiled = 32,       // A litmus test cannot have it.
  kImplicitAddress = 64,    // It has no operand that could name a segment or an address size.
  kHasVex = 128,            // The row also serves its mnemonic with a V in front.
  kNamesFirstSource = 256,  // The VEX form has one more operand, after the destination and like it.
  kInFirstRelease = 512,    // Of a row with vectors, in its legacy form.
  kOnlyWrites = 1024,       // Its register of the x87 may be empty.
};

struct Variants {
  unsigned sizes_in(Mode mode) const {
    return (sizes | ((sizes & kWordSize) != 0 ? word_bits(mode) : 0)) & (2 * word_bits(mode) - 8);
  }

  unsigned sizes = kUnsized;
  unsigned traits = 0;
};

// The operands are in Intel's order.
struct X86 : Language<Statement, kSuffixes, kSlots, Variants, void (*)(Lowering& x)> {
  static const Vocabulary kVocabulary;

  static const Table<X86>& table();
};

// The table, by instruction group.
extern const std::span<const Row> kMoves, kArithmetic, kDivisions, kShifts, kBits, kAtomics, kStrings, kControl,
    kSystem, kSavedState, kVectorMoves, kShuffles, kVectorArithmetic, kFloats, kMasked, kText, kX87Numbers,
    kX87Exponents, kX87Logarithms, kX87Control;

inline bool has(const Row& row, Trait trait) { return (row.encoding.traits & trait) != 0; }

// With `is_vex`, these count the operands as they are written, with any first source.
inline std::size_t operand_count(const Row& row, bool is_vex = false) {
  return (row.parts().size() + 1) / 2 + (is_vex && has(row, kNamesFirstSource) ? 1 : 0);
}

inline const Slot& slot(const Row& row, std::size_t position, bool is_vex = false) {
  if (is_vex && has(row, kNamesFirstSource) && position != 0) --position;
  return kSlots[row.parts()[2 * position].operand];
}

inline bool has_slot(const Row& row, const auto& test) {
  return std::ranges::any_of(row.parts(), [&](Part part) { return part.mark == 0 && test(kSlots[part.operand]); });
}

inline bool has_vectors(const Row& row) {
  return has_slot(row, [](const Slot& place) { return (place.kinds & kXmm) != 0; });
}

inline bool may_be_wide(const Row& row) {
  return has_slot(row, [](const Slot& place) { return place.width != Slot::Width::kXmm; });
}

inline bool is_vex(std::string_view mnemonic) { return !mnemonic.empty() && to_lower(mnemonic[0]) == 'v'; }

// In the table's order, but with the rows that have a V of their own last.
using Forms = boost::container::small_vector<Form, 8>;
Forms forms_of(std::string_view mnemonic);

// What the mnemonic alone says.
Statement start_statement(Form form, bool is_vex);
// Once its operands are all there.
void set_first_source_apart(Statement& statement);

// Intel's, less any condition.
inline std::string name_of(const Row& row) {
  return std::string(row.stem()) + (row.mnemonic.ends_with("<to>") ? "x" : "");
}

enum class Syntax : std::uint8_t { kIntel, kAtt };

// `text` is at byte `offset` of an input in `syntax`. It may be in the other syntax if it has no reading in that one.
// Throws InputError.
Statement parse(std::string_view text, std::uint32_t offset, Mode mode, Syntax syntax, AssemblyScope& scope);

// `next` is the address of the following instruction.
void lower(Statement statement, Address next, StepList& out);

// As InstructionSet's, in 64-bit mode.
unsigned decode(std::span<const std::uint8_t> bytes, Address address, StepList& out);
std::optional<std::string> disassemble(std::span<const std::uint8_t> bytes, Address address);

}  // namespace ravel::isa::x86
