#include "ravel/faults.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ravel {

bool is_in_memory(const Program& program, Footprint footprint) {
  const auto after = std::ranges::upper_bound(program.memory, footprint.address, {}, &Region::address);
  return after != program.memory.begin() && std::prev(after)->footprint().contains(footprint);
}

bool is_code(const Program& program, Footprint footprint) {
  return std::ranges::any_of(program.threads, [&](const Thread& thread) { return thread.text.overlaps(footprint); });
}

std::string describe_bad_access(const Program& program, ThreadId thread, Footprint access) {
  const char* cause = "which is in no variable; give the base register a variable's address in the initial state";
  if (is_in_memory(program, access)) {
    cause = "which is misaligned; acquires, releases, exclusives and atomics must be aligned to their size";
  } else if (is_code(program, access)) {
    cause = "which holds code; reading or changing code is not supported by this model";
  }
  return fmt::format("thread {} can access {} byte{} at {:#x}, {}", thread, access.size, access.size == 1 ? "" : "s",
                     access.address, cause);
}

std::string describe_bad_branch(ThreadId thread) {
  return fmt::format("thread {} can go on to an address that holds no instruction", thread);
}

}  // namespace ravel
