// Integer arithmetic on the lanes of vectors.
#include "isa/x86/flags.hpp"
#include "isa/x86/packed.hpp"
#include "isa/x86/vectors.hpp"

namespace ravel::isa::x86 {
namespace sse {
namespace {

std::array<Value, 2> operands(Lowering& x, unsigned i, unsigned bits, Sign sign = kUnsigned) {
  return {element(x, first(x), i, bits, sign), element(x, second(x), i, bits, sign)};
}

// All the lanes of a word at once.

template <LaneOp op, Sign sign>
Value combined_lane(Lowering& x, unsigned i) {
  const auto [a, b] = operands(x, i, x.lane_bits(), sign);
  return op == LaneOp::kAndNot ? combine(x, op, b, a, sign) : combine(x, op, a, b, sign);
}

template <LaneOp op, Sign sign>
Value combined_word(Lowering& x, unsigned i) {
  if (x.lane_bits() == 64) return combined_lane<op, sign>(x, i);
  Packed packed(x, x.lane_bits());
  const auto [a, b] = operands(x, i, 64);
  switch (op) {
    case LaneOp::kAdd: return packed.add(a, b);
    case LaneOp::kSubtract: return packed.subtract(a, b);
    case LaneOp::kEqual: return invert(x, packed.mask(packed.differs(a, b)));
    case LaneOp::kGreater: return invert(x, packed.mask(packed.at_least(b, a, sign)));
    default: return packed.extreme(op == LaneOp::kMinimum ? kMin : kMax, a, b, sign);
  }
}

template <LaneOp op, Sign sign = kUnsigned>
void each(Lowering& x) {
  // The usual way to clear a register should not keep its old value alive.
  if (op == LaneOp::kXor && first(x) == second(x)) return write_words(x, {x.constant(0)});
  words_or_lanes<combined_word<op, sign>, combined_lane<op, sign>>(x);
}

template <Value (Packed::*operation)(Value, Value, Sign), Sign sign>
Value saturated(Lowering& x, unsigned i) {
  const auto [a, b] = operands(x, i, 64);
  return (Packed(x, x.lane_bits()).*operation)(a, b, sign);
}

Value averaged(Lowering& x, unsigned i) {
  const auto [a, b] = operands(x, i, 64);
  return Packed(x, x.lane_bits()).average(a, b);
}

Value magnitudes(Lowering& x, unsigned i) { return Packed(x, x.lane_bits()).magnitude(element(x, second(x), i, 64)); }

Value with_signs(Lowering& x, unsigned i) {
  Packed packed(x, x.lane_bits());
  const auto [a, b] = operands(x, i, 64);
  const Value signed_a = packed.select(b, packed.subtract(x.constant(0), a), a);
  return x.apply(Op::kAnd, signed_a, packed.mask(packed.differs(b, x.constant(0))));
}

// Multiplication.

Value product(Lowering& x, unsigned i, unsigned bits, Sign sign) {
  const auto [a, b] = operands(x, i, bits, sign);
  return x.apply(Op::kMultiply, a, b);
}

template <Sign sign>
Value even_product(Lowering& x, unsigned i) {
  return product(x, 2 * i, 32, sign);
}

template <Sign sign>
Value high_product(Lowering& x, unsigned i) {
  return x.apply(Op::kShiftRight, product(x, i, 16, sign), 16);
}

Value rounded_product(Lowering& x, unsigned i) {
  return x.apply(Op::kShiftRight, x.apply(Op::kAdd, product(x, i, 16, kSigned), bit(14)), 15);
}

Value two_products(Lowering& x, unsigned i) {
  const Value even = product(x, 2 * i, 16, kSigned);
  return x.apply(Op::kAdd, even, product(x, 2 * i + 1, 16, kSigned));
}

Value two_byte_products(Lowering& x, unsigned i) {
  Value total = x.constant(0);
  for (const unsigned byte : {2 * i, 2 * i + 1}) {
    const Value a = element(x, first(x), byte, 8);
    total = x.apply(Op::kAdd, total, x.apply(Op::kMultiply, a, element(x, second(x), byte, 8, kSigned)));
  }
  return saturate(x, total, 16, kSigned);
}

// Across lanes.

template <Op op>
Value horizontal(Lowering& x, unsigned i) {
  const auto [a, b] = neighbours(x, i, x.lane_bits());
  return x.apply(op, a, b);
}

template <Op op>
Value horizontal_saturated(Lowering& x, unsigned i) {
  const auto [a, b] = neighbours(x, i, 16, kSigned);
  return saturate(x, x.apply(op, a, b), 16, kSigned);
}

Value byte_distances(Lowering& x, Value a, Value b) {
  constexpr Word kEvenBytes = 0x00ff00ff00ff00ff;
  Packed bytes(x, 8);
  const Value larger = bytes.extreme(kMax, a, b, kUnsigned);
  const Value distances = x.apply(Op::kSubtract, larger, bytes.extreme(kMin, a, b, kUnsigned));
  const Value even = x.apply(Op::kAnd, distances, kEvenBytes);
  const Value pairs = x.apply(Op::kAdd, even, x.apply(Op::kAnd, x.apply(Op::kShiftRight, distances, 8), kEvenBytes));
  return x.field(Packed(x, 16).repeat(pairs), 48, 16);
}

Value summed_distances(Lowering& x, unsigned i) {
  const auto [a, b] = operands(x, i, 64);
  return byte_distances(x, a, b);
}

Value four_bytes_at(Lowering& x, Word vector, unsigned block, unsigned start) {
  const Value low = x.apply(Op::kShiftRight, element(x, vector, 2 * block + start / 8, 64), start % 8 * 8);
  if (start % 8 <= 4) return x.zero_extend(low, 32);
  return x.zero_extend(x.join(low, element(x, vector, 2 * block + 1, 64), 64 - start * 8), 32);
}

Value sliding_distances(Lowering& x, unsigned i) {
  const unsigned choice = immediate(x) >> i / 8 * 3;
  const Value window = four_bytes_at(x, first(x), i / 8, (choice & 4) + i % 8);
  return byte_distances(x, window, four_bytes_at(x, second(x), i / 8, choice % 4 * 4));
}

// Each lane has its place below it, so the least is also the first.
void find_minimum(Lowering& x) {
  fetch(x);
  const Register least = x.scratch(0);
  for (unsigned i = 0; i < 8; ++i) {
    x.fit([&](Lowering& y) {
      const Value key = y.join(y.constant(i), element(y, second(y), i, 16), 16);
      y.set(least, i == 0 ? key : extreme(y, kMin, y.latest(least), key, kUnsigned));
    });
  }
  x.fit([&](Lowering& y) {
    const Value value = y.field(y.latest(least), 16, 16);
    write_words(y, {y.join(value, y.zero_extend(y.latest(least), 3), 16)});
  });
}

// PTEST looks at every bit, and VTESTPS and VTESTPD at the signs.
template <bool only_signs>
void test_vectors(Lowering& x) {
  fetch(x);
  Value both = x.constant(0);
  Value only_second = both;
  for (unsigned i = 0; i < x.vector_bits() / 64; ++i) {
    const auto [a, whole] = operands(x, i, 64);
    const Value b = only_signs ? x.apply(Op::kAnd, whole, Packed(x, x.lane_bits()).tops()) : whole;
    const Value common = x.apply(Op::kAnd, a, b);
    both = x.apply(Op::kOr, both, common);
    only_second = x.apply(Op::kOr, only_second, x.apply(Op::kXor, common, b));
  }
  const Value zero = x.apply(Op::kEqual, both, 0);
  const Value carry = x.apply(Op::kEqual, only_second, 0);
  set_zero_parity_carry(x, zero, x.constant(0), carry);
  x.drop_scratch();
}

// Shifts.

Value shift_places(Lowering& x) {
  return x.operand(1).kind == Operand::kImmediate ? x.constant(immediate(x)) : element(x, second(x), 0, 64);
}

template <Op op, bool has_own_count = false>
Value shifted_lane(Lowering& x, unsigned i) {
  const unsigned bits = x.lane_bits();
  const Value places = has_own_count ? element(x, second(x), i, bits) : shift_places(x);
  const Value old = element(x, first(x), i, bits, op == Op::kShiftRightSigned ? kSigned : kUnsigned);
  const Value gone = op == Op::kShiftRightSigned ? x.apply(op, old, 63) : x.constant(0);
  const Value moved = x.apply(op, old, places);
  return x.if_else(x.apply(Op::kLessUnsigned, places, bits), moved, gone);
}

template <Op op>
Value shifted_word(Lowering& x, unsigned i) {
  const Value places = shift_places(x);
  return Packed(x, x.lane_bits()).shift(op, element(x, first(x), i, 64), places);
}

template <Op op>
void shift_lanes(Lowering& x) {
  words_or_lanes<shifted_word<op>, shifted_lane<op>>(x);
}

// clang-format off
constexpr Row kVectorArithmeticRows[] = {
  {"pand",         "vec, vec/mem", kOld3, each<LaneOp::kAnd>},
  {"and<any>",     "vec, vec/mem", kOld3, each<LaneOp::kAnd>},
  {"pandn",        "vec, vec/mem", kOld3, each<LaneOp::kAndNot>},
  {"andn<any>",    "vec, vec/mem", kOld3, each<LaneOp::kAndNot>},
  {"por",          "vec, vec/mem", kOld3, each<LaneOp::kOr>},
  {"or<any>",      "vec, vec/mem", kOld3, each<LaneOp::kOr>},
  {"pxor",         "vec, vec/mem", kOld3, each<LaneOp::kXor>},
  {"xor<any>",     "vec, vec/mem", kOld3, each<LaneOp::kXor>},
  {"padd<bwdq>",   "vec, vec/mem", kOld3, each<LaneOp::kAdd>},
  {"psub<bwdq>",   "vec, vec/mem", kOld3, each<LaneOp::kSubtract>},
  {"pcmpeq<bwdq>", "vec, vec/mem", kOld3, each<LaneOp::kEqual>},
  {"pcmpgt<bwdq>", "vec, vec/mem", kOld3, each<LaneOp::kGreater, kSigned>},
  {"pminu<bwd>",   "vec, vec/mem", kOld3, each<LaneOp::kMinimum>},
  {"pmaxu<bwd>",   "vec, vec/mem", kOld3, each<LaneOp::kMaximum>},
  {"pmins<bwd>",   "vec, vec/mem", kOld3, each<LaneOp::kMinimum, kSigned>},
  {"pmaxs<bwd>",   "vec, vec/mem", kOld3, each<LaneOp::kMaximum, kSigned>},
  {"padds<b|w>",   "vec, vec/mem", kV3,   words<saturated<&Packed::add_saturating, kSigned>>},
  {"paddus<b|w>",  "vec, vec/mem", kV3,   words<saturated<&Packed::add_saturating, kUnsigned>>},
  {"psubs<b|w>",   "vec, vec/mem", kV3,   words<saturated<&Packed::subtract_saturating, kSigned>>},
  {"psubus<b|w>",  "vec, vec/mem", kV3,   words<saturated<&Packed::subtract_saturating, kUnsigned>>},
  {"pavg<b|w>",    "vec, vec/mem", kV3,   words<averaged>},
  {"pabs<bwd>",    "vec, vec/mem", kV2,   words<magnitudes>},
  {"psign<bwd>",   "vec, vec/mem", kV3,   words<with_signs>},

  {"pmull<wd>", "vec, vec/mem", kOld3, lanes<combined_lane<LaneOp::kMultiply, kUnsigned>>},
  {"pmuludq",   "vec, vec/mem", kOld3, words<even_product<kUnsigned>>},
  {"pmuldq",    "vec, vec/mem", kV3,   words<even_product<kSigned>>},
  {"pmulhw",    "vec, vec/mem", kOld3, lanes<high_product<kSigned>, 16>},
  {"pmulhuw",   "vec, vec/mem", kOld3, lanes<high_product<kUnsigned>, 16>},
  {"pmulhrsw",  "vec, vec/mem", kV3,   lanes<rounded_product, 16>},
  {"pmaddwd",   "vec, vec/mem", kV3,   lanes<two_products, 32>},
  {"pmaddubsw", "vec, vec/mem", kV3,   lanes<two_byte_products, 16>},

  {"phadd<wd>",  "vec, vec/mem",       kV3,                                    lanes<horizontal<Op::kAdd>>},
  {"phsub<wd>",  "vec, vec/mem",       kV3,                                    lanes<horizontal<Op::kSubtract>>},
  {"phaddsw", "vec, vec/mem", kV3, lanes<horizontal_saturated<Op::kAdd>, 16>},
  {"phsubsw", "vec, vec/mem", kV3, lanes<horizontal_saturated<Op::kSubtract>, 16>},
  {"psadbw",     "vec, vec/mem",       kV3,                                    words<summed_distances>},
  {"mpsadbw",    "vec, vec/mem, imm8", {kUnsized, kV3.traits | kOnlyCompiled}, lanes<sliding_distances, 16>},
  {"phminposuw", "xmm, xmm/m128",      kV2,                                    find_minimum},
  {"ptest",      "vec, vec/mem",       kV2,                                    test_vectors<false>},
  {"vtest<ps>",  "vec, vec/mem",       {},                                     test_vectors<true>},

  {"psll<wdq>",  "vec, xmm/m128/imm8", kOld3,   shift_lanes<Op::kShiftLeft>},
  {"psrl<wdq>",  "vec, xmm/m128/imm8", kOld3,   shift_lanes<Op::kShiftRight>},
  {"psra<wd>",   "vec, xmm/m128/imm8", kOld3,   shift_lanes<Op::kShiftRightSigned>},
  {"vpsllv<dq>", "vec, vec/mem",       kOnlyV3, lanes<shifted_lane<Op::kShiftLeft, true>>},
  {"vpsrlv<dq>", "vec, vec/mem",       kOnlyV3, lanes<shifted_lane<Op::kShiftRight, true>>},
  {"vpsrav<d>",  "vec, vec/mem",       kOnlyV3, lanes<shifted_lane<Op::kShiftRightSigned, true>>},
};
// clang-format on

}  // namespace
}  // namespace sse

const std::span<const Row> kVectorArithmetic = sse::kVectorArithmeticRows;

}  // namespace ravel::isa::x86
