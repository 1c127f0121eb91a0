// What the table's rows mean, as micro-ops.
//
// The edges between micro-ops are what the memory models see as dependencies, so each one is deliberate.
// Source: the RISC-V unprivileged manual, and its chapter "RVWMO Memory Consistency Model".
#pragma once

#include "isa/riscv/fields.hpp"
#include "isa/riscv/registers.hpp"
#include "ravel/micro_op_builder.hpp"

namespace ravel::isa::riscv {

// The instruction being lowered. x0 is never read or written, so it carries no dependency.
struct Context {
  Value read(Register name) { return name == kZero ? ops.constant(0) : ops.read_register(name); }
  void write_rd(Value value) {
    if (fields.rd != kZero) ops.write_register(fields.rd, value);
  }
  Value rs1_plus_imm() { return ops.apply(Op::kAdd, read(fields.rs1), fields.imm); }
  Address label() const { return place.address + fields.imm; }

  Fields fields;
  Footprint place;
  MicroOpBuilder ops;
};

enum Sign : std::uint8_t { kSigned, kUnsigned };

inline Value extend(MicroOpBuilder& ops, Value value, unsigned bits, Sign sign) {
  return sign == kSigned ? ops.sign_extend(value, bits) : ops.zero_extend(value, bits);
}

// Operations on two values, which arithmetic, branches and AMOs share.

using Operation = Value (*)(MicroOpBuilder& ops, Value a, Value b);

template <Op op>
Value plain(MicroOpBuilder& ops, Value a, Value b) {
  return ops.apply(op, a, b);
}

template <Sign sign>
Value less(MicroOpBuilder& ops, Value a, Value b) {
  return ops.apply(sign == kSigned ? Op::kLessSigned : Op::kLessUnsigned, a, b);
}

template <Sign sign>
Value at_least(MicroOpBuilder& ops, Value a, Value b) {
  return ops.apply(Op::kXor, less<sign>(ops, a, b), 1);
}

template <Sign sign>
Value minimum(MicroOpBuilder& ops, Value a, Value b) {
  return ops.if_else(less<sign>(ops, a, b), a, b);
}

template <Sign sign>
Value maximum(MicroOpBuilder& ops, Value a, Value b) {
  return ops.if_else(less<sign>(ops, a, b), b, a);
}

inline Value second(MicroOpBuilder&, Value, Value b) { return b; }

// Read as unsigned, a negative a is 2^64 too large, which adds b to the high half.
inline Value multiply_high_mixed(MicroOpBuilder& ops, Value a, Value b) {
  const Value excess = ops.apply(Op::kAnd, ops.apply(Op::kShiftRightSigned, a, 63), b);
  return ops.apply(Op::kSubtract, ops.apply(Op::kMultiplyHighUnsigned, a, b), excess);
}

// Division by zero gives all ones, and leaves the dividend as the remainder.
template <Sign sign>
Value quotient(MicroOpBuilder& ops, Value a, Value b) {
  const Value divided = ops.apply(sign == kSigned ? Op::kDivideSigned : Op::kDivideUnsigned, a, b);
  return ops.if_else(b, divided, ops.constant(~Word{0}));
}

template <Sign sign>
Value remainder(MicroOpBuilder& ops, Value a, Value b) {
  const Value divided = ops.apply(sign == kSigned ? Op::kDivideSigned : Op::kDivideUnsigned, a, b);
  return ops.apply(Op::kSubtract, a, ops.apply(Op::kMultiply, divided, b));
}

// The W instructions work on the low 32 bits, and sign-extend their result.

template <Op op>
Value word(MicroOpBuilder& ops, Value a, Value b) {
  return ops.sign_extend(ops.apply(op, a, b), 32);
}

template <Op op>
Value word_shift(MicroOpBuilder& ops, Value a, Value b) {
  if (op != Op::kShiftLeft) a = extend(ops, a, 32, op == Op::kShiftRightSigned ? kSigned : kUnsigned);
  return word<op>(ops, a, ops.zero_extend(b, 5));
}

template <Sign sign>
Value word_quotient(MicroOpBuilder& ops, Value a, Value b) {
  return ops.sign_extend(quotient<sign>(ops, extend(ops, a, 32, sign), extend(ops, b, 32, sign)), 32);
}

template <Sign sign>
Value word_remainder(MicroOpBuilder& ops, Value a, Value b) {
  return ops.sign_extend(remainder<sign>(ops, extend(ops, a, 32, sign), extend(ops, b, 32, sign)), 32);
}

// Arithmetic.

template <Operation operation>
void with_rs2(Context& c) {
  const Value a = c.read(c.fields.rs1);
  const Value b = c.read(c.fields.rs2);
  c.write_rd(operation(c.ops, a, b));
}

template <Operation operation>
void with_imm(Context& c) {
  const Value a = c.read(c.fields.rs1);
  c.write_rd(operation(c.ops, a, c.ops.constant(c.fields.imm)));
}

template <unsigned bits, Sign sign>
void extension(Context& c) {
  c.write_rd(extend(c.ops, c.read(c.fields.rs1), bits, sign));
}

inline void load_imm(Context& c) { c.write_rd(c.ops.constant(c.fields.imm)); }
inline void load_label(Context& c) { c.write_rd(c.ops.constant(c.label())); }

// Control. A link value depends on nothing, not even on the target.

template <Operation condition>
void branch(Context& c) {
  const Value a = c.read(c.fields.rs1);
  const Value b = c.read(c.fields.rs2);
  c.ops.branch(condition(c.ops, a, b), c.label());
}

inline void link_and_jump(Context& c, Value target) {
  if (c.fields.rd == kZero) return c.ops.jump(target);
  c.write_rd(c.ops.constant(c.place.end()));
  c.ops.call(target);
}

inline void jump_to_label(Context& c) { link_and_jump(c, c.ops.constant(c.label())); }

inline void jump_to_register(Context& c) {
  const Value target = c.ops.apply(Op::kAnd, c.rs1_plus_imm(), ~Word{1});
  if (c.fields == Fields{.rs1 = kRa}) return c.ops.return_to(target);
  link_and_jump(c, target);
}

// Memory.

// Annotations are RCpc on plain loads and stores, and RCsc on lr, sc and AMOs. `usual` is the annotation that suits
// the access. The manual promises nothing for the other on its own: lr.rl and sc.aq order no more than lr and sc.
inline AccessKind access_kind(const Context& c, Atomicity atomicity, unsigned usual) {
  const Strength strength =
      atomicity == Atomicity::kPlain ? Strength::kProcessorConsistent : Strength::kSequentiallyConsistent;
  const unsigned aqrl = (c.fields.aqrl & usual) != 0 ? c.fields.aqrl : 0;
  return {.acquire = (aqrl & kAcquire) != 0 ? strength : Strength::kNone,
          .release = (aqrl & kRelease) != 0 ? strength : Strength::kNone,
          .atomicity = atomicity};
}

// No load reads from an sc or an AMO until it has propagated (rule 3 of preserved program order).
inline AccessKind unforwarded(AccessKind kind) {
  kind.no_forwarding = true;
  return kind;
}

template <unsigned size, Sign sign = kSigned, Atomicity atomicity = Atomicity::kPlain>
void load(Context& c) {
  c.write_rd(extend(c.ops, c.ops.load(c.rs1_plus_imm(), size, access_kind(c, atomicity, kAcquire)), 8 * size, sign));
}

template <unsigned size>
void store(Context& c) {
  const Value address = c.rs1_plus_imm();
  c.ops.store(address, c.read(c.fields.rs2), size, access_kind(c, Atomicity::kPlain, kRelease));
}

// The results of sc and of AMOs depend on their stores. Adding a store's value, which is 0, says so.

template <unsigned size>
void store_conditional(Context& c) {
  const Value success = c.ops.exclusive_success();
  const Value address = c.read(c.fields.rs1);
  const Value data = c.read(c.fields.rs2);
  const AccessKind kind = unforwarded(access_kind(c, Atomicity::kExclusive, kRelease));
  const Value done = c.ops.store_if(success, address, data, size, kind);
  c.write_rd(c.ops.apply(Op::kAdd, c.ops.apply(Op::kXor, success, 1), done));
}

// Only a comparison needs its operands extended. Sign extension keeps both the signed and the unsigned order.
enum Operands : std::uint8_t { kAsTheyAre, kExtended };

template <unsigned size, Operation update, Operands operands = kAsTheyAre>
void amo(Context& c) {
  const AccessKind kind = access_kind(c, Atomicity::kAtomic, kAcquire | kRelease);
  const Value address = c.read(c.fields.rs1);
  const Value operand = c.read(c.fields.rs2);
  const Value loaded = c.ops.load(address, size, kind);
  const Value old = c.ops.sign_extend(loaded, 8 * size);
  const Value updated =
      operands == kExtended ? update(c.ops, old, c.ops.sign_extend(operand, 8 * size)) : update(c.ops, loaded, operand);
  c.write_rd(c.ops.apply(Op::kAdd, old, c.ops.store(address, updated, size, unforwarded(kind))));
}

// There are no devices, so the i and o bits order nothing.
inline void fence(Context& c) {
  const auto orders = [&](unsigned before, unsigned after) {
    return (c.fields.pred & before) != 0 && (c.fields.succ & after) != 0;
  };
  const BarrierKind kind{.read_read = orders(kReads, kReads),
                         .read_write = orders(kReads, kWrites),
                         .write_read = orders(kWrites, kReads),
                         .write_write = orders(kWrites, kWrites)};
  if (kind == BarrierKind{}) return;
  const auto letters = [](Word set) { return (set & kWrites) == 0 ? "r" : (set & kReads) == 0 ? "w" : "rw"; };
  c.ops.name(std::string("Fence.") + letters(c.fields.pred) + "." + letters(c.fields.succ));
  c.ops.barrier(kind);
}

inline void fence_tso(Context& c) {
  c.ops.name("Fence.tso");
  c.ops.barrier({.read_read = true, .read_write = true, .write_write = true});
}

inline void fence_i(Context& c) { c.ops.name("Fence.i"); }

}  // namespace ravel::isa::riscv
