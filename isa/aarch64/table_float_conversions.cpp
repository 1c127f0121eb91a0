// The instruction table: floating-point rounding, and conversions between precisions and to and from integers.
#include "isa/aarch64/float_lowering.hpp"

namespace ravel::isa::aarch64 {
namespace simd {
namespace {

using RoundingOf = Rounding (*)(const Fields& fields);

Rounding named_rounding(const Fields& fields) {
  constexpr Rounding kNamed[] = {Rounding::kNearestEven, Rounding::kUp, Rounding::kDown, Rounding::kTowardZero};
  return kNamed[fields.rounding];
}

Rounding away(const Fields&) { return Rounding::kNearestAway; }
Rounding truncating(const Fields&) { return Rounding::kTowardZero; }
Rounding dynamic(const Fields&) { return Rounding::kDynamic; }

template <RoundingOf rounding, FloatFunction function = FloatFunction::kRoundToIntegral>
Value integral(Steps& ops, const Fields& fields, unsigned i) {
  FloatOperation operation = on_half(fields, function);
  operation.rounding = rounding(fields);
  return floating(ops, operation, kHalfN(ops, fields, i));
}

FloatOperation between(unsigned from_bits, unsigned to_bits, Rounding rounding, unsigned lanes) {
  return {.rules = FloatRules::kArm,
          .function = FloatFunction::kConvert,
          .format = float_format(from_bits),
          .result = float_format(to_bits),
          .rounding = rounding,
          .lanes = lanes};
}

template <unsigned from_bits, unsigned to_bits, Rounding rounding = Rounding::kDynamic>
void convert_scalar(Steps& ops, const Fields& fields) {
  set_vector(ops, fields.rd, floating(ops, between(from_bits, to_bits, rounding, 1), kHalfN(ops, fields, 0)));
}

void convert_long(Steps& ops, const Fields& fields) {
  const unsigned bits = fields.lane_bits();
  const FloatOperation operation = between(bits, 2 * bits, Rounding::kDynamic, 32 / bits);
  const Value narrow = kHalfN(ops, fields, fields.full);
  const Value low = floating(ops, operation, narrow);
  set_vector(ops, fields.rd, low, floating(ops, operation, ops.apply(Op::kShiftRight, narrow, 32)));
}

template <Rounding rounding>
void convert_narrow(Steps& ops, const Fields& fields) {
  const unsigned bits = fields.lane_bits();
  const FloatOperation operation = between(2 * bits, bits, rounding, 32 / bits);
  const Value low = floating(ops, operation, kHalfN(ops, fields, 0));
  const Value high = floating(ops, operation, kHalfN(ops, fields, 1));
  const Value half = ops.apply(Op::kOr, low, ops.apply(Op::kShiftLeft, high, 32));
  fields.full != 0 ? set_lane(ops, fields.rd, 1, 64, half) : set_vector(ops, fields.rd, half);
}

// The integers have `amount` bits after the point.

FloatOperation to_integer(const Fields& fields, unsigned bits, Rounding rounding) {
  FloatOperation operation = on_half(fields, FloatFunction::kConvert);
  operation.result = integer_format(bits, fields.is_unsigned == 0);
  operation.rounding = rounding;
  operation.detail = static_cast<std::uint32_t>(fields.amount);
  return operation;
}

FloatOperation from_integer(const Fields& fields, unsigned bits) {
  FloatOperation operation = to_integer(fields, bits, Rounding::kDynamic);
  std::swap(operation.format, operation.result);
  return operation;
}

template <RoundingOf rounding>
void convert_to_general(Steps& ops, const Fields& fields) {
  write(ops, fields.rd, floating(ops, to_integer(fields, fields.bits(), rounding(fields)), kHalfN(ops, fields, 0)));
}

void convert_from_general(Steps& ops, const Fields& fields) {
  set_vector(ops, fields.rd, floating(ops, from_integer(fields, fields.bits()), read(ops, fields.rn)));
}

template <RoundingOf rounding>
Value as_integers(Steps& ops, const Fields& fields, unsigned i) {
  return floating(ops, to_integer(fields, fields.lane_bits(), rounding(fields)), kHalfN(ops, fields, i));
}

Value from_integers(Steps& ops, const Fields& fields, unsigned i) {
  return floating(ops, from_integer(fields, fields.lane_bits()), kHalfN(ops, fields, i));
}

// clang-format off
constexpr Row kFloatConversionRows[] = {
  // To an integral number.
  {"frint<npmz>", "Fd.SD, Fn",   "000 11110 0y 1 0010 RR 10000 nnnnn ddddd",          floats<integral<named_rounding>>},
  {"frint<npmz>", "Vd.SD, Vn.T", "0 Q 0 01110 R[0] y 10000 1100 R[1] 10 nnnnn ddddd", floats<integral<named_rounding>>},
  {"frinta",      "Fd.SD, Fn",   "000 11110 0y 1 0011 00 10000 nnnnn ddddd",          floats<integral<away>>},
  {"frinta",      "Vd.SD, Vn.T", "0 Q 1 01110 0y 10000 11000 10 nnnnn ddddd",         floats<integral<away>>},
  {"frintx",      "Fd.SD, Fn",   "000 11110 0y 1 0011 10 10000 nnnnn ddddd",          floats<integral<dynamic, FloatFunction::kRoundToIntegralExact>>},
  {"frintx",      "Vd.SD, Vn.T", "0 Q 1 01110 0y 10000 11001 10 nnnnn ddddd",         floats<integral<dynamic, FloatFunction::kRoundToIntegralExact>>},
  {"frinti",      "Fd.SD, Fn",   "000 11110 0y 1 0011 11 10000 nnnnn ddddd",          floats<integral<dynamic>>},
  {"frinti",      "Vd.SD, Vn.T", "0 Q 1 01110 1y 10000 11001 10 nnnnn ddddd",         floats<integral<dynamic>>},

  // Between precisions.
  {"fcvt",      "Fda, Sn",      "000 11110 00 1 0001 01 10000 nnnnn ddddd",  convert_scalar<32, 64>},
  {"fcvt",      "Sd, Fna",      "000 11110 01 1 0001 00 10000 nnnnn ddddd",  convert_scalar<64, 32>},
  {"fcvt",      "Hd, Sn",       "000 11110 00 1 0001 11 10000 nnnnn ddddd",  convert_scalar<32, 16>},
  {"fcvt",      "Hd, Dn",       "000 11110 01 1 0001 11 10000 nnnnn ddddd",  convert_scalar<64, 16>},
  {"fcvt",      "Sd, Hn",       "000 11110 11 1 0001 00 10000 nnnnn ddddd",  convert_scalar<16, 32>},
  {"fcvt",      "Dd, Hn",       "000 11110 11 1 0001 01 10000 nnnnn ddddd",  convert_scalar<16, 64>},
  {"fcvtl<2>",  "Vd.Ta, Vn.HS", "0 Q 0 01110 0Y 10000 10111 10 nnnnn ddddd", convert_long},
  {"fcvtn<2>",  "Vd.HS, Vn.Ta", "0 Q 0 01110 0Y 10000 10110 10 nnnnn ddddd", convert_narrow<Rounding::kDynamic>},
  {"fcvtxn<2>", "Vd.S, Vn.Ta",  "0 Q 1 01110 01 10000 10110 10 nnnnn ddddd", convert_narrow<Rounding::kToOdd>},
  {"fcvtxn",    "Sd, Fna",      "0 1 1 11110 01 10000 10110 10 nnnnn ddddd", convert_scalar<64, 32, Rounding::kToOdd>},

  // To and from a general register.
  {"fcvt<npmz><s|u>", "Rd, Fn.SD",         "x 00 11110 0y 1 RR 00U 000000 nnnnn ddddd", convert_to_general<named_rounding>},
  {"fcvta<s|u>",      "Rd, Fn.SD",         "x 00 11110 0y 1 00 10U 000000 nnnnn ddddd", convert_to_general<away>},
  {"fcvtz<s|u>",      "Rd, Fn.SD, #fbits", "x 00 11110 0y 0 11 00U jjjjjj nnnnn ddddd", convert_to_general<truncating>},
  {"<s|u>cvtf",       "Fd.SD, Rn",         "x 00 11110 0y 1 00 01U 000000 nnnnn ddddd", convert_from_general},
  {"<s|u>cvtf",       "Fd.SD, Rn, #fbits", "x 00 11110 0y 0 00 01U jjjjjj nnnnn ddddd", convert_from_general},

  // To and from integers in lanes.
  {"fcvt<npmz><s|u>", "Vd.SD, Vn.T",       "0 Q U 01110 R[0] y 10000 1101 R[1] 10 nnnnn ddddd", floats<as_integers<named_rounding>>},
  {"fcvt<npmz><s|u>", "Fd.SD, Fn",         "0 1 U 11110 R[0] y 10000 1101 R[1] 10 nnnnn ddddd", floats<as_integers<named_rounding>>},
  {"fcvta<s|u>",      "Vd.SD, Vn.T",       "0 Q U 01110 0y 10000 11100 10 nnnnn ddddd",         floats<as_integers<away>>},
  {"fcvta<s|u>",      "Fd.SD, Fn",         "0 1 U 11110 0y 10000 11100 10 nnnnn ddddd",         floats<as_integers<away>>},
  {"fcvtz<s|u>",      "Vd.SD, Vn.T, #shr", "0 Q U 011110 rrrr rrr 11111 1 nnnnn ddddd",         floats<as_integers<truncating>>},
  {"fcvtz<s|u>",      "Fd.SD, Fn, #shr",   "0 1 U 111110 rrrr rrr 11111 1 nnnnn ddddd",         floats<as_integers<truncating>>},
  {"<s|u>cvtf",       "Vd.SD, Vn.T",       "0 Q U 01110 0y 10000 11101 10 nnnnn ddddd",         floats<from_integers>},
  {"<s|u>cvtf",       "Fd.SD, Fn",         "0 1 U 11110 0y 10000 11101 10 nnnnn ddddd",         floats<from_integers>},
  {"<s|u>cvtf",       "Vd.SD, Vn.T, #shr", "0 Q U 011110 rrrr rrr 11100 1 nnnnn ddddd",         floats<from_integers>},
  {"<s|u>cvtf",       "Fd.SD, Fn, #shr",   "0 1 U 111110 rrrr rrr 11100 1 nnnnn ddddd",         floats<from_integers>},
};
// clang-format on

}  // namespace
}  // namespace simd

const std::span<const Row> kFloatConversions = simd::kFloatConversionRows;

}  // namespace ravel::isa::aarch64
