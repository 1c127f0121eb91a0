// Signals. Masks and actions are kept, but no handler ever runs: a signal that would need one is refused.
#include <fmt/core.h>

#include "elf/process/request.hpp"

namespace ravel::elf {
namespace {

constexpr Word kSignals = 64;
constexpr Word kUnstoppable = bit(9 - 1) | bit(19 - 1);  // SIGKILL and SIGSTOP, as in a mask.

Word rt_sigaction(Request& request) {
  const Word signal = zero_extend(request.argument(0), 32);
  if (signal == 0 || signal > kSignals) return failure(Error::kInvalid);
  const Address action = request.argument(1);
  const Address old = request.argument(2);
  if (action != 0 && (kUnstoppable & bit(signal - 1)) != 0) return failure(Error::kInvalid);
  // RISC-V's structure has no restorer.
  for (Word n = 0; n < (request.kernel.abi.architecture == Architecture::kRiscV ? 3 : 4); ++n) {
    const Word before = request.recall(Note::kSignalActions, 4 * signal + n);
    if (action != 0) request.note(Note::kSignalActions, request.load(action + 8 * n), 4 * signal + n);
    if (old != 0) request.store(old + 8 * n, before);
  }
  return 0;
}

Word rt_sigprocmask(Request& request) {
  enum How : std::uint8_t { kBlock, kUnblock, kSet };
  const Word before = request.recall(Note::kSignalMask);
  if (const Address given = request.argument(1)) {
    const Word set = request.load(given) & ~kUnstoppable;
    const int how = request.integer(0);
    if (how < kBlock || how > kSet) return failure(Error::kInvalid);
    request.note(Note::kSignalMask, how == kBlock ? before | set : how == kUnblock ? before & ~set : set);
  }
  if (const Address old = request.argument(2)) request.store(old, before);
  return 0;
}

Word sigaltstack(Request& request) {
  constexpr Word kDisabled = 2;
  const Address given = request.argument(0);
  const Address old = request.argument(1);
  const bool disables = given != 0 && (request.load(given + 8, 4) & kDisabled) != 0;
  const bool has_one = request.recall(Note::kAlternateStack) != 0;
  for (Word n = 0; n < 3; ++n) {
    const Word before = has_one ? request.recall(Note::kAlternateStack, n) : n == 1 ? kDisabled : 0;
    if (given != 0) request.note(Note::kAlternateStack, disables ? 0 : request.load(given + 8 * n, n == 1 ? 4 : 8), n);
    if (old != 0) request.store(old + 8 * n, before, n == 1 ? 4 : 8);
  }
  return 0;
}

// The target is a thread's id, or the process's, which is its first thread's.
template <unsigned target_argument>
Word send_signal(Request& request) {
  enum Action : std::uint8_t { kDefault, kIgnore };
  constexpr Word kAbort = 6;
  constexpr Word kHarmless = bit(17) | bit(18) | bit(23) | bit(28);  // By default: SIGCHLD, CONT, URG and WINCH.
  constexpr Word kStopping = bit(19) | bit(20) | bit(21) | bit(22);
  const std::optional<ThreadId> target = thread_with_id(request, request.argument(target_argument));
  const Word signal = zero_extend(request.argument(target_argument + 1), 32);
  if (signal > kSignals) return failure(Error::kInvalid);
  if (signal == 0) return target ? 0 : failure(Error::kNoProcess);
  if (signal == kAbort) return request.fail("the program aborts");
  if (target == request.guest.thread() && signal < kSignals &&
      (request.recall(Note::kSignalMask) & bit(signal - 1)) == 0) {
    const Word action = request.recall(Note::kSignalActions, 4 * signal);
    if (action == kIgnore || (action == kDefault && (kHarmless & bit(signal)) != 0)) return 0;
    if (action == kDefault && (kStopping & bit(signal)) == 0)
      return request.fail(fmt::format("the program kills itself with signal {}", signal));
  }
  return request.refuse(fmt::format("the program sends signal {}, and signals are not supported", signal));
}

constexpr SystemCall kSignalCalls[] = {
    {"rt_sigaction", 13, 134, rt_sigaction}, {"rt_sigprocmask", 14, 135, rt_sigprocmask},
    {"sigaltstack", 131, 132, sigaltstack},  {"kill", 62, 129, send_signal<0>},
    {"tkill", 200, 130, send_signal<0>},     {"tgkill", 234, 131, send_signal<1>},
};

}  // namespace

std::span<const SystemCall> signal_calls() { return kSignalCalls; }

}  // namespace ravel::elf
