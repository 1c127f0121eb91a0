// Moves between general registers and memory, after volume 2 of Intel's Software Developer's Manual.
#include "isa/x86/lowering.hpp"

namespace ravel::isa::x86 {
namespace {

void move(Lowering& x) { x.write(x.operand(0), x.read(x.operand(1))); }
void move_unsigned(Lowering& x) { x.write(x.operand(0), x.zero_extend(x.read(x.operand(1)), x.operand(1).bits)); }
void move_signed(Lowering& x) { x.write(x.operand(0), x.sign_extend(x.read(x.operand(1)), x.operand(1).bits)); }
void load_address(Lowering& x) { x.write(x.operand(0), x.address(x.operand(1))); }
void set_to_condition(Lowering& x) { x.write(x.operand(0), x.condition_holds()); }

// It loads, and clears the upper half of a 32-bit destination, even if the condition is false.
void move_if(Lowering& x) {
  const Value source = x.read(x.operand(1));
  const Value old = x.read(x.operand(0));
  x.write(x.operand(0), x.if_else(x.condition_holds(), source, old));
}

void widen_accumulator(Lowering& x) {
  x.write(register_operand(kAx, x.bits()), x.sign_extend(x.read_register(kAx), x.bits() / 2));
}

void spread_sign(Lowering& x) {
  x.write(register_operand(kDx, x.bits()),
          x.apply(Op::kShiftRightSigned, x.sign_extend(x.read_register(kAx), x.bits()), 63));
}

Value with_bytes_reversed(Lowering& x, Value value) {
  return x.apply(Op::kShiftRight, x.apply(Op::kReverseBytes, value), 64 - x.bits());
}

void swap_bytes(Lowering& x) { x.write(x.operand(0), with_bytes_reversed(x, x.read(x.operand(0)))); }
void move_swapped(Lowering& x) { x.write(x.operand(0), with_bytes_reversed(x, x.read(x.operand(1)))); }

void move_non_temporal(Lowering& x) {
  const Value address = x.address(x.operand(0));
  x.store(address, x.read(x.operand(1)), x.bits() / 8, {.unordered = true, .streams = true});
}

void translate(Lowering& x) {
  const Value index = x.zero_extend(x.read_register(kAx), 8);
  x.write(register_operand(kAx, 8), x.load(x.apply(Op::kAdd, x.read_register(kBx), index), 1));
}

// clang-format off
constexpr Row kMoveRows[] = {
  {"mov<s>",         "reg/mem, reg/mem/imm", {kAnySize, kWideImmediate},                   move},
  {"movabs<s>",      "reg, imm",             {64, kWideImmediate | kOnly64},               move},
  {"movzx<s>",       "reg, narrow reg/mem",  {kNotByte},                                   move_unsigned},
  {"movsx<s>",       "reg, narrow reg/mem",  {kNotByte},                                   move_signed},
  {"movz<from><to>", "reg, narrow reg/mem",  {kNotByte},                                   move_unsigned},
  {"movs<from><to>", "reg, narrow reg/mem",  {kNotByte},                                   move_signed},
  {"movsxd<s>",      "reg, narrow reg/mem",  {64, kOnly64},                                move_signed},
  {"lea<s>",         "reg, mem",             {kNotByte},                                   load_address},
  {"cmov<cc><s>",    "reg, reg/mem",         {kNotByte},                                   move_if},
  {"set<cc><s>",     "reg/mem",              {8},                                          set_to_condition},
  {"cbw",            "",                     {16},                                         widen_accumulator},
  {"cbtw",           "",                     {16},                                         widen_accumulator},
  {"cwde",           "",                     {32},                                         widen_accumulator},
  {"cwtl",           "",                     {32},                                         widen_accumulator},
  {"cdqe",           "",                     {64, kOnly64},                                widen_accumulator},
  {"cltq",           "",                     {64, kOnly64},                                widen_accumulator},
  {"cwd",            "",                     {16},                                         spread_sign},
  {"cwtd",           "",                     {16},                                         spread_sign},
  {"cdq",            "",                     {32},                                         spread_sign},
  {"cltd",           "",                     {32},                                         spread_sign},
  {"cqo",            "",                     {64, kOnly64},                                spread_sign},
  {"cqto",           "",                     {64, kOnly64},                                spread_sign},
  {"bswap<s>",       "reg",                  {32 | 64},                                    swap_bytes},
  {"movbe<s>",       "reg, sized mem",       {kNotByte},                                   move_swapped},
  {"movbe<s>",       "sized mem, reg",       {kNotByte},                                   move_swapped},
  {"movnti<s>",      "sized mem, reg",       {32 | 64, kOnlyCompiled},                     move_non_temporal},
  {"xlat",           "",                     {kUnsized, kOnlyCompiled | kImplicitAddress}, translate},
};
// clang-format on

}  // namespace

const std::span<const Row> kMoves = kMoveRows;

}  // namespace ravel::isa::x86
