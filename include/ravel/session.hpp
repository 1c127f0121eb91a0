// Interactive exploration of any operational model: look at a state, take a transition, go back, search from here.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <stdexcept>

#include "ravel/names.hpp"
#include "ravel/thread_subsystem.hpp"
#include "ravel/trace.hpp"
#include "ravel/views.hpp"

namespace ravel {

// A request that cannot be met, such as a trace of another program. The message says why.
class SessionError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct TransitionView {
  Step step;
  std::string text;  // "satisfy read from memory: R x=1".
  Fate fate = Fate::kAlive;

  // Where it happens: in a thread, at an index into its instances and one into their accesses...
  std::optional<ThreadId> thread;
  std::optional<std::size_t> instance;
  std::optional<std::size_t> access;
  // ... or in storage, at an index into its parts and one into their entries.
  std::optional<std::size_t> part;
  std::optional<std::size_t> entry;
};

// A step that has been taken.
struct HistoryEntry {
  std::optional<ThreadId> thread;
  std::string text;                     // As the transition's.
  std::optional<std::size_t> instance;  // The InstanceView::id of the one that the step belongs to.
  Address address = 0;
  std::optional<SourceSpan> span;  // Set if `instance` is.
  // If it performed an access before some po-previous ones, the oldest of those: "W x=1".
  std::string overtaken;
};

struct MachineView {
  enum class Status : std::uint8_t {
    kRunning,
    kFinal,  // With an outcome.
    kFault,  // A thread has got to an instruction that goes wrong.
    kStuck,  // No transition can be taken: this trace is a dead end, or has met a bound.
  };

  Status status = Status::kRunning;
  std::vector<ThreadView> threads;  // Without their `transitions`. The finished instances come first.
  StorageView storage;
  std::vector<TransitionView> transitions;  // Session::take takes an index into this.
  std::vector<TransitionView> dead_ends;    // Enabled, but they end the trace, as their fates say.
  std::optional<Outcome> outcome;
  std::optional<Violation> fault;  // Without its execution.
};

struct Breakpoint {
  enum class Kind : std::uint8_t { kAddress, kLine, kRead, kWrite, kAccess };

  Kind kind = Kind::kAddress;
  Footprint footprint;  // Of all but a line.
  SourceLine line;      // Its file may be empty, or the end of a path.
};

// `place` is a symbol, an address such as 0x1000, or for code LINE or FILE:LINE. Both throw SessionError.
Breakpoint parse_breakpoint(std::string_view place, const Names& names);
Breakpoint parse_watchpoint(std::string_view place, Breakpoint::Kind kind, const Names& names);

struct RunOptions {
  std::span<const Breakpoint> breakpoints;
  std::optional<std::uint64_t> seed;  // If empty, each thread runs in order, and gives way when it loops.
  std::size_t max_steps = 10'000;
  const Monitor* monitor = nullptr;
  bool redoes_first = false;  // The steps that have been undone are taken before any others.
};

struct RunResult {
  std::size_t steps = 0;
  std::optional<std::size_t> breakpoint;  // The one that stopped the run.
};

struct SearchOptions {
  std::optional<std::uint64_t> random_traces;  // If empty, the search is exhaustive.
  std::uint64_t seed = 0;
  std::optional<std::chrono::duration<double>> timeout;
  std::optional<std::uint64_t> max_memory;
  Monitor* monitor = nullptr;
  std::function<bool(const Outcome&)> wants_witness;  // Each outcome that it accepts gets an execution and a trace.
};

// Not safe to share between threads. The program and its names must outlive it.
class Session {
 public:
  static constexpr std::size_t kMaxFinishedShown = 200;  // Of each thread's instances; older ones are left out.

  // Starts under the model as published, with eager steps if the options' reductions have them and no other reduction.
  // Throws InputError if the model is not operational, or does not take the program.
  Session(const Program& program, const Names& names, const ExploreOptions& options = {});
  // Reopens a state. Also throws SessionError, if the trace does not fit the program.
  Session(const Program& program, const Names& names, const Trace& trace);
  Session(Session&&) noexcept;
  Session& operator=(Session&&) noexcept;
  ~Session();

  const MachineView& view() const;  // Lasts until the state changes.
  const Trace& trace() const;
  std::span<const HistoryEntry> history() const;  // One for each of the trace's steps.
  Execution execution() const;                    // So far, along each thread's most advanced path.
  // The fault that the state is at, or the hang: no thread can ever finish, and some spin.
  std::optional<Violation> violation() const;

  void take(std::size_t transition);  // Throws SessionError if there is no such transition.
  bool undo();                        // These two return false if there is nothing to do.
  bool redo();
  std::size_t redoable() const;

  bool is_eager() const;
  void set_eager(bool is_eager);  // A change is a step of the trace.

  // Takes transitions until none is left or a breakpoint is hit: when an instruction there gets a transition or
  // finishes without one, or when a watched access is performed.
  RunResult run(const RunOptions& options);

  // Every outcome that can follow this state, or a random sample. Each trace starts from the program's start.
  TracedExploration search(const SearchOptions& options) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// A shortest trace to an outcome that `wanted` accepts, under a Session's rules if they are quick enough to search and
// else under the options' reductions. Empty if the search found none; explore() says whether that is the whole truth.
std::optional<Trace> shortest_trace(const Program& program, const ExploreOptions& options,
                                    const std::function<bool(const Outcome&)>& wanted);

}  // namespace ravel
