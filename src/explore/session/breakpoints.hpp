// Notices when a step hits a breakpoint or a watchpoint.
#pragma once

#include <absl/container/flat_hash_set.h>
#include "src/explore/trace/replay.hpp"

namespace ravel {

class BreakpointWatch {
 public:
  // What has been reached already does not count.
  BreakpointWatch(const trace::Replay& replay, const Names& names, std::span<const Breakpoint> breakpoints);

  // Call this after each step.
  std::optional<std::size_t> hit();

 private:
  bool is_at(const Breakpoint& breakpoint, const InstanceView& instance) const;
  void reach(const InstanceView& instance, const InstanceView* previous, std::optional<std::size_t>& hit);

  const trace::Replay& replay_;
  const Names& names_;
  std::span<const Breakpoint> breakpoints_;
  trace::Journal::Extent seen_;
  absl::flat_hash_set<std::size_t> reached_;  // Instances.
};

}  // namespace ravel
