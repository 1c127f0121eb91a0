// What this process may use of the machine.
#pragma once

#include <cstdint>
#include <limits>
#include <string>

namespace ravel::suite {

struct Quotas {
  std::uint64_t bytes = std::numeric_limits<std::uint64_t>::max();
  std::uint64_t cores = std::numeric_limits<std::uint64_t>::max();  // Rounded up.
};

// The least that any enclosing control group allows, of version 1 or 2. `process` is its folder in /proc.
Quotas control_group_quotas(const std::string& process);

// The least of physical memory, the quota and the limit on address space.
std::uint64_t usable_memory();

// The least of the quota and the cores that it may run on.
unsigned usable_cores();

}  // namespace ravel::suite
