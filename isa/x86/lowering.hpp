// What the table's rows are written in: reading and writing operands, flags and the stack.
//
// A value may have rubbish above its operand size. Writes cut it off, so most instructions need no mask.
#pragma once

#include <boost/container/static_vector.hpp>
#include <utility>

#include "isa/x86/x86.hpp"

namespace ravel::isa::x86 {

// Reads see the registers as they were before the instruction. Of two writes to the same bits, the later counts.
class Lowering : public Steps {
 public:
  Lowering(const Statement& statement, Address next, StepList& out)
      : Steps(out), statement_(statement), next_(next), locked_(statement.locked) {}

  const Operand& operand(std::size_t position) const { return statement_.operands[position]; }
  std::size_t operand_count() const { return statement_.operands.size(); }
  unsigned bits() const { return statement_.bits; }
  unsigned lane_bits() const { return statement_.lane_bits; }
  unsigned word_bits() const { return x86::word_bits(statement_.mode); }
  Address next() const { return next_; }
  bool repeats() const { return statement_.repeats; }

  void lock() { locked_ = true; }
  AccessKind access_kind(Op op) const;  // Of a load or a store of an operand.
  Value address(const Operand& memory);
  void displace(const Operand& memory, Value bytes);

  Value read(const Operand& source);
  void write(const Operand& destination, Value value);
  void write_if(Value condition, const Operand& destination, Value value);  // Of a register.
  void set(Register number, Value value);
  Value latest(Register number);  // With this instruction's writes so far.

  // `flags` is in the form of Op::kAddFlags. CF is set apart.
  void set_status(Value flags, Value result);
  Value condition_holds();  // The statement's.
  Value carry();            // 0 or 1.

  Value stack_address(std::int64_t offset);
  void push(Value value);
  Value pop(Word extra_bytes = 0);

  void end_step();

 private:
  Value merge(const Operand& destination, Value value);

  const Statement& statement_;
  Address next_;
  bool locked_;
  std::optional<Value> address_;
  boost::container::static_vector<std::pair<Register, Value>, 8> writes_;
};

constexpr Operand register_operand(Register number, unsigned bits) {
  return {.kind = Operand::kRegister, .bits = bits, .number = number};
}

}  // namespace ravel::isa::x86
