// Puts together what a replay's subsystems say of their states, with the input's names.
#pragma once

#include "src/explore/trace/replay.hpp"

namespace ravel {

MachineView view_machine(const trace::Replay& replay, const Names& names);

}  // namespace ravel
