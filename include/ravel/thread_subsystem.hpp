// The thread subsystem, as the search sees it. Like storage, it is pure functions of a state that is a string of words.
//
// The search remembers each answer, so a thread is asked about a state once, however many system states contain it.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "ravel/diagnostic.hpp"
#include "ravel/storage.hpp"

namespace ravel {

struct InstanceView;
struct ThreadView;

// Whether a trace goes on after a thread's transition.
enum class Fate : std::uint8_t {
  kAlive,
  kDeadEnd,    // The model cannot complete it.
  kPruned,     // A reduction knows another trace with the same outcomes.
  kLoopBound,  // Cut short, as in Cuts.
  kRunLength,
};

// As ExploreOptions::unroll, for following single traces: a thread goes round loops for as long as it has to, and holds
// back from fetching where it would otherwise cut the trace. A search under these rules may miss outcomes.
constexpr unsigned kNoLoopBound = ~0U;

// What a fault means for the program.
enum class FaultKind : std::uint8_t {
  kBadInput,
  kOutOfThreads,  // As Trap::Kind's.
  kFailure,       // These three are Violation::Kind's.
  kBadAddress,
  kUnpredictable,
};

// A set of a thread's enabled transitions, by position.
using TransitionSet = std::uint64_t;

struct ThreadTransition {
  std::uint32_t name = 0;  // Means something to the thread subsystem alone.
  std::optional<StorageRequest> request;
};

// An access that a thread may still make.
struct FutureAccess {
  static constexpr Footprint kAnywhere = {0, ~std::uint64_t{0}};

  Footprint footprint;
  bool is_write = false;
  TransitionSet first = 0;  // It cannot happen unless one of these does first, or it is one of them.
};

// What the search needs to know of a thread's state.
struct ThreadSummary {
  template <typename T>
  using List = boost::container::small_vector<T, 12>;

  List<ThreadTransition> transitions;
  TransitionSet speculative = 0;  // Guesses that the thread can finish without.
  bool has_priority = false;      // Nothing else in the system need be tried, or may happen, before one of these.

  // If `commutes`, transition n makes the access future[n], `future` covers all that the thread will do, and taking
  // a transition earlier, past no conflicting access of another thread, loses no outcome.
  bool commutes = false;
  List<FutureAccess> future;

  List<Footprint> watched;  // Being overwritten anywhere else leaves the state as it is.

  bool is_parked = false;  // It has gone round a loop for nothing, and takes no further part. It might spin for ever.
  bool finished = false;
  List<Word> observed;  // Once finished: the thread's observable registers, in the program's order.

  // The thread has stopped at an instruction that faults. That is real once no thread has `early_writes`: writes in
  // storage that a dead end could still disown.
  std::optional<InputError> fault;
  FaultKind fault_kind = FaultKind::kBadInput;
  bool early_writes = false;
};

// Receives the state that a thread's transition leads to.
class ThreadStateSink {
 public:
  virtual ~ThreadStateSink() = default;

  // Returns false if the state is new, and then `summarise` must follow.
  virtual bool recognise(StateView state) = 0;
  virtual void summarise(const ThreadSummary& summary) = 0;

  // If set, the thread appends the finished instances that leave its state, in program order; see views.hpp.
  std::vector<InstanceView>* retired = nullptr;
};

// The sink is used only if the fate is kAlive.
class ThreadSubsystem {
 public:
  virtual ~ThreadSubsystem() = default;

  virtual Fate start(ThreadStateSink& sink) const = 0;
  // `reply` is storage's, if the transition has a request.
  virtual Fate take(StateView state, std::uint32_t transition, Word reply, ThreadStateSink& sink) const = 0;
  virtual Fate notice(StateView state, const Notice& notice, ThreadStateSink& sink) const = 0;

  // Takes up a state of a thread that differs from this one at most in Reductions::eager_transitions.
  virtual Fate resume(StateView state, ThreadStateSink& sink) const { return notice(state, {}, sink); }

  // True if transitions with requests never exclude one another, so that a thread alone may take them oldest first.
  virtual bool has_confluent_accesses() const { return false; }

  // For stepping and witnesses; see views.hpp. By default there are no instances, and events come from requests.
  virtual ThreadView describe(StateView state) const;

  // What searches have shown the thread of its own code, such as where indirect branches go. Empty if it has nothing
  // to learn.
  virtual std::optional<std::vector<Word>> lessons() const { return std::nullopt; }
  // Call this between searches. If it returns true the rules have changed, and the search must be run again.
  virtual bool learn(std::span<const Word> /*lessons*/) { return false; }
};

}  // namespace ravel
