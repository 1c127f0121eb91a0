// A machine's state for a terminal. An instance is labelled THREAD:N, by its place in the view.
#pragma once

#include "ravel/session.hpp"
#include "src/explore/input/input.hpp"

namespace ravel {

inline bool is_at(const TransitionView& transition, ThreadId id, std::size_t instance) {
  return transition.thread == id && transition.instance == instance;
}

// Unless `is_whole`, a long tree is shown only around the instances that can move.
std::string thread_text(const MachineView& view, ThreadId id, const Names& names, bool is_whole);
std::string storage_text(const MachineView& view);
// The numbered transitions, or why there are none.
std::string transitions_text(const Session& session, const OpenedInput& input);
std::string execution_text(const Execution& execution, const Names& names);

// What keeps an unfinished instance from its next transition.
std::string obstacles_text(const MachineView& view, ThreadId id, std::size_t instance);

}  // namespace ravel
