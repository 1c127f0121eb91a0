// What the table's rows mean, as micro-ops.
//
// The edges between micro-ops are what the memory models see as dependencies, so each one is deliberate.
// Source: the RISC-V unprivileged manual, and its chapter "RVWMO Memory Consistency Model".
#pragma once

#include "isa/common/lanes.hpp"
#include "isa/riscv/riscv.hpp"

namespace ravel::isa::riscv {

// x0 is never read or written, so it carries no dependency.
inline Value read(Steps& ops, Word name) {
  return name == kZero ? ops.constant(0) : ops.read_register(static_cast<Register>(name));
}

inline void write_rd(Steps& ops, const Fields& fields, Value value) {
  if (fields.rd != kZero) ops.write_register(static_cast<Register>(fields.rd), value);
}

inline Value rs1_plus_imm(Steps& ops, const Fields& fields) {
  return ops.apply(Op::kAdd, read(ops, fields.rs1), fields.imm);
}
inline Address label(const Fields& fields) { return fields.address + fields.imm; }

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

template <Extreme which, Sign sign>
Value bounded(MicroOpBuilder& ops, Value a, Value b) {
  return extreme(ops, which, a, b, sign);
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
void with_rs2(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.rs1);
  const Value b = read(ops, fields.rs2);
  write_rd(ops, fields, operation(ops, a, b));
}

template <Operation operation>
void with_imm(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.rs1);
  write_rd(ops, fields, operation(ops, a, ops.constant(fields.imm)));
}

inline void load_imm(Steps& ops, const Fields& fields) { write_rd(ops, fields, ops.constant(fields.imm)); }
inline void load_label(Steps& ops, const Fields& fields) { write_rd(ops, fields, ops.constant(label(fields))); }

// Control. A link value depends on nothing, not even on the target.

template <Operation condition>
void branch(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.rs1);
  const Value b = read(ops, fields.rs2);
  ops.branch(condition(ops, a, b), label(fields));
}

// Only a link in ra or t0 makes it a call. A PLT entry leaves one in t1, and nothing returns there.
inline void link_and_jump(Steps& ops, const Fields& fields, Value target) {
  const auto link = static_cast<Register>(fields.rd);
  if (link == 1 || link == 5) return link_and_call(ops, link, fields.next, target);
  if (link != kZero) ops.write_register(link, ops.constant(fields.next));
  ops.jump(target);
}

inline void jump_to_label(Steps& ops, const Fields& fields) { link_and_jump(ops, fields, ops.constant(label(fields))); }

inline void jump_to_register(Steps& ops, const Fields& fields) {
  const Value target = ops.apply(Op::kAnd, rs1_plus_imm(ops, fields), ~Word{1});
  if (fields.rd == kZero && fields.rs1 == kRa && fields.imm == 0) return ops.return_to(target);
  link_and_jump(ops, fields, target);
}

// Memory.

// Annotations are RCpc on plain loads and stores, and RCsc on lr, sc and AMOs. `usual` is the annotation that suits
// the access. The manual promises nothing for the other on its own: lr.rl and sc.aq order no more than lr and sc.
inline AccessKind access_kind(const Fields& fields, Atomicity atomicity, Word usual) {
  const Strength strength =
      atomicity == Atomicity::kPlain ? Strength::kProcessorConsistent : Strength::kSequentiallyConsistent;
  const Word aqrl = (fields.aqrl & usual) != 0 ? fields.aqrl : 0;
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
void load(Steps& ops, const Fields& fields) {
  write_rd(
      ops, fields,
      extend(ops, ops.load(rs1_plus_imm(ops, fields), size, access_kind(fields, atomicity, kAcquire)), 8 * size, sign));
}

inline void load_reserved(Steps& ops, const Fields& fields) {
  (fields.wd == 0 ? load<4, kSigned, Atomicity::kExclusive> : load<8, kSigned, Atomicity::kExclusive>)(ops, fields);
}

template <unsigned size>
void store(Steps& ops, const Fields& fields) {
  const Value address = rs1_plus_imm(ops, fields);
  ops.store(address, read(ops, fields.rs2), size, access_kind(fields, Atomicity::kPlain, kRelease));
}

// The results of sc and of AMOs depend on their stores. Adding a store's value, which is 0, says so.

inline void store_conditional(Steps& ops, const Fields& fields) {
  const Value success = ops.exclusive_success();
  const Value address = read(ops, fields.rs1);
  const Value data = read(ops, fields.rs2);
  const AccessKind kind = unforwarded(access_kind(fields, Atomicity::kExclusive, kRelease));
  const Value done = ops.store_if(success, address, data, 4U << fields.wd, kind);
  write_rd(ops, fields, ops.apply(Op::kAdd, ops.apply(Op::kXor, success, 1), done));
}

// Only a comparison needs its operands extended. Sign extension keeps both the signed and the unsigned order.
enum Operands : std::uint8_t { kAsTheyAre, kExtended };

template <Operation update, Operands operands = kAsTheyAre>
void amo(Steps& ops, const Fields& fields) {
  const unsigned size = 4U << fields.wd;
  const AccessKind kind = access_kind(fields, Atomicity::kAtomic, kAcquire | kRelease);
  const Value address = read(ops, fields.rs1);
  const Value operand = read(ops, fields.rs2);
  const Value loaded = ops.load(address, size, kind);
  const Value old = ops.sign_extend(loaded, 8 * size);
  const Value updated =
      operands == kExtended ? update(ops, old, ops.sign_extend(operand, 8 * size)) : update(ops, loaded, operand);
  write_rd(ops, fields, ops.apply(Op::kAdd, old, ops.store(address, updated, size, unforwarded(kind))));
}

// There are no devices, so the i and o bits order nothing.
inline void fence(Steps& ops, const Fields& fields) {
  const auto orders = [&](Word before, Word after) {
    return (fields.pred & before) != 0 && (fields.succ & after) != 0;
  };
  const BarrierKind kind{.read_read = orders(kReads, kReads),
                         .read_write = orders(kReads, kWrites),
                         .write_read = orders(kWrites, kReads),
                         .write_write = orders(kWrites, kWrites)};
  if (kind == BarrierKind{}) return;
  const auto letters = [](Word set) { return (set & kWrites) == 0 ? "r" : (set & kReads) == 0 ? "w" : "rw"; };
  ops.name(std::string("Fence.") + letters(fields.pred) + "." + letters(fields.succ));
  ops.barrier(kind);
}

inline void fence_tso(Steps& ops, const Fields&) {
  ops.name("Fence.tso");
  ops.barrier({.read_read = true, .read_write = true, .write_write = true});
}

inline void fence_i(Steps& ops, const Fields&) { ops.name("Fence.i"); }

}  // namespace ravel::isa::riscv
