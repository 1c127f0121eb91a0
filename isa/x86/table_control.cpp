// The stack and branches. x86 threads run in order, so a choice is an if_else and never a guess.
#include "isa/x86/lowering.hpp"

namespace ravel::isa::x86 {
namespace {

// The stack.

void push(Lowering& x) { x.push(x.read(x.operand(0))); }
void pop(Lowering& x) { x.write(x.operand(0), x.pop()); }

void enter_frame(Lowering& x) {
  if (x.operand(1).value % 32 != 0)
    return x.trap(Trap::Kind::kUnsupported, "ENTER with a nesting level is not supported");
  x.push(x.read_register(kBp));
  x.set(kBp, x.latest(kSp));
  x.set(kSp, x.apply(Op::kSubtract, x.latest(kSp), x.operand(0).value & 0xffff));
}

void leave_frame(Lowering& x) {
  const Value frame = x.zero_extend(x.read_register(kBp), x.bits());
  x.set(kBp, x.load(frame, x.bits() / 8));
  x.set(kSp, x.zero_extend(x.apply(Op::kAdd, frame, x.bits() / 8), x.bits()));
}

constexpr Register kPushOrder[] = {kAx, kCx, kDx, kBx, kSp, kBp, kSi, kDi};
constexpr AccessKind kInSequence{.in_sequence = true};

void push_all(Lowering& x) {
  std::int64_t offset = 0;
  for (const Register number : kPushOrder) {
    const Value address = x.stack_address(offset -= 4);
    x.store(address, x.read_register(number), 4, kInSequence);
  }
  x.set(kSp, x.stack_address(offset));
}

void pop_all(Lowering& x) {
  std::int64_t offset = 0;
  for (std::size_t i = std::size(kPushOrder); i-- > 0; offset += 4) {
    if (kPushOrder[i] != kSp) x.set(kPushOrder[i], x.load(x.stack_address(offset), 4, kInSequence));
  }
  x.set(kSp, x.stack_address(offset));
}

// Control.

Value target(Lowering& x) { return x.zero_extend(x.read(x.operand(0)), x.bits()); }

void jump(Lowering& x) { x.jump(target(x)); }
void jump_if(Lowering& x) { x.branch(x.condition_holds(), x.operand(0).value); }
void return_from_call(Lowering& x) { x.return_to(x.pop(x.operand_count() == 0 ? 0 : x.operand(0).value & 0xffff)); }

void call(Lowering& x) {
  const Value callee = target(x);
  x.push(x.constant(x.next()));
  x.call(callee);
}

template <unsigned bits>
void jump_if_no_count(Lowering& x) {
  x.branch(x.apply(Op::kEqual, x.zero_extend(x.read_register(kCx), bits), 0), x.operand(0).value);
}

enum class While : std::uint8_t { kCounting, kEqual, kNotEqual };

template <While also>
void loop(Lowering& x) {
  const Value count = x.zero_extend(x.apply(Op::kSubtract, x.read_register(kCx), 1), x.word_bits());
  x.set(kCx, count);
  Value again = x.apply(Op::kLessUnsigned, x.constant(0), count);
  if (also != While::kCounting) {
    const Value zero = x.apply(Op::kAnd, x.read_register(kStatus), kZeroFlag);
    again = x.apply(Op::kAnd, again, x.apply(Op::kEqual, zero, also == While::kEqual ? kZeroFlag : 0));
  }
  x.branch(again, x.operand(0).value);
}

// clang-format off
constexpr Row kControlRows[] = {
  {"push<s>",  "reg/mem/imm", {16 | kWordSize},     push},
  {"pop<s>",   "reg/mem",     {16 | kWordSize},     pop},
  {"enter",    "imm16, imm8", {64, kOnlyCompiled},  enter_frame},
  {"leave<s>", "",            {kWordSize},          leave_frame},
  {"pusha<s>", "",            {kWordSize, kOnly32}, push_all},
  {"pushad",   "",            {kUnsized, kOnly32},  push_all},
  {"popa<s>",  "",            {kWordSize, kOnly32}, pop_all},
  {"popad",    "",            {kUnsized, kOnly32},  pop_all},

  {"jmp<s>",  "label/reg/mem", {kWordSize},         jump},
  {"j<cc>",   "label",         {},                  jump_if},
  {"jcxz",    "label",         {kUnsized, kOnly32}, jump_if_no_count<16>},
  {"jecxz",   "label",         {},                  jump_if_no_count<32>},
  {"jrcxz",   "label",         {kUnsized, kOnly64}, jump_if_no_count<64>},
  {"loop",    "label",         {},                  loop<While::kCounting>},
  {"loope",   "label",         {},                  loop<While::kEqual>},
  {"loopz",   "label",         {},                  loop<While::kEqual>},
  {"loopne",  "label",         {},                  loop<While::kNotEqual>},
  {"loopnz",  "label",         {},                  loop<While::kNotEqual>},
  {"call<s>", "label/reg/mem", {kWordSize},         call},
  {"ret<s>",  "",              {kWordSize},         return_from_call},
  {"ret<s>",  "imm16",         {kWordSize},         return_from_call},
};
// clang-format on

}  // namespace

const std::span<const Row> kControl = kControlRows;

}  // namespace ravel::isa::x86
