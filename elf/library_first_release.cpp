// Models that hid bugs, and have been replaced. Only the replay of a trace that was made under them uses them, and as
// it names steps by position, they must stay exactly as they are.
#include "elf/layout.hpp"
#include "elf/library.hpp"

namespace ravel::elf {
namespace first_release {
namespace {

constexpr Word kWriter = 0xffff'ffff;

template <Order order>
void clear_word(Routine& r, const Process&) {
  r.store(kArg0, 0, 4, order);
  r.leave_with(0);
}

template <Word held>
void lock_word(Routine& r, const Process&) {
  acquire_word(r, kArg0, held);
  r.leave_with(0);
}

template <Word held>
void try_lock_word(Routine& r, const Process&) {
  r.compare_and_swap(kTemp0, kArg0, 0, held, 4, Order::kAcquire);
  r.leave_with(if_else(kTemp0, kBusy, 0));
}

template <bool waits>
void lock_for_reading(Routine& r, const Process&) {
  step_unless(r, kWriter, 1, waits);
  if (!waits) r.leave_with(kBusy);
}

void unlock_rwlock(Routine& r, const Process&) {
  r.modify(kTemp0, kArg0, if_else(equal(kTemp0, kWriter), 0, kTemp0 - 1), 4, Order::kRelease);
  r.leave_with(0);
}

void count_signal(Routine& r, const Process&) {
  r.modify(kTemp0, kArg0, kTemp0 + 1, 4, Order::kRelease);
  r.leave_with(0);
}

template <bool is_cxx>
void wait_for_signal(Routine& r, const Process&) {
  if (is_cxx) r.set(kArg1, load(kArg1));
  r.set(kTemp1, load(kArg0, 4));
  r.store(kArg1, 0, 4, Order::kRelease);
  await_change(r, kArg0, kTemp1);
  acquire_word(r, kArg1, holder_name(r));
  r.leave_with(0);
}

void call_futex(Routine& r, const Process&) {
  constexpr Word kPrivateFlag = 128;
  constexpr Address kWakes = kSleepers;
  const Label wakes = r.label();
  const Label changed = r.label();
  const Term operation = low_bytes(kArg2, 4) & ~kPrivateFlag;
  const Word futex = r.abi().architecture == Architecture::kX86 ? 202 : 98;
  r.trap_if((low_bytes(kArg0, 4) ^ futex) | below(1, operation) | (equal(operation, 0) & below(0, kArg4)),
            Trap::Kind::kUnsupported,
            "of system calls, only FUTEX_WAKE and FUTEX_WAIT without a timeout are supported");
  r.fence();
  r.go_to_if(operation, wakes);
  r.set(kTemp1, load(kWakes, 4, Order::kAcquire));
  r.set(kTemp0, load(kArg1, 4));
  r.go_to_if(kTemp0 ^ low_bytes(kArg3, 4), changed);
  await_change(r, kWakes, kTemp1);
  r.leave_with(0);
  r.place(changed);
  r.store(own_area() + kErrnoWord, kTryAgain, 4);
  r.leave_with(~Word{0});
  r.place(wakes);
  r.modify(kTemp0, kWakes, kTemp0 + 1, 4, Order::kRelaxed);
  r.leave_with(0);
}

constexpr LibraryRow kFunctions[] = {
    {"pthread_spin_init pthread_rwlock_init pthread_cond_init cnd_init _ZNSt18condition_variableC1Ev",
     clear_word<Order::kRelaxed>},
    {"pthread_spin_lock", lock_word<1>},
    {"pthread_spin_trylock", try_lock_word<1>},
    {"pthread_spin_unlock", clear_word<Order::kRelease>},
    {"pthread_rwlock_rdlock", lock_for_reading<true>},
    {"pthread_rwlock_tryrdlock", lock_for_reading<false>},
    {"pthread_rwlock_wrlock", lock_word<kWriter>},
    {"pthread_rwlock_trywrlock", try_lock_word<kWriter>},
    {"pthread_rwlock_unlock", unlock_rwlock},
    {"pthread_cond_wait cnd_wait", wait_for_signal<false>},
    {"_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE", wait_for_signal<true>},
    {"pthread_cond_signal pthread_cond_broadcast cnd_signal cnd_broadcast _ZNSt18condition_variable10notify_oneEv "
     "_ZNSt18condition_variable10notify_allEv",
     count_signal},
    {"syscall", call_futex},
};

}  // namespace
}  // namespace first_release

std::span<const LibraryRow> first_release_functions() { return first_release::kFunctions; }

}  // namespace ravel::elf
