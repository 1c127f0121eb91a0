// Saving and restoring the state of floating point.
#include "isa/x86/float_state.hpp"

namespace ravel::isa::x86 {
namespace {

void store_mxcsr(Lowering& x) { x.write(x.operand(0), mxcsr(x)); }
void load_mxcsr(Lowering& x) { set_mxcsr(x, x.read(x.operand(0))); }

// FXSAVE's area, in blocks of 16 bytes: two of control and status, the x87's stack, and XMM0 to XMM15.
constexpr unsigned kStackBlock = 2;
constexpr unsigned kVectorBlock = kStackBlock + kX87Depth;

Value block_address(Lowering& x, unsigned block, unsigned half) {
  return x.apply(Op::kAdd, x.address(x.operand(0)), 16 * block + 8 * half);
}

void store_block(Lowering& x, unsigned block, Value low, Value high) {
  x.store(block_address(x, block, 0), low, 8);
  x.store(block_address(x, block, 1), high, 8);
}

// The addresses of the x87's last instruction and operand are saved as 0, as AMD's processors do.
void save_state(Lowering& x) {
  x.require_alignment(x.operand(0), 16);
  x.set(x.scratch(0), x87_occupied(x));
  x.end_step();
  const Value control = x87_control(x);
  const Value words = x.join(control, x87_status(x), 16);
  store_block(x, 0, x.join(words, x.latest(x.scratch(0)), 32), x.constant(0));
  x.end_step();
  store_block(x, 1, x.constant(0), x.apply(Op::kOr, mxcsr(x), kMxcsrBits << 32));
  for (unsigned i = 0; i < kX87Depth; ++i) {
    x.end_step();
    const Value significand = x.latest(x87_significand(i));
    store_block(x, kStackBlock + i, significand, x.zero_extend(x.latest(x87_exponent(i)), 16));
  }
  for (unsigned i = 0; i < 16; ++i) {
    x.end_step();
    const Value low = x.latest(x.vector_half(i, 0));
    store_block(x, kVectorBlock + i, low, x.latest(x.vector_half(i, 1)));
  }
}

void restore_state(Lowering& x) {
  x.require_alignment(x.operand(0), 16);
  const Value words = x.load(block_address(x, 0, 0), 8);
  set_x87_status(x, x.field(words, 16, 16));
  x.set(x.scratch(0), from_x87_top(x, x.field(words, 32, 8)));
  set_x87_control(x, words);
  set_mxcsr(x, x.load(block_address(x, 1, 1), 4));
  for (unsigned i = 0; i < kX87Depth; ++i) {
    x.set(x87_significand(i), x.load(block_address(x, kStackBlock + i, 0), 8));
    const Value exponent = x.load(block_address(x, kStackBlock + i, 1), 2);
    x.set(x87_exponent(i), x.join(exponent, x.field(x.latest(x.scratch(0)), i, 1), kX87OccupiedBit));
    x.end_step();
  }
  for (unsigned i = 0; i < 16; ++i) {
    if (i != 0) x.end_step();
    for (unsigned half = 0; half < 2; ++half)
      x.set(x.vector_half(i, half), x.load(block_address(x, kVectorBlock + i, half), 8));
  }
}

// clang-format off
constexpr Row kStateRows[] = {
  {"stmxcsr",   "m32",  {kUnsized, kHasVex},       store_mxcsr},
  {"ldmxcsr",   "m32",  {kUnsized, kHasVex},       load_mxcsr},
  {"fxsave",    "area", {kUnsized, kOnlyCompiled}, save_state},
  {"fxsave64",  "area", {kUnsized, kOnlyCompiled}, save_state},
  {"fxrstor",   "area", {kUnsized, kOnlyCompiled}, restore_state},
  {"fxrstor64", "area", {kUnsized, kOnlyCompiled}, restore_state},
};
// clang-format on

}  // namespace

const std::span<const Row> kSavedState = kStateRows;

}  // namespace ravel::isa::x86
