// The data of a program above assembly. A value is still one word, but it may stand for a name or a sequence.
#pragma once

#include <optional>
#include <string>

#include "ravel/types.hpp"

namespace ravel {

// Equal values are equal words. Safe to call concurrently.
class AbstractData {
 public:
  virtual ~AbstractData() = default;

  // What Op::kApply computes. An operation that is undefined gives an error value, and so does one on an error value.
  virtual Word apply(Word function, Word a, Word b, Word c) const = 0;
  // If the value is an error, its cause. An action faults if it uses one.
  virtual std::optional<std::string> error_in(Word value) const = 0;

  virtual std::string show(Word value) const = 0;
  // The variable or element at an address.
  virtual std::string name_of(Address address) const = 0;
};

}  // namespace ravel
