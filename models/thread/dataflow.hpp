// Values in flight: Flat's register reads, register writes and internal steps, and its "fully determined" (6.5).
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "models/thread/code.hpp"
#include "ravel/arithmetic.hpp"

namespace ravel::flat {

enum class Certainty : std::uint8_t {
  kUnknown,
  kForeseen,    // Not available to the thread yet, but bound to be this, as x ^ x is 0. Only reductions use it.
  kKnown,       // Available, though a restart could withdraw it.
  kDetermined,  // Every read that feeds it has finished, and every guess that does is confirmed.
};

struct Datum {
  Word value;
  Certainty certainty;
  bool from_memory;  // Depends on a read or on a store-exclusive's status.

  static constexpr Datum determined(Word value) { return {value, Certainty::kDetermined, false}; }
  static constexpr Datum unknown() { return {0, Certainty::kUnknown, true}; }

  bool is_known() const { return certainty >= Certainty::kKnown; }
  bool is_determined() const { return certainty == Certainty::kDetermined; }
};

// The values of one instruction's micro-ops so far.
using Data = std::array<Datum, kMaxMicroOps>;

// The most recent po-previous write to each register.
class RegisterFile {
 public:
  explicit RegisterFile(std::span<const Word> initial) : initial_(initial.data()) {}

  Datum read(Word name) const { return written_.contains(name) ? data_[name] : Datum::determined(initial_[name]); }
  void write(Word name, Datum datum) {
    data_[name] = datum;
    written_.insert(name);
  }
  RegisterSet written() const { return written_; }

 private:
  const Word* initial_;
  RegisterSet written_;
  std::array<Datum, kMaxRegisters> data_;
};

inline Datum evaluate_arithmetic(const MicroOp& op, const Data& data) {
  Datum result = Datum::determined(0);
  std::array<Word, 3> inputs{};
  for (std::size_t n = 0; n < op.input_count; ++n) {
    const Datum& input = data[op.inputs[n]];
    inputs[n] = input.value;
    result.certainty = std::min(result.certainty, input.certainty);
    result.from_memory |= input.from_memory;
  }
  if (result.certainty != Certainty::kUnknown) {
    result.value = compute(op.op, inputs[0], inputs[1], inputs[2], op.immediate);
  } else if ((op.op == Op::kXor || op.op == Op::kSubtract) && op.inputs[0] == op.inputs[1]) {
    result.certainty = Certainty::kForeseen;
  }
  return result;
}

// D7: the result does not wait for the other input, nor, as the condition is a guess, for what that is made from.
inline Datum evaluate_pick(Datum condition, Datum if_set, Datum if_clear) {
  if (!condition.is_known()) return Datum::unknown();
  const Datum picked = condition.value != 0 ? if_set : if_clear;
  return {picked.value, std::min(picked.certainty, condition.certainty), picked.from_memory || condition.from_memory};
}

}  // namespace ravel::flat
