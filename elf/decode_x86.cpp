// x86-64: Zydis takes the bytes apart, and the instruction table gives most meanings. The rows here are for
// instructions that compilers emit and litmus tests do without.
#include <fmt/core.h>

#include <algorithm>

#include "elf/x86_instruction.hpp"
#include "isa/x86/lowering.hpp"
#include "isa/x86/mnemonics.hpp"

namespace ravel::elf {
namespace amd64 {
namespace {

using namespace isa::x86;

constexpr Abi kAbi{
    Architecture::kX86,
    {kDi, kSi, kDx, kCx, 8, kAx, 10, 11, kBx, kSp, 9, kRegisterCount, kRegisterCount + 1, kRegisterCount + 2},
    kRegisterCount + 3};

std::optional<Register> general_register(ZydisRegister name) {
  constexpr Register kByEncoding[] = {kAx, kCx, kDx, kBx, kSp, kBp, kSi, kDi};
  const ZydisRegister whole = ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, name);
  if (ZydisRegisterGetClass(whole) != ZYDIS_REGCLASS_GPR64) return std::nullopt;
  const auto id = static_cast<Register>(ZydisRegisterGetId(whole));
  return id < 8 ? kByEncoding[id] : id;
}

// FS holds the thread pointer.
void add_thread_pointer(Operand& memory, Routine& out) {
  if (memory.base) {
    MicroOpBuilder ops;
    const Value base = ops.read_register(*memory.base);
    ops.write_register(kAbi[kScratch], ops.apply(Op::kAdd, base, ops.read_register(kAbi[kThread])));
    out.add(ops.finish());
  }
  memory.base = kAbi[memory.base ? kScratch : kThread];
}

// Meanings.

Value read_unsigned(Lowering& x, const Operand& source) { return x.zero_extend(x.read(source), x.bits()); }

void set_zero_flag(Lowering& x, Value value) { x.set(kStatus, x.if_else(value, x.constant(0), x.constant(kZeroFlag))); }
void set_carry(Lowering& x, Value bit) { x.set(kCarry, x.apply(Op::kShiftLeft, x.zero_extend(bit, 1), 1)); }

void no_operation(Lowering&) {}

void widen_accumulator(Lowering& x) {
  x.write(register_operand(kAx, x.bits()), x.sign_extend(x.read_register(kAx), x.bits() / 2));
}

void spread_sign(Lowering& x) {
  x.write(register_operand(kDx, x.bits()),
          x.apply(Op::kShiftRightSigned, x.sign_extend(x.read_register(kAx), x.bits()), 63));
}

void leave_frame(Lowering& x) {
  const Value frame = x.read_register(kBp);
  x.set(kBp, x.load(frame, 8));
  x.set(kSp, x.apply(Op::kAdd, frame, 8));
}

Operand high_half(const Lowering& x) {
  return x.bits() == 8 ? Operand{.kind = Operand::kRegister, .bits = 8, .number = kAx, .is_high_byte = true}
                       : register_operand(kDx, x.bits());
}

void multiply_unsigned(Lowering& x) {
  const Operand accumulator = register_operand(kAx, x.bits());
  const Value a = read_unsigned(x, accumulator);
  const Value b = read_unsigned(x, x.operand(0));
  const Value low = x.apply(Op::kMultiply, a, b);
  const Value high =
      x.bits() == 64 ? x.apply(Op::kMultiplyHighUnsigned, a, b) : x.apply(Op::kShiftRight, low, x.bits());
  x.write(accumulator, low);
  x.write(high_half(x), high);
  const Value flags = x.if_else(high, x.constant(kCarryFlag | kOverflowFlag), x.constant(0));
  x.set(kStatus, flags);
  x.set(kCarry, flags);
}

// A division's first step puts its divisor in the scratch register.
void fetch_divisor(Lowering& x) { x.set(kAbi[kScratch], read_unsigned(x, x.operand(0))); }

template <bool is_signed>
void divide(Lowering& x) {
  const Operand accumulator = register_operand(kAx, x.bits());
  Value dividend = read_unsigned(x, accumulator);
  Value divisor = x.read_register(kAbi[kScratch]);
  if (x.bits() < 64) {
    dividend = x.apply(Op::kOr, dividend, x.apply(Op::kShiftLeft, read_unsigned(x, high_half(x)), x.bits()));
    if (is_signed) dividend = x.sign_extend(dividend, 2 * x.bits());
    if (is_signed) divisor = x.sign_extend(divisor, x.bits());
  }
  const Value quotient = x.apply(is_signed ? Op::kDivideSigned : Op::kDivideUnsigned, dividend, divisor);
  x.write(accumulator, quotient);
  x.write(high_half(x), x.apply(Op::kSubtract, dividend, x.apply(Op::kMultiply, quotient, divisor)));
}

Value shift_count(Lowering& x) {
  return x.zero_extend(x.read(x.operand(x.operand_count() - 1)), x.bits() == 64 ? 6 : 5);
}

// `high`:`low` shifted right by 0 to x.bits() places.
Value funnel(Lowering& x, Value high, Value low, Value places) {
  const Value rest = x.apply(Op::kSubtract, x.constant(x.bits()), places);
  const Value mixed = x.apply(Op::kOr, x.apply(Op::kShiftRight, low, places), x.apply(Op::kShiftLeft, high, rest));
  return x.if_else(places, x.if_else(rest, mixed, high), low);
}

// Of the flags, rotations set only CF here: OF is defined for a count of 1 alone, and no compiler reads it.
template <bool left>
void rotate(Lowering& x) {
  const Value old = read_unsigned(x, x.operand(0));
  const Value count = shift_count(x);
  const Value places = x.apply(Op::kAnd, left ? x.apply(Op::kSubtract, x.constant(0), count) : count, x.bits() - 1);
  const Value result = funnel(x, old, old, places);
  x.write(x.operand(0), result);
  set_carry(x, left ? result : x.apply(Op::kShiftRight, result, x.bits() - 1));
  x.set(kCarry, x.if_else(count, x.latest(kCarry), x.read_register(kCarry)));
}

template <bool left>
void shift_double(Lowering& x) {
  const Value old = read_unsigned(x, x.operand(0));
  const Value other = read_unsigned(x, x.operand(1));
  const Value count = shift_count(x);
  const Value places = left ? x.apply(Op::kSubtract, x.constant(x.bits()), count) : count;
  const Value result = left ? funnel(x, old, other, places) : funnel(x, other, old, places);
  x.write(x.operand(0), result);
  x.set_status(x.add_flags(result, x.constant(0), x.constant(0), x.bits()), result);
  set_carry(x, x.apply(Op::kShiftRight, old, left ? places : x.apply(Op::kSubtract, count, 1)));
  for (const Register flags : {kStatus, kCarry, kParity}) {
    x.set(flags, x.if_else(count, x.latest(flags), x.read_register(flags)));
  }
}

void swap_bytes(Lowering& x) {
  x.write(x.operand(0), x.apply(Op::kShiftRight, x.apply(Op::kReverseBytes, x.read(x.operand(0))), 64 - x.bits()));
}

Value trailing_zeros(Lowering& x, Value value) {
  return x.apply(Op::kCountLeadingZeros, x.apply(Op::kReverseBits, value));
}

template <bool forward>
void scan_bits(Lowering& x) {
  const Value source = read_unsigned(x, x.operand(1));
  x.write_if(source, x.operand(0),
             forward ? trailing_zeros(x, source) : x.apply(Op::kXor, x.apply(Op::kCountLeadingZeros, source), 63));
  set_zero_flag(x, source);
}

template <bool trailing>
void count_zeros(Lowering& x) {
  const Value source = read_unsigned(x, x.operand(1));
  const Value found = trailing ? trailing_zeros(x, source)
                               : x.apply(Op::kSubtract, x.apply(Op::kCountLeadingZeros, source), 64 - x.bits());
  const Value count = x.if_else(source, found, x.constant(x.bits()));
  x.write(x.operand(0), count);
  set_zero_flag(x, count);
  set_carry(x, x.apply(Op::kEqual, source, 0));
}

void count_ones(Lowering& x) {
  const Value source = read_unsigned(x, x.operand(1));
  x.write(x.operand(0), x.apply(Op::kCountOnes, source));
  x.set_status(x.if_else(source, x.constant(0), x.constant(kZeroFlag)), x.constant(1));
  x.set(kCarry, x.constant(0));
}

// Memory is written either way.
void compare_and_exchange_pair(Lowering& x) {
  constexpr Strength kStrong = Strength::kSequentiallyConsistent;
  const AccessKind load{.release = kStrong, .atomicity = Atomicity::kAtomic, .indivisible = true};
  AccessKind store = load;
  store.acquire = kStrong;
  store.no_forwarding = true;
  const std::array places{x.address(x.operand(0)), x.apply(Op::kAdd, x.address(x.operand(0)), 8)};
  const std::array old{x.load(places[0], 8, load), x.load(places[1], 8, load)};
  const Value low_differs = x.apply(Op::kXor, old[0], x.read_register(kAx));
  const Value differs = x.apply(Op::kOr, low_differs, x.apply(Op::kXor, old[1], x.read_register(kDx)));
  x.store(places[0], x.if_else(differs, old[0], x.read_register(kBx)), 8, store);
  x.store(places[1], x.if_else(differs, old[1], x.read_register(kCx)), 8, store);
  x.set(kAx, old[0]);
  x.set(kDx, old[1]);
  const Value others = x.apply(Op::kAnd, x.read_register(kStatus), ~kZeroFlag);
  x.set(kStatus, x.if_else(differs, others, x.apply(Op::kOr, others, kZeroFlag)));
}

// Only the mnemonic and the meaning of these rows count.
constexpr Row kCompilerRows[] = {
    {.mnemonic = "endbr64", .lower = no_operation},
    {.mnemonic = "prefetcht0", .lower = no_operation},
    {.mnemonic = "prefetcht1", .lower = no_operation},
    {.mnemonic = "prefetcht2", .lower = no_operation},
    {.mnemonic = "prefetchnta", .lower = no_operation},
    {.mnemonic = "prefetchw", .lower = no_operation},
    {.mnemonic = "cbw", .lower = widen_accumulator},
    {.mnemonic = "cwde", .lower = widen_accumulator},
    {.mnemonic = "cdqe", .lower = widen_accumulator},
    {.mnemonic = "cwd", .lower = spread_sign},
    {.mnemonic = "cdq", .lower = spread_sign},
    {.mnemonic = "cqo", .lower = spread_sign},
    {.mnemonic = "leave", .lower = leave_frame},
    {.mnemonic = "mul", .lower = multiply_unsigned},
    {.mnemonic = "div", .lower = divide<false>},
    {.mnemonic = "idiv", .lower = divide<true>},
    {.mnemonic = "rol", .lower = rotate<true>},
    {.mnemonic = "ror", .lower = rotate<false>},
    {.mnemonic = "shld", .lower = shift_double<true>},
    {.mnemonic = "shrd", .lower = shift_double<false>},
    {.mnemonic = "bswap", .lower = swap_bytes},
    {.mnemonic = "bsf", .lower = scan_bits<true>},
    {.mnemonic = "bsr", .lower = scan_bits<false>},
    {.mnemonic = "tzcnt", .lower = count_zeros<true>},
    {.mnemonic = "lzcnt", .lower = count_zeros<false>},
    {.mnemonic = "popcnt", .lower = count_ones},
    {.mnemonic = "cmpxchg16b", .lower = compare_and_exchange_pair},
};

bool choose_row(const X86Instruction& instruction, Statement& statement) {
  const auto* const own = std::ranges::find(kCompilerRows, instruction.mnemonic(), &Row::mnemonic);
  if (own != std::end(kCompilerRows)) statement.row = own;
  const std::optional<Mnemonic> mnemonic = find_mnemonic(instruction.mnemonic());
  if (statement.row != nullptr || !mnemonic || mnemonic->bits != 0) return statement.row != nullptr;
  const auto row = std::ranges::find(mnemonic->rows, instruction.operand_count(), &Row::operand_count);
  if (row == mnemonic->rows.end()) return false;
  statement.row = &*row;
  statement.condition = mnemonic->condition;
  return true;
}

// RDX is the third argument's register, and RAX the result's.
void check_division(const Statement& statement, bool is_signed, Address next, Routine& out) {
  static constexpr Row kFetch{.lower = fetch_divisor};
  Statement fetch = statement;
  fetch.row = &kFetch;
  out.add(lower(fetch, next));
  out.trap_if(equal(kScratch, 0), Trap::Kind::kFailure, "the program divides by zero");
  if (statement.bits != 64) return;
  out.trap_if(kArg2 ^ (is_signed ? Term(Op::kShiftRightSigned, {kResult, 63}) : Term(0)), Trap::Kind::kUnsupported,
              "a division of a number of more than 64 bits is not supported");
}

bool decode_scalar(const X86Instruction& instruction, Routine& out) {
  const ZydisDecodedInstruction& decoded = instruction.decoded;
  Statement statement{.locked = (decoded.attributes & ZYDIS_ATTRIB_HAS_LOCK) != 0, .bits = decoded.operand_width};
  const bool is_odd =
      statement.bits == 16 && (decoded.mnemonic == ZYDIS_MNEMONIC_BSWAP || decoded.mnemonic == ZYDIS_MNEMONIC_LEAVE);
  if (is_odd || decoded.meta.branch_type == ZYDIS_BRANCH_TYPE_FAR || !choose_row(instruction, statement)) return false;
  for (unsigned i = 0; i < instruction.operand_count(); ++i) {
    const std::optional<Operand> operand = instruction.operand(i, out);
    if (!operand) return false;
    statement.operands.push_back(*operand);
  }
  if (decoded.mnemonic == ZYDIS_MNEMONIC_DIV || decoded.mnemonic == ZYDIS_MNEMONIC_IDIV) {
    check_division(statement, decoded.mnemonic == ZYDIS_MNEMONIC_IDIV, instruction.next(), out);
  }
  out.add(lower(statement, instruction.next()));
  return true;
}

// STOS and MOVS, upwards and in order. RDI, RSI and RCX are the first, second and fourth arguments' registers.
bool decode_string(const X86Instruction& instruction, Routine& out) {
  const bool copies = instruction.mnemonic().starts_with("movs");
  if (!copies && !instruction.mnemonic().starts_with("stos")) return false;
  const bool repeats = (instruction.decoded.attributes & (ZYDIS_ATTRIB_HAS_REP | ZYDIS_ATTRIB_HAS_REPNE)) != 0;
  const unsigned size = instruction.operands[0].size / 8;
  const Label done = out.label();
  const Label again = out.here();
  if (repeats) out.go_to_if(equal(kArg3, 0), done);
  if (copies) {
    out.set(kScratch, load(kArg1, size));
    out.set(kArg1, kArg1 + size);
  }
  out.store(kArg0, copies ? kScratch : kResult, size);
  out.set(kArg0, kArg0 + size);
  if (repeats) {
    out.set(kArg3, kArg3 - 1);
    out.go_to(again);
  }
  out.place(done);
  return true;
}

bool decode_known(const X86Instruction& instruction, Routine& out, VectorRegisters& vectors) {
  const ZydisMnemonic mnemonic = instruction.decoded.mnemonic;
  VectorUnit unit(out, vectors);
  if (mnemonic == ZYDIS_MNEMONIC_UD2 || mnemonic == ZYDIS_MNEMONIC_INT3) {
    trap_deliberately(out);
  } else if (instruction.decoded.meta.category == ZYDIS_CATEGORY_STRINGOP) {
    return decode_string(instruction, out);
  } else if (mnemonic == ZYDIS_MNEMONIC_NOP || decode_x86_vector(instruction, out, unit)) {
    unit.end_step();
  } else {
    return decode_scalar(instruction, out);
  }
  return true;
}

unsigned decode(std::span<const std::uint8_t> bytes, Address address, Routine& out, VectorRegisters& vectors) {
  ZydisDecoder decoder;
  ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
  X86Instruction instruction{address};
  if (!ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, bytes.data(), bytes.size(), &instruction.decoded,
                                           instruction.operands.data()))) {
    out.trap(Trap::Kind::kUnsupported, fmt::format("the byte {:#04x} starts no instruction", bytes[0]));
    return 1;
  }
  if (!decode_known(instruction, out, vectors)) {
    const bool is_avx = instruction.decoded.encoding >= ZYDIS_INSTRUCTION_ENCODING_VEX;
    out.clear();
    out.trap(Trap::Kind::kUnsupported, fmt::format("the instruction '{}' is not supported{}", instruction.mnemonic(),
                                                   is_avx ? "; compile with -march=x86-64" : ""));
  }
  return instruction.decoded.length;
}

}  // namespace
}  // namespace amd64

std::optional<isa::x86::Operand> X86Instruction::operand(unsigned position, Routine& out) const {
  using isa::x86::Operand;
  const ZydisDecodedOperand& source = operands.at(position);
  if (source.type == ZYDIS_OPERAND_TYPE_IMMEDIATE) {
    return Operand{.bits = source.size, .value = source.imm.value.u + (source.imm.is_relative != 0 ? next() : 0)};
  }
  if (source.type == ZYDIS_OPERAND_TYPE_REGISTER) {
    const std::optional<Register> number = amd64::general_register(source.reg.value);
    if (!number) return std::nullopt;
    const bool is_high_byte = source.reg.value >= ZYDIS_REGISTER_AH && source.reg.value <= ZYDIS_REGISTER_BH;
    return Operand{.kind = Operand::kRegister, .bits = source.size, .number = *number, .is_high_byte = is_high_byte};
  }
  if (source.type != ZYDIS_OPERAND_TYPE_MEMORY || source.mem.segment == ZYDIS_REGISTER_GS) return std::nullopt;
  Operand memory{
      .kind = Operand::kMemory,
      .bits = source.size,
      .value = static_cast<Word>(source.mem.disp.value) + (source.mem.base == ZYDIS_REGISTER_RIP ? next() : 0),
      .base = amd64::general_register(source.mem.base),
      .index = amd64::general_register(source.mem.index),
      .scale = std::max<unsigned>(source.mem.scale, 1),
      .address_bits = decoded.address_width};
  if (source.mem.segment == ZYDIS_REGISTER_FS && source.mem.type == ZYDIS_MEMOP_TYPE_MEM) {
    amd64::add_thread_pointer(memory, out);
  }
  return memory;
}

const Processor& x86_processor() {
  static constexpr Processor kProcessor{.abi = amd64::kAbi, .alignment = 1, .decode = amd64::decode};
  return kProcessor;
}

}  // namespace ravel::elf
