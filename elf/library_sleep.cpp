// Condition variables and futexes, on which a thread sleeps until another wakes it.
//
// Sleepers are a set with a bit for each thread. A waker takes any of them out, and adds to their wake words. A thread
// may also wake for no reason, once in its life. That is modelled as its not going to sleep.
#include "elf/layout.hpp"
#include "elf/library.hpp"

namespace ravel::elf {
namespace {

Term own_bit() { return Term(1) << ((own_area() - area_of(0)) >> kAreaBits); }

void perhaps_wake_spuriously(Routine& r, Label woken) {
  const Label sleeps = r.label();
  r.go_to_if(kSpurious, sleeps);
  r.choose(kSpurious);
  r.go_to_if(kSpurious, woken);
  r.place(sleeps);
}

void sleep_until_woken(Routine& r) {
  await_change(r, own_area() + kWakeWord, kWakeUps);
  r.set(kWakeUps, kTemp0);
}

// Leaves in kWork2 any kWork1 of the threads in kWork0, or all of them if there are no more.
void pick_sleepers(Routine& r, const Process& process) {
  r.set(kWork2, 0);
  for (ThreadId thread = 0; thread < process.threads; ++thread) {
    const Label take = r.label();
    const Label next = r.label();
    r.go_to_if(equal(kWork0 & bit(thread), 0) | equal(kWork1, 0), next);
    r.go_to_if(equal(below(kWork1, Term(Op::kCountOnes, {kWork0 >> thread})), 0), take);
    r.choose(kTemp0);
    r.go_to_if(kTemp0, next);
    r.place(take);
    r.set(kWork2, kWork2 | bit(thread));
    r.set(kWork1, kWork1 - 1);
    r.place(next);
  }
}

void wake_picked(Routine& r, const Process& process) {
  for (ThreadId thread = 0; thread < process.threads; ++thread) {
    const Label next = r.label();
    r.go_to_if(equal(kWork2 & bit(thread), 0), next);
    r.modify(kTemp0, area_of(thread) + kWakeWord, kTemp0 + 1, 4, Order::kRelaxed);
    r.place(next);
  }
}

// A condition variable is its sleepers. One that has been woken does not touch it again, so it may be destroyed at
// once.
void init_condition(Routine& r, const Process&) {
  r.store(kArg0, 0);
  r.leave_with(0);
}

void wait_for_condition(Routine& r, const Process&) {
  const Label spurious = r.label();
  const Label woken = r.label();
  perhaps_wake_spuriously(r, spurious);
  r.modify(kTemp0, kArg0, kTemp0 | own_bit(), 8, Order::kRelaxed);
  r.store(kArg1, 0, 4, Order::kRelease);
  sleep_until_woken(r);
  r.go_to(woken);
  r.place(spurious);
  r.store(kArg1, 0, 4, Order::kRelease);
  r.place(woken);
  acquire_word(r, kArg1, holder_name(r));
  r.leave_with(0);
}

void wait_for_cxx_condition(Routine& r, const Process& process) {
  r.set(kArg1, load(kArg1));
  wait_for_condition(r, process);
}

// As in glibc, it is a plain load if there is no sleeper, and otherwise acquires but releases nothing.
template <Word count>
void signal_condition(Routine& r, const Process& process) {
  const Label done = r.label();
  r.set(kWork0, load(kArg0));
  r.go_to_if(equal(kWork0, 0), done);
  const Label again = r.here();
  r.set(kWork0, load(kArg0, 8, Order::kAcquire));
  r.set(kWork1, count);
  pick_sleepers(r, process);
  r.compare_and_swap(kTemp0, kArg0, kWork0, kWork0 ^ kWork2, 8, Order::kAcquire);
  r.go_to_if(kTemp0 ^ kWork0, again);
  wake_picked(r, process);
  r.place(done);
  r.leave_with(0);
}

void fail_with(Routine& r, Word error) {
  r.store(own_area() + kErrnoWord, error, 4);
  r.leave_with(~Word{0});
}

// These two have the futex in kArg1, its value or the most to wake in kArg3, and the bit set in kTemp1.

void wait_on_futex(Routine& r) {
  const Label changed = r.label();
  const Label too_late = r.label();
  const Label woken = r.label();
  const auto compare = [&](Label differs) {
    r.fence();
    r.set(kTemp0, load(kArg1, 4));
    r.go_to_if(kTemp0 ^ low_bytes(kArg3, 4), differs);
  };
  compare(changed);
  perhaps_wake_spuriously(r, woken);
  acquire_word(r, kFutexLock, 1);
  r.store(own_area() + kFutexWord, kArg1);
  r.store(own_area() + kBitsetWord, kTemp1);
  r.set(kWork0, load(kSleepers));
  r.store(kSleepers, kWork0 | own_bit());
  compare(too_late);
  r.store(kFutexLock, 0, 4, Order::kRelease);
  sleep_until_woken(r);
  r.place(woken);
  r.leave_with(0);
  r.place(too_late);
  r.store(kSleepers, kWork0);
  r.store(kFutexLock, 0, 4, Order::kRelease);
  r.place(changed);
  fail_with(r, kTryAgain);
}

void wake_futex(Routine& r, const Process& process) {
  const Label has_sleepers = r.label();
  r.fence();
  r.set(kTemp0, load(kSleepers));
  r.go_to_if(kTemp0, has_sleepers);
  r.leave_with(0);
  r.place(has_sleepers);
  acquire_word(r, kFutexLock, 1);
  r.set(kArg4, load(kSleepers));
  r.set(kWork0, 0);
  for (ThreadId thread = 0; thread < process.threads; ++thread) {
    const Label next = r.label();
    r.go_to_if(equal(kArg4 & bit(thread), 0), next);
    r.set(kTemp0,
          equal(load(area_of(thread) + kFutexWord), kArg1) & below(0, load(area_of(thread) + kBitsetWord) & kTemp1));
    r.set(kWork0, kWork0 | (kTemp0 << thread));
    r.place(next);
  }
  // Linux wakes one even if it is asked for fewer.
  r.set(kWork1, if_else(below(low_bytes(kArg3, 4) - 1, bit(31) - 1), low_bytes(kArg3, 4), 1));
  pick_sleepers(r, process);
  r.store(kSleepers, kArg4 ^ kWork2);
  r.store(kFutexLock, 0, 4, Order::kRelease);
  wake_picked(r, process);
  r.leave_with(Term(Op::kCountOnes, {kWork2}));
}

void call_futex(Routine& r, const Process& process) {
  enum Command : std::uint8_t { kWait = 0, kWake = 1, kWaitForBits = 9, kWakeBits = 10 };
  constexpr Word kFlags = 128 | 256;  // Whether it is private, and the clock of a timeout.
  const bool is_x86 = r.abi().architecture == Architecture::kX86;
  const auto is = [](Command one, Command other) {
    const Term operation = low_bytes(kArg2, 4) & ~kFlags;
    return equal(operation, Word{one}) | equal(operation, Word{other});
  };
  const Term is_known = is(kWake, kWakeBits) | (is(kWait, kWaitForBits) & equal(kArg4, 0));
  r.trap_if(
      (low_bytes(kArg0, 4) ^ (is_x86 ? 202 : 98)) | equal(is_known, 0), Trap::Kind::kUnsupported,
      "of system calls, only FUTEX_WAKE and FUTEX_WAIT without a timeout are supported, and their forms with bit sets");
  const Label has_bits = r.label();
  const Label invalid = r.label();
  const Label wakes = r.label();
  r.set(kTemp1, 0xffff'ffff);
  r.go_to_if(is(kWait, kWake), has_bits);
  r.set(kTemp1, is_x86 ? load(kStack + (r.has_return_address ? 8 : 0), 4) : low_bytes(kArg6, 4));
  r.place(has_bits);
  r.go_to_if(equal(kTemp1, 0) | (kArg1 & 3), invalid);
  r.go_to_if(is(kWake, kWakeBits), wakes);
  wait_on_futex(r);
  r.place(wakes);
  wake_futex(r, process);
  r.place(invalid);
  fail_with(r, kInvalid);
}

constexpr LibraryRow kSleepFunctions[] = {
    {"pthread_cond_init cnd_init _ZNSt18condition_variableC1Ev", init_condition},
    {"pthread_cond_wait cnd_wait", wait_for_condition},
    {"_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE", wait_for_cxx_condition},
    {"pthread_cond_signal cnd_signal _ZNSt18condition_variable10notify_oneEv", signal_condition<1>},
    {"pthread_cond_broadcast cnd_broadcast _ZNSt18condition_variable10notify_allEv", signal_condition<kMaxThreads>},
    {"syscall", call_futex},
};

}  // namespace

std::span<const LibraryRow> sleep_functions() { return kSleepFunctions; }

}  // namespace ravel::elf
