// Mutexes and the other objects that threads wait on. Taking one acquires, and giving it up releases.
//
// All but a mutex's kind are laid out as ravel likes, as programs see only their all-zero initialisers.
#include "elf/layout.hpp"
#include "elf/library.hpp"

namespace ravel::elf {
namespace {

// A mutex is its holder's area, or 0.
constexpr Word kDepthField = 4;  // How often a recursive mutex is held, less one.
constexpr Word kKindField = 16;
enum MutexKind : std::uint8_t { kNormalMutex, kRecursiveMutex, kCheckingMutex };

// As Linux numbers them.
constexpr Word kNotPermitted = 1;
constexpr Word kTryAgain = 11;
constexpr Word kBusy = 16;
constexpr Word kWouldDeadlock = 35;
constexpr Word kC11Busy = 1;

Term holder_name() { return low_bytes(own_area(), 4); }

void acquire_word(Routine& r, const Term& address, const Term& value) {
  const Label again = r.here();
  r.compare_and_swap(kTemp0, address, 0, value, 4, Order::kAwaitLock);
  r.go_to_if(kTemp0, again);
}

// Returns if the mutex is free, or recursive and this thread's. If it is this thread's but not recursive, goes on
// with its kind in kTemp1.
void try_mutex(Routine& r, Label held_by_another, Order order) {
  const Label held = r.label();
  const Label not_recursive = r.label();
  r.compare_and_swap(kTemp0, kArg0, 0, holder_name(), 4, order);
  r.go_to_if(kTemp0, held);
  r.leave_with(0);
  r.place(held);
  r.go_to_if(kTemp0 ^ holder_name(), held_by_another);
  r.set(kTemp1, load(kArg0 + kKindField, 4));
  r.go_to_if(kTemp1 ^ Word{kRecursiveMutex}, not_recursive);
  r.set(kTemp0, load(kArg0 + kDepthField, 4));
  r.store(kArg0 + kDepthField, kTemp0 + 1, 4);
  r.leave_with(0);
  r.place(not_recursive);
}

void lock_mutex(Routine& r, const Process&) {
  const Label again = r.here();
  try_mutex(r, again, Order::kAwaitLock);
  r.go_to_if(kTemp1 ^ Word{kCheckingMutex}, again);
  r.leave_with(kWouldDeadlock);
}

template <Word busy>
void try_lock_mutex(Routine& r, const Process&) {
  const Label fail = r.label();
  try_mutex(r, fail, Order::kAcquire);
  r.place(fail);
  r.leave_with(busy);
}

void unlock_mutex(Routine& r, const Process&) {
  const Label release = r.label();
  const Label own = r.label();
  r.set(kTemp0, load(kArg0 + kKindField, 4));
  r.go_to_if(equal(kTemp0, Word{kNormalMutex}), release);
  r.set(kTemp0, load(kArg0, 4));
  r.go_to_if(equal(kTemp0, holder_name()), own);
  r.leave_with(kNotPermitted);
  r.place(own);
  r.set(kTemp0, load(kArg0 + kDepthField, 4));
  r.go_to_if(equal(kTemp0, 0), release);
  r.store(kArg0 + kDepthField, kTemp0 - 1, 4);
  r.leave_with(0);
  r.place(release);
  r.store(kArg0, 0, 4, Order::kRelease);
  r.leave_with(0);
}

void reset_mutex(Routine& r, const Term& kind) {
  r.store(kArg0, 0, 4);
  r.store(kArg0 + kDepthField, 0, 4);
  r.store(kArg0 + kKindField, kind, 4);
  r.leave_with(0);
}

void init_mutex(Routine& r, const Process&) {
  const Label known = r.label();
  r.go_to_if(equal(kArg1, 0), known);
  r.set(kArg1, load(kArg1, 4));
  r.place(known);
  reset_mutex(r, kArg1);
}

void init_c11_mutex(Routine& r, const Process&) { reset_mutex(r, kArg1 & Word{kRecursiveMutex}); }

void clear_word(Routine& r, const Process&) {
  r.store(kArg0, 0, 4);
  r.leave_with(0);
}

void set_mutex_kind(Routine& r, const Process&) {
  r.store(kArg0, kArg1, 4);
  r.leave_with(0);
}

void lock_spinlock(Routine& r, const Process&) {
  acquire_word(r, kArg0, 1);
  r.leave_with(0);
}

// A reader-writer lock is its number of readers, or kWriter.
constexpr Word kWriter = 0xffff'ffff;

void lock_for_writing(Routine& r, const Process&) {
  acquire_word(r, kArg0, kWriter);
  r.leave_with(0);
}

template <Word held>
void try_lock_word(Routine& r, const Process&) {
  r.compare_and_swap(kTemp0, kArg0, 0, held, 4, Order::kAcquire);
  r.leave_with(if_else(kTemp0, kBusy, 0));
}

void release_word(Routine& r, const Process&) {
  r.store(kArg0, 0, 4, Order::kRelease);
  r.leave_with(0);
}

// Adds `step` to a word, unless it is `barred`. Then it waits, or else goes on after the last statement.
void step_unless(Routine& r, Word barred, Word step, bool waits) {
  const Label again = r.here();
  const Label refused = waits ? again : r.label();
  r.set(kTemp1, load(kArg0, 4));
  r.go_to_if(equal(kTemp1, barred), refused);
  r.compare_and_swap(kTemp0, kArg0, kTemp1, kTemp1 + step, 4, Order::kAcquire);
  r.go_to_if(kTemp0 ^ kTemp1, again);
  r.leave_with(0);
  if (!waits) r.place(refused);
}

void lock_for_reading(Routine& r, const Process&) { step_unless(r, kWriter, 1, true); }

void try_lock_for_reading(Routine& r, const Process&) {
  step_unless(r, kWriter, 1, false);
  r.leave_with(kBusy);
}

void unlock_rwlock(Routine& r, const Process&) {
  r.modify(kTemp0, kArg0, if_else(equal(kTemp0, kWriter), 0, kTemp0 - 1), 4, Order::kRelease);
  r.leave_with(0);
}

void init_semaphore(Routine& r, const Process&) {
  r.store(kArg0, kArg2, 4);
  r.leave_with(0);
}

void wait_for_semaphore(Routine& r, const Process&) { step_unless(r, 0, ~Word{0}, true); }

void try_semaphore(Routine& r, const Process&) {
  step_unless(r, 0, ~Word{0}, false);
  r.store(own_area() + kErrnoWord, kTryAgain, 4);
  r.leave_with(~Word{0});
}

template <Order order>
void count_up(Routine& r, const Process&) {
  r.modify(kTemp0, kArg0, kTemp0 + 1, 4, order);
  r.leave_with(0);
}

void await_change(Routine& r, const Term& address, Role old, Order order) {
  const Label again = r.here();
  r.set(kTemp0, load(address, 4, order));
  r.go_to_if(equal(kTemp0, old), again);
}

// A condition variable counts signals. Each wakes every waiter, which POSIX allows, and nothing else wakes one.
void wait_for_signal(Routine& r, const Process&) {
  r.set(kTemp1, load(kArg0, 4));
  r.store(kArg1, 0, 4, Order::kRelease);
  await_change(r, kArg0, kTemp1, Order::kAcquire);
  acquire_word(r, kArg1, holder_name());
  r.leave_with(0);
}

void wait_for_cxx_signal(Routine& r, const Process& process) {
  r.set(kArg1, load(kArg1));
  wait_for_signal(r, process);
}

// All futexes share one count of wake-ups. Each wakes every waiter, which the system call allows.
void call_futex(Routine& r, const Process&) {
  constexpr Word kPrivateFlag = 128;
  const Label wakes = r.label();
  const Label changed = r.label();
  const Term operation = low_bytes(kArg2, 4) & ~kPrivateFlag;
  const Word futex = r.abi().architecture == Architecture::kX86 ? 202 : 98;
  r.trap_if((low_bytes(kArg0, 4) ^ futex) | below(1, operation) | (equal(operation, 0) & below(0, kArg4)),
            Trap::Kind::kUnsupported,
            "of system calls, only FUTEX_WAKE and FUTEX_WAIT without a timeout are supported");
  r.fence();
  r.go_to_if(operation, wakes);
  r.set(kTemp1, load(kFutexWakes, 4, Order::kAcquire));
  r.set(kTemp0, load(kArg1, 4));
  r.go_to_if(kTemp0 ^ low_bytes(kArg3, 4), changed);
  await_change(r, kFutexWakes, kTemp1, Order::kAcquire);
  r.leave_with(0);
  r.place(changed);
  r.store(own_area() + kErrnoWord, kTryAgain, 4);
  r.leave_with(~Word{0});
  r.place(wakes);
  r.modify(kTemp0, kFutexWakes, kTemp0 + 1, 4, Order::kRelaxed);
  r.leave_with(0);
}

// A barrier counts arrivals and whole rounds.
constexpr Word kRoundField = 4;
constexpr Word kPartiesField = 8;

void init_barrier(Routine& r, const Process&) {
  r.store(kArg0, 0, 4);
  r.store(kArg0 + kRoundField, 0, 4);
  r.store(kArg0 + kPartiesField, kArg2, 4);
  r.leave_with(0);
}

void wait_at_barrier(Routine& r, const Process&) {
  const Label last = r.label();
  r.set(kArg1, load(kArg0 + kPartiesField, 4));
  r.set(kTemp1, load(kArg0 + kRoundField, 4));
  r.modify(kTemp0, kArg0, if_else(equal(kTemp0 + 1, kArg1), 0, kTemp0 + 1), 4, Order::kAcquireRelease);
  r.go_to_if(equal(kTemp0 + 1, kArg1), last);
  await_change(r, kArg0 + kRoundField, kTemp1, Order::kAcquire);
  r.leave_with(0);
  r.place(last);
  r.store(kArg0 + kRoundField, kTemp1 + 1, 4, Order::kRelease);
  r.leave_with(~Word{0});
}

void run_once(Routine& r, const Process&) {
  constexpr Word kBegun = 1;
  constexpr Word kFinished = 2;
  const Label done = r.label();
  const Label again = r.here();
  r.compare_and_swap(kTemp0, kArg0, 0, kBegun, 4, Order::kAcquire);
  r.go_to_if(equal(kTemp0, kBegun), again);
  r.go_to_if(kTemp0, done);
  r.set(kStack, kStack - 16);
  r.store(kStack, kArg0);
  r.store(kStack + 8, kLink);
  r.call(kArg1);
  r.set(kArg0, load(kStack));
  r.set(kLink, load(kStack + 8));
  r.set(kStack, kStack + 16);
  r.store(kArg0, kFinished, 4, Order::kRelease);
  r.place(done);
  r.leave_with(0);
}

// Compiled code tests the first byte of a static variable's guard. The second word is a lock.
void acquire_guard(Routine& r, const Process&) {
  const Label initialised = r.label();
  acquire_word(r, kArg0 + 4, 1);
  r.set(kTemp0, load(kArg0, 1));
  r.go_to_if(kTemp0, initialised);
  r.leave_with(1);
  r.place(initialised);
  r.store(kArg0 + 4, 0, 4, Order::kRelease);
  r.leave_with(0);
}

void release_guard(Routine& r, const Process&) {
  r.store(kArg0, 1, 1, Order::kRelease);
  r.store(kArg0 + 4, 0, 4, Order::kRelease);
  r.leave();
}

void destroy(Routine& r, const Process&) { r.leave_with(0); }

constexpr LibraryRow kLockFunctions[] = {
    {"pthread_mutex_init", init_mutex},
    {"mtx_init", init_c11_mutex},
    {"pthread_mutex_lock mtx_lock", lock_mutex},
    {"pthread_mutex_trylock", try_lock_mutex<kBusy>},
    {"mtx_trylock", try_lock_mutex<kC11Busy>},
    {"pthread_mutex_unlock mtx_unlock", unlock_mutex},
    {"pthread_mutexattr_settype", set_mutex_kind},
    {"pthread_mutexattr_init pthread_spin_init pthread_rwlock_init pthread_cond_init cnd_init "
     "_ZNSt18condition_variableC1Ev",
     clear_word},
    {"pthread_spin_lock", lock_spinlock},
    {"pthread_spin_trylock", try_lock_word<1>},
    {"pthread_spin_unlock", release_word},
    {"pthread_rwlock_rdlock", lock_for_reading},
    {"pthread_rwlock_tryrdlock", try_lock_for_reading},
    {"pthread_rwlock_wrlock", lock_for_writing},
    {"pthread_rwlock_trywrlock", try_lock_word<kWriter>},
    {"pthread_rwlock_unlock", unlock_rwlock},
    {"sem_init", init_semaphore},
    {"sem_wait", wait_for_semaphore},
    {"sem_trywait", try_semaphore},
    {"sem_post", count_up<Order::kRelease>},
    {"pthread_cond_wait cnd_wait", wait_for_signal},
    {"_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE", wait_for_cxx_signal},
    {"pthread_cond_signal pthread_cond_broadcast cnd_signal cnd_broadcast _ZNSt18condition_variable10notify_oneEv "
     "_ZNSt18condition_variable10notify_allEv",
     count_up<Order::kRelease>},
    {"syscall", call_futex},
    {"pthread_barrier_init", init_barrier},
    {"pthread_barrier_wait", wait_at_barrier},
    {"pthread_once call_once", run_once},
    {"__cxa_guard_acquire", acquire_guard},
    {"__cxa_guard_release", release_guard},
    {"pthread_mutex_destroy pthread_mutexattr_destroy pthread_spin_destroy pthread_rwlock_destroy pthread_cond_destroy "
     "pthread_barrier_destroy sem_destroy mtx_destroy cnd_destroy _ZNSt18condition_variableD1Ev",
     destroy},
};

}  // namespace

std::span<const LibraryRow> lock_functions() { return kLockFunctions; }

}  // namespace ravel::elf
