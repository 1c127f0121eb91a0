// The state of one process: the paper's local state and the command that remains.
//
// The paper deletes an action from the command once it has passed earlier ones. Here it stays, marked as done and
// with the values that it read, until everything before it is done too. Then it is folded into the local state.
#pragma once

#include <boost/container/small_vector.hpp>

#include "models/reorder/relation.hpp"
#include "models/thread/code.hpp"
#include "models/thread/loops.hpp"
#include "ravel/explore.hpp"

namespace ravel::reorder {

using flat::CodeIndex;

// What is fixed for one thread throughout a search.
struct Context {
  const Program& program;
  ThreadId id;
  flat::Code code;
  const Relation& relation;
  const StorageSubsystem& storage;
  LoopPolicy loop_policy;
  bool forgets_dead_values;
  std::vector<Kinds> accesses_ahead;  // For each instruction: kLoad and kStore, if some path from it has one.
};

// What transitions have decided about one instruction of the command.
struct Instance {
  static constexpr CodeIndex kNoGuess = 0xfffe;

  CodeIndex guess = kNoGuess;  // The successor that later actions rely on, while the branch is unresolved.
  std::optional<bool> choice;  // Of a kChoose, or whether a store-exclusive succeeds.
  MicroOpSet done = 0;         // Accesses and barriers that have taken effect.
  MicroOpSet unresolved = 0;   // Accesses whose addresses were unknown in the previous state.
  Footprint reserved;          // What a load-exclusive has read, until that is overwritten.
  Footprint watched;           // What it has read ahead of a load that may turn out to read the same.
  bool is_stale = false;       // That has since been overwritten.
  boost::container::small_vector<Word, 2> loaded;  // For each load that is done, in order.
};

// The local variables or registers at some point of the command, and the other things that flow along it.
struct Locals {
  CodeIndex at = 0;
  boost::container::small_vector<Word, 40> values;
  RegisterSet unknown;      // Wait for a load. flat::kReservation stands for `reserved`.
  RegisterSet doubtful;     // Come from a load that may yet turn out to have gone too early.
  RegisterSet provisional;  // See Relation::forwards_provisionally.
  RegisterSet from_memory;
  Footprint reserved;
  flat::Progress progress;
};

using Instances = boost::container::small_vector<Instance, 8>;

struct Process {
  Locals locals;        // Before the first action that is not done.
  Instances instances;  // From there to the last action that is done.

  static Process initial(const Context& context);
  static Process decode(const Context& context, StateView words);
  StateBuffer encode(const Context& context) const;
};

}  // namespace ravel::reorder
