// What this machine's processor does with each test, held against a model. docs/hardware.md describes it.
#pragma once

#include <absl/container/flat_hash_set.h>

#include "ravel/report.hpp"

namespace ravel::suite {

struct HardwareOptions {
  unsigned runs = 2'000'000;
  std::vector<std::string> compiler;  // By default $CC, or cc.
  std::vector<std::string> runner;
  std::string emit;  // If set, harnesses go into this folder and are not run.
};

std::vector<std::string> split_command(std::string_view text);

// For one test at a time, as each wants every core to itself.
class HardwareRun {
 public:
  explicit HardwareRun(HardwareOptions options);

  // `limits` has a monitor, and its clock is started. Throws FileError or Interrupted.
  Report check(const Input& input, const ExploreOptions& limits);

 private:
  Report emit(std::string name, const std::string& source);

  HardwareOptions options_;
  absl::flat_hash_set<std::string> emitted_;
};

}  // namespace ravel::suite
