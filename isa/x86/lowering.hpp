// What the table's rows are written in: reading and writing operands, flags and the stack.
//
// A value may have rubbish above its operand size. Writes cut it off, so most instructions need no mask.
#pragma once

#include <boost/container/small_vector.hpp>
#include <utility>

#include "isa/x86/x86.hpp"

namespace ravel::isa::x86 {

// Reads see the registers as they were before the instruction. Of two writes to the same bits, the later counts.
class Lowering : public Steps {
 public:
  Lowering(const Statement& statement, Address next, StepList& out)
      : Steps(out), list_(out), statement_(statement), next_(next), locked_(statement.locked) {}

  const Operand& operand(std::size_t position) const { return statement_.operands[position]; }
  std::size_t operand_count() const { return statement_.operands.size(); }
  unsigned bits() const { return statement_.bits; }
  unsigned lane_bits() const { return statement_.lane_bits; }
  unsigned word_bits() const { return x86::word_bits(statement_.mode); }
  unsigned vector_bits() const { return statement_.vector_bits; }
  bool is_vex() const { return statement_.is_vex; }
  Register first_source() const { return statement_.first_source.value_or(operand(0).number); }
  const Statement& statement() const { return statement_; }
  bool is_first_release() const;  // And that release had this instruction.
  Address next() const { return next_; }
  bool repeats() const { return statement_.repeats; }
  bool repeats_while_unequal() const { return statement_.repeats_while_unequal; }

  void lock() { locked_ = true; }
  AccessKind access_kind(Op op) const;  // Of a load or a store of an operand.
  Value address(const Operand& memory);
  void displace(const Operand& memory, Value bytes);

  Value read(const Operand& source);
  void write(const Operand& destination, Value value);
  void write_if(Value condition, const Operand& destination, Value value);  // Of a register.
  void set(Register number, Value value);
  Value latest(Register number);  // With this instruction's writes so far.

  // A register that a litmus test's thread has only if it uses it, and one of eight for values that outlive a step.
  Register upper(Register number);
  Register scratch(unsigned index);
  void drop_scratch();  // No later step needs what this one has put there.

  Value field(Value value, unsigned start, unsigned bits);
  Value join(Value low, Value high, unsigned places) {
    return apply(Op::kOr, low, apply(Op::kShiftLeft, high, places));
  }

  // `flags` is in the form of Op::kAddFlags. CF is set apart.
  void set_status(Value flags, Value result);
  Value condition_holds();  // The statement's.
  Value carry();            // 0 or 1.

  Value stack_address(std::int64_t offset);
  void push(Value value);
  Value pop(Word extra_bytes = 0);

  // Each ends the step.
  void end_step();
  void leave_if(Value condition);  // Skips the instruction's other steps.
  void fail_unless(Value is_fine, std::string cause) { end_or_trap(is_fine, Trap::Kind::kFailure, std::move(cause)); }
  void refuse_unless(Value is_fine, std::string cause) {
    end_or_trap(is_fine, Trap::Kind::kUnsupported, std::move(cause));
  }

  // Calls write(*this), in a new step if this one has no room for what that adds. It keeps no Value.
  void fit(const auto& write) {
    Lowering trial = *this;
    write(trial);
    if (!std::move(trial).is_small_enough()) end_step();
    write(*this);
  }

  void require_alignment(const Operand& memory, unsigned bytes);  // Begins a step.
  void write_registers();  // Before something that ends the step as any architecture does.
  void end_instruction();

 private:
  bool is_small_enough() &&;
  Value merge(const Operand& destination, Value value);
  void end_or_trap(Value is_fine, Trap::Kind kind, std::string cause);

  StepList& list_;
  const Statement& statement_;
  Address next_;
  bool locked_;
  std::optional<Value> address_;
  boost::container::small_vector<std::pair<Register, Value>, 8> writes_;
  boost::container::small_vector<std::size_t, 2> exits_;  // The steps of leave_if, in the list.
};

constexpr Word kAllOnes = ~Word{0};
constexpr BarrierKind kFullFence{.read_read = true, .read_write = true, .write_read = true, .write_write = true};

constexpr Operand register_operand(Register number, unsigned bits) {
  return {.kind = Operand::kRegister, .bits = bits, .number = number};
}

// AH, or as much of RDX as the operand size.
inline Operand high_half(const Lowering& x) {
  return x.bits() == 8 ? Operand{.kind = Operand::kRegister, .bits = 8, .number = kAx, .is_high_byte = true}
                       : register_operand(kDx, x.bits());
}

inline Value read_unsigned(Lowering& x, const Operand& source) { return x.zero_extend(x.read(source), x.bits()); }

}  // namespace ravel::isa::x86
