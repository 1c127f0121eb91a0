// The question that a litmus test asks: which locations to show, and a proposition about their final values.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "litmus/value_type.hpp"
#include "ravel/types.hpp"

namespace ravel::litmus {

// A register, a variable, an element of an array or a whole array.
struct Location {
  std::string name;  // "0:X1", "x" or "x[1]".
  ValueType type;
  bool is_array = false;
  bool is_scalar_variable = false;  // Logs put these in brackets.
  std::size_t elements = 1;
  std::optional<std::size_t> observable;  // The first of `elements`. Empty for a register that is always zero.

  // `outcome` has a value for each of Program::observables.
  Word value_in(std::span<const Word> outcome, std::size_t element = 0) const {
    return observable ? type.convert(outcome[*observable + element]) : 0;
  }
};

// A chain of one operator is one node, so the depth of the tree is bounded by the nesting limit.
struct Proposition {
  enum class Kind : std::uint8_t { kEquals, kSameValue, kNot, kAnd, kOr, kImplies };

  Kind kind = Kind::kAnd;  // With no operands, kAnd is "true" and kOr is "false".
  std::vector<Proposition> operands;

  // A comparison: of `location` with `other_location`, or of each of its elements with `elements` or else `value`.
  std::size_t location = 0;
  std::size_t other_location = 0;
  unsigned bits = 64;  // Fewer if a register goes by the name of its low part.
  Word value = 0;
  std::vector<Word> elements;

  // If set, the proposition is in another front end's language: this decides it, and `text` spells it.
  std::function<bool(std::span<const Word> outcome)> decide;
  std::string text;
};

enum class Quantifier : std::uint8_t { kExists, kNotExists, kForall };

struct Condition {
  Quantifier quantifier = Quantifier::kForall;
  Proposition proposition;
  Proposition filter;               // Outcomes that fail it are dropped.
  std::vector<Location> locations;  // Propositions index this.
  std::vector<std::size_t> shown;   // The locations that make up a final state, in herd7's order.

  bool holds(const Proposition& part, std::span<const Word> outcome) const;
};

}  // namespace ravel::litmus
