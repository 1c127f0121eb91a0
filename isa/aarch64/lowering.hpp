// Steps that the meanings of many instructions share.
//
// A W register is read whole, and a result is cut to 32 bits when it is written. Only an operation that looks at the
// upper bits extends its input first, which keeps the common instructions short.
#pragma once

#include <cstdint>

#include "isa/aarch64/aarch64.hpp"

namespace ravel::isa::aarch64 {

enum Flags : std::uint8_t { kKeepFlags, kSetFlags };

inline Value read(Steps& ops, Word name) {
  return name == kZr ? ops.constant(0) : ops.read_register(static_cast<Register>(name));
}

inline Value read(Steps& ops, Word name, unsigned bits, Sign sign = kUnsigned) {
  return extend(ops, read(ops, name), bits, sign);
}

inline void write(Steps& ops, Word name, Value value) {
  if (name != kZr) ops.write_register(static_cast<Register>(name), value);
}

inline void write_rd(Steps& ops, const Fields& fields, Value value) {
  write(ops, fields.rd, ops.zero_extend(value, fields.bits()));
}

// The low `bits` bits of the result are the shifted value. The rest are arbitrary.
inline Value shift(Steps& ops, Value value, Word kind, Value amount, unsigned bits) {
  if (kind == kLsl) return ops.apply(Op::kShiftLeft, value, amount);
  if (kind == kAsr) return ops.apply(Op::kShiftRightSigned, ops.sign_extend(value, bits), amount);
  const Value low = ops.apply(Op::kShiftRight, ops.zero_extend(value, bits), amount);
  if (kind == kLsr) return low;
  const Value high = ops.apply(Op::kShiftLeft, value, ops.apply(Op::kSubtract, ops.constant(bits), amount));
  return ops.apply(Op::kOr, low, high);
}

// The smaller or larger of the low `bits` bits of a and b. It depends on both.
inline Value extreme(Steps& ops, Extreme which, Value a, Value b, unsigned bits, Sign sign) {
  a = extend(ops, a, bits, sign);
  return isa::extreme(ops, which, a, extend(ops, b, bits, sign), sign);
}

// The kinds of second operand.
using SecondOperand = Value (*)(Steps&, const Fields&);

inline Value immediate(Steps& ops, const Fields& fields) { return ops.constant(fields.imm << fields.amount); }

inline Value plain(Steps& ops, const Fields& fields) { return read(ops, fields.rm); }

inline Value shifted(Steps& ops, const Fields& fields) {
  const Value value = read(ops, fields.rm);
  return fields.amount == 0 ? value : shift(ops, value, fields.shift, ops.constant(fields.amount), fields.bits());
}

inline Value extended(Steps& ops, const Fields& fields) {
  const Value value = read(ops, fields.rm, 8U << fields.shift % 4, fields.shift >= kSxtb ? kSigned : kUnsigned);
  return fields.amount == 0 ? value : ops.apply(Op::kShiftLeft, value, fields.amount);
}

inline Value condition_holds(Steps& ops, Word condition) { return flags_satisfy(ops, kNzcv, condition); }

enum Mode : std::uint8_t { kAtOffset, kPreIndex, kPostIndex, kPostRegister, kIndexed, kLiteral };

inline Value plus(Steps& ops, Value address, Word offset) {
  return offset == 0 ? address : ops.apply(Op::kAdd, address, offset);
}

// The address of the access. Also writes the base back.
inline Value address_and_writeback(Steps& ops, const Fields& fields, Mode mode) {
  if (mode == kLiteral) return ops.constant(fields.imm);
  const Value base = read(ops, fields.rn);
  if (mode == kIndexed) return ops.apply(Op::kAdd, base, extended(ops, fields));
  const Value moved =
      mode == kPostRegister ? ops.apply(Op::kAdd, base, plain(ops, fields)) : plus(ops, base, fields.imm);
  if (mode != kAtOffset) write(ops, fields.rn, moved);
  return mode == kPostIndex || mode == kPostRegister ? base : moved;
}

}  // namespace ravel::isa::aarch64
