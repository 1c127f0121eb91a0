// Operands, flags and the stack as micro-ops.
#include "isa/x86/lowering.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace ravel::isa::x86 {
namespace {

// A locked instruction is ordered after all earlier accesses and before all later ones.
constexpr AccessKind kLockedLoad{.release = Strength::kSequentiallyConsistent, .atomicity = Atomicity::kAtomic};
constexpr AccessKind kLockedStore{.acquire = Strength::kSequentiallyConsistent,
                                  .release = Strength::kSequentiallyConsistent,
                                  .atomicity = Atomicity::kAtomic,
                                  .no_forwarding = true};

// Half a condition's number. The odd numbers are the negations.
enum Test : std::uint8_t { kOverflow, kBelow, kEqual, kBelowOrEqual, kSign, kEvenParity, kLess, kLessOrEqual };

// Truth tables: bit n says whether the test passes when the four flags, or the count of ones for PF, are n.
constexpr Word kOf = 0xaaaa;
constexpr Word kCf = 0xcccc;
constexpr Word kZf = 0xf0f0;
constexpr Word kSf = 0xff00;
constexpr Word kPf = 0xaaaa;
constexpr Word kTruthTables[] = {kOf, kCf, kZf, kCf | kZf, kSf, kPf, kSf ^ kOf, (kSf ^ kOf) | kZf};

}  // namespace

bool Lowering::is_first_release() const {
  return Steps::is_first_release() && !is_vex() &&
         (has(*statement_.row, kInFirstRelease) || !has_vectors(*statement_.row));
}

AccessKind Lowering::access_kind(Op op) const {
  return !locked_ ? AccessKind{} : op == Op::kLoad ? kLockedLoad : kLockedStore;
}

// It is fixed on first use, from the latest registers: POP's destination sees the new stack pointer.
Value Lowering::address(const Operand& memory) {
  if (address_) return *address_;
  Value sum = constant(memory.value);
  if (memory.base) sum = apply(Op::kAdd, sum, latest(*memory.base));
  if (memory.index) {
    const Value scaled = apply(Op::kShiftLeft, latest(*memory.index), std::countr_zero(memory.scale));
    sum = apply(Op::kAdd, sum, scaled);
  }
  sum = zero_extend(sum, memory.address_bits);
  return address_.emplace(memory.is_thread_local ? apply(Op::kAdd, sum, thread_pointer()) : sum);
}

void Lowering::displace(const Operand& memory, Value bytes) {
  address_ = zero_extend(apply(Op::kAdd, address(memory), bytes), memory.is_thread_local ? 64 : memory.address_bits);
}

Value Lowering::read(const Operand& source) {
  if (source.kind == Operand::kImmediate) return constant(source.value);
  if (source.kind == Operand::kMemory) {
    return load(address(source), source.bits / 8, access_kind(Op::kLoad));
  }
  const Value whole = read_register(source.number);
  return source.is_high_byte ? apply(Op::kShiftRight, whole, 8) : whole;
}

void Lowering::write(const Operand& destination, Value value) {
  if (destination.kind == Operand::kMemory) {
    store(address(destination), value, destination.bits / 8, access_kind(Op::kStore));
  } else {
    set(destination.number, merge(destination, value));
  }
}

void Lowering::write_if(Value condition, const Operand& destination, Value value) {
  const Value changed = merge(destination, value);
  set(destination.number, if_else(condition, changed, zero_extend(latest(destination.number), word_bits())));
}

// A 32-bit write clears the upper half, and a smaller one keeps the other bits.
Value Lowering::merge(const Operand& destination, Value value) {
  const Value part = zero_extend(value, destination.bits);
  if (destination.bits >= 32) return part;
  const unsigned shift = destination.is_high_byte ? 8 : 0;
  const Word others = ravel::zero_extend(~(ravel::zero_extend(~Word{0}, destination.bits) << shift), word_bits());
  const Value kept = apply(Op::kAnd, latest(destination.number), others);
  return apply(Op::kOr, kept, apply(Op::kShiftLeft, part, shift));
}

Value Lowering::latest(Register number) {
  const auto found = std::ranges::find(writes_, number, &std::pair<Register, Value>::first);
  return found != writes_.end() ? found->second : read_register(number);
}

void Lowering::set(Register number, Value value) {
  const auto found = std::ranges::find(writes_, number, &std::pair<Register, Value>::first);
  (found != writes_.end() ? *found : writes_.emplace_back()) = {number, value};
}

Register Lowering::upper(Register number) {
  list_.uses_upper_registers = true;
  return number;
}

Register Lowering::scratch(unsigned index) {
  const unsigned half = index % 2;
  if (index % 4 < 2) return vector_half(index < 4 ? kPartialVector : kOperandVector, half);
  return upper(static_cast<Register>(kMoreScratch + index / 4 * 2 + half));
}

void Lowering::drop_scratch() {
  const auto is_scratch = [](const std::pair<Register, Value>& write) {
    return write.first >= kFirstVector + 2 * kPartialVector ||
           (write.first >= kMoreScratch && write.first < kMoreScratch + 4);
  };
  writes_.erase(std::remove_if(writes_.begin(), writes_.end(), is_scratch), writes_.end());
}

// A new micro-op's index counts those before it. Raising floating point's flags takes three more.
bool Lowering::is_small_enough() && { return exclusive_success().index + writes_.size() + 3 <= kMaxMicroOps; }

Value Lowering::field(Value value, unsigned start, unsigned bits) {
  const Value moved = apply(Op::kShiftRight, value, start);
  return start + bits == 64 ? moved : zero_extend(moved, bits);
}

void Lowering::set_status(Value flags, Value result) {
  set(kStatus, flags);
  set(kParity, apply(Op::kXor, result, 1));
}

Value Lowering::condition_holds() {
  const unsigned test = statement_.condition / 2;
  Value flags = read_register(test == kBelow ? kCarry : test == kEvenParity ? kParity : kStatus);
  if (test == kEvenParity) flags = apply(Op::kCountOnes, zero_extend(flags, 8));
  if (test == kBelowOrEqual) {
    const Value zero = apply(Op::kAnd, flags, kZeroFlag);
    flags = apply(Op::kOr, zero, apply(Op::kAnd, read_register(kCarry), kCarryFlag));
  }
  const Word truth_table = statement_.condition % 2 == 0 ? kTruthTables[test] : ~kTruthTables[test];
  return zero_extend(apply(Op::kShiftRight, constant(truth_table), flags), 1);
}

Value Lowering::carry() { return zero_extend(apply(Op::kShiftRight, read_register(kCarry), 1), 1); }

Value Lowering::stack_address(std::int64_t offset) {
  return zero_extend(apply(Op::kAdd, read_register(kSp), static_cast<Word>(offset)), word_bits());
}

void Lowering::push(Value value) {
  const Value top = stack_address(-std::int64_t{bits() / 8});
  store(top, value, bits() / 8);
  set(kSp, top);
}

Value Lowering::pop(Word extra_bytes) {
  const Value value = load(stack_address(0), bits() / 8);
  set(kSp, stack_address(static_cast<std::int64_t>(bits() / 8 + extra_bytes)));
  return value;
}

void Lowering::write_registers() {
  for (const auto& [number, value] : writes_) write_register(number, value);
  writes_.clear();
  address_.reset();
}

void Lowering::end_step() {
  write_registers();
  Steps::end_step();
}

void Lowering::leave_if(Value condition) {
  branch(condition, 0);
  exits_.push_back(list_.code.size());
  end_step();
}

void Lowering::end_or_trap(Value is_fine, Trap::Kind kind, std::string cause) {
  branch(is_fine, step_address(2));
  end_step();
  trap(kind, std::move(cause));
  end_step();
}

void Lowering::require_alignment(const Operand& memory, unsigned bytes) {
  const bool is_known = !memory.base && !memory.index && !memory.is_thread_local;
  if (is_first_release() || (is_known && !is_litmus() && memory.value % bytes == 0)) return;
  fail_unless(apply(Op::kEqual, apply(Op::kAnd, address(memory), bytes - 1), 0),
              fmt::format("an {} instruction accesses {} bytes that are misaligned", is_vex() ? "AVX" : "SSE", bytes));
}

void Lowering::end_instruction() {
  end_step();
  for (const std::size_t step : exits_) {
    std::ranges::find(list_.code[step].ops, Op::kBranch, &MicroOp::op)->immediate = step_address(0);
  }
}

void lower(Statement statement, Address next, StepList& out) {
  Lowering x(statement, next, out);
  for (std::size_t i = 0; i < statement.operands.size(); ++i) {
    Operand& memory = statement.operands[i];
    memory.is_thread_local &= slot(*statement.row, i).role != Slot::Role::kAddress;
    if (!memory.is_thread_local || !memory.base || memory.address_bits != 64) continue;
    // Where stored traces count it, adding FS to a base is a step of its own.
    if (!x.is_first_release() && (!x.is_litmus() || x.is_vex())) continue;
    const Register sum = x.vector_half(kOperandVector, 1);
    const Value base = x.read_register(*memory.base);
    x.set(sum, x.apply(Op::kAdd, base, x.thread_pointer()));
    x.end_step();
    memory.base = sum;
    memory.is_thread_local = false;
  }
  statement.row->lower(x);
  x.end_instruction();
}

}  // namespace ravel::isa::x86
