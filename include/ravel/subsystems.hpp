// The two halves of an abstract microarchitecture, as the search sees them: a thread subsystem for each thread, over
// one storage subsystem.
//
// A subsystem's state is a string of bytes, and states with equal bytes have equal futures. Every operation is a pure
// function of its arguments and safe to call concurrently. The search remembers each answer, so a subsystem is asked
// about a state once, however many system states contain it.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <optional>
#include <span>

#include "ravel/diagnostic.hpp"
#include "ravel/micro_op.hpp"
#include "ravel/types.hpp"

namespace ravel {

// States are made of whole words, which keeps them aligned and quick to hash.
using StateView = std::span<const Word>;
using StateBuffer = boost::container::small_vector<Word, 128>;

// What a thread asks of storage.
struct StorageRequest {
  enum class Kind : std::uint8_t { kRead, kWrite, kBarrier };

  Kind kind = Kind::kRead;
  ThreadId thread = 0;
  Footprint footprint;  // Aligned, of at most eight bytes, and single-copy atomic.
  Word value = 0;       // Of a write.
  AccessKind access;
  BarrierKind barrier;

  friend bool operator==(const StorageRequest&, const StorageRequest&) = default;
};

struct StorageResponse {
  std::optional<StateBuffer> state;  // Empty if the state is as it was.
  Word value = 0;                    // Answers a read.

  // A write that these threads (bit n is thread n) did not make now hides what they could read there before.
  // Threads keep coherence and atomicity with this alone, so no write needs an identity outside storage.
  std::uint32_t overwritten_for = 0;
  Footprint overwritten;
};

class StorageSubsystem {
 public:
  virtual ~StorageSubsystem() = default;

  virtual StateBuffer initial_state() const = 0;

  // Empty if the request must wait.
  virtual std::optional<StorageResponse> accept(StateView state, const StorageRequest& request) const = 0;

  // The storage's own transitions, such as propagations, are numbered from 0. It is quiescent when it has none.
  virtual unsigned count_transitions(StateView state) const = 0;
  virtual StorageResponse take(StateView state, unsigned transition) const = 0;

  // Requires a quiescent state.
  virtual Word final_value(StateView state, Footprint footprint) const = 0;

  // Whether committing such a barrier is a request. If not, the thread enforces it alone.
  virtual bool sees(BarrierKind barrier) const = 0;

  // True promises that requests never wait, that there are no own transitions, and that two requests commute unless
  // they overlap and one is a write.
  virtual bool only_conflicts_interact() const = 0;
};

// Whether a trace goes on after a thread's transition.
enum class Fate : std::uint8_t {
  kAlive,
  kDeadEnd,    // The model cannot complete it.
  kPruned,     // A reduction knows another trace with the same outcomes.
  kLoopBound,  // Cut short, as in Cuts.
  kRunLength,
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
  bool has_priority = false;  // Nothing else in the system need be tried, or may happen, before one of these.

  // If `commutes`, transition n makes the access future[n], `future` covers all that the thread will do, and taking
  // a transition earlier, past no conflicting access of another thread, loses no outcome.
  bool commutes = false;
  List<FutureAccess> future;

  List<Footprint> watched;  // Being overwritten anywhere else leaves the state as it is.

  bool finished = false;
  List<Word> observed;  // Once finished: the thread's observable registers, in the program's order.

  // The thread has stopped at an instruction that faults. That is real once no thread has `early_writes`: writes in
  // storage that a dead end could still disown.
  std::optional<InputError> fault;
  bool early_writes = false;
};

// Receives the state that a thread's transition leads to.
class ThreadStateSink {
 public:
  virtual ~ThreadStateSink() = default;

  // Returns false if the state is new, and then `summarise` must follow.
  virtual bool recognise(StateView state) = 0;
  virtual void summarise(const ThreadSummary& summary) = 0;
};

// The sink is used only if the fate is kAlive.
class ThreadSubsystem {
 public:
  virtual ~ThreadSubsystem() = default;

  virtual Fate start(ThreadStateSink& sink) const = 0;
  // `reply` is storage's answer, if the transition is a read request.
  virtual Fate take(StateView state, std::uint32_t transition, Word reply, ThreadStateSink& sink) const = 0;
  virtual Fate overwrite(StateView state, Footprint footprint, ThreadStateSink& sink) const = 0;
};

}  // namespace ravel
