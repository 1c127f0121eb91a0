// Clocks and sleeps. All clocks agree, never go back, and order nothing.
//
// A look at the clock takes a microsecond. Once in each thread's life it may also take a month, and it does whenever a
// loop would otherwise wait for ever.
#include <algorithm>

#include "elf/process/request.hpp"

namespace ravel::elf {
namespace {

constexpr Word kSecond = 1'000'000'000;
constexpr Word kEpoch = 1'000'000'000 * kSecond;
constexpr Word kTick = 1000;
constexpr Word kLeap = 30 * 86'400 * kSecond;
constexpr Word kTenYears = 122 * kLeap;  // A longer wait is meant to be endless.
constexpr Word kEndOfTime = 8 * kEpoch;
constexpr Word kLooksBeforeHaste = 1024;  // After each so many, a thread that is alone finds time twice as fast.

Word now(Request& request) { return kEpoch + request.guest.recall(process::kClockNote); }

void set_clock(Request& request, Word time) {
  request.guest.note(process::kClockNote, std::min(time, kEndOfTime) - kEpoch);
}

void store_time(Request& request, Address into, Word time, Word unit) {
  if (into == 0) return;
  request.store(into, time / kSecond);
  request.store(into + 8, time % kSecond / unit);
}

// A negative number is the clock of a thread or a process.
bool names_clock(Request& request) {
  constexpr int kLastClock = 11;
  return request.integer(0) <= kLastClock;
}

Word clock_gettime(Request& request) {
  if (!names_clock(request)) return failure(Error::kInvalid);
  const Address into = request.argument(1);
  return store_time(request, into, read_clock(request), 1), 0;
}

Word clock_getres(Request& request) {
  return names_clock(request) ? (store_time(request, request.argument(1), 1, 1), 0) : failure(Error::kInvalid);
}

Word gettimeofday(Request& request) {
  const Word time = read_clock(request);
  store_time(request, request.argument(0), time, 1000);
  if (const Address zone = request.argument(1)) request.clear({zone, 8});
  return 0;
}

Word time(Request& request) {
  const Word seconds = read_clock(request) / kSecond;
  if (const Address into = request.argument(0)) request.store(into, seconds);
  return seconds;
}

Word sleep_until(Request& request, Address time, bool is_relative) {
  const std::optional<Word> deadline = time != 0 ? load_deadline(request, time, is_relative) : std::nullopt;
  if (!deadline) return failure(Error::kInvalid);
  *deadline == kNever ? request.guest.sleep(false, 0) : pass_time(request, *deadline);
  return 0;
}

Word nanosleep(Request& request) { return sleep_until(request, request.argument(0), true); }

Word clock_nanosleep(Request& request) {
  if (!names_clock(request)) return failure(Error::kInvalid);
  const bool is_relative = request.integer(1) % 2 == 0;
  return sleep_until(request, request.argument(2), is_relative);
}

// Only to sleep, or as Rust does to see that the standard streams are open.
Word poll(Request& request, bool is_endless) {
  constexpr Word kMostDescriptors = 3;
  const Address entries = request.argument(0);
  const Word count = zero_extend(request.argument(1), 32);
  for (Word n = 0; n < count; ++n) {
    if (count > kMostDescriptors || request.load(entries + 8 * n, 4) >= kMostDescriptors ||
        request.load(entries + 8 * n + 4, 2) != 0)
      return request.refuse("poll is supported only to sleep; wait on a futex or a condition variable");
    request.store(entries + 8 * n + 6, 0, 2);
  }
  if (is_endless) request.guest.sleep(false, 0);
  return 0;
}

Word poll_for_milliseconds(Request& request) {
  const int wait = request.integer(2);
  if (wait > 0) pass_time(request, now(request) + Word(wait) * (kSecond / 1000));
  return poll(request, wait < 0);
}

Word ppoll(Request& request) {
  const Address wait = request.argument(2);
  poll(request, wait == 0);
  return sleep_until(request, wait, true);
}

// Linux leaves the time that remains in its place.
template <Word unit>
Word select(Request& request) {
  if (request.integer(0) != 0)
    return request.refuse("select is supported only to sleep; wait on a futex or a condition variable");
  const Address wait = request.argument(4);
  if (wait == 0) return request.guest.sleep(false, 0), 0;
  const Word seconds = request.load(wait);
  const Word rest = request.load(wait + 8);
  if (seconds >= bit(63) || rest >= (unit == 1 ? kSecond : bit(32))) return failure(Error::kInvalid);
  if (seconds > kTenYears / kSecond) return request.guest.sleep(false, 0), 0;
  pass_time(request, now(request) + seconds * kSecond + rest * unit);
  return store_time(request, wait, 0, unit), 0;
}

Word times(Request& request) {
  const Word ticks = (read_clock(request) - kEpoch) / (kSecond / 100);
  if (const Address into = request.argument(0)) {
    request.clear({into + 8, 24});
    request.store(into, ticks);
  }
  return ticks;
}

Word getrusage(Request& request) {
  constexpr Word kSize = 144;
  const Word used = read_clock(request) - kEpoch;
  request.clear({request.argument(1), kSize});
  return store_time(request, request.argument(1), used, 1000), 0;
}

constexpr SystemCall kTimeCalls[] = {
    {"clock_gettime", 228, 113, clock_gettime},
    {"clock_getres", 229, 114, clock_getres},
    {"gettimeofday", 96, 169, gettimeofday},
    {"time", 201, -1, time},
    {"getrusage", 98, 165, getrusage},
    {"nanosleep", 35, 101, nanosleep},
    {"clock_nanosleep", 230, 115, clock_nanosleep},
    {"poll", 7, -1, poll_for_milliseconds},
    {"ppoll", 271, 73, ppoll},
    {"select", 23, -1, select<1000>},
    {"pselect6", 270, 72, select<1>},
    {"times", 100, 153, times},
    {"pause", 34, -1, [](Request& request) { return request.guest.sleep(false, 0), Word{0}; }},
};

}  // namespace

std::span<const SystemCall> time_calls() { return kTimeCalls; }

Word read_clock(Request& request) {
  process::Guest& guest = request.guest;
  request.meet(Met::kClock);
  Word passed = guest.is_waiting_for_time() ? kLeap : kTick;
  if (guest.is_alone()) {
    const Word looks = guest.recall(process::kClockNote + 8);
    guest.note(process::kClockNote + 8, looks + 1);
    passed = std::max(passed, kTick << std::min<Word>(looks / kLooksBeforeHaste, 20));
  } else if (passed == kTick && request.recall(Note::kHasLeapt) == 0 && guest.choose(2) != 0) {
    request.note(Note::kHasLeapt, 1);
    guest.count_spurious_event();
    passed = kLeap;
  }
  set_clock(request, now(request) + passed);
  return now(request);
}

std::optional<Word> load_deadline(Request& request, Address time, bool is_relative) {
  if (time == 0) return kNever;
  const Word seconds = request.load(time);
  const Word nanoseconds = request.load(time + 8);
  if (nanoseconds >= kSecond || (is_relative && seconds >= bit(63))) return std::nullopt;
  if (seconds >= bit(63)) return 0;
  if (seconds > kEndOfTime / kSecond) return kNever;
  const Word deadline = seconds * kSecond + nanoseconds + (is_relative ? now(request) : 0);
  return deadline > now(request) + kTenYears ? kNever : deadline;
}

void pass_time(Request& request, Word deadline) { set_clock(request, std::max(deadline, now(request))); }

}  // namespace ravel::elf
