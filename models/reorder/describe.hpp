// A process as people see it: the tree of paths that its moves lie on.
#pragma once

#include "models/reorder/process.hpp"
#include "ravel/views.hpp"

namespace ravel::reorder {

ThreadView describe_process(const Context& context, const Process& process);

}  // namespace ravel::reorder
