// Builds one execution graph a step at a time, and takes steps back.
//
// Threads run in program order. A read takes its value from a write that is already in the graph, or is put off until
// there is another. Its thread then runs on without the value, as far as a later store could be ordered before the
// read. Some event that has nothing missing before it can always go next, so every consistent execution is built, and
// as the order of steps is fixed, only once.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <absl/container/node_hash_map.h>

#include <deque>
#include <optional>
#include <ranges>

#include "models/graph/memory.hpp"
#include "models/graph/phase.hpp"
#include "models/graph/thunks.hpp"
#include "models/thread/policy.hpp"
#include "src/core/evaluator.hpp"
#include "src/core/loop_policy.hpp"

namespace ravel::graph {

using Operation = ravel::Operation<Datum>;

class Chooser {
 public:
  virtual ~Chooser() = default;
  // Less than `ways`, which is at least 2.
  virtual std::size_t choose(std::size_t ways) = 0;
};

// What a step has led to.
enum class Progress : std::uint8_t { kGoesOn, kDeadEnd, kComplete };

// Why a thread does not run. The greatest says what an execution comes to.
enum class Status : std::uint8_t {
  kRunning,
  kFinished,
  kJoining,
  kAsleep,
  kSpinning,
  kDozing,    // In a timed wait, whose expiry is another execution.
  kExited,    // It has ended the process, at any time after.
  kExcluded,  // By an assumption.
  kLoopBound,
  kRunLength,
  kFaulted,
};

struct Fault {
  const Instruction* instruction = nullptr;
  std::optional<Footprint> access;  // Empty for a trap, or a branch to where there is no code.
  bool is_write = false;
  std::optional<process::Ending> ending;  // If a process has more to say than diagnose() would.
  std::string cause;
};

// The rules cannot be followed here. Only a litmus test throws this, and Flat's own rules can then answer.
struct BeyondGraphs {};

class Machine {
 public:
  // A process has a `phase`, and its program is the system's.
  Machine(const Program& program, const Phase* phase, const ThreadPolicy& policy, const ExploreOptions& options,
          Knowledge& knowledge, Chooser& chooser);

  struct Mark {
    std::size_t trail = 0;
    std::size_t changes = 0;
    std::size_t accesses = 0;
    std::uint32_t nodes = 0;
    std::uint32_t thunks = 0;
    std::uint32_t frames = 0;
    std::uint32_t reservations = 0;
    std::uint32_t guesses = 0;
    std::uint32_t remappings = 0;
    std::uint32_t endings = 0;
    std::uint32_t printed = 0;
    std::uint32_t thread_fences = 0;
  };
  Mark mark();
  void undo_to(const Mark& mark);

  Progress step();

  // It has learnt something that earlier steps would have needed, so executions may have been missed.
  bool has_missed() const { return has_missed_; }
  bool forget_miss() { return std::exchange(has_missed_, false); }
  // It has treated shared memory as private, so no execution is to be trusted.
  bool is_spoilt() const { return is_spoilt_; }
  std::uint64_t instructions() const { return instructions_; }

  // Of a complete execution.
  std::size_t thread_count() const { return threads_.size(); }
  Status status(ThreadId thread) const { return threads_[thread].state.status; }
  const Fault& fault(ThreadId thread) const { return threads_[thread].fault; }
  const Instruction& place(ThreadId thread) const { return *threads_[thread].state.at->instruction; }
  Outcome outcome();
  // The thread that is alone has gone on to make the `later` reads.
  Execution execution(std::span<const Event> later = {});
  SourceSpan span_of(ThreadId thread) const;  // Where it has stopped.
  std::optional<Changes> changes();           // If it has got to the end of a phase.
  std::string output();
  void close_polls();

 private:
  // An instruction, and what has been worked out about it.
  struct Site {
    const Instruction* instruction = nullptr;  // Null if there is none.
    Address address = 0;
    RegisterSet registers_read;
    bool forks = false;
    bool is_request = false;
    bool is_direct = true;          // It has no branch to a computed address.
    bool follows_releases = false;  // So do all later stores, then.
    LoopFacts* loop = nullptr;
    std::size_t loop_number = 0;
    unsigned unchecked_repeats = 0;
    // In a process: the latest time that a thread came back to it.
    struct Visit {
      std::uint64_t saved_at = 0;
      std::uint32_t call = 0;
      std::uint32_t events = 0;
      std::uint32_t tests = 0;
      Word count = 0;
      Word registers = 0;  // A hash.
    } visit;
    std::array<Site*, 2> successors{};  // The latest, by falling through and by a branch.
  };

  // What a thread has done so far, to tell what an iteration did.
  struct Tally {
    std::uint32_t choices = 0;
    std::uint32_t memory_tests = 0;
    std::uint32_t counter_tests = 0;
    std::uint32_t spurious_failures = 0;
    std::uint32_t locks = 0;
    std::uint32_t accesses = 0;  // Of shared memory.
    std::uint32_t clock_reads = 0;
    std::int32_t endings = 0;  // Of blocks' lives, less beginnings.
  };

  // The iteration under way of one loop.
  struct Iteration {
    std::uint64_t began_at = 0;
    std::size_t first_change = 0;
    NodeId first_node = 0;
    std::uint32_t frame = 0;
    Tally tally;
    Repeats repeats;
    NodeId latest_access = 0;  // As it began. A poll may read again by that same node.
    std::uint32_t waits = 0;   // Iterations in a row that have changed no shared value.
    bool follows_change_of_views = false;
    bool follows_wait_for_time = false;
  };

  // A thread's latest try at one poll.
  struct Poll {
    PollFacts* facts = nullptr;
    std::uint64_t began_at = 0;
    Word count = 0;  // A hash, as it began.
    Word path = 0;
    // Of the try before, if that failed.
    Word last_count = 0;
    Word last_path = 0;
    NodeId last_read = 0;  // Later, its own.
    std::uint32_t tries = 0;
    bool was_pinned = false;
    bool has_used_count = false;
    bool moves_count = false;
    bool is_pinned = false;
  };

  enum class Exclusive : std::uint8_t { kOpen, kFails, kSucceeds };

  // All of a thread that one step may change, but for its slots and iterations.
  struct State {
    Site* at = nullptr;
    Status status = Status::kRunning;
    Exclusive exclusive = Exclusive::kOpen;
    bool is_branching = false;  // The instruction has run, and `target` says where to go.
    bool awaits_reads = false;
    bool reads_bound_writes = true;  // Whatever later reads must follow, so must later writes.
    Lazy target;
    ThunkId guessed = 0;  // As Datum's, of the target.
    Lazy awaited;

    // Promising's views: rOld, wOld, rNew, wNew, cap and rel.
    NodeId old_reads = 0;
    NodeId old_silent_reads = 0;  // Those of atomics that return nothing.
    NodeId old_values = 0;        // What loads after one of those have depended on, which may be its read.
    NodeId old_writes = 0;
    NodeId old_streams = 0;  // Those that only a barrier or an atomic waits for.
    NodeId new_reads = 0;
    NodeId new_writes = 0;
    NodeId control = 0;
    NodeId releases = 0;

    NodeId first_pending = 0;
    NodeId released_before = 0;  // Its nodes before this one are ordered before `releases`.
    NodeId latest_settled = 0;
    NodeId spins_from = 0;  // The first node of the iteration in which it is spinning.
    std::uint32_t frame = 0;
    std::uint32_t executed = 0;
    std::uint64_t latest_head_at = 0;
    Address jumped_to = 0;  // By its latest jump forwards.
    Tally tally;

    // The rest is for a process.
    ThreadMask joined = 0;  // The threads whose exits it is known to follow.
    std::uint32_t lives = 0;
    Address stack = 0;                   // As stack_of() names it.
    Address lowest_stack = ~Address{0};  // Its stack pointer, since the latest return.
    bool may_be_leaf = true;             // Its function may be using the red zone.
    bool has_been_served = false;
    bool drains = false;        // It waits until it has no access pending.
    bool is_impatient = false;  // Only the clock can end its loop.
    std::uint32_t slices = 0;   // How many long runs it has had in a row.
    bool is_private = false;    // The last of those touched no shared memory.
    std::uint32_t tested_at = 0;
    std::uint32_t answered = 0;  // How far its request has got,
    NodeId arguments = 0;        // and what that depends on.
    NodeId latest_write = 0;
    NodeId woken_by = 0;
    NodeId unordered_at = 0;  // With this as `new_reads`, some other thread's exit was not before it.
    ThreadId joins = 0;
    Word path = 0;         // The sum of a hash of each branch's target.
    Poll* poll = nullptr;  // That of the instruction that it is at.
    NodeId latest_access = 0;
    std::uint16_t polls = 0;
    std::uint16_t used_counts = 0;  // Each since its poll's latest try began.
    Address awaited_word = 0;
  };

  static constexpr std::size_t kReservationSlot = kMaxRegisters;

  struct Hart {
    ThreadId id = 0;
    State state;
    std::array<Slot, kMaxRegisters + 1> registers;
    std::deque<Iteration> iterations;
    std::deque<Iteration> anchors;  // For each loop, an earlier iteration that a wait might come back to.
    std::deque<Lazy> answers;
    std::array<Poll, 16> polls;
    Fault fault;
  };

  struct CallFrame {
    process::Call call;
    std::uint32_t caller = 0;
    std::uint32_t id = 0;  // A tail call keeps it.
    Word context = 0;      // A hash of where each call was made.
  };

  struct Change {
    Slot* slot;
    Slot old;
    SlotName name;
    ThreadId thread;
  };

  // An instruction's loads, for its stores or those of a store-exclusive to pair with.
  struct Reservation {
    Footprint first;
    std::uint32_t loads = 0;
    NodeId begin = 0;
    NodeId end = 0;
    NodeId performed = 0;
    NodeId value = 0;  // All that the loaded values depend on.
  };

  struct Guess {
    Lazy condition;
    bool is_true = false;
  };

  // For witnesses.
  struct Access {
    const Instruction* instruction;
    MicroOp op;
    ThreadId thread;
    std::uint32_t instance;
    std::uint32_t frame;
    Address address;
    Lazy value;
    NodeId begin;
    NodeId end;
  };

  // The instruction being run.
  struct Frame {
    Hart& hart;
    const Instruction& instruction;
    const MicroOps& ops;
    Reservation loads;
    std::uint32_t stores = 0;
    NodeId ring = 0;  // The latest part of the access, or of the indivisible pair.
    Word size = 0;    // Of the access.
    bool is_bytewise = false;
    std::optional<State> before_pair;  // The halves of an indivisible pair do not wait for each other.
  };

  // schedule.cpp
  bool is_behind_write(const Node& read) const;
  bool can_run(Hart& hart);
  NodeId ready_write(const Hart& hart);
  bool may_yet_be_written(const Node& read) const;
  bool is_waiting(const Node& read);
  Progress step_read(Hart* slowest);
  Progress settle(NodeId access);
  bool note_settled(const Node& access);
  void use_after_free(const Node& access);
  bool guesses_may_hold();

  // execute.cpp
  Site& site_at(Address address);
  Progress run(Hart& hart);
  void run_step(Hart& hart);
  bool has_operands(Hart& hart);
  bool has_room(State& state);
  void execute(Hart& hart);
  class Run;
  bool decide(Lazy condition);
  void order(State& state, BarrierKind barrier);
  void follow_branch(Hart& hart);
  void go_to(Hart& hart, Address address, bool may_repeat);
  void fail(Hart& hart, const Fault& fault);
  const Datum& read(Hart& hart, Slot& slot, SlotName name);
  void write(Hart& hart, Slot& slot, SlotName name, const Datum& datum, View atomic = {});

  // accesses.cpp
  bool locate(Frame& frame, const Operation& op, Memory::Cells& cells);
  std::optional<Word> value_of(const Cell& cell);
  void recut(Footprint footprint, bool is_bytewise, Memory::Cells& cells);
  void count_write(const Hart& hart, Cell& cell);
  void note_sharing(const Memory::Cells& cells, ThreadId thread, bool writes, bool is_half);
  NodeId annotations(const State& state, AccessKind kind);
  NodeId add_part(Frame& frame, Node part);
  Datum load(Frame& frame, const Operation& op);
  Datum store(Frame& frame, const Operation& op);
  NodeId register_dependencies(const Frame& frame, std::size_t op);
  void record(const Frame& frame, const MicroOp& op, Address address, Lazy value, NodeId begin);

  // locks.cpp
  void learn_use(const Cell& cell, bool CellFacts::*use);
  void await_lock(Frame& frame, const Cell& cell);
  bool takes_lock(NodeId write) const;
  bool borrows_lock(NodeId write);

  // burst.cpp
  class Burst;
  void burst(Hart& hart);

  // races.cpp
  bool adds_no_order(const Hart& hart, const Node& read);
  bool precedes(NodeId node, const Hart& hart);
  bool is_in_race(const Node& read) const;
  void learn_races(const Hart& writer, Cell& cell);
  bool only_rewrites(const Node& write);
  bool settle_at_once(Hart& hart, NodeId access);

  // requests.cpp
  class Request;
  bool serve(Hart& hart, const Instruction& instruction, Word number);

  // threads.cpp
  void resume_process();
  void push_call(State& state, const process::Call& call);
  void track_calls(Hart& hart, Op branch, const process::Call& call);
  std::vector<process::Call> calls_in(std::uint32_t frame) const;
  void follow(State& state, NodeId node);
  ThreadId vacancy(const State& state);
  void start(Hart& parent, Hart& child, std::span<const std::pair<Register, Word>> registers);
  void wake(const State& waker, Hart& sleeper);
  void end(Hart& hart, process::Ending ending, std::string cause);
  void fence_every_thread(State& state);
  bool close_thread_fences();
  Hart* lone_thread();

  // lifetimes.cpp
  process::Protection protection(Address address, process::Protection at_start) const;
  static bool has_ended(const Cell& cell);
  bool admits(Frame& frame, const Memory::Cells& cells, Footprint access, bool writes);
  void refuse(Hart& hart, const Instruction& instruction, Footprint access, bool writes, std::string_view problem);
  bool is_below_frames(Hart& hart, Address address, Address floor);
  process::Life borrow(Address stack, const Cell& cell);
  void check_frame(Frame& frame, NodeId access);
  void end_frame(Hart& hart, Address stack);
  void begin_life(State& state, Footprint block);
  void end_life(Hart& hart, Footprint block, process::Life reason);
  NodeId check_visitors(Hart& hart, Footprint range, std::string_view problem, process::Protection left);
  bool outlasts_phase(const Hart& hart, SlotName name);

  // witness.cpp
  std::vector<Access> accesses_to_show() const;

  // What an iteration has done to shared memory.
  struct Effects {
    bool reads = false;
    bool changes_memory = false;
    bool reads_news = false;
    bool borrows_lock = false;
    bool may_outlive = false;  // Past its first test, it accesses something whose life another thread ends.
  };

  // polls.cpp
  void learn_polls(const Hart& hart, NodeId first);
  void distrust(PollFacts& facts);
  void learn_successor(PollFacts& facts, Word count, Word successor);
  void close_poll(Hart& hart, std::size_t number);
  Slot* count_slot(Hart& hart, SlotName part);
  bool only_counts(Hart& hart, const Iteration& last, PollFacts& facts, bool is_stale);
  void reach_poll(Hart& hart, const Iteration* last, const Effects& effects);
  NodeId pin(Hart& hart, NodeId access);
  void judge_failed_try(const Poll& poll);
  NodeId repeat_read(Hart& hart, const Node& read);

  // loops.cpp
  void add_loop(Address head, LoopFacts& facts);
  bool may_be_waiting(Hart& hart);
  void learn_head(Address address);
  void learn_live(Hart& hart, Slot& slot, SlotName name);
  bool is_watched(const Hart& hart, NodeId access);
  void reach_head(Hart& hart, bool goes_back);
  const Iteration* idle_since(Hart& hart, const Effects& effects, Iteration& next);
  Effects effects_since(const Hart& hart, NodeId first);
  enum class Difference : std::uint8_t { kNone, kViews, kValues };
  Difference difference_since(Hart& hart, const Iteration& iteration, LoopFacts& facts, bool assumes);
  void count_repeat(State& state, const Iteration& last, const Effects& effects, Iteration& next) const;
  void spin(Hart& hart, const Iteration& iteration);
  bool would_spin_on(const Hart& hart);

  const Program& program_;
  const Phase* const phase_;
  const Register stack_pointer_;
  const Word red_zone_;
  const Address idle_count_;
  const ThreadPolicy policy_;
  const LoopPolicy loop_policy_;
  const bool records_accesses_;
  const bool pins_polls_;
  Knowledge& knowledge_;
  const absl::flat_hash_set<std::pair<Address, Word>>
      waits_;  // As they were, so that every worker takes steps in one order.
  Chooser& chooser_;

  Trail trail_;
  Graph graph_;
  Thunks thunks_;
  Memory memory_;
  absl::node_hash_map<Address, Site> sites_;
  std::vector<LoopFacts*> loops_;
  std::vector<Hart> threads_;
  std::vector<Change> changes_;
  std::vector<Access> accesses_;
  std::vector<CallFrame> frames_;  // One for each call so far.
  std::vector<Reservation> reservations_;
  std::vector<Guess> guesses_;
  Values<Datum> data_;

  std::uint32_t alive_ = 1;
  std::vector<process::Remapping> remappings_;
  std::vector<Access> endings_;                     // Each has its size for a value.
  absl::node_hash_map<Address, NodeId> last_uses_;  // Of the blocks that have been freed.
  std::vector<std::pair<Lazy, unsigned>> printed_;
  std::vector<NodeId> thread_fences_;

  std::uint64_t now_ = 1;  // It never goes back.
  std::uint64_t instructions_ = 0;
  bool is_dead_end_ = false;
  bool has_missed_ = false;
  bool is_spoilt_ = false;
};

}  // namespace ravel::graph
