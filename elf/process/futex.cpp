// Futexes and condition variables, on which a thread sleeps until another wakes it.
//
// A queue of sleepers is a word with a bit for each thread, changed by exclusive pairs, so the search tries each order
// of the operations on it. A wait that expires, or that ends for no reason, is one that never joined the queue.
#include <fmt/core.h>

#include "elf/layout.hpp"
#include "elf/process/request.hpp"

namespace ravel::elf {
namespace {

constexpr AccessKind kPaired = {.atomicity = Atomicity::kExclusive};

enum class Wait : std::uint8_t { kSleeps, kExpires, kEndsForNoReason };

Address queue_of(Address futex) { return process::kFutexQueues.start + 2 * zero_extend(futex, 47); }

Wait choose_wait(Request& request, Word deadline) {
  request.meet(Met::kSleep);
  std::vector<Wait> ways = {Wait::kSleeps};
  if (deadline != kNever) ways.push_back(Wait::kExpires);
  if (request.recall(Note::kHasWokenSpuriously) == 0) ways.push_back(Wait::kEndsForNoReason);
  const Wait wait = ways[request.guest.choose(ways.size())];
  if (wait == Wait::kExpires) pass_time(request, deadline);
  if (wait == Wait::kEndsForNoReason) {
    request.note(Note::kHasWokenSpuriously, 1);
    request.guest.count_spurious_event();
  }
  return wait;
}

void join_queue(Request& request, Address queue, Word bits) {
  request.note(Note::kAwaitedBits, bits);
  request.guest.store(queue, request.guest.load(queue, 8, kPaired) | bit(request.guest.thread()), 8, kPaired);
}

void sleep(Request& request, bool is_timed) {
  request.guest.sleep(is_timed, area_of(request.guest.thread()) + kWakeWord);
  request.load(area_of(request.guest.thread()) + kWakeWord);
}

// Any `most` of the threads, or all if there are no more.
ThreadMask pick(Request& request, ThreadMask threads, Word most) {
  ThreadMask picked = 0;
  for (; threads != 0 && most != 0; threads &= threads - 1) {
    if (static_cast<Word>(std::popcount(threads)) > most && request.guest.choose(2) != 0) continue;
    picked |= threads & (0 - threads);
    --most;
  }
  return picked;
}

void wake_all(Request& request, ThreadMask threads, AccessKind kind = {}) {
  for (; threads != 0; threads &= threads - 1) {
    const auto thread = static_cast<ThreadId>(std::countr_zero(threads));
    request.guest.store(area_of(thread) + kWakeWord, 1, 8, kind);
    request.guest.wake(thread);
  }
}

// A barrier's first word is its queue. One that has joined that does not touch the barrier again, so the last to come
// may destroy it at once, as glibc allows.
Word pass_barrier(Request& request, Address barrier) {
  constexpr Word kCountOffset = 8;
  constexpr Strength kWeak = Strength::kProcessorConsistent;
  process::Guest& guest = request.guest;
  if (request.is_x86()) guest.fence();
  const Word count = request.load(barrier + kCountOffset, 4);
  const ThreadMask waiting = guest.load(barrier, 8, {.acquire = kWeak, .atomicity = Atomicity::kExclusive});
  const bool is_last = static_cast<Word>(std::popcount(waiting)) + 1 >= count;
  guest.store(barrier, is_last ? 0 : waiting | bit(guest.thread()), 8,
              {.release = kWeak, .atomicity = Atomicity::kExclusive});
  is_last ? wake_all(request, waiting, {.release = kWeak}) : sleep(request, false);
  return is_last ? ~Word{0} : 0;
}

// Linux joins the queue before it looks at the value, with a fence between. If the value has changed by then, the call
// might as well have come later, and found that at once.
Word wait_on_futex(Request& request, Address address, Word value, Word deadline, Word bits) {
  request.guest.fence();
  if (request.load(address, 4) != value) return failure(Error::kTryAgain);
  const Wait wait = choose_wait(request, deadline);
  if (wait != Wait::kSleeps) return wait == Wait::kExpires ? failure(Error::kTimedOut) : 0;
  join_queue(request, queue_of(address), bits);
  request.guest.fence();
  if (request.load(address, 4) != value) request.guest.end(process::Ending::kRedundant, {});
  sleep(request, deadline != kNever);
  return 0;
}

}  // namespace

Word wake_sleepers(Request& request, Address queue, Word most, Word bits) {
  const ThreadMask sleepers = request.guest.load(queue, 8, kPaired);
  ThreadMask matching = 0;
  for (ThreadId thread = 0; thread < kMaxThreads; ++thread) {
    if ((sleepers & bit(thread)) != 0 && (request.guest.recall(note_of(thread, Note::kAwaitedBits)) & bits) != 0)
      matching |= bit(thread);
  }
  const ThreadMask woken = request.guest.is_alone() ? 0 : pick(request, matching, most);
  if (woken != 0) request.guest.store(queue, sleepers & ~woken, 8, kPaired);
  wake_all(request, woken);
  return static_cast<Word>(std::popcount(woken));
}

Word wake_futex(Request& request, Address address, Word most, Word bits) {
  request.guest.fence();
  return wake_sleepers(request, queue_of(address), most, bits);
}

Word futex(Request& request) {
  enum Command : std::uint8_t { kWait = 0, kWake = 1, kWaitForBits = 9, kWakeBits = 10 };
  constexpr int kFlags = 128 | 256;  // Whether it is private, and the clock of its deadline.
  const Address address = request.argument(0);
  const int command = request.integer(1) & ~kFlags;
  if (command != kWait && command != kWake && command != kWaitForBits && command != kWakeBits) {
    return request.refuse(
        fmt::format("the futex operation {} is not supported; waits and wakes are, with bit sets too", command));
  }
  const int value = request.integer(2);
  const Word bits = zero_extend(command >= kWaitForBits ? request.argument(5) : ~Word{0}, 32);
  if (address % 4 != 0 || bits == 0) return failure(Error::kInvalid);
  // Linux wakes one even if it is asked for fewer.
  if (command == kWake || command == kWakeBits) return wake_futex(request, address, Word(std::max(value, 1)), bits);
  const std::optional<Word> deadline = load_deadline(request, request.argument(3), command == kWait);
  if (!deadline) return failure(Error::kInvalid);
  return wait_on_futex(request, address, static_cast<std::uint32_t>(value), *deadline, bits);
}

// As in glibc, a signal with no sleeper is a plain load.
void serve_sleeper(Request& request, Service service) {
  if (service == Service::kSleep) return sleep(request, request.get(kWork1) > 1);
  if (service == Service::kPassBarrier) return request.set(kResult, pass_barrier(request, request.get(kArg0)));
  if (service == Service::kSignal || service == Service::kBroadcast) {
    wake_sleepers(request, request.get(kArg0), service == Service::kSignal ? 1 : kMaxThreads);
    return request.set(kResult, 0);
  }
  const std::optional<Word> deadline = load_deadline(request, request.get(kWork0), false);
  if (!deadline) return request.set(kWork2, Word(Error::kInvalid));
  if (service == Service::kExpire) {
    if (*deadline == kNever) request.refuse("a timed lock must expire within ten years; use a plain one");
    pass_time(request, *deadline);
    return request.set(kWork2, Word(Error::kTimedOut));
  }
  const Wait wait = choose_wait(request, *deadline);
  if (wait == Wait::kSleeps) join_queue(request, request.get(kArg0), ~Word{0});
  request.set(kWork1, wait != Wait::kSleeps ? 0 : *deadline == kNever ? 1 : 2);
  request.set(kWork2, wait == Wait::kExpires ? Word(Error::kTimedOut) : 0);
}

}  // namespace ravel::elf
