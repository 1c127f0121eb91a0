// Chooses the steps of Session::run.
#pragma once

#include <random>

#include "src/explore/trace/replay.hpp"

namespace ravel {

// A step after which the trace goes on, if there is one. Without `random`, the threads run in program order.
std::optional<Step> choose_step(const trace::Replay& replay, std::mt19937_64* random);

}  // namespace ravel
