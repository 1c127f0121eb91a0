// Starting and ending threads, and what else concerns them.
#include <fmt/ranges.h>

#include <algorithm>

#include "elf/layout.hpp"
#include "elf/process/request.hpp"

namespace ravel::elf {
namespace {

using process::Ending;

constexpr int kBeginThread = 0x7275;  // ravel's own call, which a new thread makes in place of the clone.
constexpr int kCloneOnX86 = 56;
constexpr int kCloneElsewhere = 220;
constexpr Word kSharedWithCreator = 128;  // The top of a stack, where C libraries pass what to run.

Word clone(Request& request) {
  constexpr Word kThread = 0x100 | 0x800 | 0x1'0000;  // CLONE_VM, CLONE_SIGHAND and CLONE_THREAD.
  constexpr Word kSetsPointer = 0x8'0000;
  constexpr Word kTellsParent = 0x10'0000;
  constexpr Word kClearsAtExit = 0x20'0000;
  constexpr Word kHarmless = 0x200 | 0x400 | 0x4'0000 | 0x40'0000;
  const Word flags = request.argument(0);
  if ((flags & ~(kSetsPointer | kTellsParent | kClearsAtExit | kHarmless)) != kThread)
    return request.refuse("the program starts another process, which is not supported; use a thread");
  process::Guest& guest = request.guest;
  guest.fence();
  const ThreadId child = guest.vacancy();
  if (child == kMaxThreads)
    return request.refuse(fmt::format("the program has more than {} threads at once, the limit", kMaxThreads));

  const Address stack = request.argument(1);
  const auto note = [&](Note what, Word value) { guest.note(note_of(child, what), value); };
  note(Note::kLives, guest.recall(note_of(child, Note::kLives)) + 1);
  note(Note::kClearedAtExit, (flags & kClearsAtExit) != 0 ? request.argument(request.is_x86() ? 3 : 4) : 0);
  note(Note::kStackTop, stack);
  for (const Note inherited : {Note::kSignalMask, Note::kPinnedCores}) note(inherited, request.recall(inherited));
  for (Word n = 0; n < 2; ++n) guest.note(note_of(child, Note::kName, n), request.recall(Note::kName, n));
  for (const Note fresh : {Note::kRobustList, Note::kHasWokenSpuriously, Note::kHasLeapt, Note::kAlternateStack})
    note(fresh, 0);
  request.note(Note::kThreadsSeen, request.recall(Note::kThreadsSeen) | bit(child));
  if (process::kStacks.holds(stack)) guest.note(process::record_of(stack), 0);
  const Word id = thread_id(request, child);
  if ((flags & kTellsParent) != 0) request.store(request.argument(2), id, 4);
  guest.fence();
  request.store(area_of(child) + kStartWord, 1);

  const Abi& abi = request.kernel.abi;
  const Word pointer =
      (flags & kSetsPointer) != 0 ? request.argument(request.is_x86() ? 4 : 3) : request.get(elf::kThread);
  const std::pair<Register, Word> registers[] = {{abi[kStack], stack},
                                                 {abi[kThreadId], id},
                                                 {abi[elf::kThread], pointer},
                                                 {request.kernel.call_registers[0], kBeginThread}};
  guest.start(child, registers);
  return id;
}

Word begin_thread(Request& request) {
  request.load(area_of(request.guest.thread()) + kStartWord);
  request.guest.set(request.kernel.call_registers[0], request.is_x86() ? kCloneOnX86 : kCloneElsewhere);
  return 0;
}

// Only a stack that was mapped as one is known to be this thread's alone. Its slot's second word says so.
void end_stack(Request& request) {
  const Address top = request.recall(Note::kStackTop);
  const Address slot = process::kStacks.holds(top) ? process::record_of(top) : 0;
  if (slot == 0 || request.guest.recall(slot + 8) == 0 || top - slot < process::kPageSize) return;
  request.guest.note(slot, top - kSharedWithCreator);
  request.guest.end_life({slot, top - kSharedWithCreator - slot}, process::Life::kThreadEnded);
}

Word exit_process(Request& request, Word status) {
  if (request.recall(Note::kHasWideChoice) != 0) request.meet(Met::kWideChoice);
  if (status % 256 != 0) return request.fail(fmt::format("the program exits with status {}", status % 256));
  request.guest.end(Ending::kProcessExits, {});
  return 0;
}

Word exit_thread(Request& request) {
  process::Guest& guest = request.guest;
  if (guest.thread() == 0) {
    request.meet(Met::kMainThreadExit);
    if (request.kernel.idle_count() != 0) guest.end(Ending::kRedundant, {});
  }
  if (guest.is_alone()) return exit_process(request, guest.thread() == 0 ? request.argument(0) : 0);
  if (const Address list = request.recall(Note::kRobustList); list != 0 && request.load(list) != list)
    return request.refuse("a thread ends while it holds a robust mutex, which is not supported");
  end_stack(request);
  guest.fence();
  request.store(area_of(guest.thread()) + kDoneWord, 1);
  if (const Address cleared = request.recall(Note::kClearedAtExit)) {
    guest.fence();
    request.store(cleared, 0, 4);
    wake_futex(request, cleared, 1);
  }
  guest.end(Ending::kThreadExits, {});
  return 0;
}

// glibc's loader ends the process if it cannot load it. Its own words are in the output.
Word exit_group(Request& request) {
  const Word status = request.argument(0);
  const Object* const caller = request.kernel.objects.at(request.guest.site());
  if (status == 0 || caller == nullptr || !caller->image->soname.starts_with("ld-linux"))
    return exit_process(request, status);
  return request.refuse("the loader cannot start the program");
}

// glibc calls it as it starts. A count of threads that is not kept up must never say that one is the last, or that one
// would end the process.
Word set_tid_address(Request& request) {
  if (const Address count = request.kernel.idle_count(); count != 0 && request.guest.is_alone())
    request.store(count, 2, 4);
  request.note(Note::kClearedAtExit, request.argument(0));
  return thread_id(request, request.guest.thread());
}

Word set_robust_list(Request& request) {
  request.note(Note::kRobustList, request.argument(0));
  return 0;
}

Word arch_prctl(Request& request) {
  constexpr int kSetThreadPointer = 0x1002;
  constexpr int kFirstOfShadowStacks = 0x3001;
  const int code = request.integer(0);
  if (code == kSetThreadPointer) return request.set(kThread, request.argument(1)), 0;
  return code >= kFirstOfShadowStacks ? failure(Error::kInvalid)
                                      : request.refuse(fmt::format("arch_prctl {:#x} is not supported", code));
}

Word prctl(Request& request) {
  constexpr int kSetName = 15;
  constexpr int kGetName = 16;
  constexpr int kSetTimerSlack = 29;
  constexpr int kNameMapping = 0x53564d41;
  const int option = request.integer(0);
  if (option == kSetName) {
    set_thread_name(request, request.guest.thread(), request.load_string(request.argument(1)));
  } else if (option == kGetName) {
    for (Word n = 0; n < 2; ++n) request.store(request.argument(1) + 8 * n, request.recall(Note::kName, n));
  } else if (option != kSetTimerSlack && option != kNameMapping) {
    return request.refuse(fmt::format("prctl {} is not supported", option));
  }
  return 0;
}

Word membarrier(Request& request) {
  enum Command : std::uint8_t { kQuery = 0, kGlobal = 1, kPrivate = 8, kRegisterPrivate = 16 };
  switch (request.integer(0)) {
    case kQuery: return kGlobal | kPrivate | kRegisterPrivate;
    case kRegisterPrivate: return request.note(Note::kFencesEveryThread, 1), 0;
    case kPrivate:
      if (request.recall(Note::kFencesEveryThread) == 0) return failure(Error::kNotPermitted);
      [[fallthrough]];
    case kGlobal: return request.guest.fence_every_thread(), 0;
    default: return failure(Error::kInvalid);
  }
}

Word cores_of(Request& request, ThreadId thread) {
  request.meet(Met::kCoreCount);
  const Word pinned = request.guest.recall(note_of(thread, Note::kPinnedCores));
  return pinned != 0 ? pinned : bits_below(kCores);
}

Word sched_getaffinity(Request& request) {
  const Word size = zero_extend(request.argument(1), 32);
  if (size == 0 || size % 8 != 0) return failure(Error::kInvalid);
  const std::optional<ThreadId> thread = thread_with_id(request, request.argument(0));
  if (!thread) return failure(Error::kNoProcess);
  request.store(request.argument(2), cores_of(request, *thread));
  return 8;
}

// Pinning would order threads more, never less, so it changes only what they are told. A program that asks for later
// cores alone was written for a machine that has them, and gets the first of those.
Word sched_setaffinity(Request& request) {
  const std::optional<ThreadId> thread = thread_with_id(request, request.argument(0));
  if (!thread) return failure(Error::kNoProcess);
  const Word size = zero_extend(request.argument(1), 32);
  const Word asked = size != 0 ? request.load(request.argument(2), size >= 8 ? 8 : 1) : 0;
  if (asked == 0) return failure(Error::kInvalid);
  const Word usual = asked & bits_below(kCores);
  request.guest.note(note_of(*thread, Note::kPinnedCores), usual != 0 ? usual : asked & (0 - asked));
  return 0;
}

Word getcpu(Request& request) {
  const Word cores = cores_of(request, request.guest.thread());
  const Word choice = request.guest.choose(static_cast<Word>(std::popcount(cores)));
  if (choice != 0) request.guest.count_spurious_event();
  if (const Address into = request.argument(0)) request.store(into, Word(std::countr_zero(cores)) + choice, 4);
  if (const Address node = request.argument(1)) request.store(node, 0, 4);
  return 0;
}

Word sched_getparam(Request& request) { return request.store(request.argument(1), 0, 4), 0; }

Word sched_setparam(Request& request) {
  return request.load(request.argument(1), 4) == 0 ? 0 : failure(Error::kInvalid);
}

bool is_real_time(int policy) { return policy == 1 || policy == 2; }

// The process has no privileges.
Word sched_setscheduler(Request& request) {
  const int policy = request.integer(1);
  if (is_real_time(policy)) return failure(Error::kNotPermitted);
  if (policy != 0) return request.refuse(fmt::format("the scheduling policy {} is not supported", policy));
  return request.load(request.argument(2), 4) == 0 ? 0 : failure(Error::kInvalid);
}

template <Word of_real_time>
Word priority_bound(Request& request) {
  constexpr int kOthers[] = {0, 3, 5, 6};
  const int policy = request.integer(0);
  return is_real_time(policy) ? of_real_time : std::ranges::count(kOthers, policy) != 0 ? 0 : failure(Error::kInvalid);
}

constexpr SystemCall kThreadCalls[] = {
    {"clone", kCloneOnX86, kCloneElsewhere, clone},
    {"clone3", 435, 435, answer<failure(Error::kNoSuchCall)>},  // As before Linux 5.3. Libraries then use clone.
    {"rseq", 334, 293, answer<failure(Error::kNoSuchCall)>},
    {"", kBeginThread, kBeginThread, begin_thread},
    {"exit", 60, 93, exit_thread},
    {"exit_group", 231, 94, exit_group},
    {"futex", 202, 98, futex},
    {"membarrier", 324, 283, membarrier},
    {"gettid", 186, 178, [](Request& request) { return thread_id(request, request.guest.thread()); }},
    {"set_tid_address", 218, 96, set_tid_address},
    {"set_robust_list", 273, 99, set_robust_list},
    {"arch_prctl", 158, -1, arch_prctl},
    {"prctl", 157, 167, prctl},
    {"sched_yield", 24, 124, answer<0>},
    {"sched_getaffinity", 204, 123, sched_getaffinity},
    {"sched_setaffinity", 203, 122, sched_setaffinity},
    {"sched_get_priority_max", 146, 125, priority_bound<99>},
    {"sched_get_priority_min", 147, 126, priority_bound<1>},
    {"sched_setparam", 142, 118, sched_setparam},
    {"sched_getparam", 143, 121, sched_getparam},
    {"sched_getscheduler", 145, 120, answer<0>},
    {"sched_setscheduler", 144, 119, sched_setscheduler},
    {"getcpu", 309, 168, getcpu},
};

}  // namespace

std::span<const SystemCall> thread_calls() { return kThreadCalls; }

Word thread_id(Request& request, ThreadId thread) {
  return kProcessId + thread + kMaxThreads * request.guest.recall(note_of(thread, Note::kLives));
}

std::optional<ThreadId> thread_with_id(Request& request, Word id) {
  id = zero_extend(id, 32);
  if (id == 0) return request.guest.thread();
  const auto thread = static_cast<ThreadId>((id - kProcessId) % kMaxThreads);
  const bool has_lived = (request.recall(Note::kThreadsSeen) & bit(thread)) != 0 && id == thread_id(request, thread);
  return has_lived && (!request.guest.is_alone() || thread == request.guest.thread()) ? std::optional(thread)
                                                                                      : std::nullopt;
}

Word word_of_name(std::string_view name, Word n) {
  constexpr std::size_t kLongestName = 15;
  name = name.substr(0, kLongestName);
  Word word = 0;
  if (8 * n < name.size()) name.copy(reinterpret_cast<char*>(&word), 8, 8 * n);
  return word;
}

std::string thread_name(Request& request, ThreadId thread) {
  std::string name;
  for (Word n = 0; n < 2; ++n) {
    for (Word word = request.guest.recall(note_of(thread, Note::kName, n)); word != 0; word >>= 8)
      name += static_cast<char>(word);
  }
  return name;
}

void set_thread_name(Request& request, ThreadId thread, std::string_view name) {
  for (Word n = 0; n < 2; ++n) request.guest.note(note_of(thread, Note::kName, n), word_of_name(name, n));
}

// glibc has the kernel clear a word of the thread's block. That word is 0 once the thread is gone, and then the block
// may well be another's.
void await_exit(Request& request, Address thread_block) {
  if (request.guest.is_alone()) return;
  const ThreadMask others = request.recall(Note::kThreadsSeen) & ~bit(request.guest.thread());
  std::optional<ThreadId> latest;
  for (ThreadId thread = 0; thread < kMaxThreads; ++thread) {
    if ((others & bit(thread)) == 0) continue;
    if (request.guest.recall(note_of(thread, Note::kClearedAtExit)) - thread_block >= process::kPageSize) continue;
    request.guest.await_exit(thread, area_of(thread) + kDoneWord);
    latest = thread;
  }
  if (latest) request.load(area_of(*latest) + kDoneWord);
}

}  // namespace ravel::elf
