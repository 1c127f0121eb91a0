// The POWER instruction table, in 64-bit mode.
//
// The edges between these micro-ops are what the memory models see as dependencies, so each one is deliberate.
// No supported instruction reads the carry bit, so those that set it (addic, subfic, sraw) leave it out.
#include "isa/power/power.hpp"

namespace ravel::isa::power {
namespace {

using enum Op;

enum Base : std::uint8_t { kKeep, kUpdate };
enum Record : std::uint8_t { kIfDotted, kRecord };

Value read(Steps& ops, Word name, unsigned bits = 64, Sign sign = kUnsigned) {
  return name == kZero ? ops.constant(0) : extend(ops, ops.read_register(name), bits, sign);
}

// RB if the row has it, or else the immediate.
Value second_operand(Steps& ops, const Fields& fields, unsigned bits = 64, Sign sign = kUnsigned) {
  return fields.rb == kZero ? ops.constant(fields.imm) : read(ops, fields.rb, bits, sign);
}

Value effective_address(Steps& ops, const Fields& fields) {
  const Value base = read(ops, fields.ra);
  return ops.apply(kAdd, base, second_operand(ops, fields));
}

template <Sign sign, Base base = kKeep>
void load(Steps& ops, const Fields& fields) {
  const Value address = effective_address(ops, fields);
  if (base == kUpdate) ops.write_register(fields.ra, address);
  ops.write_register(fields.rt, extend(ops, ops.load(address, fields.size), 8 * fields.size, sign));
}

template <Base base>
void store(Steps& ops, const Fields& fields) {
  const Value address = effective_address(ops, fields);
  if (base == kUpdate) ops.write_register(fields.ra, address);
  ops.store(address, read(ops, fields.rt), fields.size);
}

void load_and_reserve(Steps& ops, const Fields& fields) {
  ops.write_register(fields.rt,
                     ops.load(effective_address(ops, fields), fields.size, {.atomicity = Atomicity::kExclusive}));
}

// POWER makes no early promise of success: adding the store's value, 0, makes CR0 wait until the write has propagated.
void store_conditional(Steps& ops, const Fields& fields) {
  const Value success = ops.exclusive_success();
  const Value address = effective_address(ops, fields);
  const Value done = ops.store_if(success, address, read(ops, fields.rt), fields.size,
                                  {.atomicity = Atomicity::kExclusive, .no_forwarding = true});
  ops.write_register(kCr0, ops.apply(kMultiply, ops.apply(kAdd, success, done), kEq));
}

void lwsync(Steps& ops, const Fields&) {
  ops.name("LWSYNC");
  ops.barrier({.read_read = true, .read_write = true, .write_write = true});
}

// "sync 1" is lwsync.
void sync(Steps& ops, const Fields& fields) {
  if (fields.imm != 0) return lwsync(ops, fields);
  ops.name("SYNC");
  ops.barrier({.read_read = true, .read_write = true, .write_read = true, .write_write = true});
}

void eieio(Steps& ops, const Fields&) {
  ops.name("EIEIO");
  ops.barrier({.write_write = true});
}

void isync(Steps& ops, const Fields&) {
  ops.name("ISYNC");
  ops.barrier({.instruction_sync = true});
}

// A condition register field.
Value ordering(Steps& ops, Value a, Value b, Sign sign) {
  const Value less = ops.apply(sign == kSigned ? kLessSigned : kLessUnsigned, a, b);
  const Value equal = ops.apply(kEqual, a, b);
  const Value otherwise = ops.apply(kShiftRight, ops.constant(kGt), equal);
  static_assert(kGt >> 1 == kEq && kGt << 1 == kLt);
  return ops.apply(kShiftLeft, otherwise, less);
}

template <unsigned bits, Sign sign>
void compare(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.ra, bits, sign);
  ops.write_register(fields.cr, ordering(ops, a, second_operand(ops, fields, bits, sign), sign));
}

// What an instruction puts in RT.
using Result = Value (*)(Steps& ops, const Fields& fields);

template <Result result, Record record = kIfDotted>
void compute(Steps& ops, const Fields& fields) {
  const Value value = result(ops, fields);
  ops.write_register(fields.rt, value);
  if (record == kRecord || fields.record) ops.write_register(kCr0, ordering(ops, value, ops.constant(0), kSigned));
}

template <Op op, unsigned bits = 64, Sign sign = kUnsigned>
Value binary(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.ra, bits, sign);
  return ops.apply(op, a, read(ops, fields.rb, bits, sign));
}

template <Op op, unsigned position = 0>
Value with_immediate(Steps& ops, const Fields& fields) {
  return ops.apply(op, read(ops, fields.ra), fields.imm << position);
}

template <Op op>
Value with_complement(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.ra);
  return ops.apply(op, a, invert(ops, read(ops, fields.rb)));
}

Value subtract_from_immediate(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.ra);
  return ops.apply(kSubtract, ops.constant(fields.imm), a);
}

template <Result result>
Value inverted(Steps& ops, const Fields& fields) {
  return invert(ops, result(ops, fields));
}

template <Result result>
Value low_word(Steps& ops, const Fields& fields) {
  return ops.zero_extend(result(ops, fields), 32);
}

template <unsigned bits>
Value extended(Steps& ops, const Fields& fields) {
  return read(ops, fields.ra, bits, kSigned);
}

template <unsigned bits>
Value leading_zeros(Steps& ops, const Fields& fields) {
  return ops.apply(kSubtract, ops.apply(kCountLeadingZeros, read(ops, fields.ra, bits)), 64 - bits);
}

// The amount is taken modulo twice the width, so it can shift everything out.
template <Op op, unsigned bits>
Value shift(Steps& ops, const Fields& fields) {
  const Value value = read(ops, fields.ra, bits, op == kShiftRightSigned ? kSigned : kUnsigned);
  const Value amount = read(ops, fields.rb);
  const Value shifted = ops.apply(op, value, amount);
  if (bits == 32) return shifted;
  const Value emptied = op == kShiftRightSigned ? ops.apply(op, value, 63) : ops.constant(0);
  return ops.if_else(ops.apply(kAnd, amount, 64), emptied, shifted);
}

template <unsigned bits, Sign sign>
Value shift_right(Steps& ops, const Fields& fields) {
  return ops.apply(sign == kSigned ? kShiftRightSigned : kShiftRight, read(ops, fields.ra, bits, sign), fields.imm);
}

// RA rotated left and masked. A word is first copied to both halves.
Value rotate(Steps& ops, const Fields& fields, unsigned bits, Word mask) {
  Value value = read(ops, fields.ra, bits);
  if (bits == 32) value = ops.apply(kMultiply, value, Word{0x100000001});
  if (fields.imm != 0) {
    const Value high = ops.apply(kShiftLeft, value, fields.imm);
    value = ops.apply(kOr, high, ops.apply(kShiftRight, value, 64 - fields.imm));
  }
  return ops.apply(kAnd, value, mask);
}

// Bit 0 is the most significant. A mask that begins after its end wraps round.
constexpr Word mask(Word begin, Word end) {
  const Word from_begin = ~Word{0} >> begin;
  const Word to_end = ~Word{0} << (63 - end);
  return begin <= end ? from_begin & to_end : from_begin | to_end;
}

Value rotate_word_and_mask(Steps& ops, const Fields& fields) {
  return rotate(ops, fields, 32, mask(32 + fields.mask_begin, 32 + fields.mask_end));
}

template <unsigned bits>
Value rotate_and_clear_left(Steps& ops, const Fields& fields) {
  return rotate(ops, fields, bits, mask(64 - bits + fields.mask_begin, 63));
}

Value rotate_and_clear_right(Steps& ops, const Fields& fields) {
  return rotate(ops, fields, 64, mask(0, fields.mask_end));
}

// Not zero if it holds.
Value condition(Steps& ops, const Fields& fields) {
  const Value bit = ops.apply(kAnd, read(ops, fields.cr), fields.tested_bit);
  return fields.if_set ? bit : ops.apply(kXor, bit, fields.tested_bit);
}

Value select(Steps& ops, const Fields& fields) {
  const Value holds = condition(ops, fields);
  const Value a = read(ops, fields.ra);
  return ops.if_else(holds, a, read(ops, fields.rb));
}

Value condition_register(Steps& ops, const Fields&) {
  Value all = ops.constant(0);
  for (Register field = kCr0; field < kLink; ++field) {
    all = ops.apply(kShiftLeft, all, 4);
    all = ops.apply(kOr, all, read(ops, field));
  }
  return all;
}

void branch_on_condition(Steps& ops, const Fields& fields) { ops.branch(condition(ops, fields), fields.imm); }

template <Test test>
void branch_on_count(Steps& ops, const Fields& fields) {
  const Value count = ops.apply(kSubtract, read(ops, kCount), 1);
  ops.write_register(kCount, count);
  branch_on(ops, test, count, fields.imm);
}

Value target_in(Steps& ops, Register name) { return ops.apply(kAnd, read(ops, name), ~Word{kInstructionSize - 1}); }

void jump(Steps& ops, const Fields& fields) { ops.jump(ops.constant(fields.imm)); }
void jump_to_count(Steps& ops, const Fields&) { ops.jump(target_in(ops, kCount)); }
void call(Steps& ops, const Fields& fields) { link_and_call(ops, kLink, fields.next, ops.constant(fields.imm)); }
void call_count(Steps& ops, const Fields& fields) { link_and_call(ops, kLink, fields.next, target_in(ops, kCount)); }
void return_to_link(Steps& ops, const Fields&) { ops.return_to(target_in(ops, kLink)); }

template <Register special>
void move_from(Steps& ops, const Fields& fields) {
  ops.write_register(fields.rt, read(ops, special));
}

template <Register special>
void move_to(Steps& ops, const Fields& fields) {
  ops.write_register(special, read(ops, fields.rt));
}

// clang-format off
constexpr Row kRows[] = {
  // Loads and stores. RU is a base that is updated. "D, RA" is an old spelling of "D(RA)" in litmus tests.
  {"l<bz>",      "RT, D(RA|0)",  load<kUnsigned>},
  {"l<bz>",      "RT, D, RA|0",  load<kUnsigned>},
  {"l<bz>x",     "RT, RA|0, RB", load<kUnsigned>},
  {"l<bz>u",     "RT, D(RU)",    load<kUnsigned, kUpdate>},
  {"l<bz>ux",    "RT, RU, RB",   load<kUnsigned, kUpdate>},
  {"l<hw>a",     "RT, D(RA|0)",  load<kSigned>},
  {"l<hw>ax",    "RT, RA|0, RB", load<kSigned>},
  {"l<h>au",     "RT, D(RU)",    load<kSigned, kUpdate>},
  {"l<hw>aux",   "RT, RU, RB",   load<kSigned, kUpdate>},
  {"st<bhwd>",   "RS, D(RA|0)",  store<kKeep>},
  {"st<bhwd>",   "RS, D, RA|0",  store<kKeep>},
  {"st<bhwd>x",  "RS, RA|0, RB", store<kKeep>},
  {"st<bhwd>u",  "RS, D(RU)",    store<kUpdate>},
  {"st<bhwd>ux", "RS, RU, RB",   store<kUpdate>},

  // Reservations.
  {"l<bhwd>arx",  "RT, RA|0, RB{, EH}", load_and_reserve},
  {"st<bhwd>cx.", "RS, RA|0, RB",       store_conditional},

  // Barriers.
  {"sync",      "",                    sync},
  {"sync",      "L",                   sync},
  {"hwsync",    "",                    sync},
  {"lwsync",    "",                    lwsync},
  {"eieio",     "",                    eieio},
  {"isync",     "",                    isync},

  // Arithmetic. As in herd7, li takes a number of any size.
  {"li",        "RT, number",          compute<with_immediate<kAdd>>},
  {"lis",       "RT, SI|UI",           compute<with_immediate<kAdd, 16>>},
  {"addi",      "RT, RA|0, SI",        compute<with_immediate<kAdd>>},
  {"addis",     "RT, RA|0, SI|UI",     compute<with_immediate<kAdd, 16>>},
  {"addic<.>",  "RT, RA, SI",          compute<with_immediate<kAdd>>},
  {"subi",      "RT, RA|0, SI",        compute<with_immediate<kSubtract>>},
  {"subic<.>",  "RT, RA, SI",          compute<with_immediate<kSubtract>>},
  {"subfic",    "RT, RA, SI",          compute<subtract_from_immediate>},
  {"add<.>",    "RT, RA, RB",          compute<binary<kAdd>>},
  {"sub<.>",    "RT, RA, RB",          compute<binary<kSubtract>>},
  {"subf<.>",   "RT, RB, RA",          compute<binary<kSubtract>>},
  {"neg<.>",    "RT, RB",              compute<binary<kSubtract>>},
  {"mulli",     "RT, RA, SI",          compute<with_immediate<kMultiply>>},
  {"mullw<.>",  "RT, RA, RB",          compute<binary<kMultiply, 32, kSigned>>},
  {"mulld<.>",  "RT, RA, RB",          compute<binary<kMultiply>>},
  {"mulhd<.>",  "RT, RA, RB",          compute<binary<kMultiplyHighSigned>>},
  {"mulhdu<.>", "RT, RA, RB",          compute<binary<kMultiplyHighUnsigned>>},
  {"divw<.>",   "RT, RA, RB",          compute<low_word<binary<kDivideSigned, 32, kSigned>>>},
  {"divwu<.>",  "RT, RA, RB",          compute<binary<kDivideUnsigned, 32>>},
  {"divd<.>",   "RT, RA, RB",          compute<binary<kDivideSigned>>},
  {"divdu<.>",  "RT, RA, RB",          compute<binary<kDivideUnsigned>>},

  // Logic.
  {"xor<.>",    "RT, RA, RB",          compute<binary<kXor>>},
  {"and<.>",    "RT, RA, RB",          compute<binary<kAnd>>},
  {"or<.>",     "RT, RA, RB",          compute<binary<kOr>>},
  {"eqv<.>",    "RT, RA, RB",          compute<inverted<binary<kXor>>>},
  {"nand<.>",   "RT, RA, RB",          compute<inverted<binary<kAnd>>>},
  {"nor<.>",    "RT, RA, RB",          compute<inverted<binary<kOr>>>},
  {"andc<.>",   "RT, RA, RB",          compute<with_complement<kAnd>>},
  {"orc<.>",    "RT, RA, RB",          compute<with_complement<kOr>>},
  {"mr<.>",     "RT, RA",              compute<extended<64>>},
  {"not<.>",    "RT, RA",              compute<inverted<extended<64>>>},
  {"andi.",     "RT, RA, UI",          compute<with_immediate<kAnd>, kRecord>},
  {"andis.",    "RT, RA, UI",          compute<with_immediate<kAnd, 16>, kRecord>},
  {"ori",       "RT, RA, UI",          compute<with_immediate<kOr>>},
  {"oris",      "RT, RA, UI",          compute<with_immediate<kOr, 16>>},
  {"xori",      "RT, RA, UI",          compute<with_immediate<kXor>>},
  {"xoris",     "RT, RA, UI",          compute<with_immediate<kXor, 16>>},
  {"extsb<.>",  "RT, RA",              compute<extended<8>>},
  {"extsh<.>",  "RT, RA",              compute<extended<16>>},
  {"extsw<.>",  "RT, RA",              compute<extended<32>>},
  {"cntlzw<.>", "RT, RA",              compute<leading_zeros<32>>},
  {"cntlzd<.>", "RT, RA",              compute<leading_zeros<64>>},
  {"nop",       "",                    nothing},

  // Shifts and rotations.
  {"slw<.>",    "RT, RA, RB",          compute<low_word<shift<kShiftLeft, 32>>>},
  {"srw<.>",    "RT, RA, RB",          compute<shift<kShiftRight, 32>>},
  {"sraw<.>",   "RT, RA, RB",          compute<shift<kShiftRightSigned, 32>>},
  {"sld<.>",    "RT, RA, RB",          compute<shift<kShiftLeft, 64>>},
  {"srd<.>",    "RT, RA, RB",          compute<shift<kShiftRight, 64>>},
  {"srad<.>",   "RT, RA, RB",          compute<shift<kShiftRightSigned, 64>>},
  {"slwi<.>",   "RT, RA, SH",          compute<low_word<with_immediate<kShiftLeft>>>},
  {"srwi<.>",   "RT, RA, SH",          compute<shift_right<32, kUnsigned>>},
  {"srawi<.>",  "RT, RA, SH",          compute<shift_right<32, kSigned>>},
  {"sldi<.>",   "RT, RA, SH6",         compute<with_immediate<kShiftLeft>>},
  {"srdi<.>",   "RT, RA, SH6",         compute<shift_right<64, kUnsigned>>},
  {"sradi<.>",  "RT, RA, SH6",         compute<shift_right<64, kSigned>>},
  {"rlwinm<.>", "RT, RA, SH, MB, ME",  compute<rotate_word_and_mask>},
  {"rotlwi<.>", "RT, RA, SH",          compute<rotate_and_clear_left<32>>},
  {"clrlwi<.>", "RT, RA, MB",          compute<rotate_and_clear_left<32>>},
  {"rldicl<.>", "RT, RA, SH6, MB6",    compute<rotate_and_clear_left<64>>},
  {"rotldi<.>", "RT, RA, SH6",         compute<rotate_and_clear_left<64>>},
  {"clrldi<.>", "RT, RA, MB6",         compute<rotate_and_clear_left<64>>},
  {"rldicr<.>", "RT, RA, SH6, ME6",    compute<rotate_and_clear_right>},

  // Comparisons, and other uses of the condition register.
  {"cmpw",      "{CR,} RA, RB",        compare<32, kSigned>},
  {"cmpwi",     "{CR,} RA, SI",        compare<32, kSigned>},
  {"cmplw",     "{CR,} RA, RB",        compare<32, kUnsigned>},
  {"cmplwi",    "{CR,} RA, UI",        compare<32, kUnsigned>},
  {"cmpd",      "{CR,} RA, RB",        compare<64, kSigned>},
  {"cmpdi",     "{CR,} RA, SI",        compare<64, kSigned>},
  {"cmpld",     "{CR,} RA, RB",        compare<64, kUnsigned>},
  {"cmpldi",    "{CR,} RA, UI",        compare<64, kUnsigned>},
  {"isel",      "RT, RA|0, RB, BC",    compute<select>},
  {"mfcr",      "RT",                  compute<condition_register>},

  // Branches, and the registers that they use.
  {"b<cond>",   "{CR,} label",         branch_on_condition},
  {"b",         "label",               jump},
  {"bl",        "label",               call},
  {"bdnz",      "label",               branch_on_count<kIfNotZero>},
  {"bdz",       "label",               branch_on_count<kIfZero>},
  {"blr",       "",                    return_to_link},
  {"bctr",      "",                    jump_to_count},
  {"bctrl",     "",                    call_count},
  {"mflr",      "RT",                  move_from<kLink>},
  {"mtlr",      "RS",                  move_to<kLink>},
  {"mfctr",     "RT",                  move_from<kCount>},
  {"mtctr",     "RS",                  move_to<kCount>},
};
// clang-format on

}  // namespace

const Table<Power>& Power::table() {
  static const Table<Power> all{kRows};
  return all;
}

}  // namespace ravel::isa::power
