// The x87's control word, status word and environment.
#include "isa/x86/float_state.hpp"
#include "isa/x86/x87.hpp"

namespace ravel::isa::x86 {
namespace x87 {
namespace {

void store_control(Lowering& x) { x.write(x.operand(0), x87_control(x)); }
void load_control(Lowering& x) { set_x87_control(x, x.read(x.operand(0))); }
void store_status(Lowering& x) { x.write(x.operand(0), x87_status(x)); }
void clear_exceptions(Lowering& x) { set_x87_status(x, x.apply(Op::kAnd, x87_status(x), 0x7f00)); }

// Every exception is masked, so none is pending.
void wait(Lowering&) {}

template <unsigned pops>
void free_register(Lowering& x) {
  set_occupied(x, x.operand(0).number, x.constant(0));
  pop(x, pops);
}

template <unsigned places>
void move_top(Lowering& x) {
  set_codes(x, kC1, x.constant(0));
  turn(x, places);
}

void empty_stack(Lowering& x) {
  x.set(x.scratch(0), x.constant(0));
  turn_to(x, x.scratch(0));
  for (unsigned place = 0; place < kX87Depth; ++place) set_occupied(x, place, x.constant(0));
}

void initialize(Lowering& x) {
  empty_stack(x);
  x.end_step();
  set_x87_status(x, x.constant(0));
  set_x87_control(x, x.constant(kFirstX87Control));
}

// The environment has 4 bytes for each of the control word, the status word and the tags, then 16 about the last
// instruction, which are saved as 0. A register's tag is 0 if it is normal, 1 if zero, 3 if empty and otherwise 2.

Value environment_address(Lowering& x, Word offset) { return x.apply(Op::kAdd, x.address(x.operand(0)), offset); }
Value twice_top(Lowering& x) {
  return x.apply(Op::kAnd, x.apply(Op::kShiftRight, x.latest(kX87Status), kX87TopBit - 1), 14);
}

void store_environment(Lowering& x) {
  constexpr Word kPadding = 0xffff0000;
  const Register tags = x.scratch(0);
  x.set(tags, x.constant(0));
  for (unsigned place = 0; place < kX87Depth; ++place) {
    x.fit([&](Lowering& y) {
      const Extended a = get(y, place);
      const Value unless_normal = y.apply(Op::kSubtract, y.constant(2), is_zero(y, a));
      const Value tag = y.if_else(is_normal(y, a), y.constant(0), unless_normal);
      const Value is_occupied = y.apply(Op::kShiftRight, y.latest(x87_exponent(place)), kX87OccupiedBit);
      y.set(tags, y.join(y.latest(tags), y.if_else(is_occupied, tag, y.constant(3)), 2 * place));
    });
  }
  x.end_step();
  const Value control = x87_control(x);
  x.store(environment_address(x, 0), x.apply(Op::kOr, x.join(control, x87_status(x), 32), kPadding << 32 | kPadding),
          8);
  const Value doubled = x.apply(Op::kMultiply, x.latest(tags), 0x10001);
  const Value turned = x.field(x.apply(Op::kShiftLeft, doubled, twice_top(x)), 16, 16);
  x.store(environment_address(x, 8), x.apply(Op::kOr, turned, kPadding), 8);
  x.end_step();
  x.store(environment_address(x, 16), x.constant(0), 8);
  x.store(environment_address(x, 24), x.constant(kPadding), 4);
}

void load_environment(Lowering& x) {
  const Register words = x.scratch(0), tags = x.scratch(1), top = x.scratch(2);
  x.set(words, x.load(environment_address(x, 0), 8));
  x.set(tags, x.load(environment_address(x, 8), 2));
  x.set(top, x.field(x.latest(words), 32 + kX87TopBit, 3));
  turn_to(x, top);
  const Value doubled = x.apply(Op::kMultiply, x.latest(tags), 0x10001);
  const Value turned = x.apply(Op::kShiftRight, doubled, twice_top(x));
  x.set(tags, invert(x, x.apply(Op::kAnd, turned, x.apply(Op::kShiftRight, turned, 1))));
  for (unsigned place = 0; place < kX87Depth; ++place) {
    x.fit([&](Lowering& y) { set_occupied(y, place, y.field(y.latest(tags), 2 * place, 1)); });
  }
  x.end_step();
  set_x87_status(x, x.field(x.latest(words), 32, 16));
  set_x87_control(x, x.latest(words));
}

// clang-format off
constexpr Row kX87ControlRows[] = {
  {"fnstcw",  "m16",    kX87, store_control},
  {"fldcw",   "m16",    kX87, load_control},
  {"fnstsw",  "AX/m16", kX87, store_status},
  {"fnclex",  "",       kX87, clear_exceptions},
  {"fninit",  "",       kX87, initialize},
  {"fnstenv", "m224",   kX87, store_environment},
  {"fldenv",  "m224",   kX87, load_environment},
  {"fwait",   "",       kX87, wait},
  {"fnop",    "",       kX87, wait},
  {"ffree",   "st",     kX87, free_register<0>},
  {"ffreep",  "st",     kX87, free_register<1>},
  {"fincstp", "",       kX87, move_top<1>},
  {"fdecstp", "",       kX87, move_top<kX87Depth - 1>},
  {"emms",    "",       kX87, empty_stack},
};
// clang-format on

}  // namespace
}  // namespace x87

const std::span<const Row> kX87Control = x87::kX87ControlRows;

}  // namespace ravel::isa::x86
