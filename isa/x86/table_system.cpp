// Flags as data, hints, traps, and what only the kernel or the processor can answer.
#include "isa/x86/flags.hpp"

namespace ravel::isa::x86 {
namespace {

// Flags.

// What POPF may change besides the arithmetic flags: DF, NT and ID. A program that sets TF or AC asks for traps.
constexpr Word kKeptFlags = kDirectionFlag | bit(14) | bit(21);
constexpr Word kTrappingFlags = bit(8) | bit(18);
constexpr Word kInterruptFlag = bit(9);

Value all_flags(Lowering& x) {
  const Value arithmetic = x.apply(Op::kOr, flags_word(x), kInterruptFlag);
  return x.apply(Op::kOr, arithmetic, x.read_register(kOtherFlags));
}

void push_flags(Lowering& x) { x.push(all_flags(x)); }

void pop_flags(Lowering& x) {
  const Value word = x.pop();
  set_flags_word(x, word);
  x.set(kOtherFlags, x.apply(Op::kAnd, word, kKeptFlags));
  x.refuse_unless(x.apply(Op::kEqual, x.apply(Op::kAnd, word, kTrappingFlags), 0),
                  "setting the trap flag or the alignment check is not supported");
}

constexpr Operand kAh{.kind = Operand::kRegister, .bits = 8, .number = kAx, .is_high_byte = true};

void load_flags(Lowering& x) { x.write(kAh, flags_word(x)); }

void store_flags(Lowering& x) {
  const Value overflow = x.zero_extend(x.read_register(kStatus), 1);
  set_flags_word(x, x.join(x.zero_extend(x.read(kAh), 8), overflow, 11));
}

template <Word flag>
void force_carry(Lowering& x) {
  x.set(kCarry, x.constant(flag));
}

void complement_carry(Lowering& x) { x.set(kCarry, x.apply(Op::kXor, x.read_register(kCarry), kCarryFlag)); }

template <Op op, Word mask>
void change_direction(Lowering& x) {
  x.set(kOtherFlags, x.apply(op, x.read_register(kOtherFlags), mask));
}

// The system.

void call_system(Lowering& x) {
  x.ask_system(SystemRequest::kCall, "syscall");
  x.set(kCx, x.constant(x.next()));
  x.set(11, all_flags(x));
}

void identify_processor(Lowering& x) {
  x.barrier(kFullFence);
  x.end_step();
  x.ask_system(SystemRequest::kIdentifyProcessor, "cpuid");
}

void read_enabled_state(Lowering& x) { x.ask_system(SystemRequest::kReadEnabledState, "xgetbv"); }

// Every thread is on processor 0.
template <bool names_processor>
void read_time_stamp(Lowering& x) {
  const Value count = x.read_counter(names_processor ? "rdtscp" : "rdtsc");
  x.set(kAx, x.zero_extend(count, 32));
  x.set(kDx, x.field(count, 32, 32));
  if (names_processor) x.set(kCx, x.constant(0));
}

void read_thread_pointer(Lowering& x) { x.write(x.operand(0), x.thread_pointer()); }

void nothing(Lowering&) {}
void trap(Lowering& x) { trap_deliberately(x, 0); }

// clang-format off
constexpr Row kSystemRows[] = {
  {"pushfq", "", {64, kOnlyCompiled},       push_flags},
  {"popfq",  "", {64, kOnlyCompiled},       pop_flags},
  {"lahf",   "", {},                        load_flags},
  {"sahf",   "", {},                        store_flags},
  {"clc",    "", {},                        force_carry<0>},
  {"stc",    "", {},                        force_carry<kCarryFlag>},
  {"cmc",    "", {},                        complement_carry},
  {"cld",    "", {kUnsized, kOnlyCompiled}, change_direction<Op::kAnd, ~kDirectionFlag>},
  {"std",    "", {kUnsized, kOnlyCompiled}, change_direction<Op::kOr, kDirectionFlag>},

  {"syscall",  "",    {kUnsized, kOnlyCompiled}, call_system},
  {"cpuid",    "",    {kUnsized, kOnlyCompiled}, identify_processor},
  {"xgetbv",   "",    {kUnsized, kOnlyCompiled}, read_enabled_state},
  {"rdtsc",    "",    {kUnsized, kOnlyCompiled}, read_time_stamp<false>},
  {"rdtscp",   "",    {kUnsized, kOnlyCompiled}, read_time_stamp<true>},
  {"rdfsbase", "reg", {32 | 64, kOnlyCompiled},  read_thread_pointer},

  // There is no shadow stack, so RDSSP leaves its register alone and INCSSP is undefined.
  {"pause",       "",             {},                        nothing},
  {"nop",         "",             {},                        nothing},
  {"nop<s>",      "reg/mem",      {kNotByte | kWordSize},    nothing},
  {"endbr32",     "",             {},                        nothing},
  {"endbr64",     "",             {},                        nothing},
  {"rdsspd",      "reg",          {32, kOnlyCompiled},       nothing},
  {"rdsspq",      "reg",          {64, kOnlyCompiled},       nothing},
  {"prefetch",    "mem",          {},                        nothing},
  {"prefetcht0",  "mem",          {},                        nothing},
  {"prefetcht1",  "mem",          {},                        nothing},
  {"prefetcht2",  "mem",          {},                        nothing},
  {"prefetchnta", "mem",          {},                        nothing},
  {"prefetchw",   "mem",          {},                        nothing},
  {"prefetchwt1", "mem",          {},                        nothing},
  {"cldemote",    "mem",          {},                        nothing},
  {"clflush",     "mem",          {kUnsized, kOnlyCompiled}, nothing},
  {"clflushopt",  "mem",          {kUnsized, kOnlyCompiled}, nothing},
  {"clwb",        "mem",          {kUnsized, kOnlyCompiled}, nothing},
  {"ud0",         "reg, reg/mem", {32, kOnlyCompiled},       trap},
  {"ud1",         "reg, reg/mem", {32, kOnlyCompiled},       trap},
  {"ud2",         "",             {},                        trap},
  {"int3",        "",             {},                        trap},
  {"hlt",         "",             {kUnsized, kOnlyCompiled}, trap},
  {"incsspd",     "reg",          {32, kOnlyCompiled},       trap},
  {"incsspq",     "reg",          {64, kOnlyCompiled},       trap},
};
// clang-format on

}  // namespace

const std::span<const Row> kSystem = kSystemRows;

}  // namespace ravel::isa::x86
