// The 32-bit Arm instruction table.
//
// The edges between these micro-ops are what the memory models see as dependencies, so each one is deliberate.
// A register is read whole, and a result or an address is cut to 32 bits. Only an operation that looks at the upper
// bits extends its input first, which keeps the common instructions short.
#include <bit>

#include "isa/arm/arm.hpp"

namespace ravel::isa::arm {
namespace {

using enum Op;

enum Access : std::uint8_t { kPlain, kAcquire, kRelease, kExclusive, kAcquireExclusive, kReleaseExclusive };
enum Polarity : std::uint8_t { kAsItIs, kInverted };
enum Sum : std::uint8_t { kPlus, kMinus, kReverseMinus };
enum Carry : std::uint8_t { kNoCarry, kWithCarry };
enum Flags : std::uint8_t { kOverflowFlag = 1, kCarryFlag = 2, kNzFlags = 12 };

Value read_word(Steps& ops, Word name, Sign sign = kUnsigned) { return extend(ops, ops.read_register(name), 32, sign); }

// N and Z, with the C or V of `other`.
Value read_nz_and(Steps& ops, Register other) {
  const Value nz = ops.apply(kAnd, ops.read_register(kNz), kNzFlags);
  return ops.apply(kOr, nz, ops.apply(kAnd, ops.read_register(other), kCarryFlag | kOverflowFlag));
}

// Only the flags that the condition tests.
Value read_flags(Steps& ops, Condition condition) {
  if (condition == kCs || condition == kCc) return ops.read_register(kC);
  if (condition == kVs || condition == kVc) return ops.read_register(kV);
  if (condition == kHi || condition == kLs) return read_nz_and(ops, kC);
  return condition >= kGe ? read_nz_and(ops, kV) : ops.read_register(kNz);
}

// 0 or 1. The condition is not AL.
Value holds(Steps& ops, Condition condition) {
  const Value flags = read_flags(ops, condition);
  return ops.zero_extend(ops.apply(kShiftRight, ops.constant(kTruthTables[condition]), flags), 1);
}

// A conditional write depends on the flags and on the old value, whichever way the condition goes.
void write(Steps& ops, const Fields& fields, Word name, Value value) {
  if (fields.condition != kAl) {
    const Value executes = holds(ops, fields.condition);
    value = ops.if_else(executes, value, ops.read_register(name));
  }
  ops.write_register(name, value);
}

void write_rd(Steps& ops, const Fields& fields, Value value) {
  if (fields.rd != kAbsent) write(ops, fields, fields.rd, ops.zero_extend(value, 32));
}

bool sets_flags(const Fields& fields) { return fields.set_flags || fields.rd == kAbsent; }

// Amounts past 33 shift out no more than 33 does.
Value shift_amount(Steps& ops, const Fields& fields) {
  if (fields.rs == kAbsent) return ops.constant(fields.amount);
  const Value amount = ops.zero_extend(ops.read_register(fields.rs), fields.shift == kRor ? 5 : 8);
  if (fields.shift == kRor) return amount;
  const Value limit = ops.constant(33);
  return ops.if_else(ops.apply(kLessUnsigned, amount, limit), amount, limit);
}

bool is_shifted(const Fields& fields) { return fields.rs != kAbsent || fields.amount != 0; }

// The immediate, or Rm shifted. Bits past the low 32 are arbitrary.
Value second_operand(Steps& ops, const Fields& fields) {
  if (fields.rm == kAbsent) return ops.constant(fields.imm);
  if (!is_shifted(fields)) return ops.read_register(fields.rm);
  const Value amount = shift_amount(ops, fields);
  if (fields.shift == kLsl) return ops.apply(kShiftLeft, ops.read_register(fields.rm), amount);
  if (fields.shift == kAsr) return ops.apply(kShiftRightSigned, read_word(ops, fields.rm, kSigned), amount);
  const Value value = read_word(ops, fields.rm);
  return ops.apply(kShiftRight, fields.shift == kRor ? ops.apply(kMultiply, value, Word{0x100000001}) : value, amount);
}

// An encoding holds a byte, rotated by an even amount.
bool is_encodable(std::uint32_t immediate) {
  for (int rotation = 0; rotation < 32; rotation += 2) {
    if (std::rotl(immediate, rotation) <= 0xff) return true;
  }
  return false;
}

// The last bit that the second operand shifts out, if it shifts. An assembler encodes the complement of an immediate
// that does not fit, with MVN for MOV or BIC for AND.
std::optional<Value> shifter_carry(Steps& ops, const Fields& fields) {
  if (fields.rm == kAbsent) {
    const auto immediate = static_cast<std::uint32_t>(fields.imm);
    const std::uint32_t encoded = is_encodable(immediate) ? immediate : ~immediate;
    return encoded > 0xff && is_encodable(encoded) ? std::optional(ops.constant(encoded >> 31)) : std::nullopt;
  }
  if (!is_shifted(fields)) return std::nullopt;
  const Value amount = shift_amount(ops, fields);
  const Value value = read_word(ops, fields.rm, fields.shift == kAsr ? kSigned : kUnsigned);
  Value position =
      fields.shift == kLsl ? ops.apply(kSubtract, ops.constant(32), amount) : ops.apply(kSubtract, amount, 1);
  if (fields.shift == kRor) position = ops.zero_extend(position, 5);
  const Value carry = ops.zero_extend(ops.apply(kShiftRight, value, position), 1);
  if (fields.rs == kAbsent) return carry;
  const Value shifts = ops.zero_extend(ops.read_register(fields.rs), 8);
  return ops.if_else(shifts, carry, holds(ops, kCs));
}

// Sets N and Z, and C if there is a carry.
void write_logical_flags(Steps& ops, const Fields& fields, Value result, std::optional<Value> carry) {
  const Value zero = ops.constant(0);
  write(ops, fields, kNz, ops.add_flags(result, zero, zero, 32));
  if (carry) write(ops, fields, kC, ops.apply(kMultiply, *carry, kCarryFlag));
}

using Logic = Value (*)(Steps& ops, const Fields& fields, Value operand);

Value moved(Steps&, const Fields&, Value operand) { return operand; }

template <Op op>
Value combined(Steps& ops, const Fields& fields, Value operand) {
  return ops.apply(op, ops.read_register(fields.rn), operand);
}

template <Logic logic, Polarity polarity = kAsItIs>
void logical(Steps& ops, const Fields& fields) {
  const Value operand = second_operand(ops, fields);
  const Value result = logic(ops, fields, polarity == kInverted ? invert(ops, operand) : operand);
  write_rd(ops, fields, result);
  if (sets_flags(fields)) write_logical_flags(ops, fields, result, shifter_carry(ops, fields));
}

template <Shift shift>
void move_shifted(Steps& ops, const Fields& fields) {
  Fields move = fields;
  move.shift = shift;
  logical<moved>(ops, move);
}

// a - b is a + ~b + 1.
template <Sum kind, Carry use = kNoCarry>
void sum(Steps& ops, const Fields& fields) {
  Value a = ops.read_register(fields.rn);
  Value b = second_operand(ops, fields);
  if (kind == kReverseMinus) std::swap(a, b);
  const Value addend = kind == kPlus ? b : invert(ops, b);
  const Value carry = use == kWithCarry ? holds(ops, kCs) : ops.constant(kind == kPlus ? 0 : 1);
  write_rd(ops, fields,
           use == kWithCarry ? ops.apply(kAdd, ops.apply(kAdd, a, addend), carry)
                             : ops.apply(kind == kPlus ? kAdd : kSubtract, a, b));
  if (!sets_flags(fields)) return;
  const Value flags = ops.add_flags(a, addend, carry, 32);
  for (const Register name : {kNz, kC, kV}) write(ops, fields, name, flags);
}

void move_top(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, ops.apply(kOr, ops.zero_extend(ops.read_register(fields.rd), 16), fields.imm << 16));
}

void multiply(Steps& ops, const Fields& fields) {
  const Value product = combined<kMultiply>(ops, fields, ops.read_register(fields.rm));
  write_rd(ops, fields, product);
  if (fields.set_flags) write_logical_flags(ops, fields, product, std::nullopt);
}

template <Op op>
void accumulate(Steps& ops, const Fields& fields) {
  const Value product = combined<kMultiply>(ops, fields, ops.read_register(fields.rm));
  write_rd(ops, fields, ops.apply(op, ops.read_register(fields.ra), product));
}

template <Sign sign>
void divide(Steps& ops, const Fields& fields) {
  const Value a = read_word(ops, fields.rn, sign);
  write_rd(ops, fields,
           ops.apply(sign == kSigned ? kDivideSigned : kDivideUnsigned, a, read_word(ops, fields.rm, sign)));
}

template <unsigned bits, Sign sign>
void extend_register(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, extend(ops, ops.read_register(fields.rm), bits, sign));
}

void count_leading_zeros(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, ops.apply(kSubtract, ops.apply(kCountLeadingZeros, read_word(ops, fields.rm)), 32));
}

template <Op op>
void reverse(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, ops.apply(kShiftRight, ops.apply(op, ops.read_register(fields.rm)), 32));
}

// The two words of an exclusive pair are single-copy atomic together.
constexpr AccessKind kind_of(Access access, Elements elements = kSingle) {
  const auto strength_if = [](bool ordered) { return ordered ? Strength::kSequentiallyConsistent : Strength::kNone; };
  return {.acquire = strength_if(access == kAcquire || access == kAcquireExclusive),
          .release = strength_if(access == kRelease || access == kReleaseExclusive),
          .atomicity = access >= kExclusive ? Atomicity::kExclusive : Atomicity::kPlain,
          .indivisible = access >= kExclusive && elements == kPair};
}

// The address to access. Writes back the base, which waits for no data.
Value address_of(Steps& ops, const Fields& fields) {
  const Value base = ops.read_register(fields.rn);
  const Value moved =
      ops.zero_extend(ops.apply(fields.subtract ? kSubtract : kAdd, base, second_operand(ops, fields)), 32);
  if (fields.indexing != kOffset) ops.write_register(fields.rn, moved);
  return fields.indexing == kPostIndex ? ops.zero_extend(base, 32) : moved;
}

Value next_word(Steps& ops, Value address) { return ops.zero_extend(ops.apply(kAdd, address, 4), 32); }

template <Sign sign, Access access = kPlain>
void load(Steps& ops, const Fields& fields) {
  const Value loaded = ops.load(address_of(ops, fields), fields.size, kind_of(access));
  ops.write_register(fields.rt, ops.zero_extend(extend(ops, loaded, 8 * fields.size, sign), 32));
}

template <Access access>
void load_pair(Steps& ops, const Fields& fields) {
  const Value address = address_of(ops, fields);
  ops.write_register(fields.rt, ops.load(address, 4, kind_of(access, kPair)));
  ops.write_register(fields.rt2, ops.load(next_word(ops, address), 4, kind_of(access, kPair)));
}

template <Access access>
void store(Steps& ops, const Fields& fields) {
  const Value address = address_of(ops, fields);
  ops.store(address, ops.read_register(fields.rt), fields.size, kind_of(access));
}

void store_pair(Steps& ops, const Fields& fields) {
  const Value first = address_of(ops, fields);
  const Value second = next_word(ops, first);
  ops.store(first, ops.read_register(fields.rt), 4);
  ops.store(second, ops.read_register(fields.rt2), 4);
}

// The status depends on nothing: not on the address, the data or the paired load.
template <Access access, Elements elements = kSingle>
void store_exclusive(Steps& ops, const Fields& fields) {
  const Value success = ops.exclusive_success();
  const Value first = address_of(ops, fields);
  ops.store_if(success, first, ops.read_register(fields.rt), fields.size, kind_of(access, elements));
  if (elements == kPair) {
    const Value second = next_word(ops, first);
    ops.store_if(success, second, ops.read_register(fields.rt2), fields.size, kind_of(access, elements));
  }
  ops.write_register(fields.rd, ops.apply(kXor, success, 1));
}

void branch(Steps& ops, const Fields& fields) {
  if (fields.condition == kAl) {
    ops.jump(ops.constant(fields.imm));
  } else {
    ops.branch(holds(ops, fields.condition), fields.imm);
  }
}

template <Test test>
void branch_on_register(Steps& ops, const Fields& fields) {
  branch_on(ops, test, read_word(ops, fields.rn), fields.imm);
}

void jump_to_register(Steps& ops, const Fields& fields) {
  if (fields.rm == kLink) {
    ops.return_to(read_word(ops, kLink));
  } else {
    ops.jump(read_word(ops, fields.rm));
  }
}

void call(Steps& ops, const Fields& fields) { link_and_call(ops, kLink, fields.next, ops.constant(fields.imm)); }
void call_register(Steps& ops, const Fields& fields) {
  link_and_call(ops, kLink, fields.next, read_word(ops, fields.rm));
}

enum Barrier : std::uint8_t { kDmb, kDsb };

template <Barrier barrier>
void data_barrier(Steps& ops, const Fields& fields) {
  ops.name(std::string(barrier == kDmb ? "DMB" : "DSB").append(fields.barrier.suffix));
  if (fields.barrier.kind != BarrierKind{}) ops.barrier(fields.barrier.kind);
}

void instruction_barrier(Steps& ops, const Fields&) {
  ops.name("ISB");
  ops.barrier({.instruction_sync = true});
}

// clang-format off
constexpr Row kRows[] = {
  // Loads and stores.
  {"ldr<size>", "Rt, address",      load<kUnsigned>},
  {"ldrs<bh>",  "Rt, address",      load<kSigned>},
  {"str<size>", "Rt, address",      store<kPlain>},
  {"ldrd",      "Rt, Rt2, address", load_pair<kPlain>},
  {"strd",      "Rt, Rt2, address", store_pair},

  // Acquire, release and exclusives.
  {"lda<size>",   "Rt, [Rn]",          load<kUnsigned, kAcquire>},
  {"stl<size>",   "Rt, [Rn]",          store<kRelease>},
  {"ldrex<size>", "Rt, [Rn]",          load<kUnsigned, kExclusive>},
  {"ldrexd",      "Rt, Rt2, [Rn]",     load_pair<kExclusive>},
  {"ldaex<size>", "Rt, [Rn]",          load<kUnsigned, kAcquireExclusive>},
  {"ldaexd",      "Rt, Rt2, [Rn]",     load_pair<kAcquireExclusive>},
  {"strex<size>", "Rd, Rt, [Rn]",      store_exclusive<kExclusive>},
  {"strexd",      "Rd, Rt, Rt2, [Rn]", store_exclusive<kExclusive, kPair>},
  {"stlex<size>", "Rd, Rt, [Rn]",      store_exclusive<kReleaseExclusive>},
  {"stlexd",      "Rd, Rt, Rt2, [Rn]", store_exclusive<kReleaseExclusive, kPair>},
  {"clrex",       "",                  clear_exclusive},

  // Data processing. A comparison is an operation that has no Rd.
  {"mov<s><c>",  "Rd, operand",         logical<moved>},
  {"mvn<s><c>",  "Rd, operand",         logical<moved, kInverted>},
  {"eor<s><c>",  "{Rd,} Rn, operand",   logical<combined<kXor>>},
  {"and<s><c>",  "{Rd,} Rn, operand",   logical<combined<kAnd>>},
  {"orr<s><c>",  "{Rd,} Rn, operand",   logical<combined<kOr>>},
  {"bic<s><c>",  "{Rd,} Rn, operand",   logical<combined<kAnd>, kInverted>},
  {"tst<c>",     "Rn, operand",         logical<combined<kAnd>>},
  {"teq<c>",     "Rn, operand",         logical<combined<kXor>>},
  {"add<s><c>",  "{Rd,} Rn, operand",   sum<kPlus>},
  {"sub<s><c>",  "{Rd,} Rn, operand",   sum<kMinus>},
  {"rsb<s><c>",  "{Rd,} Rn, operand",   sum<kReverseMinus>},
  {"adc<s><c>",  "{Rd,} Rn, operand",   sum<kPlus, kWithCarry>},
  {"sbc<s><c>",  "{Rd,} Rn, operand",   sum<kMinus, kWithCarry>},
  {"rsc<s><c>",  "{Rd,} Rn, operand",   sum<kReverseMinus, kWithCarry>},
  {"cmp<c>",     "Rn, operand",         sum<kMinus>},
  {"cmn<c>",     "Rn, operand",         sum<kPlus>},
  {"lsl<s><c>",  "{Rd,} Rm, #0-31|Rs",  move_shifted<kLsl>},
  {"lsr<s><c>",  "{Rd,} Rm, #0-32|Rs",  move_shifted<kLsr>},
  {"asr<s><c>",  "{Rd,} Rm, #0-32|Rs",  move_shifted<kAsr>},
  {"ror<s><c>",  "{Rd,} Rm, #0-31|Rs",  move_shifted<kRor>},
  {"movw<c>",    "Rd, #imm16",          logical<moved>},
  {"movt<c>",    "Rd, #imm16",          move_top},
  {"mul<s><c>",  "{Rd,} Rn, Rm",        multiply},
  {"mla<c>",     "Rd, Rn, Rm, Ra",      accumulate<kAdd>},
  {"mls<c>",     "Rd, Rn, Rm, Ra",      accumulate<kSubtract>},
  {"sdiv<c>",    "{Rd,} Rn, Rm",        divide<kSigned>},
  {"udiv<c>",    "{Rd,} Rn, Rm",        divide<kUnsigned>},
  {"sxtb<c>",    "Rd, Rm",              extend_register<8, kSigned>},
  {"sxth<c>",    "Rd, Rm",              extend_register<16, kSigned>},
  {"uxtb<c>",    "Rd, Rm",              extend_register<8, kUnsigned>},
  {"uxth<c>",    "Rd, Rm",              extend_register<16, kUnsigned>},
  {"clz<c>",     "Rd, Rm",              count_leading_zeros},
  {"rev<c>",     "Rd, Rm",              reverse<kReverseBytes>},
  {"rbit<c>",    "Rd, Rm",              reverse<kReverseBits>},

  // Branches. CBZ and CBNZ are Thumb instructions that herd7 has too.
  {"b<c>",       "label",               branch},
  {"bl",         "label",               call},
  {"bx",         "Rm",                  jump_to_register},
  {"blx",        "Rm",                  call_register},
  {"cbz",        "Rn, label",           branch_on_register<kIfZero>},
  {"cbnz",       "Rn, label",           branch_on_register<kIfNotZero>},

  // Barriers and hints.
  {"dmb",        "{option}",            data_barrier<kDmb>},
  {"dsb",        "{option}",            data_barrier<kDsb>},
  {"isb",        "{SY}",                instruction_barrier},
  {"nop<c>",     "",                    nothing},
  {"yield<c>",   "",                    nothing},
  {"wfe<c>",     "",                    nothing},
  {"sev<c>",     "",                    nothing},
};
// clang-format on

}  // namespace

const Table<Arm>& Arm::table() {
  static const Table<Arm> all{kRows};
  return all;
}

}  // namespace ravel::isa::arm
