// What a block says of its test's proposition, whichever of the optional lines it has.
#pragma once

#include "src/report/logs/log_reader.hpp"

namespace ravel::logs {

// Whether `state` satisfies the proposition of a condition such as "exists (x=1 /\ not (y=2))". Empty if the
// condition is malformed, or names a place that the state lacks.
std::optional<bool> satisfies(const State& state, std::string_view condition);

// Of the states that were found. Each is empty if the block does not say.
struct Evidence {
  std::optional<bool> some_satisfy;
  std::optional<bool> some_do_not;
};

Evidence evidence_of(const Block& block);

// The kind that the block's verdict is about.
std::optional<Kind> quantifier_of(const Block& block);

}  // namespace ravel::logs
