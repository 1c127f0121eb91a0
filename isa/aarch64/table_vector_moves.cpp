// The instruction table: Advanced SIMD moves and permutations, and moves of floating-point registers.
#include <bit>

#include "isa/aarch64/vector_lowering.hpp"

namespace ravel::isa::aarch64 {
namespace simd {
namespace {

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

// Permutations.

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

// Within each run of `bytes` bytes.
template <unsigned bytes>
Value reversed(Steps& ops, const Fields& fields, unsigned i) {
  return kN(ops, fields, i ^ ((bytes >> fields.size) - 1));
}

template <unsigned bytes>
void reverse_lanes(Steps& ops, const Fields& fields) {
  if (bytes == 8 && keeps_steps(ops)) return same<reversed<bytes>>(ops, fields);
  fill_halves(ops, fields, [&](unsigned i) {
    Value half = lane(ops, fields.rn, i, 64);
    if (bytes == 8 && fields.size == 0) return ops.apply(Op::kReverseBytes, half);
    for (unsigned bits = fields.lane_bits(); bits < 8 * bytes; bits *= 2) {
      const Word even = in_each_lane(bits_below(bits), 2 * bits);
      const Value up = ops.apply(Op::kShiftLeft, ops.apply(Op::kAnd, half, even), bits);
      half = ops.apply(Op::kOr, up, ops.apply(Op::kAnd, ops.apply(Op::kShiftRight, half, bits), even));
    }
    return half;
  });
}

void extract(Steps& ops, const Fields& fields) {
  Fields moved = fields;
  moved.size = std::countr_zero(fields.index | 8);  // The largest lanes that will do.
  if (keeps_steps(ops) || moved.size == 3) return same<extracted>(ops, moved);
  const Word position = fields.index % 8 * 8;
  fill_halves(ops, fields, [&](unsigned i) {
    const Value low = ops.apply(Op::kShiftRight, extracted(ops, in_halves(fields), i), position);
    return ops.apply(Op::kOr, low, ops.apply(Op::kShiftLeft, extracted(ops, in_halves(fields), i + 1), 64 - position));
  });
}

template <unsigned part>
void unzip(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.size == 3) return same<unzipped<part>>(ops, fields);
  fill_halves(ops, fields,
              [&](unsigned i) { return deinterleave(ops, paired_half(ops, fields, i, part), fields.lane_bits()); });
}

template <unsigned part>
void transpose(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.size == 3) return same<transposed<part>>(ops, fields);
  fill_halves(ops, fields, [&](unsigned i) {
    const Value first = lane(ops, fields.rn, i, 64);
    return transpose_packed(ops, first, lane(ops, fields.rm, i, 64), fields.lane_bits(), part);
  });
}

template <unsigned part>
void zip(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.size == 3) return same<zipped<part>>(ops, fields);
  fill_halves(ops, fields, [&](unsigned i) {
    const Value low = lane(ops, fields.rn, i + (part << fields.full), 32);
    const Value high = ops.apply(Op::kShiftLeft, lane(ops, fields.rm, i + (part << fields.full), 32), 32);
    return interleave(ops, ops.apply(Op::kOr, low, high), fields.lane_bits());
  });
}

// The half of the table that holds the byte, if it is one of `count` from `first`.
Value table_half(Steps& ops, const Fields& fields, Value index, unsigned first, unsigned count) {
  if (count == 1) return lane(ops, (fields.rn + first / 2) % 32, first % 2, 64);
  const unsigned split = std::bit_floor(count - 1);
  const Value below = table_half(ops, fields, index, first, split);
  const Value above = table_half(ops, fields, index, first + split, count - split);
  return ops.if_else(ops.apply(Op::kAnd, index, Word{8} * split), above, below);
}

template <Lane otherwise>
Value looked_up(Steps& ops, const Fields& fields, unsigned i) {
  const Value index = lane(ops, fields.rm, i, 8);
  const Value half = table_half(ops, fields, index, 0, 2 * fields.count);
  const Value found = ops.apply(Op::kShiftRight, half, ops.apply(Op::kMultiply, index, 8));
  const Value is_inside = ops.apply(Op::kLessUnsigned, index, 16 * fields.count);
  return ops.if_else(is_inside, found, otherwise(ops, fields, i));
}

// clang-format off
constexpr Row kVectorMoveRows[] = {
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
  {"fmov", "Wd, Sn",        "0 0 0 11110 00 1 00 110 000000 nnnnn ddddd", to_general<kUnsigned>},
  {"fmov", "Xd, Dn",        "1 0 0 11110 01 1 00 110 000000 nnnnn ddddd", to_general<kUnsigned>},
  {"fmov", "Xd, Vn.D[1]",   "1 0 0 11110 10 1 01 110 000000 nnnnn ddddd", to_general<kUnsigned>},
  {"fmov", "Sd, Wn",        "0 0 0 11110 00 1 00 111 000000 nnnnn ddddd", to_scalar<general>},
  {"fmov", "Dd, Xn",        "1 0 0 11110 01 1 00 111 000000 nnnnn ddddd", to_scalar<general>},
  {"fmov", "Vd.D[1], Xn",   "1 0 0 11110 10 1 01 111 000000 nnnnn ddddd", to_lane<general>},
  {"fmov", "Fd.SD, Fn",     "0 0 0 11110 0y 1 000000 10000 nnnnn ddddd",  to_scalar<kN>},
  {"fmov", "Fd.SD, #float", "0 0 0 11110 0y 1 iiiiiiii 100 00000 ddddd",  to_scalar<real>},

  // Extract and permute.
  {"ext",  "Vd.B, Vn.T, Vm.T, #index", "0 Q 101110 00 0 mmmmm 0 kkkk 0 nnnnn ddddd", extract},
  {"uzp1", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 001 10 nnnnn ddddd", unzip<0>},
  {"trn1", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 010 10 nnnnn ddddd", transpose<0>},
  {"zip1", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 011 10 nnnnn ddddd", zip<0>},
  {"uzp2", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 101 10 nnnnn ddddd", unzip<1>},
  {"trn2", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 110 10 nnnnn ddddd", transpose<1>},
  {"zip2", "Vd.T, Vn.T, Vm.T",         "0 Q 001110 zz 0 mmmmm 0 111 10 nnnnn ddddd", zip<1>},

  // Reverse, and look up.
  {"rev64", "Vd.BHS, Vn.T",              "0 Q 0 01110 zz 10000 00000 10 nnnnn ddddd",   reverse_lanes<8>},
  {"rev32", "Vd.BH, Vn.T",               "0 Q 1 01110 zz 10000 00000 10 nnnnn ddddd",   reverse_lanes<4>},
  {"rev16", "Vd.B, Vn.T",                "0 Q 0 01110 00 10000 00001 10 nnnnn ddddd",   reverse_lanes<2>},
  {"tbl",   "Vd.B, {Vn.16B, ...}, Vm.T", "0 Q 001110 00 0 mmmmm 0 ee 0 00 nnnnn ddddd", each<looked_up<zero>>},
  {"tbx",   "Vd.B, {Vn.16B, ...}, Vm.T", "0 Q 001110 00 0 mmmmm 0 ee 1 00 nnnnn ddddd", each<looked_up<kD>>},
};
// clang-format on

}  // namespace
}  // namespace simd

const std::span<const Row> kVectorMoves = simd::kVectorMoveRows;

}  // namespace ravel::isa::aarch64
