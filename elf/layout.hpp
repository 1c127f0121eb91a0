// Where things lie in a compiled program's address space. Gaps around each part turn an overrun into a bad address.
#pragma once

#include <optional>

#include "ravel/limits.hpp"
#include "ravel/types.hpp"

namespace ravel::elf {

constexpr Address kPieBase = 0x1000'0000;  // Where a position-independent file is loaded.
constexpr Address kImageEnd = 0x4000'0000;
constexpr Address kImportedCode = 0x5000'0000;  // A stand-in for each function of a shared library.
constexpr Address kImportedData = 0x5800'0000;
constexpr Word kImportSize = 16;
constexpr Address kThreadCount = 0x6000'0000;  // How many threads have been created.
constexpr Address kSleepers = 0x6000'0008;     // The threads that wait on some futex.
constexpr Address kFutexLock = 0x6000'1000;    // The kernel's.
constexpr Address kArguments = 0x6000'0010;    // argv, then the program's name.

// Each thread has an area. Its address is the thread's pthread_t, and these are offsets in it.
constexpr unsigned kAreaBits = 24;
constexpr Word kStartWord = 0;  // The function to run, or kNeverStarted.
constexpr Word kArgumentWord = 8;
constexpr Word kDoneWord = 16;  // An Ending.
constexpr Word kResultWord = 24;
constexpr Word kErrnoWord = 32;
constexpr Word kAssertionWords = 40;  // The text, file and line of an assertion that has failed.
constexpr Word kWakeWord = 64;        // How often another thread has woken it.
constexpr Word kFutexWord = 72;       // The futex that it waits on, and the bits that it waits for.
constexpr Word kBitsetWord = 80;
constexpr Word kControlSize = 96;
constexpr Word kOwnCode = 0x1'0000;
constexpr Word kThreadPointer = 0x20'0000;  // Thread-local variables lie on one side of it.
constexpr Word kHeapStart = 0x40'0000;
constexpr Word kStackEnd = 0xf0'0000;
constexpr Word kMaxStackOrHeap = 0x40'0000;

constexpr Word kRiscVModuleBias = 0x800;  // What __tls_get_addr adds to an offset there.

constexpr std::uint8_t kJunk = 0xa5;  // What a stack or a heap holds before it is written.
constexpr Word kNeverStarted = 1;
enum Ending : std::uint8_t { kRunning, kReturned, kExited };

constexpr Address area_of(ThreadId thread) { return 0x8000'0000 + (Address{thread} << kAreaBits); }

constexpr std::optional<ThreadId> owner_of(Address address) {
  if (address < area_of(0) || address >= area_of(kMaxThreads)) return std::nullopt;
  return static_cast<ThreadId>((address - area_of(0)) >> kAreaBits);
}

// An instruction that takes several steps, as a library call does, has them in an annex of its own. So each step
// knows the source line that it serves.
constexpr unsigned kAnnexBits = 12;
constexpr Address kAnnexes = bit(48);
constexpr Word kStepSize = 4;

constexpr Address annex_of(Address site) { return kAnnexes + (site << kAnnexBits); }
constexpr Address site_of(Address address) { return address < kAnnexes ? address : (address - kAnnexes) >> kAnnexBits; }

constexpr Word align_up(Word value, Word alignment) { return (value + alignment - 1) / alignment * alignment; }

}  // namespace ravel::elf
