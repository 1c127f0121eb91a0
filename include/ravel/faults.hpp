// Where a program may access and fetch, and what every model says when it goes elsewhere.
#pragma once

#include <string>

#include "ravel/program.hpp"

namespace ravel {

// The region that holds all of the footprint, or null.
const Region* find_region(const Program& program, Footprint footprint);
bool is_in_memory(const Program& program, Footprint footprint);
bool is_code(const Program& program, Footprint footprint);

// Requires that the footprint is in memory, and at most eight bytes.
Word initial_value(const Program& program, Footprint footprint);

// Each instruction has a cache line to itself, which is the smallest that Arm allows and so the safest to assume.
constexpr Footprint cache_line_of(Address address) { return {address - address % 4, 4}; }

// For an access that is misaligned or outside memory.
std::string describe_bad_access(const Program& program, ThreadId thread, Footprint access);
std::string describe_bad_branch(ThreadId thread);
std::string describe_hang(ThreadId thread);

}  // namespace ravel
