// The initial state. It is parsed before the code but applied after it, because its values may be labels.
#pragma once

#include <optional>
#include <vector>

#include "litmus/environment.hpp"
#include "litmus/terms.hpp"
#include "litmus/value_type.hpp"

namespace ravel::litmus {

// [type] place [= value], where the value may be a list in braces.
struct InitialEntry {
  ValueType type;
  Place place;  // After a type, an index is an array's length.
  std::optional<Constant> value;
  std::vector<Constant> elements;
};

std::vector<InitialEntry> parse_initial_state(Scanner& in);

void apply_initial_state(const std::vector<InitialEntry>& entries, Environment& environment, Program& program);

}  // namespace ravel::litmus
