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

constexpr Word kC11Busy = 1;

// Returns if the mutex is free, or recursive and this thread's. If it is this thread's but not recursive, goes on
// with its kind in kTemp1.
void try_mutex(Routine& r, Label held_by_another, Order order) {
  const Label held = r.label();
  const Label not_recursive = r.label();
  r.compare_and_swap(kTemp0, kArg0, 0, holder_name(r), 4, order);
  r.go_to_if(kTemp0, held);
  r.leave_with(0);
  r.place(held);
  r.go_to_if(kTemp0 ^ holder_name(r), held_by_another);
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
  r.go_to_if(equal(kTemp0, holder_name(r)), own);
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

// On x86 glibc's spinlock is free when it holds 1, so one that is only zeroed is taken. It is released by a plain
// store.
Word free_spinlock(const Routine& r) { return r.abi().architecture == Architecture::kX86 ? 1 : 0; }

void release_spinlock(Routine& r, const Process&) {
  r.store(kArg0, free_spinlock(r), 4, free_spinlock(r) != 0 ? Order::kRelaxed : Order::kRelease);
  r.leave_with(0);
}

void init_spinlock(Routine& r, const Process&) {
  r.store(kArg0, free_spinlock(r), 4);
  r.leave_with(0);
}

template <bool waits>
void lock_spinlock(Routine& r, const Process&) {
  const Word free = free_spinlock(r);
  const Label again = r.here();
  r.compare_and_swap(kTemp0, kArg0, free, 1 - free, 4, waits ? Order::kAwaitLock : Order::kAcquire);
  if (waits) r.go_to_if(free != 0 ? kTemp0 ^ free : Term(kTemp0), again);
  r.leave_with(waits ? Term(0) : if_else(free != 0 ? kTemp0 ^ free : Term(kTemp0), kBusy, 0));
}

// A reader-writer lock is its number of readers, or its writer's name, which has the top bit set.
constexpr Word kWaitingWritersField = 4;
constexpr Word kPreferenceField = 48;  // As glibc's initialisers have it.
constexpr Word kPrefersWriters = 2;

Term has_writer(const Term& word) { return word >> 31; }

void init_rwlock(Routine& r, const Process&) {
  for (const Word field : {Word{0}, kWaitingWritersField, kPreferenceField}) r.store(kArg0 + field, 0, 4);
  r.leave_with(0);
}

void lock_for_writing(Routine& r, const Process&) {
  const Label own = r.label();
  r.set(kTemp1, load(kArg0 + kPreferenceField, 4));
  const auto count_waiting = [&](Word step) {
    const Label uncounted = r.label();
    r.go_to_if(kTemp1 ^ kPrefersWriters, uncounted);
    r.modify(kWork0, kArg0 + kWaitingWritersField, kWork0 + step, 4, Order::kRelaxed);
    r.place(uncounted);
  };
  count_waiting(1);
  const Label again = r.here();
  r.compare_and_swap(kTemp0, kArg0, 0, holder_name(r), 4, Order::kAwaitLock);
  r.go_to_if(equal(kTemp0, holder_name(r)), own);
  r.go_to_if(kTemp0, again);
  r.place(own);
  count_waiting(~Word{0});
  r.leave_with(if_else(kTemp0, kWouldDeadlock, 0));
}

void try_lock_for_writing(Routine& r, const Process&) {
  r.compare_and_swap(kTemp0, kArg0, 0, holder_name(r), 4, Order::kAcquire);
  r.leave_with(if_else(kTemp0, kBusy, 0));
}

// If the lock prefers writers, a reader waits behind one that is waiting.
template <bool waits>
void lock_for_reading(Routine& r, const Process&) {
  const Label own = r.label();
  const Label no_writer_waits = r.label();
  r.set(kWork0, load(kArg0 + kPreferenceField, 4));
  const Label again = r.here();
  const Label refused = waits ? again : r.label();
  r.set(kTemp1, load(kArg0, 4));
  if (waits) r.go_to_if(equal(kTemp1, holder_name(r)), own);
  r.go_to_if(has_writer(kTemp1), refused);
  r.go_to_if(kWork0 ^ kPrefersWriters, no_writer_waits);
  r.set(kTemp0, load(kArg0 + kWaitingWritersField, 4));
  r.go_to_if(kTemp0, refused);
  r.place(no_writer_waits);
  r.compare_and_swap(kTemp0, kArg0, kTemp1, kTemp1 + 1, 4, Order::kAcquire);
  r.go_to_if(kTemp0 ^ kTemp1, again);
  r.leave_with(0);
  r.place(waits ? own : refused);
  r.leave_with(waits ? kWouldDeadlock : kBusy);
}

void unlock_rwlock(Routine& r, const Process&) {
  r.modify(kTemp0, kArg0, if_else(has_writer(kTemp0), 0, kTemp0 - 1), 4, Order::kRelease);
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

void post_semaphore(Routine& r, const Process&) {
  r.modify(kTemp0, kArg0, kTemp0 + 1, 4, Order::kRelease);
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
  await_change(r, kArg0 + kRoundField, kTemp1);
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
    {"pthread_mutexattr_init", clear_word},
    {"pthread_spin_init", init_spinlock},
    {"pthread_spin_lock", lock_spinlock<true>},
    {"pthread_spin_trylock", lock_spinlock<false>},
    {"pthread_spin_unlock", release_spinlock},
    {"pthread_rwlock_init", init_rwlock},
    {"pthread_rwlock_rdlock", lock_for_reading<true>},
    {"pthread_rwlock_tryrdlock", lock_for_reading<false>},
    {"pthread_rwlock_wrlock", lock_for_writing},
    {"pthread_rwlock_trywrlock", try_lock_for_writing},
    {"pthread_rwlock_unlock", unlock_rwlock},
    {"sem_init", init_semaphore},
    {"sem_wait", wait_for_semaphore},
    {"sem_trywait", try_semaphore},
    {"sem_post", post_semaphore},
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

Term holder_name(const Routine& r) { return r.is_summary ? kThreadId | bit(31) : low_bytes(own_area(), 4); }

void acquire_word(Routine& r, const Term& address, const Term& value) {
  const Label again = r.here();
  r.compare_and_swap(kTemp0, address, 0, value, 4, Order::kAwaitLock);
  r.go_to_if(kTemp0, again);
}

void await_change(Routine& r, const Term& address, Role old) {
  const Label again = r.here();
  r.set(kTemp0, load(address, 4, Order::kAcquire));
  r.go_to_if(equal(kTemp0, old), again);
}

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

}  // namespace ravel::elf
