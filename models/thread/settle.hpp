// Works out what follows from a thread's state, takes its eager transitions, and lists the others.
//
// A pass walks the instruction tree oldest first and runs each instance's micro-ops as far as their inputs allow. It
// builds the next tree as it goes, so fetching is adding an instance and discarding is leaving one out. A restart only
// takes a read's value away: whatever was built on it is found to have lost its inputs, and restarts in turn. A value
// is always seen to go before another takes its place, which may need a further pass.
#pragma once

#include <mutex>
#include <optional>

#include "models/thread/dataflow.hpp"
#include "models/thread/loops.hpp"
#include "models/thread/private_memory.hpp"
#include "models/thread/rules.hpp"
#include "models/thread/transitions.hpp"
#include "ravel/explore.hpp"
#include "src/core/access.hpp"

namespace ravel::flat {

constexpr std::size_t kMaxMemoryInstructionsInFlight = 250;
constexpr std::size_t kMaxInstancesInFlight = 4000;

// With no loop bound, fetching waits at these.
constexpr std::size_t kWindowMemoryInstructions = 64;
constexpr std::size_t kWindowInstances = 400;
constexpr std::size_t kWindowGuessedBranches = 6;

// What stays the same while a thread is searched.
struct ThreadContext {
  const Program& program;
  ThreadId id;
  const StorageSubsystem& storage;
  bool answers_later;
  ThreadPolicy policy;
  Reductions reductions;
  LoopPolicy loop_policy;
  std::shared_ptr<const CodeVariants> variants;  // Set if code is in memory.
  Code code;

  // Where indirect branches have turned out to go. Speculation may use these from the next search on.
  mutable std::mutex mutex;
  mutable Jumps seen_targets;
  PrivateMemory private_memory;

  bool uses_private_memory() const {
    return code.is_compiled() && reductions.single_path && reductions.persistent_sets &&
           storage.traits().only_conflicts_interact;
  }
};

struct Fault {
  CodeIndex instruction = 0;
  std::optional<Footprint> access;  // Empty for a trap, or for a branch out of the thread's code.
};

// What the last pass found.
struct Findings {
  Accesses accesses;  // One for each request.
  boost::container::small_vector<Transition, 16> enabled;
  boost::container::small_vector<Transition, 4> oldest_choice;  // The alternatives of the oldest guess or fetch.
  boost::container::small_vector<Transition, 2> safe_guesses;  // What a store-exclusive would do if nothing intervened.
  std::optional<Transition> second_half;  // Of an indivisible pair whose first half is done. Nothing may come between.
  std::vector<std::pair<std::size_t, StorageRequest>> cache_requests;  // Of each kUseCache, by instance.
  bool fetched_to_end = true;
  bool early_writes = false;
  std::optional<Fault> fault;
};

ThreadSummary summarise(const ThreadContext& context, const ThreadState& state, const Findings& found);

class Recording;

class Settler {
 public:
  Settler(const ThreadContext& context, ThreadState& state, Recording* recording = nullptr)
      : context_(context), state_(state), recording_(recording) {}

  Fate settle();
  const Findings& findings() const { return found_; }

 private:
  // The walk's place on one path of the tree.
  struct Path {
    RegisterFile registers;
    Progress progress;
    Earlier earlier;
    int last_access = kNone;
    int reservation = kNone;  // The first read of a load-exclusive that a store-exclusive could pair with.
    std::size_t memory_instructions = 0;
    std::size_t length = 0;
    std::size_t guessed_branches = 0;
  };

  // Where an instance and its requests are in the tree that the pass reads.
  struct Origin {
    CodeIndex instruction = 0;
    std::optional<std::size_t> instance;  // Empty if it is being fetched.
    std::size_t request = 0;
  };
  using Successors = boost::container::small_vector<Origin, 2>;

  // The instance being run.
  struct Frame {
    const StaticInstruction& code;
    std::size_t position;
    Instance instance;
    std::span<const Request> old_requests;  // Those that its micro-ops have not reached yet.
    Earlier earlier;                        // Without its own accesses.
    int first_access;
    int reservation;
    bool registers_known = true;
    int stores = 0;
    bool writes_memory = false;
    Datum branch_input = Datum::determined(0);
  };

  // settle.cpp: the tree.
  void pass();
  void walk(Path& path, Origin origin);
  bool enter(Path& path, Passage passage, CodeIndex next);
  std::optional<Fate> admit(Path& path, Passage passage, CodeIndex next);
  bool repeats_exactly(CodeIndex head);
  bool fold(Path& path, CodeIndex next);
  Successors fetched_successors(const Origin& origin) const;
  void follow_branch(Path& path, Frame& frame, Successors& successors);
  std::optional<CodeIndex> determined_target(const Frame& frame);
  void speculate(Path& path, Frame& frame, Successors& successors);
  void predict_return(const Frame& frame, Successors& successors);

  // settle_instance.cpp: micro-ops.
  class Run;
  void run(Path& path, Frame& frame);

  // settle_accesses.cpp: loads and stores, with a function for each transition.
  Datum run_load(Path& path, Frame& frame, const Operation& load);
  Datum run_store(Path& path, Frame& frame, const Operation& store);
  Access& initiate(Path& path, Frame& frame, const Operation& op, Datum address, unsigned piece, unsigned pieces);
  Datum run_read(Access& read, const Earlier& earlier, bool value_is_live);
  void review_read(Access& read, bool value_is_live);
  void satisfy_read(Access& read, const Forwarding& owed, const Earlier& earlier);
  void complete_load(Access& read, const Earlier& earlier);
  void finish_load(Access& read, const Forwarding& owed, const Earlier& earlier);
  void run_write(Access& write, const Earlier& earlier);
  void commit_store(Access& write, const Earlier& earlier);
  void propagate_write(const Access& write);
  void join_pairs(const Frame& frame);
  bool watch_for_coherence(Access& read);
  void watch_reservation(const Path& path);
  void conclude(Path& path, const Access& access);
  void restart(Access& read);

  // settle_fetch.cpp: changed code and cache maintenance.
  void await_decode(Path& path, Frame& frame);
  void run_cache_operation(Path& path, Frame& frame, const Operation& op);
  void offer_to_caches(const Frame& frame, StorageRequest::Cache what, Footprint line);

  // settle_issue.cpp: reads that storage answers later.
  void prepare_to_issue(Access& read);
  void compare_origins(Access& read);
  void forget_origins();

  // Whether a guard of rules.hpp holds. If not, a recording hears which clauses fail. It is in describe.hpp.
  bool allows(std::string_view transition, const auto& guard);
  PoPrevious before(const Access& access) const { return {found_.accesses, access}; }
  Transition of_newest(Transition::Kind kind) const { return Transition::make(kind, found_.accesses.size() - 1); }
  bool can_speculate(const Frame& frame) const;
  bool is_predicted_return(const Frame& frame) const;
  bool take_eagerly(Transition transition);
  void end_trace(Fate fate);

  const ThreadContext& context_;
  ThreadState& state_;
  Recording* recording_;
  decltype(ThreadState::instances) instances_;  // The tree that the pass builds.
  Findings found_;
  Fate fate_ = Fate::kAlive;
  std::size_t steps_ = 0;
  bool again_ = false;
  std::optional<std::pair<CodeIndex, Prefix>> last_repeat_;  // Where the pass last went back, if with no access since.
};

inline bool Settler::take_eagerly(Transition transition) {
  if (!context_.reductions.eager_transitions) found_.enabled.push_back(transition);
  return context_.reductions.eager_transitions;
}

// Only a load can act on a guess that is not confirmed, so without one ahead there is nothing to gain.
// Nor is there yet if every later load has to wait, which in a compiled program puts most guesses off for good.
inline bool Settler::can_speculate(const Frame& frame) const {
  if (context_.code.is_compiled() && !(frame.earlier.acquires_satisfied && frame.earlier.barriers_admit_reads))
    return false;
  return context_.policy.speculates && (frame.code.leads_to_load || !context_.reductions.single_path);
}

inline bool Settler::is_predicted_return(const Frame& frame) const {
  return context_.code.is_compiled() && frame.code.is_indirect && frame.code.branch->op == Op::kReturn;
}

inline void Settler::end_trace(Fate fate) {
  if (fate_ == Fate::kAlive) fate_ = fate;
}

}  // namespace ravel::flat
