// SSE: loads, stores, moves, shuffles, and integer arithmetic on lanes. A meaning's `bits` are those of a lane.
#include <bit>

#include "isa/common/lanes.hpp"
#include "isa/x86/lowering.hpp"

namespace ravel::isa::x86 {
namespace sse {
namespace {

using enum LaneOp;

bool is_vector(const Lowering& x, unsigned position) { return x.operand(position).kind == Operand::kVector; }
Word first(const Lowering& x) { return x.operand(0).number; }
unsigned immediate(const Lowering& x) { return x.operand(x.operand_count() - 1).value & 0xff; }

// Only the instructions with "unaligned" in their names take 16 bytes that are not aligned.
void require_alignment(Lowering& x, const Operand& memory) {
  if (memory.kind == Operand::kMemory && memory.bits == 128) x.require_alignment(memory, 16);
}

// The second operand as a vector. From memory, that takes a step of its own.
Word second(Lowering& x) {
  if (is_vector(x, 1)) return x.operand(1).number;
  require_alignment(x, x.operand(1));
  load_vector(x, kOperandVector, x.address(x.operand(1)), x.operand(1).bits / 8);
  x.end_step();
  return kOperandVector;
}

// One lane's worth of the second operand, whatever its kind.
Value scalar(Lowering& x, unsigned bits, unsigned index = 0) {
  return is_vector(x, 1) ? lane(x, x.operand(1).number, index, bits) : x.zero_extend(x.read(x.operand(1)), bits);
}

void build(Lowering& x, unsigned bits, const std::function<Value(unsigned)>& lane_value) {
  build_vector(x, first(x), bits, 128 / bits, lane_value);
}

// Moves.

template <bool is_aligned>
void move_whole(Lowering& x) {
  if (is_aligned) require_alignment(x, x.operand(is_vector(x, 0) ? 1 : 0));
  if (!is_vector(x, 0)) return store_vector(x, x.operand(1).number, x.address(x.operand(0)), 16);
  if (!is_vector(x, 1)) return load_vector(x, first(x), x.address(x.operand(1)), 16);
  build(x, 64, [&](unsigned i) { return scalar(x, 64, i); });
}

void move_non_temporal(Lowering& x) {
  require_alignment(x, x.operand(0));
  for (unsigned i = 0; i < 2; ++i) {
    const Value address = x.apply(Op::kAdd, x.address(x.operand(0)), 8 * i);
    x.store(address, lane(x, x.operand(1).number, i, 64), 8, {.unordered = true});
  }
}

template <unsigned bits>
void move_low(Lowering& x) {
  const Value value = scalar(x, bits);
  is_vector(x, 0) ? set_vector(x, first(x), value) : x.write(x.operand(0), value);
}

// Between two registers, MOVSS and MOVSD keep the other lanes.
template <unsigned bits>
void move_float(Lowering& x) {
  is_vector(x, 0) && is_vector(x, 1) ? set_lane(x, first(x), 0, bits, scalar(x, bits)) : move_low<bits>(x);
}

template <unsigned to, unsigned from>
void move_half(Lowering& x) {
  const Value value = scalar(x, 64, from);
  is_vector(x, 0) ? set_lane(x, first(x), to, 64, value) : x.write(x.operand(0), value);
}

void duplicate_low(Lowering& x) {
  const Value value = scalar(x, 64);
  set_vector(x, first(x), value, value);
}

template <unsigned bits>
void insert(Lowering& x) {
  set_lane(x, first(x), immediate(x) % (128 / bits), bits, scalar(x, bits));
}

template <unsigned bits>
void extract(Lowering& x) {
  x.write(x.operand(0), scalar(x, bits, immediate(x) % (128 / bits)));
}

// A multiplication gathers the top bit of each lane of a half.
template <unsigned bits>
void gather_signs(Lowering& x) {
  constexpr unsigned kLanes = 64 / bits;
  Word gatherer = 0;
  for (unsigned i = 0; i < kLanes; ++i) gatherer |= bit(i * (bits - 1));
  const auto signs_of = [&](unsigned half) {
    const Value mask = repeat(x, x.constant(bit(bits - 1)), bits);
    return x.apply(Op::kShiftRight, x.apply(Op::kMultiply, x.apply(Op::kAnd, scalar(x, 64, half), mask), gatherer),
                   64 - kLanes);
  };
  const Value low = signs_of(0);
  x.write(x.operand(0), x.apply(Op::kOr, low, x.apply(Op::kShiftLeft, signs_of(1), kLanes)));
}

// Shuffles.

template <unsigned half>
void unpack(Lowering& x) {
  const unsigned bits = x.lane_bits();
  const Word source = second(x);
  build(x, bits, [&](unsigned i) { return lane(x, i % 2 == 0 ? first(x) : source, i / 2 + half * 64 / bits, bits); });
}

// Picks the four lanes from `start` on, and copies any others.
template <unsigned bits, unsigned start>
void shuffle(Lowering& x) {
  const Word source = second(x);
  build(x, bits, [&](unsigned i) {
    return lane(x, source, i - start < 4 ? start + (immediate(x) >> 2 * (i - start) & 3) : i, bits);
  });
}

void shuffle_two(Lowering& x) {
  const unsigned bits = x.lane_bits();
  const unsigned half = 64 / bits;
  const Word source = second(x);
  build(x, bits, [&](unsigned i) {
    return lane(x, i < half ? first(x) : source, (immediate(x) >> i * half) % (2 * half), bits);
  });
}

template <bool left>
void shift_bytes(Lowering& x) {
  const unsigned bits = 8U << std::countr_zero(immediate(x) | 8);
  const unsigned lanes = 8 * immediate(x) / bits;
  build(x, bits, [&](unsigned i) {
    const unsigned from = left ? i - lanes : i + lanes;
    return from < 128 / bits ? lane(x, first(x), from, bits) : x.constant(0);
  });
}

template <Sign result>
void pack_saturating(Lowering& x) {
  const unsigned bits = x.lane_bits();
  const Word source = second(x);
  build(x, bits, [&](unsigned i) {
    const Value wide = lane(x, i < 64 / bits ? first(x) : source, i % (64 / bits), 2 * bits, kSigned);
    const Word most = bit(result == kSigned ? bits - 1 : bits) - 1;
    const Value capped = combine(x, kMinimum, wide, x.constant(most), kSigned);
    return combine(x, kMaximum, capped, x.constant(result == kSigned ? ~most : 0), kSigned);
  });
}

// Arithmetic.

template <LaneOp op, Sign sign = kUnsigned>
void each(Lowering& x) {
  const unsigned bits = x.lane_bits();
  // The usual way to clear a register should not keep its old value alive.
  if (op == kXor && is_vector(x, 1) && first(x) == x.operand(1).number) return set_vector(x, first(x), x.constant(0));
  const Word source = second(x);
  build(x, bits, [&](unsigned i) {
    const Value a = lane(x, first(x), i, bits, sign);
    const Value b = lane(x, source, i, bits, sign);
    return op == kAndNot ? combine(x, op, b, a, sign) : combine(x, op, a, b, sign);
  });
}

Value product(Lowering& x, Word source, unsigned index, unsigned bits, Sign sign) {
  const Value a = lane(x, first(x), index, bits, sign);
  return x.apply(Op::kMultiply, a, lane(x, source, index, bits, sign));
}

void multiply_even(Lowering& x) {
  const Word source = second(x);
  build(x, 64, [&](unsigned i) { return product(x, source, 2 * i, 32, kUnsigned); });
}

template <Sign sign>
void multiply_high(Lowering& x) {
  const Word source = second(x);
  build(x, 16, [&](unsigned i) { return x.apply(Op::kShiftRight, product(x, source, i, 16, sign), 16); });
}

template <Op op>
void shift(Lowering& x) {
  const unsigned bits = x.lane_bits();
  const bool is_constant = x.operand(1).kind == Operand::kImmediate;
  const Word source = is_constant ? 0 : second(x);
  build(x, bits, [&](unsigned i) {
    const Value places = is_constant ? x.constant(immediate(x)) : lane(x, source, 0, 64);
    const Value old = lane(x, first(x), i, bits, op == Op::kShiftRightSigned ? kSigned : kUnsigned);
    const Value gone = op == Op::kShiftRightSigned ? x.apply(op, old, 63) : x.constant(0);
    const Value moved = x.apply(op, old, places);
    return x.if_else(x.apply(Op::kLessUnsigned, places, bits), moved, gone);
  });
}

// clang-format off
constexpr Row kVectorRows[] = {
  // Moves.
  {"mov<aligned>", "xmm, xmm/m128",    {},        move_whole<true>},
  {"mov<aligned>", "m128, xmm",        {},        move_whole<true>},
  {"mov<loose>", "xmm, xmm/m128",      {},        move_whole<false>},
  {"mov<loose>", "m128, xmm",          {},        move_whole<false>},
  {"movntdq",    "m128, xmm",          {kUnsized, kOnlyCompiled}, move_non_temporal},
  {"movnt<any>", "m128, xmm",          {kUnsized, kOnlyCompiled}, move_non_temporal},
  {"movd",       "xmm, r32/m32",       {},        move_low<32>},
  {"movd",       "r32/m32, xmm",       {},        move_low<32>},
  {"movq",       "xmm, xmm/r64/m64",   {},        move_low<64>},
  {"movq",       "r64/m64, xmm",       {},        move_low<64>},
  {"movss",      "xmm, xmm/m32",       {},        move_float<32>},
  {"movss",      "m32, xmm",           {},        move_float<32>},
  {"movsd",      "xmm, xmm/m64",       {},        move_float<64>},
  {"movsd",      "m64, xmm",           {},        move_float<64>},
  {"movl<ps>",   "xmm, m64",           {},        move_half<0, 0>},
  {"movl<ps>",   "m64, xmm",           {},        move_half<0, 0>},
  {"movh<ps>",   "xmm, m64",           {},        move_half<1, 1>},
  {"movh<ps>",   "m64, xmm",           {},        move_half<1, 1>},
  {"movlhps",    "xmm, xmm",           {},        move_half<1, 0>},
  {"movhlps",    "xmm, xmm",           {},        move_half<0, 1>},
  {"movddup",    "xmm, xmm/m64",       {},        duplicate_low},
  {"pinsrb",     "xmm, r32/m8, imm8",  {},        insert<8>},
  {"pinsrw",     "xmm, r32/m16, imm8", {},        insert<16>},
  {"pinsrd",     "xmm, r32/m32, imm8", {},        insert<32>},
  {"pinsrq",     "xmm, r64/m64, imm8", {},        insert<64>},
  {"pextrb",     "r32/m8, xmm, imm8",  {},        extract<8>},
  {"pextrw",     "r32/m16, xmm, imm8", {},        extract<16>},
  {"pextrd",     "r32/m32, xmm, imm8", {},        extract<32>},
  {"pextrq",     "r64/m64, xmm, imm8", {},        extract<64>},
  {"pmovmskb",   "reg, xmm",           {32 | 64}, gather_signs<8>},
  {"movmskps",   "reg, xmm",           {32 | 64}, gather_signs<32>},
  {"movmskpd",   "reg, xmm",           {32 | 64}, gather_signs<64>},

  // Shuffles.
  {"punpckl<bw>", "xmm, xmm/m128",       {}, unpack<0>},
  {"punpckh<bw>", "xmm, xmm/m128",       {}, unpack<1>},
  {"unpckl<ps>",  "xmm, xmm/m128",       {}, unpack<0>},
  {"unpckh<ps>",  "xmm, xmm/m128",       {}, unpack<1>},
  {"pshufd",      "xmm, xmm/m128, imm8", {}, shuffle<32, 0>},
  {"pshuflw",     "xmm, xmm/m128, imm8", {}, shuffle<16, 0>},
  {"pshufhw",     "xmm, xmm/m128, imm8", {}, shuffle<16, 4>},
  {"shuf<ps>",    "xmm, xmm/m128, imm8", {}, shuffle_two},
  {"pslldq",      "xmm, imm8",           {}, shift_bytes<true>},
  {"psrldq",      "xmm, imm8",           {}, shift_bytes<false>},
  {"packss<wb>",  "xmm, xmm/m128",       {}, pack_saturating<kSigned>},
  {"packus<wb>",  "xmm, xmm/m128",       {}, pack_saturating<kUnsigned>},

  // Arithmetic.
  {"pand",         "xmm, xmm/m128",      {}, each<kAnd>},
  {"and<any>",     "xmm, xmm/m128",      {}, each<kAnd>},
  {"pandn",        "xmm, xmm/m128",      {}, each<kAndNot>},
  {"andn<any>",    "xmm, xmm/m128",      {}, each<kAndNot>},
  {"por",          "xmm, xmm/m128",      {}, each<kOr>},
  {"or<any>",      "xmm, xmm/m128",      {}, each<kOr>},
  {"pxor",         "xmm, xmm/m128",      {}, each<kXor>},
  {"xor<any>",     "xmm, xmm/m128",      {}, each<kXor>},
  {"padd<bwdq>",   "xmm, xmm/m128",      {}, each<kAdd>},
  {"psub<bwdq>",   "xmm, xmm/m128",      {}, each<kSubtract>},
  {"pcmpeq<bwdq>", "xmm, xmm/m128",      {}, each<kEqual>},
  {"pcmpgt<bwdq>", "xmm, xmm/m128",      {}, each<kGreater, kSigned>},
  {"pminu<bwd>",   "xmm, xmm/m128",      {}, each<kMinimum>},
  {"pmaxu<bwd>",   "xmm, xmm/m128",      {}, each<kMaximum>},
  {"pmins<bwd>",   "xmm, xmm/m128",      {}, each<kMinimum, kSigned>},
  {"pmaxs<bwd>",   "xmm, xmm/m128",      {}, each<kMaximum, kSigned>},
  {"pmull<wd>",    "xmm, xmm/m128",      {}, each<kMultiply>},
  {"pmuludq",      "xmm, xmm/m128",      {}, multiply_even},
  {"pmulhw",       "xmm, xmm/m128",      {}, multiply_high<kSigned>},
  {"pmulhuw",      "xmm, xmm/m128",      {}, multiply_high<kUnsigned>},
  {"psll<wdq>",    "xmm, xmm/m128/imm8", {}, shift<Op::kShiftLeft>},
  {"psrl<wdq>",    "xmm, xmm/m128/imm8", {}, shift<Op::kShiftRight>},
  {"psra<wd>",     "xmm, xmm/m128/imm8", {}, shift<Op::kShiftRightSigned>},
};
// clang-format on

}  // namespace
}  // namespace sse

const std::span<const Row> kVectors = sse::kVectorRows;

}  // namespace ravel::isa::x86
