// Floating point (F and D). Each register is a vector's low half, and a single-precision value has all ones above it.
#include "isa/common/floats.hpp"
#include "isa/riscv/lowering.hpp"

namespace ravel::isa::riscv {
namespace {

using enum FloatFunction;

constexpr Word kNanBox = 0xffff'ffff'0000'0000;

unsigned float_size(const Fields& fields) { return 4U << fields.wd; }
Value read_float(Steps& ops, Word name) { return lane(ops, name, 0, 64); }

void write_fd(Steps& ops, const Fields& fields, Value value, unsigned size = 8) {
  set_lane(ops, fields.rd, 0, 64, size == 4 ? ops.apply(Op::kOr, value, kNanBox) : value);
}

// Loads, stores and moves.

template <unsigned size>
void load_float(Steps& ops, const Fields& fields) {
  write_fd(ops, fields, ops.load(rs1_plus_imm(ops, fields), size), size);
}

template <unsigned size>
void store_float(Steps& ops, const Fields& fields) {
  store_vector(ops, fields.rs2, rs1_plus_imm(ops, fields), size);
}

void move_to_integer(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, lane(ops, fields.rs1, 0, 8 * float_size(fields), kSigned));
}

void move_from_integer(Steps& ops, const Fields& fields) {
  write_fd(ops, fields, read(ops, fields.rs1), float_size(fields));
}

// Signs.

// Without its ones, a single-precision value counts as the canonical NaN.
Value unboxed(Steps& ops, Word name, unsigned size) {
  const Value value = read_float(ops, name);
  if (size == 8) return value;
  const Value is_bare = ops.apply(Op::kLessUnsigned, value, kNanBox);
  return ops.if_else(is_bare, ops.constant(0x7fc0'0000), value);
}

enum Injection : std::uint8_t { kSameSign, kOppositeSign, kProductOfSigns };

template <Injection injection>
void inject_sign(Steps& ops, const Fields& fields) {
  const unsigned size = float_size(fields);
  const Value a = unboxed(ops, fields.rs1, size);
  const Value b = unboxed(ops, fields.rs2, size);
  // A value whose sign bit says whether a's changes.
  Value change = b;
  if (injection != kProductOfSigns) change = a == b ? ops.constant(0) : ops.apply(Op::kXor, a, b);
  if (injection == kOppositeSign) change = invert(ops, change);
  write_fd(ops, fields, ops.apply(Op::kXor, a, ops.apply(Op::kAnd, change, bit(8 * size - 1))), size);
}

template <Injection injection>
void inject_own_sign(Steps& ops, const Fields& fields) {
  Fields both = fields;
  both.rs2 = fields.rs1;
  inject_sign<injection>(ops, both);
}

// Arithmetic. The micro-op checks and makes the ones above a single-precision value itself.

FloatOperation operation_of(const Fields& fields, FloatFunction function, std::uint32_t detail = 0) {
  return {.rules = FloatRules::kRiscV,
          .function = function,
          .format = float_format(8 * float_size(fields)),
          .rounding = fields.rm == kDynamicRounding ? Rounding::kDynamic : static_cast<Rounding>(fields.rm),
          .detail = detail};
}

Value of_two_floats(Steps& ops, const Fields& fields, const FloatOperation& operation) {
  const Value a = read_float(ops, fields.rs1);
  const Value b = read_float(ops, fields.rs2);
  return floating(ops, operation, a, b);
}

template <FloatFunction function>
void with_fs2(Steps& ops, const Fields& fields) {
  write_fd(ops, fields, of_two_floats(ops, fields, operation_of(fields, function)));
}

template <FloatFunction function, std::uint32_t results>
void compare_floats(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, of_two_floats(ops, fields, operation_of(fields, function, results)));
}

template <std::uint32_t negations>
void fused(Steps& ops, const Fields& fields) {
  const Value a = read_float(ops, fields.rs1);
  const Value b = read_float(ops, fields.rs2);
  const Value addend = read_float(ops, fields.rs3);
  write_fd(ops, fields, multiply_add(ops, operation_of(fields, kMultiplyAdd, negations), a, b, addend));
}

void square_root(Steps& ops, const Fields& fields) {
  write_fd(ops, fields, floating(ops, operation_of(fields, kSquareRoot), read_float(ops, fields.rs1)));
}

void classify(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, floating(ops, operation_of(fields, kClassify), read_float(ops, fields.rs1)));
}

// Conversions.

template <unsigned bits>
void convert_to_integer(Steps& ops, const Fields& fields) {
  FloatOperation operation = operation_of(fields, kConvert);
  operation.result = integer_format(bits, fields.un == 0);
  write_rd(ops, fields, floating(ops, operation, read_float(ops, fields.rs1)));
}

template <unsigned bits>
void convert_from_integer(Steps& ops, const Fields& fields) {
  FloatOperation operation = operation_of(fields, kConvert);
  operation.format = integer_format(bits, fields.un == 0);
  write_fd(ops, fields, floating(ops, operation, read(ops, fields.rs1)));
}

template <unsigned bits>
void convert_from_float(Steps& ops, const Fields& fields) {
  FloatOperation operation = operation_of(fields, kConvert);
  operation.format = float_format(bits);
  write_fd(ops, fields, floating(ops, operation, read_float(ops, fields.rs1)));
}

// A conversion to double precision that is always exact is assembled as rounding to nearest.
constexpr Fields kExactDouble{.wd = 1, .rm = 0};

// clang-format off
constexpr Row kFloatRows[] = {
  // Loads, stores and moves.
  {"flw",        "fd, imm(rs1)",  "imm[11:0] rs1 010 rd 0000111",           load_float<4>},
  {"fld",        "fd, imm(rs1)",  "imm[11:0] rs1 011 rd 0000111",           load_float<8>},
  {"fsw",        "fs2, imm(rs1)", "imm[11:5] rs2 rs1 010 imm[4:0] 0100111", store_float<4>},
  {"fsd",        "fs2, imm(rs1)", "imm[11:5] rs2 rs1 011 imm[4:0] 0100111", store_float<8>},
  {"c.fld",      "fd, imm(rs1)",  "001 uimm[5:3] rs1' uimm[7:6] rd' 00",    load_float<8>},
  {"c.fsd",      "fs2, imm(rs1)", "101 uimm[5:3] rs1' uimm[7:6] rs2' 00",   store_float<8>},
  {"c.fldsp",    "fd, imm(sp)",   "001 uimm[5] rd uimm[4:3|8:6] 10",        load_float<8>, kPrimary, &kSpBase},
  {"c.fsdsp",    "fs2, imm(sp)",  "101 uimm[5:3|8:6] rs2 10",               store_float<8>, kPrimary, &kSpBase},
  {"fmv.x.<wd>", "rd, fs1",       "111000 wd 00000 rs1 000 rd 1010011",     move_to_integer},
  {"fmv.<wd>.x", "fd, rs1",       "111100 wd 00000 rs1 000 rd 1010011",     move_from_integer},

  // Signs.
  {"fsgnj.<sd>",  "fd, fs1, fs2", "001000 wd rs2 rs1 000 rd 1010011", inject_sign<kSameSign>},
  {"fsgnjn.<sd>", "fd, fs1, fs2", "001000 wd rs2 rs1 001 rd 1010011", inject_sign<kOppositeSign>},
  {"fsgnjx.<sd>", "fd, fs1, fs2", "001000 wd rs2 rs1 010 rd 1010011", inject_sign<kProductOfSigns>},
  {"fmv.<sd>",    "fd, fs1",      "001000 wd rs1 rs1 000 rd 1010011", inject_own_sign<kSameSign>, kAlias},
  {"fneg.<sd>",   "fd, fs1",      "001000 wd rs1 rs1 001 rd 1010011", inject_own_sign<kOppositeSign>, kAlias},
  {"fabs.<sd>",   "fd, fs1",      "001000 wd rs1 rs1 010 rd 1010011", inject_own_sign<kProductOfSigns>, kAlias},

  // Arithmetic.
  {"fadd.<sd>",   "fd, fs1, fs2{, rm}",      "000000 wd rs2 rs1 rm rd 1010011",   with_fs2<kAdd>},
  {"fsub.<sd>",   "fd, fs1, fs2{, rm}",      "000010 wd rs2 rs1 rm rd 1010011",   with_fs2<kSubtract>},
  {"fmul.<sd>",   "fd, fs1, fs2{, rm}",      "000100 wd rs2 rs1 rm rd 1010011",   with_fs2<kMultiply>},
  {"fdiv.<sd>",   "fd, fs1, fs2{, rm}",      "000110 wd rs2 rs1 rm rd 1010011",   with_fs2<kDivide>},
  {"fsqrt.<sd>",  "fd, fs1{, rm}",           "010110 wd 00000 rs1 rm rd 1010011", square_root},
  {"fmin.<sd>",   "fd, fs1, fs2",            "001010 wd rs2 rs1 000 rd 1010011",  with_fs2<kMinimumNumber>},
  {"fmax.<sd>",   "fd, fs1, fs2",            "001010 wd rs2 rs1 001 rd 1010011",  with_fs2<kMaximumNumber>},
  {"fmadd.<sd>",  "fd, fs1, fs2, fs3{, rm}", "rs3 0 wd rs2 rs1 rm rd 1000011",    fused<0>},
  {"fmsub.<sd>",  "fd, fs1, fs2, fs3{, rm}", "rs3 0 wd rs2 rs1 rm rd 1000111",    fused<kNegateAddend>},
  {"fnmsub.<sd>", "fd, fs1, fs2, fs3{, rm}", "rs3 0 wd rs2 rs1 rm rd 1001011",    fused<kNegateProduct>},
  {"fnmadd.<sd>", "fd, fs1, fs2, fs3{, rm}", "rs3 0 wd rs2 rs1 rm rd 1001111",    fused<kNegateProduct | kNegateAddend>},

  // Comparisons.
  {"feq.<sd>",    "rd, fs1, fs2", "101000 wd rs2 rs1 010 rd 1010011",   compare_floats<kCompareQuiet, answers(0, 1, 0, 0)>},
  {"flt.<sd>",    "rd, fs1, fs2", "101000 wd rs2 rs1 001 rd 1010011",   compare_floats<kCompareSignalling, answers(1, 0, 0, 0)>},
  {"fle.<sd>",    "rd, fs1, fs2", "101000 wd rs2 rs1 000 rd 1010011",   compare_floats<kCompareSignalling, answers(1, 1, 0, 0)>},
  {"fclass.<sd>", "rd, fs1",      "111000 wd 00000 rs1 001 rd 1010011", classify},

  // Conversions.
  {"fcvt.w<u>.<sd>", "rd, fs1{, rm}", "110000 wd 0000 un rs1 rm rd 1010011", convert_to_integer<32>},
  {"fcvt.l<u>.<sd>", "rd, fs1{, rm}", "110000 wd 0001 un rs1 rm rd 1010011", convert_to_integer<64>},
  {"fcvt.<sd>.l<u>", "fd, rs1{, rm}", "110100 wd 0001 un rs1 rm rd 1010011", convert_from_integer<64>},
  {"fcvt.s.w<u>",    "fd, rs1{, rm}", "1101000 0000 un rs1 rm rd 1010011",   convert_from_integer<32>},
  {"fcvt.d.w<u>",    "fd, rs1{, rm}", "1101001 0000 un rs1 rm rd 1010011",   convert_from_integer<32>, kPrimary, &kExactDouble},
  {"fcvt.s.d",       "fd, fs1{, rm}", "0100000 00001 rs1 rm rd 1010011",     convert_from_float<64>},
  {"fcvt.d.s",       "fd, fs1{, rm}", "0100001 00000 rs1 rm rd 1010011",     convert_from_float<32>, kPrimary, &kExactDouble},
};

constexpr Row kFloatSpellings[] = {
  alias(kFloatRows, "fgt.<sd>", "rd, fs2, fs1", "flt.<sd>"),
  alias(kFloatRows, "fge.<sd>", "rd, fs2, fs1", "fle.<sd>"),
};
// clang-format on

}  // namespace

constinit const std::span<const Row> kFloats = kFloatRows, kFloatAliases = kFloatSpellings;

}  // namespace ravel::isa::riscv
