// What two logs say of one test.
#pragma once

#include "src/report/logs/check.hpp"
#include "src/report/logs/log_reader.hpp"

namespace ravel::logs {

enum class Relation : std::uint8_t { kEqual, kSubset };

// The states that each side has alone, over the places that both show.
struct Difference {
  std::vector<State> only_first;
  std::vector<State> only_second;
  bool is_projected = false;  // They show different places.
  bool has_no_common_place = false;
};

Difference subtract(Block first, Block second);

struct Side {
  std::string_view label;  // Of the log.
  const Block& block;
};

// A state that a cut search lacks is no evidence, so such a difference is undecided, not failed.
// A check that passes has a summary only if it comes with a reservation.
Check compare(Side first, Side second, Relation relation);

}  // namespace ravel::logs
