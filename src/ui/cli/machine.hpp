// What this process may use of the machine.
#pragma once

#include <cstdint>

namespace ravel::cli {

// The least of physical memory, the limits of the enclosing control groups and the limit on address space.
std::uint64_t usable_memory();

}  // namespace ravel::cli
