// Vector registers, as compilers use them in plain code: to copy, to clear, and for integer loops.
//
// A thread has too few registers for them all, so each one that a program mentions gets a pair of the spare ones.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "elf/routine.hpp"

namespace ravel::elf {

// Besides the architecture's 32.
constexpr unsigned kPartialVector = 32;  // A result that takes several steps to build.
constexpr unsigned kLoadedVector = 33;   // An operand from memory.

class VectorRegisters {
 public:
  explicit VectorRegisters(unsigned first_spare) : first_spare_(first_spare) {}

  // The register of the vector's low half. The next has its high half. Throws InputError if none is left.
  Register find(unsigned vector);
  bool has(unsigned vector) const { return std::ranges::count(vectors_, vector) != 0; }
  // From now on `find` changes nothing, so it is safe to call concurrently.
  void freeze() { is_frozen_ = true; }
  unsigned register_count() const { return first_spare_ + 2 * static_cast<unsigned>(vectors_.size()); }

 private:
  unsigned first_spare_;
  std::vector<unsigned> vectors_;
  bool is_frozen_ = false;
};

enum class Extension : std::uint8_t { kZero, kSign };

// What one lane of a result is, given the same lane of two operands.
enum class LaneOp : std::uint8_t {
  kAdd,
  kSubtract,
  kMultiply,
  kAnd,
  kAndNot,  // a & ~b.
  kOr,
  kOrNot,
  kXor,
  kEqual,  // Comparisons give all ones or zero.
  kGreater,
  kAtLeast,
  kMinimum,
  kMaximum,
};

// Builds the steps of one instruction. Lanes are numbered from the low end.
class VectorUnit : public MicroOpBuilder {
 public:
  VectorUnit(Routine& out, VectorRegisters& names) : out_(out), names_(names) {}

  Value lane(unsigned vector, unsigned index, unsigned bits, Extension extension = Extension::kZero);
  Value combine(LaneOp op, Value a, Value b, Extension extension);
  void set_lane(unsigned vector, unsigned index, unsigned bits, Value value);
  void set(unsigned vector, Value low, Value high);
  void set(unsigned vector, Value low) { set(vector, low, constant(0)); }
  Value repeat(Value value, unsigned bits);  // Over 64 bits.

  // A vector of 16 bytes is two accesses.
  void load_vector(unsigned vector, Value address, unsigned bytes);
  void store_vector(unsigned vector, Value address, unsigned bytes);

  // Sets the first `count` lanes and clears the rest. It may take several steps, so `lane_value` keeps no Value.
  void build(unsigned vector, unsigned bits, unsigned count, const std::function<Value(unsigned)>& lane_value,
             unsigned lanes_in_a_step = 4);
  void lanewise(LaneOp op, unsigned vector, unsigned a, unsigned b, unsigned bits, unsigned count, Extension extension);

  void end_step();

 private:
  Routine& out_;
  VectorRegisters& names_;
};

}  // namespace ravel::elf
