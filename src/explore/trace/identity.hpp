// Whether a trace is of a program.
#pragma once

#include "ravel/trace.hpp"

namespace ravel::trace {

// A digest of what the input says, however it is lowered. 0 for a program that was built by hand.
Word identity_of(const Program& program);

// How many of the first steps have names.
std::size_t count_named(const Trace& trace);

bool is_trace_of(const Trace& trace, const Program& program);
// The form of the program that the trace is to be replayed on.
const Program& program_of(const Trace& trace, const Program& program);

}  // namespace ravel::trace
