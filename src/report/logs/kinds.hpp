// A kinds file: the verdict that is expected of each test, by name.
#pragma once

#include <absl/container/flat_hash_map.h>
#include "src/report/logs/check.hpp"
#include "src/report/logs/proposition.hpp"

namespace ravel::logs {

class Kinds {
 public:
  // One "NAME KIND" a line. Throws InputError.
  explicit Kinds(std::string_view text);

  // Skipped if the file does not give this test a kind.
  Check check(std::string_view name, Evidence evidence, Coverage coverage) const;

 private:
  absl::flat_hash_map<std::string, Kind> kinds_;
};

}  // namespace ravel::logs
