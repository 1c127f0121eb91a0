#include "isa/x86/x87.hpp"

namespace ravel::isa::x86::x87 {
namespace {

constexpr Word kTopBits = Word{7} << kX87TopBit;

// With a condition, only if that is not 0.
void move_registers(Lowering& x, unsigned places, std::optional<Value> condition) {
  std::array<Value, 2 * kX87Depth> old;
  for (unsigned i = 0; i < old.size(); ++i) old[i] = x.latest(x87_significand(0) + i);
  for (unsigned i = 0; i < old.size(); ++i) {
    const Value moved = old[(i + 2 * places) % old.size()];
    x.set(x87_significand(0) + i, condition ? x.if_else(*condition, moved, old[i]) : moved);
  }
}

}  // namespace

void require_stack(Lowering& x, unsigned depth, bool pushes) {
  Value all = x.constant(bit(kX87OccupiedBit));
  const auto require = [&](Value exponent) { all = x.apply(Op::kAnd, all, exponent); };
  for (unsigned place = 0; place < depth; ++place) require(x.latest(x87_exponent(place)));
  for (const Operand& operand : x.statement().operands) {
    const bool is_only_written = has(*x.statement().row, kOnlyWrites);
    if (operand.kind == Operand::kStack && !is_only_written) require(x.latest(x87_exponent(operand.number)));
  }
  if (pushes) require(invert(x, x.latest(x87_exponent(kX87Depth - 1))));
  x.refuse_unless(all, "the program overflows the x87's stack or reads an empty register, which is not supported");
}

Extended get(Lowering& x, unsigned place) {
  return {x.latest(x87_significand(place)), x.zero_extend(x.latest(x87_exponent(place)), 16)};
}

void put(Lowering& x, unsigned place, Extended number) {
  x.set(x87_significand(place), number.significand);
  x.set(x87_exponent(place), x.apply(Op::kOr, number.exponent, bit(kX87OccupiedBit)));
}

Extended kept(Lowering& x, unsigned pair) { return {x.latest(x.scratch(2 * pair)), x.latest(x.scratch(2 * pair + 1))}; }

void keep(Lowering& x, unsigned pair, Extended value) {
  x.set(x.scratch(2 * pair), value.significand);
  x.set(x.scratch(2 * pair + 1), value.exponent);
}

void put_result(Lowering& x, unsigned place, const ExtendedResult& result) {
  put(x, place, result.number);
  set_codes(x, kC1, x.apply(Op::kMultiply, result.rounded_up, kC1));
}

void set_occupied(Lowering& x, unsigned place, Value is_occupied) {
  x.set(x87_exponent(place), x.join(x.zero_extend(x.latest(x87_exponent(place)), 16), is_occupied, kX87OccupiedBit));
}

void set_codes(Lowering& x, Word mask, Value codes) {
  x.set(kX87Status, x.apply(Op::kOr, x.apply(Op::kAnd, x.latest(kX87Status), ~mask), codes));
}

void turn(Lowering& x, unsigned places) {
  x.fit([&](Lowering& y) {
    move_registers(y, places, std::nullopt);
    set_codes(y, kTopBits, y.apply(Op::kAnd, y.apply(Op::kAdd, y.latest(kX87Status), places << kX87TopBit), kTopBits));
  });
}

void turn_to(Lowering& x, Register top) {
  const Value wanted = x.zero_extend(x.latest(top), 3);
  x.set(top, x.apply(Op::kSubtract, wanted, x.field(x.latest(kX87Status), kX87TopBit, 3)));
  set_codes(x, kTopBits, x.apply(Op::kShiftLeft, wanted, kX87TopBit));
  for (const unsigned places : {1, 2, 4}) {
    x.end_step();
    move_registers(x, places, x.apply(Op::kAnd, x.latest(top), places));
  }
  x.end_step();
}

void pop(Lowering& x, unsigned count) {
  if (count == 0) return;
  x.fit([&](Lowering& y) {
    for (unsigned place = 0; place < count; ++place) set_occupied(y, place, y.constant(0));
  });
  turn(x, count);
}

ExtendedResult calculate(Lowering& x, FloatFunction function, Extended a, Extended b, std::uint32_t detail) {
  return floating_extended(
      x, {.rules = FloatRules::kX87, .function = function, .format = FloatFormat::kExtended, .detail = detail}, a, b);
}

ExtendedResult convert(Lowering& x, Extended a, FloatFormat from, FloatFormat to, Rounding rounding) {
  return floating_extended(x,
                           {.rules = FloatRules::kX87,
                            .function = FloatFunction::kConvert,
                            .format = from,
                            .result = to,
                            .rounding = rounding},
                           a, a);
}

Extended number(Lowering& x, Word significand, Word exponent) {
  return {x.constant(significand), x.constant(exponent)};
}

Extended choose(Lowering& x, Value condition, Extended a, Extended b) {
  return {x.if_else(condition, a.significand, b.significand), x.if_else(condition, a.exponent, b.exponent)};
}

Value biased_exponent(Lowering& x, Extended a) { return x.zero_extend(a.exponent, 15); }
Value sign_of(Lowering& x, Extended a) { return x.apply(Op::kShiftRight, a.exponent, 15); }
Value is_zero(Lowering& x, Extended a) {
  return x.apply(Op::kEqual, x.apply(Op::kOr, biased_exponent(x, a), a.significand), 0);
}

Value is_infinite(Lowering& x, Extended a) {
  const Value is_largest = x.apply(Op::kEqual, biased_exponent(x, a), kMaxExponent);
  return x.apply(Op::kAnd, is_largest, x.apply(Op::kEqual, a.significand, kIntegerBit));
}

Value is_normal(Lowering& x, Extended a) {
  const Value is_in_range =
      x.apply(Op::kLessUnsigned, x.apply(Op::kSubtract, biased_exponent(x, a), 1), kMaxExponent - 1);
  return x.apply(Op::kAnd, is_in_range, x.apply(Op::kShiftRight, a.significand, 63));
}

Value is_ordinary(Lowering& x, Extended a) {
  const Value normal = is_normal(x, a);
  return x.if_else(biased_exponent(x, a), normal, x.apply(Op::kLessUnsigned, x.constant(0), a.significand));
}

Value is_not_a_number(Lowering& x, Extended a) {
  const Value ordinary = is_ordinary(x, a);
  const Value is_finite = x.apply(Op::kOr, ordinary, is_zero(x, a));
  return x.apply(Op::kEqual, x.apply(Op::kOr, is_finite, is_infinite(x, a)), 0);
}

Value sign_mask(Lowering& x, Extended a) { return x.sign_extend(sign_of(x, a), 1); }

Extended one(Lowering& x) { return number(x, kIntegerBit, kBias); }
Extended infinity(Lowering& x) { return number(x, kIntegerBit, kMaxExponent); }

Value clamp(Lowering& x, Value value, std::int64_t least, std::int64_t most) {
  const Value capped = extreme(x, kMin, value, x.constant(most), kSigned);
  return extreme(x, kMax, capped, x.constant(least), kSigned);
}

Extended normalized(Lowering& x, Extended a) {
  const Value places = x.apply(Op::kCountLeadingZeros, a.significand);
  const Value exponent = x.if_else(biased_exponent(x, a), biased_exponent(x, a), x.constant(1));
  return {x.apply(Op::kShiftLeft, a.significand, places), x.apply(Op::kSubtract, exponent, places)};
}

void note_subnormals(Lowering& x, Extended a, Extended b) { calculate(x, FloatFunction::kCompareQuiet, a, b); }

}  // namespace ravel::isa::x86::x87
