// What the kernel's parts are written in: one request of one thread, and the notes that the kernel keeps.
#pragma once

#include <span>

#include "elf/process/kernel.hpp"
#include "elf/process/service.hpp"

namespace ravel::elf {

// As Linux numbers them.
enum class Error : std::uint8_t {
  kNotPermitted = 1,
  kNoEntry = 2,
  kNoProcess = 3,
  kBadDescriptor = 9,
  kTryAgain = 11,
  kNoMemory = 12,
  kFault = 14,
  kInvalid = 22,
  kTooManyFiles = 24,
  kNoTerminal = 25,
  kNoSeek = 29,
  kReadOnly = 30,
  kNoSuchCall = 38,
  kTimedOut = 110,
};

constexpr Word failure(Error error) { return Word{0} - static_cast<Word>(error); }

// Each thread has these. Those from kBreak on are kept once, among thread 0's.
enum class Note : std::uint16_t {
  kLives,
  kClearedAtExit,
  kStackTop,
  kRobustList,
  kSignalMask,
  kHasWokenSpuriously,
  kHasLeapt,
  kAwaitedBits,
  kMappedBytes,
  kStacksMapped,
  kRandomWords,
  kPinnedCores,          // 0 if it is not pinned.
  kName = 16,            // Two words.
  kAlternateStack = 18,  // Three.
  kDescriptors = 24,     // A file and a position for each.
  kSlotsUsed = 64,       // For each class of the heap.
  kFreeLists = 128,      // For each size.
  kBreak = 256,
  kThreadsSeen,
  kFencesEveryThread,
  kHasWideChoice,
  kHasSharedMapping,
  kSizesFreed = 264,     // Two words.
  kStandardFiles = 266,  // As kDescriptors.
  kSignalActions = 272,  // Four for each signal.
  kLoadedFiles = 1024,   // One for each address that a library can have.
};

constexpr Address note_of(ThreadId thread, Note note, Word index = 0) {
  return process::kLedger.share_of(note >= Note::kBreak ? 0 : thread).address + 8 * (static_cast<Word>(note) + index);
}

constexpr Word kProcessId = 1000;
constexpr Word kMostAtOnce = 64 << 10;  // Bytes that one request may access while there are threads.
constexpr Footprint kBreakArea = {bit(32), bit(32) - process::kPageSize};

class Request {
 public:
  Request(const Kernel& system, process::Guest& thread) : kernel(system), guest(thread) {}

  Word argument(unsigned n) { return guest.get(kernel.call_registers[1 + n]); }  // Of a system call.
  int integer(unsigned n) { return static_cast<int>(argument(n)); }
  Word get(Role role) { return guest.get(kernel.abi[role]); }
  void set(Role role, Word value) { guest.set(kernel.abi[role], value); }
  bool is_x86() const { return kernel.abi.architecture == Architecture::kX86; }

  Word load(Address address, unsigned size = 8) { return guest.load(address, size, {}); }
  void store(Address address, Word value, unsigned size = 8) { guest.store(address, value, size, {}); }
  std::string load_string(Address address);  // Of a path's length at most.
  void store_bytes(Address address, std::string_view bytes);
  void clear(Footprint bytes);
  // Calls move(offset, size) on aligned pieces. It refuses more than a thread that is not alone can be given.
  void for_each_piece(Footprint bytes, const std::function<void(Word, unsigned)>& move);

  Word recall(Note note, Word index = 0) { return guest.recall(note_of(guest.thread(), note, index)); }
  void note(Note note, Word value, Word index = 0) { guest.note(note_of(guest.thread(), note, index), value); }
  void meet(Met what) const;

  // These end the thread. The result is only there to be returned.
  Word refuse(std::string cause);
  Word fail(std::string cause);

  const Kernel& kernel;
  process::Guest& guest;
};

struct SystemCall {
  std::string_view name;
  int x86_number;
  int number;  // On the other architectures. Either is -1 if there is no such call.
  Word (*serve)(Request&);
};

std::span<const SystemCall> file_calls();
std::span<const SystemCall> memory_calls();
std::span<const SystemCall> thread_calls();
std::span<const SystemCall> time_calls();
std::span<const SystemCall> signal_calls();
std::span<const SystemCall> other_calls();

template <Word result>
Word answer(Request& /*request*/) {
  return result;
}

// allocator.cpp. Returns whether it has answered, and the real function need not.
bool serve_allocator(Request& request, Service service);

// calls_files.cpp
const HostFile* open_file(Request& request, int descriptor);  // Null if it is none of the host's.
bool is_from_loader(const Request& request);
constexpr Word kDescriptorsEach = 8;
constexpr int descriptor_of(ThreadId thread, Word index) {
  return static_cast<int>(3 + kDescriptorsEach * thread + index);
}

// calls_names.cpp
std::string name_of_call(Word number, bool is_x86);  // In quotes, or else the number.

// calls_threads.cpp
std::optional<ThreadId> thread_with_id(Request& request, Word id);  // 0 is the caller's.
std::string thread_name(Request& request, ThreadId thread);
void set_thread_name(Request& request, ThreadId thread, std::string_view name);
Word word_of_name(std::string_view name, Word n);  // As a thread's notes hold it.
Word thread_id(Request& request, ThreadId thread);
void await_exit(Request& request, Address thread_block);

// calls_time.cpp. Times are in nanoseconds.
Word read_clock(Request& request);
constexpr Word kNever = ~Word{0};
std::optional<Word> load_deadline(Request& request, Address time, bool is_relative);  // Empty if it is invalid.
void pass_time(Request& request, Word deadline);

// futex.cpp
Word futex(Request& request);
Word wake_sleepers(Request& request, Address queue, Word most, Word bits = ~Word{0});
Word wake_futex(Request& request, Address address, Word most, Word bits = ~Word{0});
void serve_sleeper(Request& request, Service service);

// harness.cpp
Word assume(Request& request, bool holds);
Word choose_value(Request& request, Word bits, bool is_signed);
Word harness_call(Request& request);

}  // namespace ravel::elf
