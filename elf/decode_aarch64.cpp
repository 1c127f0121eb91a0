// AArch64: the instruction table, the thread pointer, traps, and vectors.
#include "elf/decode.hpp"
#include "isa/aarch64/statement.hpp"

namespace ravel::elf {
namespace {

// clang-format off
constexpr Pattern kReadThreadPointer = "1101010100 1 11 011 1101 0000 010 ttttt";
constexpr Pattern kBreakpoint =        "11010100 001 iiiiiiiiiiiiiiii 000 00";

constexpr NamedPattern kAArch64Names[] = {
    {"11010100 000 iiiiiiiiiiiiiiii 000 01",      "svc, a system call"},
    {"1101010100 1 1xxxxxxxxxxxxxxx ttttt",       "mrs, a read of a system register"},
    {"1101010100 0 xxxxxxxxxxxxxxxx ttttt",       "a system instruction"},
    {"00011110 tt 1 mmmmm 0000 10 nnnnn ddddd",   "fmul, floating-point arithmetic"},
    {"00011110 tt 1 mmmmm 0001 10 nnnnn ddddd",   "fdiv, floating-point arithmetic"},
    {"00011110 tt 1 mmmmm 0010 10 nnnnn ddddd",   "fadd, floating-point arithmetic"},
    {"00011110 tt 1 mmmmm 0011 10 nnnnn ddddd",   "fsub, floating-point arithmetic"},
    {"00011110 tt 1 mmmmm 001000 nnnnn xx000",    "fcmp, a floating-point comparison"},
    {"x0011110 tt 1 xxxxx 000000 nnnnn ddddd",    "a floating-point conversion"},
    {"x0x1111x xxxxxxxx xxxxxxxx xxxxxxxx",       "floating-point arithmetic"},
    {"xxxx11xx xxxxxxxx xxxxxxxx xxxxxxxx",       "a vector or floating-point instruction"},
    {"xxx0010x xxxxxxxx xxxxxxxx xxxxxxxx",       "an SVE instruction"},
};
// clang-format on

unsigned decode_aarch64(std::span<const std::uint8_t> bytes, Address address, Routine& out, VectorRegisters& vectors) {
  const std::uint32_t word = first_word(bytes);
  VectorUnit unit(out, vectors);
  if (const auto statement = isa::aarch64::decode(word, address)) {
    out.add(isa::aarch64::lower(*statement, {}));
  } else if (kReadThreadPointer.matches(word)) {
    if (const Register rt = field(word, 4, 0); rt != 31)
      unit.write_register(rt, unit.read_register(out.abi()[kThread]));
    unit.end_step();
  } else if (kBreakpoint.matches(word)) {
    trap_deliberately(out);
  } else if (decode_aarch64_vector(word, address, unit)) {
    unit.end_step();
  } else {
    refuse_word(out, word, kAArch64Names);
  }
  return isa::aarch64::kInstructionSize;
}

}  // namespace

const Processor& aarch64_processor() {
  constexpr Register kOwn = isa::aarch64::kRegisterCount;
  static constexpr Processor kProcessor{
      .abi = {Architecture::kAArch64,
              {0, 1, 2, 3, 4, 0, 9, 10, 19, isa::aarch64::kSp, isa::aarch64::kLink, kOwn, kOwn + 1, kOwn + 2},
              kOwn + 3},
      .alignment = 4,
      .decode = decode_aarch64,
      .thread_start = 0xd50bb003,
      .thread_start_result = kArg3};
  return kProcessor;
}

}  // namespace ravel::elf
