// The transitions of a process, and what they lead to.
//
// The paper resolves a choice, or unfolds a loop, in a silent step of its own, rules (14) and (15). Here that is part
// of the first action that relies on it, so a guess that no action uses makes no state.
#pragma once

#include <functional>

#include "models/reorder/pipeline.hpp"

namespace ravel::reorder {

// It refers to the path that is being followed, and lasts only for the call that receives it.
struct Move {
  const Instances& path;            // What the process has decided, and what this move decides.
  std::size_t position = 0;         // Of the instance that acts.
  CodeIndex instruction;            // Of that instance.
  std::span<const Pending> passed;  // The earlier actions that it goes ahead of.
  const Offer* offer = nullptr;     // Null if the move only resolves a choice, or is the mark of a cut.
  bool is_cut = false;              // The path goes on, but is too long to follow.
  bool is_urgent = false;           // It continues an indivisible action, and is the only move.
};

using MoveVisitor = std::function<bool(const Move&)>;
using InstanceVisitor = std::function<void(std::size_t position, InstanceView)>;

// Visits the moves, in the same order every time, until `visit` returns false. `show` gets each instance on the way.
void for_each_move(const Context& context, const Process& process, const MoveVisitor& visit,
                   const InstanceVisitor& show = {});

// Requires an offer. Returns the instances after it has taken effect.
Instances perform(const Context& context, const Move& move, Word reply);

struct Settled {
  Fate fate = Fate::kAlive;
  std::optional<InputError> fault;
};

// Checks the guesses, and folds what is done into the locals, so that equal futures are equal states.
// If set, `retired` gets the instances that are folded.
Settled settle(const Context& context, Process& process, std::vector<InstanceView>* retired);

ThreadView describe_process(const Context& context, const Process& process);

}  // namespace ravel::reorder
