// The instruction table: Advanced SIMD logic, comparisons, and integer arithmetic that wraps.
#include "isa/aarch64/vector_lowering.hpp"

namespace ravel::isa::aarch64 {
namespace simd {
namespace {

// For an operation that lanes make no difference to.
template <Lane value>
void bitwise(Steps& ops, const Fields& fields) {
  same<value>(ops, in_halves(fields));
}

// Of `set` where `mask` has a 1, and of `clear` elsewhere.
template <Lane mask, Lane set, Lane clear>
constexpr Lane kSelected = both<kXor, clear, both<kAnd, both<kXor, clear, set>, mask>>;

// These three work on all the lanes of a half at once.

template <LaneOp op, Lane a = kN, Lane b = kM>
void lanewise(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.size == 3) return same<both<op, a, b>>(ops, fields);
  fill_halves(ops, fields, [&](unsigned i) {
    const Value first = a(ops, in_halves(fields), i);
    return combine_packed(ops, op, first, b(ops, in_halves(fields), i), fields.lane_bits(), sign_of(fields));
  });
}

template <LaneOp op>
void pairwise(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.size >= 2) return same<both<op, unzipped<0>, unzipped<1>>>(ops, fields);
  fill_halves(ops, fields, [&](unsigned i) {
    const Value even = paired_half(ops, fields, i, 0);
    const Value odd = paired_half(ops, fields, i, 1);
    return deinterleave(ops, combine_packed(ops, op, even, odd, fields.lane_bits(), sign_of(fields)),
                        fields.lane_bits());
  });
}

template <LaneOp op, Lane a = kNarrowN>
void long_lanewise(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.size == 2) return widened<both<op, a, kNarrowM>>(ops, fields);
  fill(ops, {fields.rd, 64, 2}, [&](unsigned i) {
    const Value first = a == kWideN ? lane(ops, fields.rn, i, 64) : widened_half<&Fields::rn>(ops, fields, i);
    return combine_packed(ops, op, first, widened_half<&Fields::rm>(ops, fields, i), 2 * fields.lane_bits(), kUnsigned);
  });
}

template <Lane addend>
void absolute_difference(Steps& ops, const Fields& fields) {
  fill_halves(ops, fields, [&](unsigned i) {
    const auto packed = [&](LaneOp op, Value a, Value b) {
      return combine_packed(ops, op, a, b, fields.lane_bits(), sign_of(fields));
    };
    const Value a = lane(ops, fields.rn, i, 64);
    const Value b = lane(ops, fields.rm, i, 64);
    const Value larger = packed(kMaximum, a, b);
    const Value gap = packed(kSubtract, larger, packed(kMinimum, a, b));
    return addend == kD ? packed(kAdd, gap, lane(ops, fields.rd, i, 64)) : gap;
  });
}

Value distance(Steps& ops, const Fields& fields, unsigned i) {
  const Value difference = both<kSubtract, kNarrowN, kNarrowM>(ops, fields, i);
  const Value side = ops.apply(Op::kShiftRightSigned, difference, 63);
  return ops.apply(Op::kSubtract, ops.apply(Op::kXor, difference, side), side);
}

template <Lane sum, Word rounding = 0>
Value halved(Steps& ops, const Fields& fields, unsigned i) {
  return ops.apply(Op::kShiftRight, plus(ops, sum(ops, fields, i), rounding), 1);
}

template <LaneOp op, Word rounding>
Value high_part(Steps& ops, const Fields& fields, unsigned i) {
  const Value whole = plus(ops, both<op, kWideN, kWideM>(ops, fields, i), rounding << (fields.lane_bits() - 1));
  return ops.apply(Op::kShiftRight, whole, fields.lane_bits());
}

// The form that ends in 2 starts at lane `upper`.
template <unsigned upper>
Value polynomial_product(Steps& ops, const Fields& fields, unsigned i) {
  const Value first = lane(ops, fields.rn, i + upper * fields.full, 8);
  return carryless_product(ops, first, lane(ops, fields.rm, i + upper * fields.full, 8), 8);
}

template <bool is_by_element>
Value dot_product(Steps& ops, const Fields& fields, unsigned i) {
  Value sum = kD(ops, fields, i);
  for (Word n = 0; n < 4; ++n) {
    const Value first = lane(ops, fields.rn, Word{4} * i + n, 8, sign_of(fields));
    const Value second = lane(ops, fields.rm, 4 * (is_by_element ? fields.index : i) + n, 8, sign_of(fields));
    sum = ops.apply(Op::kAdd, sum, ops.apply(Op::kMultiply, first, second));
  }
  return sum;
}

constexpr Lane kProduct = both<kMultiply>, kElementProduct = both<kMultiply, kN, element>;
constexpr Lane kLongProduct = both<kMultiply, kNarrowN, kNarrowM>,
               kLongElementProduct = both<kMultiply, kNarrowN, element>;
constexpr Lane kNegated = both<kSubtract, zero, kN>;

// Bits.

Value ones(Steps& ops, const Fields& fields, unsigned i) {
  return ops.apply(Op::kCountOnes, lane(ops, fields.rn, i, 8));
}

// Sums each pair of unsigned fields of `bits` bits.
Value pair_sums(Steps& ops, Value half, unsigned bits) {
  const Word even = in_each_lane(bits_below(bits), 2 * bits);
  const Value low = ops.apply(Op::kAnd, half, even);
  return ops.apply(Op::kAdd, low, ops.apply(Op::kAnd, ops.apply(Op::kShiftRight, half, bits), even));
}

void count_ones(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops)) return same<ones>(ops, fields);
  fill_halves(ops, fields, [&](unsigned i) {
    return pair_sums(ops, pair_sums(ops, pair_sums(ops, lane(ops, fields.rn, i, 64), 1), 2), 4);
  });
}

Value leading_zeros(Steps& ops, const Fields& fields, unsigned i) {
  const Value count = ops.apply(Op::kCountLeadingZeros, lane(ops, fields.rn, i, fields.lane_bits()));
  return ops.apply(Op::kSubtract, count, 64 - fields.lane_bits());
}

Value leading_signs(Steps& ops, const Fields& fields, unsigned i) {
  const Value value = kN(ops, fields, i);
  const Value magnitude = ops.apply(Op::kXor, value, ops.apply(Op::kShiftRightSigned, value, 63));
  return ops.apply(Op::kSubtract, ops.apply(Op::kCountLeadingZeros, magnitude), 65 - fields.lane_bits());
}

Value bits_reversed(Steps& ops, const Fields& fields, unsigned i) {
  return ops.apply(Op::kReverseBytes, ops.apply(Op::kReverseBits, kN(ops, fields, i)));
}

// Reductions.

Filling in_pairs(const Fields& fields) { return {fields.rd, 2 * fields.lane_bits(), lane_count(fields) / 2}; }

Value pair_sum(Steps& ops, const Fields& fields, unsigned i) {
  const Value even = kN(ops, fields, 2 * i);
  return ops.apply(Op::kAdd, even, kN(ops, fields, 2 * i + 1));
}

void add_pairs_long(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.is_unsigned == 0) return same<pair_sum, in_pairs>(ops, fields);
  fill_halves(ops, fields, [&](unsigned i) { return pair_sums(ops, lane(ops, fields.rn, i, 64), fields.lane_bits()); });
}

template <LaneOp op, unsigned scale = 1>
void across(Steps& ops, const Fields& fields) {
  Value total = kN(ops, fields, 0);
  for (unsigned i = 1; i < lane_count(fields); ++i) {
    if (i == 8) {
      set_vector(ops, kPartialVector, total);
      ops.end_step();
      total = lane(ops, kPartialVector, 0, 64);
    }
    total = combine(ops, op, total, kN(ops, fields, i), sign_of(fields));
  }
  set_vector(ops, fields.rd, ops.zero_extend(total, scale * fields.lane_bits()));
}

// A product gathers the sum of unsigned bytes in its top 16 bits.
template <unsigned scale>
void add_across(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.size != 0 || (scale == 2 && fields.is_unsigned == 0)) {
    return across<kAdd, scale>(ops, fields);
  }
  Value sums = pair_sums(ops, lane(ops, fields.rn, 0, 64), 8);
  if (fields.full != 0) sums = ops.apply(Op::kAdd, sums, pair_sums(ops, lane(ops, fields.rn, 1, 64), 8));
  const Value total = ops.apply(Op::kShiftRight, ops.apply(Op::kMultiply, sums, in_each_lane(1, 16)), 48);
  set_vector(ops, fields.rd, ops.zero_extend(total, 8 * scale));
}

// clang-format off
constexpr Row kVectorRows[] = {
  // Logic.
  {"and", "Vd.B, Vn.T, Vm.T", "0 Q 0 01110 00 1 mmmmm 00011 1 nnnnn ddddd", bitwise<both<kAnd>>},
  {"bic", "Vd.B, Vn.T, Vm.T", "0 Q 0 01110 01 1 mmmmm 00011 1 nnnnn ddddd", bitwise<both<kAndNot>>},
  {"orr", "Vd.B, Vn.T, Vm.T", "0 Q 0 01110 10 1 mmmmm 00011 1 nnnnn ddddd", bitwise<both<kOr>>},
  {"mov", "Vd.B, Vn.T",       "0 Q 0 01110 10 1 NNNNN 00011 1 nnnnn ddddd", bitwise<kN>, kAlias},
  {"orn", "Vd.B, Vn.T, Vm.T", "0 Q 0 01110 11 1 mmmmm 00011 1 nnnnn ddddd", bitwise<both<kOrNot>>},
  {"eor", "Vd.B, Vn.T, Vm.T", "0 Q 1 01110 00 1 mmmmm 00011 1 nnnnn ddddd", bitwise<both<kXor>>},
  {"bsl", "Vd.B, Vn.T, Vm.T", "0 Q 1 01110 01 1 mmmmm 00011 1 nnnnn ddddd", bitwise<kSelected<kD, kN, kM>>},
  {"bit", "Vd.B, Vn.T, Vm.T", "0 Q 1 01110 10 1 mmmmm 00011 1 nnnnn ddddd", bitwise<kSelected<kM, kN, kD>>},
  {"bif", "Vd.B, Vn.T, Vm.T", "0 Q 1 01110 11 1 mmmmm 00011 1 nnnnn ddddd", bitwise<kSelected<kM, kD, kN>>},

  // Three same.
  {"cm<gt|hi>",  "Vd.T, Vn.T, Vm.T",   "0 Q U 01110 zz 1 mmmmm 00110 1 nnnnn ddddd",  lanewise<kGreater>},
  {"cm<gt|hi>",  "Dd, Dn, Dm",         "0 1 U 11110 11 1 mmmmm 00110 1 nnnnn ddddd",  lanewise<kGreater>},
  {"cm<ge|hs>",  "Vd.T, Vn.T, Vm.T",   "0 Q U 01110 zz 1 mmmmm 00111 1 nnnnn ddddd",  lanewise<kAtLeast>},
  {"cm<ge|hs>",  "Dd, Dn, Dm",         "0 1 U 11110 11 1 mmmmm 00111 1 nnnnn ddddd",  lanewise<kAtLeast>},
  {"<s|u>max",   "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 01100 1 nnnnn ddddd",  lanewise<kMaximum>},
  {"<s|u>min",   "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 01101 1 nnnnn ddddd",  lanewise<kMinimum>},
  {"add",        "Vd.T, Vn.T, Vm.T",   "0 Q 0 01110 zz 1 mmmmm 10000 1 nnnnn ddddd",  lanewise<kAdd>},
  {"add",        "Dd, Dn, Dm",         "0 1 0 11110 11 1 mmmmm 10000 1 nnnnn ddddd",  lanewise<kAdd>},
  {"sub",        "Vd.T, Vn.T, Vm.T",   "0 Q 1 01110 zz 1 mmmmm 10000 1 nnnnn ddddd",  lanewise<kSubtract>},
  {"sub",        "Dd, Dn, Dm",         "0 1 1 11110 11 1 mmmmm 10000 1 nnnnn ddddd",  lanewise<kSubtract>},
  {"cmtst",      "Vd.T, Vn.T, Vm.T",   "0 Q 0 01110 zz 1 mmmmm 10001 1 nnnnn ddddd",  lanewise<kOverlap>},
  {"cmtst",      "Dd, Dn, Dm",         "0 1 0 11110 11 1 mmmmm 10001 1 nnnnn ddddd",  lanewise<kOverlap>},
  {"cmeq",       "Vd.T, Vn.T, Vm.T",   "0 Q 1 01110 zz 1 mmmmm 10001 1 nnnnn ddddd",  lanewise<kEqual>},
  {"cmeq",       "Dd, Dn, Dm",         "0 1 1 11110 11 1 mmmmm 10001 1 nnnnn ddddd",  lanewise<kEqual>},
  {"mla",        "Vd.BHS, Vn.T, Vm.T", "0 Q 0 01110 zz 1 mmmmm 10010 1 nnnnn ddddd",  same<both<kAdd, kD, kProduct>>},
  {"mls",        "Vd.BHS, Vn.T, Vm.T", "0 Q 1 01110 zz 1 mmmmm 10010 1 nnnnn ddddd",  same<both<kSubtract, kD, kProduct>>},
  {"mul",        "Vd.BHS, Vn.T, Vm.T", "0 Q 0 01110 zz 1 mmmmm 10011 1 nnnnn ddddd",  same<kProduct>},
  {"<s|u>maxp",  "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 10100 1 nnnnn ddddd",  pairwise<kMaximum>},
  {"<s|u>minp",  "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 10101 1 nnnnn ddddd",  pairwise<kMinimum>},
  {"addp",       "Vd.T, Vn.T, Vm.T",   "0 Q 0 01110 zz 1 mmmmm 10111 1 nnnnn ddddd",  pairwise<kAdd>},
  {"<s|u>hadd",  "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 00000 1 nnnnn ddddd",  each<halved<both<kAdd>>>},
  {"<s|u>rhadd", "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 00010 1 nnnnn ddddd",  each<halved<both<kAdd>, 1>>},
  {"<s|u>hsub",  "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 00100 1 nnnnn ddddd",  each<halved<both<kSubtract>>>},
  {"<s|u>abd",   "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 01110 1 nnnnn ddddd",  absolute_difference<zero>},
  {"<s|u>aba",   "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 01111 1 nnnnn ddddd",  absolute_difference<kD>},
  {"pmul",       "Vd.B, Vn.T, Vm.T",   "0 Q 1 01110 00 1 mmmmm 10011 1 nnnnn ddddd",  each<polynomial_product<0>>},
  {"<s|u>dot",   "Vd.S, Vn.Tq, Vm.Tq", "0 Q U 01110 10 0 mmmmm 1 0010 1 nnnnn ddddd", each<dot_product<false>>},

  // Three different.
  {"<s|u>addl<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 0000 00 nnnnn ddddd", long_lanewise<kAdd>},
  {"<s|u>addw<2>", "Vd.Ta, Vn.Ta, Vm.T", "0 Q U 01110 zz 1 mmmmm 0001 00 nnnnn ddddd", long_lanewise<kAdd, kWideN>},
  {"<s|u>subl<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 0010 00 nnnnn ddddd", long_lanewise<kSubtract>},
  {"<s|u>subw<2>", "Vd.Ta, Vn.Ta, Vm.T", "0 Q U 01110 zz 1 mmmmm 0011 00 nnnnn ddddd", long_lanewise<kSubtract, kWideN>},
  {"<s|u>mlal<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 1000 00 nnnnn ddddd", widened<both<kAdd, kWideD, kLongProduct>>},
  {"<s|u>mlsl<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 1010 00 nnnnn ddddd", widened<both<kSubtract, kWideD, kLongProduct>>},
  {"<s|u>mull<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 1100 00 nnnnn ddddd", widened<kLongProduct>},
  {"<s|u>abal<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 0101 00 nnnnn ddddd", each<both<kAdd, kWideD, distance>, longer>},
  {"<s|u>abdl<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 0111 00 nnnnn ddddd", each<distance, longer>},
  {"pmull<2>",     "Vd.Ta, Vn.B, Vm.T",  "0 Q 0 01110 00 1 mmmmm 1110 00 nnnnn ddddd", each<polynomial_product<8>, longer>},
  {"addhn<2>",     "Vd.T, Vn.Ta, Vm.Ta", "0 Q 0 01110 zz 1 mmmmm 0100 00 nnnnn ddddd", each<high_part<kAdd, 0>, narrower>},
  {"raddhn<2>",    "Vd.T, Vn.Ta, Vm.Ta", "0 Q 1 01110 zz 1 mmmmm 0100 00 nnnnn ddddd", each<high_part<kAdd, 1>, narrower>},
  {"subhn<2>",     "Vd.T, Vn.Ta, Vm.Ta", "0 Q 0 01110 zz 1 mmmmm 0110 00 nnnnn ddddd", each<high_part<kSubtract, 0>, narrower>},
  {"rsubhn<2>",    "Vd.T, Vn.Ta, Vm.Ta", "0 Q 1 01110 zz 1 mmmmm 0110 00 nnnnn ddddd", each<high_part<kSubtract, 1>, narrower>},

  // By element.
  {"mul",          "Vd.T, Vn.T, Vm.HS[i]",  "0 Q 0 01111 zz r[1:0] mmmm 1000 r[2] 0 nnnnn ddddd", same<kElementProduct>},
  {"mla",          "Vd.T, Vn.T, Vm.HS[i]",  "0 Q 1 01111 zz r[1:0] mmmm 0000 r[2] 0 nnnnn ddddd", same<both<kAdd, kD, kElementProduct>>},
  {"mls",          "Vd.T, Vn.T, Vm.HS[i]",  "0 Q 1 01111 zz r[1:0] mmmm 0100 r[2] 0 nnnnn ddddd", same<both<kSubtract, kD, kElementProduct>>},
  {"<s|u>mull<2>", "Vd.Ta, Vn.T, Vm.HS[i]", "0 Q U 01111 zz r[1:0] mmmm 1010 r[2] 0 nnnnn ddddd", widened<kLongElementProduct>},
  {"<s|u>mlal<2>", "Vd.Ta, Vn.T, Vm.HS[i]", "0 Q U 01111 zz r[1:0] mmmm 0010 r[2] 0 nnnnn ddddd", widened<both<kAdd, kWideD, kLongElementProduct>>},
  {"<s|u>mlsl<2>", "Vd.Ta, Vn.T, Vm.HS[i]", "0 Q U 01111 zz r[1:0] mmmm 0110 r[2] 0 nnnnn ddddd", widened<both<kSubtract, kWideD, kLongElementProduct>>},
  {"<s|u>dot",     "Vd.S, Vn.Tq, Vm.4B[i]", "0 Q U 01111 10 r[1:0] mmmm 1110 r[2] 0 nnnnn ddddd", each<dot_product<true>>},

  // Two-register miscellaneous.
  {"<s|u>addlp", "Vd.Tp, Vn.T",    "0 Q U 01110 zz 10000 00010 10 nnnnn ddddd", add_pairs_long},
  {"cnt",        "Vd.B, Vn.T",     "0 Q 0 01110 00 10000 00101 10 nnnnn ddddd", count_ones},
  {"not",        "Vd.B, Vn.T",     "0 Q 1 01110 00 10000 00101 10 nnnnn ddddd", bitwise<kInverse<kN>>},
  {"mvn",        "Vd.B, Vn.T",     "0 Q 1 01110 00 10000 00101 10 nnnnn ddddd", bitwise<kInverse<kN>>, kAlias},
  {"cmgt",       "Vd.T, Vn.T, #0", "0 Q 0 01110 zz 10000 01000 10 nnnnn ddddd", lanewise<kGreater, kN, zero>},
  {"cmgt",       "Dd, Dn, #0",     "0 1 0 11110 11 10000 01000 10 nnnnn ddddd", lanewise<kGreater, kN, zero>},
  {"cmge",       "Vd.T, Vn.T, #0", "0 Q 1 01110 zz 10000 01000 10 nnnnn ddddd", lanewise<kAtLeast, kN, zero>},
  {"cmge",       "Dd, Dn, #0",     "0 1 1 11110 11 10000 01000 10 nnnnn ddddd", lanewise<kAtLeast, kN, zero>},
  {"cmeq",       "Vd.T, Vn.T, #0", "0 Q 0 01110 zz 10000 01001 10 nnnnn ddddd", lanewise<kEqual, kN, zero>},
  {"cmeq",       "Dd, Dn, #0",     "0 1 0 11110 11 10000 01001 10 nnnnn ddddd", lanewise<kEqual, kN, zero>},
  {"cmle",       "Vd.T, Vn.T, #0", "0 Q 1 01110 zz 10000 01001 10 nnnnn ddddd", lanewise<kAtLeast, zero, kN>},
  {"cmle",       "Dd, Dn, #0",     "0 1 1 11110 11 10000 01001 10 nnnnn ddddd", lanewise<kAtLeast, zero, kN>},
  {"cmlt",       "Vd.T, Vn.T, #0", "0 Q 0 01110 zz 10000 01010 10 nnnnn ddddd", lanewise<kGreater, zero, kN>},
  {"cmlt",       "Dd, Dn, #0",     "0 1 0 11110 11 10000 01010 10 nnnnn ddddd", lanewise<kGreater, zero, kN>},
  {"abs",        "Vd.T, Vn.T",     "0 Q 0 01110 zz 10000 01011 10 nnnnn ddddd", same<both<kMaximum, kN, kNegated>>},
  {"abs",        "Dd, Dn",         "0 1 0 11110 11 10000 01011 10 nnnnn ddddd", same<both<kMaximum, kN, kNegated>>},
  {"neg",        "Vd.T, Vn.T",     "0 Q 1 01110 zz 10000 01011 10 nnnnn ddddd", lanewise<kSubtract, zero, kN>},
  {"neg",        "Dd, Dn",         "0 1 1 11110 11 10000 01011 10 nnnnn ddddd", lanewise<kSubtract, zero, kN>},
  {"<s|u>adalp", "Vd.Tp, Vn.T",    "0 Q U 01110 zz 10000 00110 10 nnnnn ddddd", each<both<kAdd, kWideD, pair_sum>, in_pairs>},
  {"cls",        "Vd.BHS, Vn.T",   "0 Q 0 01110 zz 10000 00100 10 nnnnn ddddd", each<leading_signs>},
  {"clz",        "Vd.BHS, Vn.T",   "0 Q 1 01110 zz 10000 00100 10 nnnnn ddddd", each<leading_zeros>},
  {"rbit",       "Vd.B, Vn.T",     "0 Q 1 01110 01 10000 00101 10 nnnnn ddddd", bitwise<bits_reversed>},

  // Across lanes.
  {"addv",       "Fd, Vn.BH4S",  "0 Q 0 01110 zz 11000 11011 10 nnnnn ddddd", add_across<1>},
  {"addp",       "Dd, Vn.2D",    "0 1 0 11110 11 11000 11011 10 nnnnn ddddd", add_across<1>},
  {"<s|u>addlv", "Fda, Vn.BH4S", "0 Q U 01110 zz 11000 00011 10 nnnnn ddddd", add_across<2>},
  {"<s|u>maxv",  "Fd, Vn.BH4S",  "0 Q U 01110 zz 11000 01010 10 nnnnn ddddd", across<kMaximum>},
  {"<s|u>minv",  "Fd, Vn.BH4S",  "0 Q U 01110 zz 11000 11010 10 nnnnn ddddd", across<kMinimum>},
};
// clang-format on

}  // namespace
}  // namespace simd

const std::span<const Row> kVectors = simd::kVectorRows;

}  // namespace ravel::isa::aarch64
