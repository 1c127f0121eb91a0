// The instruction table: system calls, and the system registers that Linux lets a process use.
#include "isa/aarch64/lowering.hpp"
#include "isa/common/floats.hpp"

namespace ravel::isa::aarch64 {
namespace {

void call_system(Steps& ops, const Fields&) { ops.ask_system(SystemRequest::kCall, "svc"); }

void zero_block(Steps& ops, const Fields&) {
  ops.trap(Trap::Kind::kUnsupported, "the instruction 'dc zva' is not supported, as DCZID_EL0 says");
}

// Lines are one word long, and the instruction cache is physically indexed.
void read_cache_type(Steps& ops, const Fields& fields) {
  const auto [idc, dic] = ops.cache_type();
  write(ops, fields.rt, ops.constant(0x8000c000 | Word{idc || dic} << 28 | Word{dic} << 29));
}

constexpr Word kFlagsPosition = 28;

void read_flags(Steps& ops, const Fields& fields) {
  write(ops, fields.rt, ops.apply(Op::kShiftLeft, read(ops, kNzcv), kFlagsPosition));
}

void write_flags(Steps& ops, const Fields& fields) {
  write(ops, kNzcv, ops.zero_extend(ops.apply(Op::kShiftRight, read(ops, fields.rt), kFlagsPosition), 4));
}

void read_thread_pointer(Steps& ops, const Fields& fields) { write(ops, fields.rt, ops.thread_pointer()); }

void write_thread_pointer(Steps& ops, const Fields& fields) { ops.set_thread_pointer(read(ops, fields.rt)); }

void read_timer(Steps& ops, const Fields& fields) { write(ops, fields.rt, ops.read_counter("mrs cntvct_el0")); }

template <Word value>
void read_fixed(Steps& ops, const Fields& fields) {
  write(ops, fields.rt, ops.constant(value));
}

constexpr Word kTimerHertz = 1'000'000'000;
constexpr Word kNoBlockZeroing = 0x14;     // DC ZVA is prohibited.
constexpr Word kNoImplementer = 0xf'0000;  // The implementer's code that is reserved for software.

void read_control(Steps& ops, const Fields& fields) { write(ops, fields.rt, ops.read_register(ops.float_control())); }
void read_status(Steps& ops, const Fields& fields) { write(ops, fields.rt, ops.read_register(ops.float_status())); }

void write_control(Steps& ops, const Fields& fields) { set_float_control(ops, FloatRules::kArm, read(ops, fields.rt)); }

void write_status(Steps& ops, const Fields& fields) {
  constexpr Word kStatusBits = 0x0800'009f;  // QC, and the cumulative exceptions.
  ops.write_register(ops.float_status(), ops.apply(Op::kAnd, read(ops, fields.rt), kStatusBits));
}

// clang-format off
constexpr Row kSystemRows[] = {
  {"svc", "#imm16",          "11010100 000 iiiiiiiiiiiiiiii 000 01",    call_system},
  {"udf", "#imm16",          "0000000000000000 iiiiiiiiiiiiiiii",       trap_deliberately},
  {"dc",  "ZVA, Xt",         "1101010100 0 01 011 0111 0100 001 ttttt", zero_block},

  {"mrs", "Xt, CTR_EL0",     "1101010100 1 11 011 0000 0000 001 ttttt", read_cache_type},
  {"mrs", "Xt, DCZID_EL0",   "1101010100 1 11 011 0000 0000 111 ttttt", read_fixed<kNoBlockZeroing>},
  {"mrs", "Xt, MIDR_EL1",    "1101010100 1 11 000 0000 0000 000 ttttt", read_fixed<kNoImplementer>},
  {"mrs", "Xt, CNTFRQ_EL0",  "1101010100 1 11 011 1110 0000 000 ttttt", read_fixed<kTimerHertz>},
  {"mrs", "Xt, CNTVCT_EL0",  "1101010100 1 11 011 1110 0000 010 ttttt", read_timer},
  {"mrs", "Xt, TPIDRRO_EL0", "1101010100 1 11 011 1101 0000 011 ttttt", read_fixed<0>},
  {"mrs", "Xt, TPIDR_EL0",   "1101010100 1 11 011 1101 0000 010 ttttt", read_thread_pointer},
  {"msr", "TPIDR_EL0, Xt",   "1101010100 0 11 011 1101 0000 010 ttttt", write_thread_pointer},
  {"mrs", "Xt, NZCV",        "1101010100 1 11 011 0100 0010 000 ttttt", read_flags},
  {"msr", "NZCV, Xt",        "1101010100 0 11 011 0100 0010 000 ttttt", write_flags},
  {"mrs", "Xt, FPCR",        "1101010100 1 11 011 0100 0100 000 ttttt", read_control},
  {"msr", "FPCR, Xt",        "1101010100 0 11 011 0100 0100 000 ttttt", write_control},
  {"mrs", "Xt, FPSR",        "1101010100 1 11 011 0100 0100 001 ttttt", read_status},
  {"msr", "FPSR, Xt",        "1101010100 0 11 011 0100 0100 001 ttttt", write_status},
};
// clang-format on

}  // namespace

const std::span<const Row> kSystemAccess = kSystemRows;

}  // namespace ravel::isa::aarch64
