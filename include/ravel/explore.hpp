// The library's entry point: every outcome of a program under a memory model.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ravel/execution.hpp"
#include "ravel/program.hpp"
#include "ravel/topology.hpp"

namespace ravel {

// The final value of each of Program::observables.
using Outcome = std::vector<Word>;

// Ways to visit fewer states. None changes the outcomes.
struct Reductions {
  bool eager_transitions = true;  // Fetch, commit and finish at once, in one order.
  bool single_path = true;        // Make every guess first, and drop traces that restart or discard.
  bool persistent_sets = true;    // Try one order only of accesses that do not conflict.
  bool dead_values = true;        // Forget values that nothing reads again.
  bool idle_iterations = true;    // Drop traces that go round a loop and change nothing.
  bool lazy_storage = true;       // Put storage's own transitions off until something needs them.

  static constexpr Reductions none() { return {false, false, false, false, false, false}; }
};

// What other threads may see of a running search. Several searches may share one.
struct Monitor {
  std::atomic<bool> interrupted = false;  // Set it to stop them. Safe in a signal handler.
  std::atomic<std::uint64_t> states = 0;  // Visited so far, roughly.
};

class CatModel;

// What may answer for a model.
enum class Engine : std::uint8_t {
  kAutomatic,  // The model's own rules, but execution graphs for a compiled program.
  kRules,
  kGraphs,
};

struct ExploreOptions {
  std::string_view model;                     // Empty for the architecture's default.
  std::shared_ptr<const CatModel> cat_model;  // If set, it is the model; see cat_model.hpp.
  Engine engine = Engine::kAutomatic;
  std::optional<Topology> topology;  // For Flowing. Empty for the union over all binary trees.
  bool write_subsumption = false;    // For Flowing and POP.
  Reductions reductions;
  unsigned unroll = 2;  // How often a loop may repeat when shared memory decides whether it does.
  std::optional<std::chrono::duration<double>> timeout;
  std::optional<std::uint64_t> max_memory;  // Bytes, for this search's tables.
  Monitor* monitor = nullptr;
  std::uint64_t parallel_from = 10'000;               // A search of fewer states stays on the calling thread.
  std::function<bool(const Outcome&)> wants_witness;  // If set, each outcome that it accepts gets a witness.
  // When `timeout` began to run, so that several searches can share one limit. By default, when this one begins.
  std::optional<std::chrono::steady_clock::time_point> started;
  bool looks_for_spins = true;  // Whether to find out if a thread can spin for ever, for Warning::Kind::kSpin.
  // With `idle_iterations`, such an iteration stops only its thread. It always does in a compiled program.
  bool parks_idle_threads = false;
};

// Why outcomes may be missing.
struct Cuts {
  bool loop_bound = false;  // A loop repeated more often than `unroll`.
  bool run_length = false;  // A thread ran, or had in flight, more instructions than the model holds.
  bool timeout = false;
  bool memory = false;
  bool interrupted = false;
  bool choice_range = false;  // A harness chose a value from a wider range than is explored.

  bool any() const { return loop_bound || run_length || timeout || memory || interrupted || choice_range; }
};

// The parts of a search that several threads shared.
struct Parallelism {
  using Seconds = std::chrono::duration<double>;

  std::uint64_t rounds = 0;  // Each ends when every thread has stopped.
  std::uint64_t tasks = 0;   // Pieces of work that one thread handed to another.
  Seconds work{};            // CPU time of all threads.
  Seconds span{};            // CPU time along the longest chain of tasks, each spawned by the one before.
  Seconds elapsed{};

  void add(const Parallelism& more) {
    *this = {rounds + more.rounds, tasks + more.tasks, work + more.work, span + more.span, elapsed + more.elapsed};
  }
};

struct Statistics {
  std::uint64_t states = 0;
  std::uint64_t transitions = 0;
  std::uint64_t thread_states = 0;
  std::uint64_t storage_states = 0;
  std::uint64_t dead_ends = 0;  // Steps into a trace that the model cannot complete, such as after a wrong guess.
  std::uint64_t pruned = 0;     // Steps into a trace that a reduction dropped.
  std::uint64_t peak_bytes = 0;
  std::chrono::duration<double> time{};
  Parallelism parallelism;
  std::uint64_t stalls = 0;  // States from which a reduction dropped some step, and no step went on.
};

// An execution in which the program goes wrong.
struct Violation {
  enum class Kind : std::uint8_t {
    kFailure,        // A failed assertion, or another Trap::Kind::kFailure.
    kBadAddress,     // An access to memory that the program does not have.
    kHang,           // A thread spins for ever, and every other is done or stuck too.
    kUnpredictable,  // An instruction changes while it may be fetched, and the architecture does not say what follows.
  };

  Kind kind = Kind::kFailure;
  std::string cause;
  ThreadId thread = 0;
  SourceSpan span;  // Of the instruction that the thread has got to.
  Execution execution;

  // The rest is for an executable that has run as a process. The strings are the user's text.
  bool has_real_library = false;
  std::string position;            // "file:line", as a failed assertion gives it.
  std::string output;              // The end of what it has printed.
  std::vector<Execution> earlier;  // The latest times before that it had threads.
};

// Something that the outcomes do not show, and that changes how they should be read.
struct Warning {
  enum class Kind : std::uint8_t {
    kSpin,             // In some executions a thread spins for ever. Those have no outcome.
    kIgnoredOrdering,  // The model gives no meaning to one of the program's barriers or annotations.
    kEmptyFilter,      // A test's filter leaves no execution.
  };

  Kind kind = Kind::kSpin;
  std::optional<ThreadId> thread;
  SourceSpan span;  // Of the instruction, if it is about one.
  std::string message;
};

struct Exploration {
  std::vector<Outcome> outcomes;  // Sorted and distinct. Each is possible, even if the search was cut.
  Cuts cuts;
  Statistics statistics;
  std::string engine;                      // What answered, if not the model's own rules.
  std::vector<std::string> flags;          // Those that a cat model raised in some execution, sorted.
  std::map<Outcome, Execution> witnesses;  // See ExploreOptions::wants_witness.
  std::optional<Violation> violation;      // The search may stop at one, and then outcomes may be missing.
  std::vector<Warning> warnings;
  std::vector<std::pair<std::string, std::string>> assumptions;  // Of an executable: each one's subject and words.
};

struct Subsystems;

struct Model {
  std::string_view name;
  ArchitectureSet architectures;
  ArchitectureSet default_for;
  Exploration (*explore)(const Program&, const ExploreOptions&);
  Subsystems (*build)(const Program&, const ExploreOptions&) = nullptr;  // Of an operational model.
};

std::span<const Model> models();

// The model of this name, or the default if the name is empty. Throws InputError if it does not take the architecture.
const Model& choose_model(std::string_view name, Architecture architecture);

// The model that explore() would use. Its name lasts as long as options.cat_model, if that is set.
Model choose_model(const Program& program, const ExploreOptions& options);

// Searches on the calling thread's TBB arena. Throws InputError if the program can fault, or if an uncut search
// finds no complete execution.
Exploration explore(const Program& program, const ExploreOptions& options = {});

}  // namespace ravel
