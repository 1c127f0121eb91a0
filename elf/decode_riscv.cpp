// RISC-V: the instruction table, traps, and moves of floating-point registers, each held in a vector's low half.
#include "elf/decode.hpp"
#include "isa/riscv/registers.hpp"
#include "isa/riscv/statement.hpp"

namespace ravel::elf {
namespace rv {
namespace {

constexpr Word kNanBox = 0xffff'ffff'0000'0000;  // Above a single-precision value.

// clang-format off
constexpr Pattern kFloatLoad =       "iiiiiiiiiiii sssss 01z ddddd 0000111";
constexpr Pattern kFloatStore =      "iiiiiii ttttt sssss 01z iiiii 0100111";
constexpr Pattern kShortFloatMove =  "L01 xxxxxxxxxxx x0";
constexpr Pattern kToInteger =       "111000z 00000 sssss 000 ddddd 1010011";
constexpr Pattern kFromInteger =     "111100z 00000 sssss 000 ddddd 1010011";
constexpr Pattern kInjectSign =      "001000z ttttt sssss 000 ddddd 1010011";

// ebreak and unimp, long and compressed.
constexpr std::uint32_t kTraps[] = {0x00100073, 0xc0001073, 0x9002, 0x0000};

constexpr NamedPattern kNames[] = {
    {"000000000000 00000 000 00000 1110011",  "ecall, a system call"},
    {"xxxxxxxxxxxx xxxxx xxx xxxxx 1110011",  "an access to a control register"},
    {"00000xx xxxxx xxxxx xxx xxxxx 1010011", "fadd, floating-point arithmetic"},
    {"00001xx xxxxx xxxxx xxx xxxxx 1010011", "fsub, floating-point arithmetic"},
    {"00010xx xxxxx xxxxx xxx xxxxx 1010011", "fmul, floating-point arithmetic"},
    {"00011xx xxxxx xxxxx xxx xxxxx 1010011", "fdiv, floating-point arithmetic"},
    {"110x0xx xxxxx xxxxx xxx xxxxx 1010011", "fcvt, a floating-point conversion"},
    {"xxxxxxx xxxxx xxxxx xxx xxxxx 1010011", "floating-point arithmetic"},
    {"xxxxxxx xxxxx xxxxx xxx xxxxx 100xx11", "floating-point arithmetic"},
    {"xxxxxxx xxxxx xxxxx xxx xxxxx 1010111", "a vector instruction"},
};
// clang-format on

Value integer(VectorUnit& v, unsigned number) { return number == 0 ? v.constant(0) : v.read_register(number); }

void set_float(VectorUnit& v, unsigned number, Value value, unsigned bytes) {
  v.set_lane(number, 0, 64, bytes == 4 ? v.apply(Op::kOr, value, kNanBox) : value);
}

void transfer(VectorUnit& v, bool stores, unsigned number, unsigned base, Word offset, unsigned bytes) {
  const Value address = v.apply(Op::kAdd, integer(v, base), offset);
  stores ? v.store_vector(number, address, bytes) : set_float(v, number, v.load(address, bytes), bytes);
}

// c.fld, c.fsd, c.fldsp and c.fsdsp.
void transfer_compressed(VectorUnit& v, std::uint32_t word) {
  const auto at = [&](unsigned high, unsigned low) { return field(word, high, low); };
  if (at(1, 1) == 0)
    return transfer(v, at(15, 15) != 0, 8 + at(4, 2), 8 + at(9, 7), at(12, 10) << 3 | at(6, 5) << 6, 8);
  if (at(15, 15) != 0) return transfer(v, true, at(6, 2), isa::riscv::kSp, at(12, 10) << 3 | at(9, 7) << 6, 8);
  transfer(v, false, at(11, 7), isa::riscv::kSp, at(12, 12) << 5 | at(6, 5) << 3 | at(4, 2) << 6, 8);
}

bool decode_float(VectorUnit& v, std::uint32_t word) {
  const unsigned rd = field(word, 11, 7);
  const unsigned rs1 = field(word, 19, 15);
  const unsigned rs2 = field(word, 24, 20);
  const unsigned accessed = 4U << field(word, 12, 12);
  const unsigned moved = 4U << field(word, 25, 25);
  if (kShortFloatMove.matches(word)) {
    transfer_compressed(v, word);
  } else if (kFloatLoad.matches(word)) {
    transfer(v, false, rd, rs1, sign_extend(field(word, 31, 20), 12), accessed);
  } else if (kFloatStore.matches(word)) {
    transfer(v, true, rs2, rs1, sign_extend(field(word, 31, 25) << 5 | rd, 12), accessed);
  } else if (kToInteger.matches(word) && rd != 0) {
    v.write_register(rd, v.lane(rs1, 0, 8 * moved, Extension::kSign));
  } else if (kFromInteger.matches(word)) {
    set_float(v, rd, integer(v, rs1), moved);
  } else if (kInjectSign.matches(word) && rs1 == rs2) {
    set_float(v, rd, v.lane(rs1, 0, 64), moved);
  } else {
    return false;
  }
  return true;
}

unsigned decode(std::span<const std::uint8_t> bytes, Address address, Routine& out, VectorRegisters& vectors) {
  const unsigned size = bytes[0] % 4 == 3 ? 4 : 2;
  const auto word = static_cast<std::uint32_t>(zero_extend(first_word(bytes), 8 * size));
  VectorUnit unit(out, vectors);
  if (std::ranges::count(kTraps, word) != 0) {
    trap_deliberately(out);
  } else if (const auto statement = isa::riscv::decode(word)) {
    out.add(isa::riscv::lower(*statement, {address, size}));
  } else if (decode_float(unit, word)) {
    unit.end_step();
  } else {
    refuse_word(out, word, kNames);
  }
  return size;
}

}  // namespace
}  // namespace rv

const Processor& riscv_processor() {
  constexpr Register kOwn = isa::riscv::kRegisterCount;
  static constexpr Processor kProcessor{
      .abi = {Architecture::kRiscV,
              {10, 11, 12, 13, 14, 10, 6, 7, 9, isa::riscv::kSp, isa::riscv::kRa, 4, kOwn, kOwn + 1},
              kOwn + 2},
      .alignment = 2,
      .decode = rv::decode,
      .thread_start = 0xc0de000b,
      .thread_start_result = kArg0};
  return kProcessor;
}

}  // namespace ravel::elf
