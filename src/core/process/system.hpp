// A process runs its real libraries, so only the kernel is a model. This is what that model and the engines know of
// each other.
#pragma once

#include <span>
#include <string>

#include "ravel/explore.hpp"
#include "src/core/process/address_space.hpp"
#include "src/core/process/zones.hpp"

namespace ravel::process {

// How a thread stops for good.
enum class Ending : std::uint8_t {
  kThreadExits,
  kProcessExits,
  kAssumptionFails,  // What it has done so far counts, but it does no more.
  kRedundant,        // Another execution shows all that this one could.
  kFails,
  kBadAddress,
  kHangs,
  kUnsupported,
};

// One thread, as the kernel sees it while it serves a request.
//
// An engine may have to wait for a value. It then ignores the rest of the request, in which every answer is 0, and
// later has it served again with the same answers. So serving must depend on nothing but those. While a thread is
// alone, a request must choose, or ask for a vacancy, before it changes anything.
class Guest {
 public:
  virtual ~Guest() = default;

  virtual ThreadId thread() const = 0;
  virtual Address site() const = 0;  // The instruction that asks.
  virtual bool is_alone() const = 0;
  virtual bool has_stopped() const = 0;

  virtual Word get(Register name) = 0;
  virtual void set(Register name, Word value) = 0;

  // These are the thread's own accesses, and the memory model orders them. An exclusive pair always succeeds.
  virtual Word load(Address address, unsigned size, AccessKind kind) = 0;
  virtual void store(Address address, Word value, unsigned size, AccessKind kind) = 0;
  virtual void copy(Address to, Address from, unsigned size) = 0;
  virtual void print(Address from, unsigned size) = 0;
  virtual void fence() = 0;
  virtual void fence_every_thread() = 0;  // Each at some point of its own, between two fences of this one.

  // The kernel's notes and the blocks' records are no accesses. Each holds whatever the search wrote last.
  virtual Word recall(Address note) = 0;
  virtual void note(Address note, Word value) = 0;

  virtual Protection protection(Address address) = 0;
  virtual void protect(const Remapping& remapping) = 0;
  virtual bool discard(Footprint pages) = 0;  // Returns whether it could.
  // A life begins after the last one at that address has ended. Other threads' accesses must come before its end.
  virtual void begin_life(Footprint block) = 0;
  virtual void end_life(Footprint block, Life reason) = 0;

  // Every answer below `ways` is explored.
  virtual Word choose(Word ways) = 0;
  virtual void count_spurious_event() = 0;  // It is no progress.
  // Counts a look at the clock. Returns whether the thread is only waiting for time to pass.
  virtual bool is_waiting_for_time() = 0;

  // A thread that another starts, wakes or lets through follows that one's latest store.
  virtual ThreadId vacancy() = 0;  // kMaxThreads if there is none.
  // The new thread is a copy that makes this request again, but with these registers.
  virtual void start(ThreadId thread, std::span<const std::pair<Register, Word>> registers) = 0;
  // A timed wait that expires must be another choice. A trace shows these two as reads of `word`.
  virtual void sleep(bool is_timed, Address word) = 0;
  virtual void await_exit(ThreadId thread, Address word) = 0;
  virtual void wake(ThreadId thread) = 0;
  // A second line of the cause is the position that the program gives for it.
  virtual void end(Ending ending, std::string cause) = 0;
};

// A function that a thread is in.
struct Call {
  Address site = 0;
  Address entry = 0;
  Address stack = 0;  // The stack pointer on entry. The call is over once that is passed, however it is.
};

// Where something happens, in the user's terms.
struct Place {
  SourceSpan span;       // The innermost instruction that is the user's own. Its length is 0 if there is none.
  std::string function;  // The library function that it has called, if any.
};

// Safe to use concurrently.
class System {
 public:
  virtual ~System() = default;

  // It has the architecture, the code and the observables, but no threads or memory.
  virtual const Program& program() const = 0;
  virtual Register stack_pointer() const = 0;
  virtual void serve(Word request, Guest& guest) const = 0;

  // Whether the code is the C library's, whose string functions read past the end of a block and use none of it.
  virtual bool may_read_ahead(Address instruction) const = 0;
  // Whether it may keep one stack inside another, so that what is below the stack pointer need not be dead.
  virtual bool may_nest_stacks() const = 0;
  virtual void note_junk_read() const = 0;
  // A count of threads that nothing looks at, so that its order need not be explored. It is 0 if there is none.
  virtual Address idle_count() const = 0;

  // The outermost call is first.
  virtual Place place_of(Address instruction, std::span<const Call> calls) const = 0;
};

constexpr Word kJunkWord = 0xa5a5'a5a5'a5a5'a5a5;

constexpr bool is_junk(Word value, unsigned size) { return value == zero_extend(kJunkWord, 8 * size); }

// The one thread that a process has at some moment.
struct LoneThread {
  ThreadId id = 0;
  Address next = 0;  // Instruction.
  std::array<Word, kMaxRegisters> registers{};
  std::vector<Call> calls;
};

// A process with one thread, all of whose past is ordered before all of its future.
struct Snapshot {
  AddressSpace memory;
  LoneThread thread;
  std::string output;  // The end of it.
};

// Adds to a process's output, and drops the start of that if it is long.
void append_output(std::string& output, std::string_view more);

// For an ending from kFails on. Throws InputError for kUnsupported.
Violation violation_of(Ending ending, const std::string& cause, ThreadId thread, SourceSpan span);

std::string describe_access(ThreadId thread, Footprint access, bool writes, std::string_view problem);
std::string_view describe(Life life);
std::string_view describe(Protection protection);  // As a reason why an access faults.

}  // namespace ravel::process
