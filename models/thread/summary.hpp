// Tells the search about a settled state: its transitions, and what the reductions need to know of them.
#pragma once

#include "models/thread/settle.hpp"

namespace ravel::flat {

ThreadSummary summarise(const ThreadContext& context, const ThreadState& state, const Findings& found);

}  // namespace ravel::flat
