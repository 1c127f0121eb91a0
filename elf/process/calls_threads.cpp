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
  note(Note::kSignalMask, request.recall(Note::kSignalMask));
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
  if (guest.is_alone()) return exit_process(request, guest.thread() == 0 ? request.argument(0) : 0);
  if (guest.thread() == 0) {
    request.meet(Met::kMainThreadExit);
    if (request.kernel.idle_count() != 0) guest.end(Ending::kRedundant, {});
  }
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

Word set_tid_address(Request& request) {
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
    std::string name = request.load_string(request.argument(1)).substr(0, 15);
    name.resize(16);
    for (Word n = 0; n < 2; ++n) {
      Word word = 0;
      name.copy(reinterpret_cast<char*>(&word), 8, 8 * n);
      request.note(Note::kName, word, n);
    }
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

Word sched_getaffinity(Request& request) {
  request.meet(Met::kCoreCount);
  if (request.argument(1) < 8) return failure(Error::kInvalid);
  request.store(request.argument(2), bits_below(kCores));
  return 8;
}

// Threads that a program pins to one core would be ordered more, never less.
Word getcpu(Request& request) {
  request.meet(Met::kCoreCount);
  const Word core = request.guest.choose(kCores);
  if (core != 0) request.guest.count_spurious_event();
  if (const Address into = request.argument(0)) request.store(into, core, 4);
  if (const Address node = request.argument(1)) request.store(node, 0, 4);
  return 0;
}

Word sched_getparam(Request& request) { return request.store(request.argument(1), 0, 4), 0; }

Word sched_setscheduler(Request& request) { return request.integer(1) == 0 ? 0 : failure(Error::kNotPermitted); }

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
    {"sched_setaffinity", 203, 122, answer<0>},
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
