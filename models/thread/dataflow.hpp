// Values in flight: Flat's register reads, register writes and internal steps, and its "fully determined" (6.5).
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "models/thread/code.hpp"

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
using Data = Values<Datum>;
using Operation = ravel::Operation<Datum>;

// The most recent po-previous write to each register.
class RegisterFile {
 public:
  explicit RegisterFile(std::span<const Word> initial) : initial_(initial.data()) {}

  // Only what has been written is copied, which is seldom much.
  RegisterFile(const RegisterFile& other) : initial_(other.initial_), written_(other.written_) {
    for (const Register name : written_) data_[name] = other.data_[name];
  }
  RegisterFile& operator=(const RegisterFile&) = delete;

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

inline Datum evaluate_arithmetic(const Operation& op) {
  Datum result = Datum::determined(0);
  for (std::size_t n = 0; n < op->input_count; ++n) {
    result.certainty = std::min(result.certainty, op.input(n).certainty);
    result.from_memory |= op.input(n).from_memory;
  }
  if (result.certainty != Certainty::kUnknown) {
    result.value = compute(op, &Datum::value);
  } else if ((op->op == Op::kXor || op->op == Op::kSubtract) && op->inputs[0] == op->inputs[1]) {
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
