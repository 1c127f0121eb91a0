// The instruction table: Advanced SIMD moves and integer arithmetic, and moves of floating-point registers.
//
// A meaning is the shape of the result, applied to an expression for its lane i. A scalar is a vector of one lane.
#include <bit>

#include "isa/aarch64/lowering.hpp"
#include "isa/common/lanes.hpp"

namespace ravel::isa::aarch64 {
namespace simd {
namespace {

using enum LaneOp;

using Lane = Value (*)(Steps& ops, const Fields& fields, unsigned i);

Sign sign_of(const Fields& fields) { return fields.is_unsigned != 0 ? kUnsigned : kSigned; }
unsigned lanes_in_half(const Fields& fields) { return 64 / fields.lane_bits(); }
unsigned lane_count(const Fields& fields) { return lanes_in_half(fields) << fields.full; }

// The shapes.

template <Lane value>
void same(Steps& ops, const Fields& fields) {
  build_vector(ops, fields.rd, fields.lane_bits(), lane_count(fields),
               [&](unsigned i) { return value(ops, fields, i); });
}

// For an operation that lanes make no difference to.
template <Lane value>
void bitwise(Steps& ops, const Fields& fields) {
  Fields halves = fields;
  halves.size = 3;
  same<value>(ops, halves);
}

// Lanes of twice the size, which fill the register.
template <Lane value>
void widened(Steps& ops, const Fields& fields) {
  build_vector(ops, fields.rd, 2 * fields.lane_bits(), lanes_in_half(fields),
               [&](unsigned i) { return value(ops, fields, i); });
}

// The operands' lanes.

template <Field vector, unsigned scale = 1>
Value lane_of(Steps& ops, const Fields& fields, unsigned i) {
  return lane(ops, fields.*vector, i, scale * fields.lane_bits(), sign_of(fields));
}

// The forms that end in 2 take narrow lanes from the upper half.
template <Field vector>
Value narrow_lane_of(Steps& ops, const Fields& fields, unsigned i) {
  return lane_of<vector>(ops, fields, i + fields.full * lanes_in_half(fields));
}

constexpr Lane kD = lane_of<&Fields::rd>, kN = lane_of<&Fields::rn>, kM = lane_of<&Fields::rm>;
constexpr Lane kWideD = lane_of<&Fields::rd, 2>, kWideN = lane_of<&Fields::rn, 2>;
constexpr Lane kNarrowN = narrow_lane_of<&Fields::rn>, kNarrowM = narrow_lane_of<&Fields::rm>;

Value element(Steps& ops, const Fields& fields, unsigned) { return kM(ops, fields, fields.index); }
Value zero(Steps& ops, const Fields&, unsigned) { return ops.constant(0); }

// Of Vm:Vn.
Value joined(Steps& ops, const Fields& fields, unsigned i) {
  return (i < lane_count(fields) ? kN : kM)(ops, fields, i % lane_count(fields));
}

// Expressions.

template <LaneOp op, Lane a = kN, Lane b = kM>
Value both(Steps& ops, const Fields& fields, unsigned i) {
  const Value first = a(ops, fields, i);
  return combine(ops, op, first, b(ops, fields, i), sign_of(fields));
}

// Of `set` where `mask` has a 1, and of `clear` elsewhere.
template <Lane mask, Lane set, Lane clear>
constexpr Lane kSelected = both<kXor, clear, both<kAnd, both<kXor, clear, set>, mask>>;

Value ones(Steps& ops, const Fields& fields, unsigned i) {
  return ops.apply(Op::kCountOnes, lane(ops, fields.rn, i, 8));
}

Value reversed_in_half(Steps& ops, const Fields& fields, unsigned i) {
  return kN(ops, fields, i ^ (lanes_in_half(fields) - 1));
}

template <unsigned part>
Value unzipped(Steps& ops, const Fields& fields, unsigned i) {
  return joined(ops, fields, 2 * i + part);
}

template <unsigned part>
Value transposed(Steps& ops, const Fields& fields, unsigned i) {
  return joined(ops, fields, i % 2 * lane_count(fields) + i - i % 2 + part);
}

template <unsigned part>
Value zipped(Steps& ops, const Fields& fields, unsigned i) {
  return joined(ops, fields, i % 2 * lane_count(fields) + i / 2 + part * lane_count(fields) / 2);
}

Value extracted(Steps& ops, const Fields& fields, unsigned i) {
  return joined(ops, fields, i + (fields.index >> fields.size));
}

Op right_shift(const Fields& fields) { return fields.is_unsigned != 0 ? Op::kShiftRight : Op::kShiftRightSigned; }

template <Lane source>
Value raised(Steps& ops, const Fields& fields, unsigned i) {
  return ops.apply(Op::kShiftLeft, source(ops, fields, i), fields.amount);
}

// In two parts, as a shift by 64 would be no shift.
Value lowered(Steps& ops, const Fields& fields, unsigned i) {
  const Value almost = ops.apply(right_shift(fields), kN(ops, fields, i), fields.amount / 2);
  return ops.apply(right_shift(fields), almost, fields.amount - fields.amount / 2);
}

// A negative amount shifts right. A short lane is raised by its own size, so that every shift is one to the right: by
// 63 if it is too far that way, and by 0 if it is too far to the left.
Value shifted_by_lane(Steps& ops, const Fields& fields, unsigned i) {
  const Value value = kN(ops, fields, i);
  const Value amount = lane(ops, fields.rm, i << fields.size, 8, kSigned);
  const Word room = fields.size < 2 ? fields.lane_bits() : 0;
  const Value right = ops.apply(Op::kSubtract, ops.constant(room), amount);
  const Value is_near = ops.apply(Op::kLessUnsigned, right, 64);
  const Value side = ops.apply(Op::kShiftRightSigned, amount, 8);
  const Value down =
      ops.apply(right_shift(fields), ops.apply(Op::kShiftLeft, value, room), ops.if_else(is_near, right, side));
  if (room != 0) return down;
  const Value is_left = ops.apply(Op::kLessUnsigned, amount, 64);
  const Value is_kept = fields.is_unsigned != 0 ? is_near : side;
  return ops.if_else(is_left, ops.apply(Op::kShiftLeft, value, amount), ops.if_else(is_kept, down, ops.constant(0)));
}

void shift_by_lane(Steps& ops, const Fields& fields) {
  build_vector(
      ops, fields.rd, fields.lane_bits(), lane_count(fields),
      [&](unsigned i) { return shifted_by_lane(ops, fields, i); }, fields.size < 2 ? 4 : 2);
}

// Meanings of their own.

// It moves the largest lanes that it can.
void extract(Steps& ops, const Fields& fields) {
  Fields moved = fields;
  moved.size = std::countr_zero(fields.index | 8);
  same<extracted>(ops, moved);
}

void add_pairs_long(Steps& ops, const Fields& fields) {
  build_vector(ops, fields.rd, 2 * fields.lane_bits(), lane_count(fields) / 2, [&](unsigned i) {
    const Value even = kN(ops, fields, 2 * i);
    return ops.apply(Op::kAdd, even, kN(ops, fields, 2 * i + 1));
  });
}

// The form that ends in 2 fills the upper half, and keeps the lower.
Value narrowed(Steps& ops, const Fields& fields, unsigned i) {
  const unsigned kept = fields.full * lanes_in_half(fields);
  return i < kept ? kD(ops, fields, i) : ops.apply(Op::kShiftRight, kWideN(ops, fields, i - kept), fields.amount);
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

// Moves. The source is the same for every lane.

Value general(Steps& ops, const Fields& fields, unsigned) { return read(ops, fields.rn); }
Value indexed(Steps& ops, const Fields& fields, unsigned) { return kN(ops, fields, fields.index); }
Value source_lane(Steps& ops, const Fields& fields, unsigned) { return kN(ops, fields, fields.source_index); }
Value number(Steps& ops, const Fields& fields, unsigned) { return immediate(ops, fields); }
Value number_and_ones(Steps& ops, const Fields& fields, unsigned) {
  return ops.constant(((fields.imm + 1) << fields.amount) - 1);
}
Value real(Steps& ops, const Fields& fields, unsigned) {
  return ops.constant(float_immediate(fields.imm, fields.lane_bits()));
}

template <Lane source>
constexpr Lane kInverse = both<kOrNot, zero, source>;

template <Lane source>
void to_all(Steps& ops, const Fields& fields) {
  const Value half = repeat(ops, source(ops, fields, 0), fields.lane_bits());
  set_vector(ops, fields.rd, half, fields.full != 0 ? half : ops.constant(0));
}

template <Lane source>
void to_scalar(Steps& ops, const Fields& fields) {
  set_vector(ops, fields.rd, ops.zero_extend(source(ops, fields, 0), fields.lane_bits()));
}

template <Lane source>
void to_lane(Steps& ops, const Fields& fields) {
  set_lane(ops, fields.rd, fields.index, fields.lane_bits(), source(ops, fields, 0));
}

template <Sign sign, unsigned bits = 64>
void to_general(Steps& ops, const Fields& fields) {
  write(ops, fields.rd, ops.zero_extend(lane(ops, fields.rn, fields.index, fields.lane_bits(), sign), bits));
}

template <LaneOp op>
void with_number(Steps& ops, const Fields& fields) {
  const Value half = repeat(ops, immediate(ops, fields), fields.lane_bits());
  build_vector(ops, fields.rd, 64, 1U << fields.full,
               [&](unsigned i) { return combine(ops, op, lane(ops, fields.rd, i, 64), half, kUnsigned); });
}

constexpr Lane kProduct = both<kMultiply>, kElementProduct = both<kMultiply, kN, element>;
constexpr Lane kLongProduct = both<kMultiply, kNarrowN, kNarrowM>,
               kLongElementProduct = both<kMultiply, kNarrowN, element>;
constexpr Lane kNegated = both<kSubtract, zero, kN>;

// clang-format off
constexpr Row kVectorRows[] = {
  // Modified immediate.
  {"movi", "Vd.B, #imm8{, LSL #n}", "0 Q 0 0111100000 iii 1110 01 iiiii ddddd", to_all<number>},
  {"movi", "Vd.H, #imm8{, LSL #n}", "0 Q 0 0111100000 iii 10j0 01 iiiii ddddd", to_all<number>},
  {"movi", "Vd.S, #imm8{, LSL #n}", "0 Q 0 0111100000 iii 0jj0 01 iiiii ddddd", to_all<number>},
  {"movi", "Vd.S, #imm8, MSL #n",   "0 Q 0 0111100000 iii 110j 01 iiiii ddddd", to_all<number_and_ones>},
  {"movi", "Dd, #imm64",            "0 0 1 0111100000 iii 1110 01 iiiii ddddd", to_all<number>},
  {"movi", "Vd.2D, #imm64",         "0 1 1 0111100000 iii 1110 01 iiiii ddddd", to_all<number>},
  {"mvni", "Vd.H, #imm8{, LSL #n}", "0 Q 1 0111100000 iii 10j0 01 iiiii ddddd", to_all<kInverse<number>>},
  {"mvni", "Vd.S, #imm8{, LSL #n}", "0 Q 1 0111100000 iii 0jj0 01 iiiii ddddd", to_all<kInverse<number>>},
  {"mvni", "Vd.S, #imm8, MSL #n",   "0 Q 1 0111100000 iii 110j 01 iiiii ddddd", to_all<kInverse<number_and_ones>>},
  {"orr",  "Vd.H, #imm8{, LSL #n}", "0 Q 0 0111100000 iii 10j1 01 iiiii ddddd", with_number<kOr>},
  {"orr",  "Vd.S, #imm8{, LSL #n}", "0 Q 0 0111100000 iii 0jj1 01 iiiii ddddd", with_number<kOr>},
  {"bic",  "Vd.H, #imm8{, LSL #n}", "0 Q 1 0111100000 iii 10j1 01 iiiii ddddd", with_number<kAndNot>},
  {"bic",  "Vd.S, #imm8{, LSL #n}", "0 Q 1 0111100000 iii 0jj1 01 iiiii ddddd", with_number<kAndNot>},
  {"fmov", "Vd.S, #float",          "0 Q 0 0111100000 iii 1111 01 iiiii ddddd", to_all<real>},
  {"fmov", "Vd.2D, #float",         "0 1 1 0111100000 iii 1111 01 iiiii ddddd", to_all<real>},

  // Copy.
  {"dup",  "Vd.T, Vn.Ts[i]",     "0 Q 0 01110000 rrrrr 0 0000 1 nnnnn ddddd", to_all<indexed>},
  {"dup",  "Fd, Vn.Ts[i]",       "0 1 0 11110000 rrrrr 0 0000 1 nnnnn ddddd", to_scalar<indexed>},
  {"mov",  "Fd, Vn.Ts[i]",       "0 1 0 11110000 rrrrr 0 0000 1 nnnnn ddddd", to_scalar<indexed>, kAlias},
  {"dup",  "Vd.B, Wn",           "0 Q 0 01110000 ----1 0 0001 1 nnnnn ddddd", to_all<general>},
  {"dup",  "Vd.H, Wn",           "0 Q 0 01110000 ---10 0 0001 1 nnnnn ddddd", to_all<general>},
  {"dup",  "Vd.S, Wn",           "0 Q 0 01110000 --100 0 0001 1 nnnnn ddddd", to_all<general>},
  {"dup",  "Vd.2D, Xn",          "0 1 0 01110000 -1000 0 0001 1 nnnnn ddddd", to_all<general>},
  {"ins",  "Vd.BHS[i], Wn",      "0 1 0 01110000 rrrrr 0 0011 1 nnnnn ddddd", to_lane<general>},
  {"mov",  "Vd.BHS[i], Wn",      "0 1 0 01110000 rrrrr 0 0011 1 nnnnn ddddd", to_lane<general>, kAlias},
  {"ins",  "Vd.D[k], Xn",        "0 1 0 01110000 k1000 0 0011 1 nnnnn ddddd", to_lane<general>},
  {"mov",  "Vd.D[k], Xn",        "0 1 0 01110000 k1000 0 0011 1 nnnnn ddddd", to_lane<general>, kAlias},
  {"ins",  "Vd.Ts[i], Vn.Ts[j]", "0 1 1 01110000 rrrrr 0 qqqq 1 nnnnn ddddd", to_lane<source_lane>},
  {"mov",  "Vd.Ts[i], Vn.Ts[j]", "0 1 1 01110000 rrrrr 0 qqqq 1 nnnnn ddddd", to_lane<source_lane>, kAlias},
  {"smov", "Wd, Vn.BH[i]",       "0 0 0 01110000 rrrrr 0 0101 1 nnnnn ddddd", to_general<kSigned, 32>},
  {"smov", "Xd, Vn.BHS[i]",      "0 1 0 01110000 rrrrr 0 0101 1 nnnnn ddddd", to_general<kSigned>},
  {"umov", "Wd, Vn.BHS[i]",      "0 0 0 01110000 rrrrr 0 0111 1 nnnnn ddddd", to_general<kUnsigned>},
  {"mov",  "Wd, Vn.S[k]",        "0 0 0 01110000 kk100 0 0111 1 nnnnn ddddd", to_general<kUnsigned>, kAlias},
  {"umov", "Xd, Vn.D[k]",        "0 1 0 01110000 k1000 0 0111 1 nnnnn ddddd", to_general<kUnsigned>},
  {"mov",  "Xd, Vn.D[k]",        "0 1 0 01110000 k1000 0 0111 1 nnnnn ddddd", to_general<kUnsigned>, kAlias},

  // Floating-point moves.
  {"fmov", "Wd, Sn",        "0 0 0 11110 00 1 00 110 000000 nnnnn ddddd",  to_general<kUnsigned>},
  {"fmov", "Xd, Dn",        "1 0 0 11110 01 1 00 110 000000 nnnnn ddddd",  to_general<kUnsigned>},
  {"fmov", "Xd, Vn.D[1]",   "1 0 0 11110 10 1 01 110 000000 nnnnn ddddd",  to_general<kUnsigned>},
  {"fmov", "Sd, Wn",        "0 0 0 11110 00 1 00 111 000000 nnnnn ddddd",  to_scalar<general>},
  {"fmov", "Dd, Xn",        "1 0 0 11110 01 1 00 111 000000 nnnnn ddddd",  to_scalar<general>},
  {"fmov", "Vd.D[1], Xn",   "1 0 0 11110 10 1 01 111 000000 nnnnn ddddd",  to_lane<general>},
  {"fmov", "Fd.SD, Fn",     "0 0 0 11110 0y 1 000000 10000 nnnnn ddddd",   to_scalar<kN>},
  {"fmov", "Fd.SD, #float", "0 0 0 11110 0y 1 iiiiiiii 100 00000 ddddd",   to_scalar<real>},

  // Extract and permute.
  {"ext",  "Vd.B, Vn.T, Vm.T, #index", "0 Q 101110 00 0 mmmmm 0 kkkk 0 nnnnn ddddd", extract},
  {"uzp1", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 001 10 nnnnn ddddd", same<unzipped<0>>},
  {"trn1", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 010 10 nnnnn ddddd", same<transposed<0>>},
  {"zip1", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 011 10 nnnnn ddddd", same<zipped<0>>},
  {"uzp2", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 101 10 nnnnn ddddd", same<unzipped<1>>},
  {"trn2", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 110 10 nnnnn ddddd", same<transposed<1>>},
  {"zip2", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 111 10 nnnnn ddddd", same<zipped<1>>},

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
  {"cm<gt|hi>", "Vd.T, Vn.T, Vm.T",   "0 Q U 01110 zz 1 mmmmm 00110 1 nnnnn ddddd", same<both<kGreater>>},
  {"cm<gt|hi>", "Dd, Dn, Dm",         "0 1 U 11110 11 1 mmmmm 00110 1 nnnnn ddddd", same<both<kGreater>>},
  {"cm<ge|hs>", "Vd.T, Vn.T, Vm.T",   "0 Q U 01110 zz 1 mmmmm 00111 1 nnnnn ddddd", same<both<kAtLeast>>},
  {"cm<ge|hs>", "Dd, Dn, Dm",         "0 1 U 11110 11 1 mmmmm 00111 1 nnnnn ddddd", same<both<kAtLeast>>},
  {"<s|u>shl",  "Vd.T, Vn.T, Vm.T",   "0 Q U 01110 zz 1 mmmmm 01000 1 nnnnn ddddd", shift_by_lane},
  {"<s|u>shl",  "Dd, Dn, Dm",         "0 1 U 11110 11 1 mmmmm 01000 1 nnnnn ddddd", shift_by_lane},
  {"<s|u>max",  "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 01100 1 nnnnn ddddd", same<both<kMaximum>>},
  {"<s|u>min",  "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 01101 1 nnnnn ddddd", same<both<kMinimum>>},
  {"add",       "Vd.T, Vn.T, Vm.T",   "0 Q 0 01110 zz 1 mmmmm 10000 1 nnnnn ddddd", same<both<kAdd>>},
  {"add",       "Dd, Dn, Dm",         "0 1 0 11110 11 1 mmmmm 10000 1 nnnnn ddddd", same<both<kAdd>>},
  {"sub",       "Vd.T, Vn.T, Vm.T",   "0 Q 1 01110 zz 1 mmmmm 10000 1 nnnnn ddddd", same<both<kSubtract>>},
  {"sub",       "Dd, Dn, Dm",         "0 1 1 11110 11 1 mmmmm 10000 1 nnnnn ddddd", same<both<kSubtract>>},
  {"cmtst",     "Vd.T, Vn.T, Vm.T",   "0 Q 0 01110 zz 1 mmmmm 10001 1 nnnnn ddddd", same<both<kOverlap>>},
  {"cmtst",     "Dd, Dn, Dm",         "0 1 0 11110 11 1 mmmmm 10001 1 nnnnn ddddd", same<both<kOverlap>>},
  {"cmeq",      "Vd.T, Vn.T, Vm.T",   "0 Q 1 01110 zz 1 mmmmm 10001 1 nnnnn ddddd", same<both<kEqual>>},
  {"cmeq",      "Dd, Dn, Dm",         "0 1 1 11110 11 1 mmmmm 10001 1 nnnnn ddddd", same<both<kEqual>>},
  {"mla",       "Vd.BHS, Vn.T, Vm.T", "0 Q 0 01110 zz 1 mmmmm 10010 1 nnnnn ddddd", same<both<kAdd, kD, kProduct>>},
  {"mls",       "Vd.BHS, Vn.T, Vm.T", "0 Q 1 01110 zz 1 mmmmm 10010 1 nnnnn ddddd", same<both<kSubtract, kD, kProduct>>},
  {"mul",       "Vd.BHS, Vn.T, Vm.T", "0 Q 0 01110 zz 1 mmmmm 10011 1 nnnnn ddddd", same<kProduct>},
  {"<s|u>maxp", "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 10100 1 nnnnn ddddd", same<both<kMaximum, unzipped<0>, unzipped<1>>>},
  {"<s|u>minp", "Vd.BHS, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 10101 1 nnnnn ddddd", same<both<kMinimum, unzipped<0>, unzipped<1>>>},
  {"addp",      "Vd.T, Vn.T, Vm.T",   "0 Q 0 01110 zz 1 mmmmm 10111 1 nnnnn ddddd", same<both<kAdd, unzipped<0>, unzipped<1>>>},

  // Three different.
  {"<s|u>addl<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 0000 00 nnnnn ddddd", widened<both<kAdd, kNarrowN, kNarrowM>>},
  {"<s|u>addw<2>", "Vd.Ta, Vn.Ta, Vm.T", "0 Q U 01110 zz 1 mmmmm 0001 00 nnnnn ddddd", widened<both<kAdd, kWideN, kNarrowM>>},
  {"<s|u>subl<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 0010 00 nnnnn ddddd", widened<both<kSubtract, kNarrowN, kNarrowM>>},
  {"<s|u>subw<2>", "Vd.Ta, Vn.Ta, Vm.T", "0 Q U 01110 zz 1 mmmmm 0011 00 nnnnn ddddd", widened<both<kSubtract, kWideN, kNarrowM>>},
  {"<s|u>mlal<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 1000 00 nnnnn ddddd", widened<both<kAdd, kWideD, kLongProduct>>},
  {"<s|u>mlsl<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 1010 00 nnnnn ddddd", widened<both<kSubtract, kWideD, kLongProduct>>},
  {"<s|u>mull<2>", "Vd.Ta, Vn.T, Vm.T",  "0 Q U 01110 zz 1 mmmmm 1100 00 nnnnn ddddd", widened<kLongProduct>},

  // By element.
  {"mul",          "Vd.T, Vn.T, Vm.H[k]",  "0 Q 0 01111 01 k[1:0] mmmm 1000 k[2] 0 nnnnn ddddd", same<kElementProduct>},
  {"mul",          "Vd.T, Vn.T, Vm.S[k]",  "0 Q 0 01111 10 k[0] mmmmm 1000 k[1] 0 nnnnn ddddd",  same<kElementProduct>},
  {"mla",          "Vd.T, Vn.T, Vm.H[k]",  "0 Q 1 01111 01 k[1:0] mmmm 0000 k[2] 0 nnnnn ddddd", same<both<kAdd, kD, kElementProduct>>},
  {"mla",          "Vd.T, Vn.T, Vm.S[k]",  "0 Q 1 01111 10 k[0] mmmmm 0000 k[1] 0 nnnnn ddddd",  same<both<kAdd, kD, kElementProduct>>},
  {"mls",          "Vd.T, Vn.T, Vm.H[k]",  "0 Q 1 01111 01 k[1:0] mmmm 0100 k[2] 0 nnnnn ddddd", same<both<kSubtract, kD, kElementProduct>>},
  {"mls",          "Vd.T, Vn.T, Vm.S[k]",  "0 Q 1 01111 10 k[0] mmmmm 0100 k[1] 0 nnnnn ddddd",  same<both<kSubtract, kD, kElementProduct>>},
  {"<s|u>mull<2>", "Vd.Ta, Vn.T, Vm.H[k]", "0 Q U 01111 01 k[1:0] mmmm 1010 k[2] 0 nnnnn ddddd", widened<kLongElementProduct>},
  {"<s|u>mull<2>", "Vd.Ta, Vn.T, Vm.S[k]", "0 Q U 01111 10 k[0] mmmmm 1010 k[1] 0 nnnnn ddddd",  widened<kLongElementProduct>},
  {"<s|u>mlal<2>", "Vd.Ta, Vn.T, Vm.H[k]", "0 Q U 01111 01 k[1:0] mmmm 0010 k[2] 0 nnnnn ddddd", widened<both<kAdd, kWideD, kLongElementProduct>>},
  {"<s|u>mlal<2>", "Vd.Ta, Vn.T, Vm.S[k]", "0 Q U 01111 10 k[0] mmmmm 0010 k[1] 0 nnnnn ddddd",  widened<both<kAdd, kWideD, kLongElementProduct>>},
  {"<s|u>mlsl<2>", "Vd.Ta, Vn.T, Vm.H[k]", "0 Q U 01111 01 k[1:0] mmmm 0110 k[2] 0 nnnnn ddddd", widened<both<kSubtract, kWideD, kLongElementProduct>>},
  {"<s|u>mlsl<2>", "Vd.Ta, Vn.T, Vm.S[k]", "0 Q U 01111 10 k[0] mmmmm 0110 k[1] 0 nnnnn ddddd",  widened<both<kSubtract, kWideD, kLongElementProduct>>},

  // Two-register miscellaneous.
  {"rev64",      "Vd.BHS, Vn.T",   "0 Q 0 01110 zz 10000 00000 10 nnnnn ddddd", same<reversed_in_half>},
  {"<s|u>addlp", "Vd.Tp, Vn.T",    "0 Q U 01110 zz 10000 00010 10 nnnnn ddddd", add_pairs_long},
  {"cnt",        "Vd.B, Vn.T",     "0 Q 0 01110 00 10000 00101 10 nnnnn ddddd", same<ones>},
  {"not",        "Vd.B, Vn.T",     "0 Q 1 01110 00 10000 00101 10 nnnnn ddddd", bitwise<kInverse<kN>>},
  {"mvn",        "Vd.B, Vn.T",     "0 Q 1 01110 00 10000 00101 10 nnnnn ddddd", bitwise<kInverse<kN>>, kAlias},
  {"cmgt",       "Vd.T, Vn.T, #0", "0 Q 0 01110 zz 10000 01000 10 nnnnn ddddd", same<both<kGreater, kN, zero>>},
  {"cmgt",       "Dd, Dn, #0",     "0 1 0 11110 11 10000 01000 10 nnnnn ddddd", same<both<kGreater, kN, zero>>},
  {"cmge",       "Vd.T, Vn.T, #0", "0 Q 1 01110 zz 10000 01000 10 nnnnn ddddd", same<both<kAtLeast, kN, zero>>},
  {"cmge",       "Dd, Dn, #0",     "0 1 1 11110 11 10000 01000 10 nnnnn ddddd", same<both<kAtLeast, kN, zero>>},
  {"cmeq",       "Vd.T, Vn.T, #0", "0 Q 0 01110 zz 10000 01001 10 nnnnn ddddd", same<both<kEqual, kN, zero>>},
  {"cmeq",       "Dd, Dn, #0",     "0 1 0 11110 11 10000 01001 10 nnnnn ddddd", same<both<kEqual, kN, zero>>},
  {"cmle",       "Vd.T, Vn.T, #0", "0 Q 1 01110 zz 10000 01001 10 nnnnn ddddd", same<both<kAtLeast, zero, kN>>},
  {"cmle",       "Dd, Dn, #0",     "0 1 1 11110 11 10000 01001 10 nnnnn ddddd", same<both<kAtLeast, zero, kN>>},
  {"cmlt",       "Vd.T, Vn.T, #0", "0 Q 0 01110 zz 10000 01010 10 nnnnn ddddd", same<both<kGreater, zero, kN>>},
  {"cmlt",       "Dd, Dn, #0",     "0 1 0 11110 11 10000 01010 10 nnnnn ddddd", same<both<kGreater, zero, kN>>},
  {"abs",        "Vd.T, Vn.T",     "0 Q 0 01110 zz 10000 01011 10 nnnnn ddddd", same<both<kMaximum, kN, kNegated>>},
  {"abs",        "Dd, Dn",         "0 1 0 11110 11 10000 01011 10 nnnnn ddddd", same<both<kMaximum, kN, kNegated>>},
  {"neg",        "Vd.T, Vn.T",     "0 Q 1 01110 zz 10000 01011 10 nnnnn ddddd", same<kNegated>},
  {"neg",        "Dd, Dn",         "0 1 1 11110 11 10000 01011 10 nnnnn ddddd", same<kNegated>},
  {"xtn<2>",     "Vd.T, Vn.Ta",    "0 Q 0 01110 zz 10000 10010 10 nnnnn ddddd", same<narrowed>},

  // Across lanes.
  {"addv",       "Fd, Vn.BH4S",  "0 Q 0 01110 zz 11000 11011 10 nnnnn ddddd", across<kAdd>},
  {"addp",       "Dd, Vn.2D",    "0 1 0 11110 11 11000 11011 10 nnnnn ddddd", across<kAdd>},
  {"<s|u>addlv", "Fda, Vn.BH4S", "0 Q U 01110 zz 11000 00011 10 nnnnn ddddd", across<kAdd, 2>},
  {"<s|u>maxv",  "Fd, Vn.BH4S",  "0 Q U 01110 zz 11000 01010 10 nnnnn ddddd", across<kMaximum>},
  {"<s|u>minv",  "Fd, Vn.BH4S",  "0 Q U 01110 zz 11000 11010 10 nnnnn ddddd", across<kMinimum>},

  // Shift by immediate.
  {"<s|u>shr",     "Vd.T, Vn.T, #shr",  "0 Q U 011110 rrrr rrr 00000 1 nnnnn ddddd", same<lowered>},
  {"<s|u>shr",     "Dd, Dn, #shr",      "0 1 U 111110 rrrr rrr 00000 1 nnnnn ddddd", same<lowered>},
  {"<s|u>sra",     "Vd.T, Vn.T, #shr",  "0 Q U 011110 rrrr rrr 00010 1 nnnnn ddddd", same<both<kAdd, kD, lowered>>},
  {"<s|u>sra",     "Dd, Dn, #shr",      "0 1 U 111110 rrrr rrr 00010 1 nnnnn ddddd", same<both<kAdd, kD, lowered>>},
  {"shl",          "Vd.T, Vn.T, #shl",  "0 Q 0 011110 rrrr rrr 01010 1 nnnnn ddddd", same<raised<kN>>},
  {"shl",          "Dd, Dn, #shl",      "0 1 0 111110 rrrr rrr 01010 1 nnnnn ddddd", same<raised<kN>>},
  {"shrn<2>",      "Vd.T, Vn.Ta, #shr", "0 Q 0 011110 rrrr rrr 10000 1 nnnnn ddddd", same<narrowed>},
  {"<s|u>shll<2>", "Vd.Ta, Vn.T, #shl", "0 Q U 011110 rrrr rrr 10100 1 nnnnn ddddd", widened<raised<kNarrowN>>},
  {"<s|u>xtl<2>",  "Vd.Ta, Vn.B",       "0 Q U 011110 0001 000 10100 1 nnnnn ddddd", widened<kNarrowN>, kAlias},
  {"<s|u>xtl<2>",  "Vd.Ta, Vn.H",       "0 Q U 011110 0010 000 10100 1 nnnnn ddddd", widened<kNarrowN>, kAlias},
  {"<s|u>xtl<2>",  "Vd.Ta, Vn.S",       "0 Q U 011110 0100 000 10100 1 nnnnn ddddd", widened<kNarrowN>, kAlias},
};
// clang-format on

}  // namespace
}  // namespace simd

const std::span<const Row> kVectors = simd::kVectorRows;

}  // namespace ravel::isa::aarch64
