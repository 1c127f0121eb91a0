// What summaries ask of the kernel. Each takes its function's arguments, and gives its result.
#pragma once

#include "ravel/micro_op.hpp"

namespace ravel::elf {

enum class Service : std::uint8_t {
  kMalloc = static_cast<std::uint8_t>(SystemRequest::kFirstService),
  kCalloc,
  kRealloc,
  kMemalign,
  kPosixMemalign,
  kValloc,
  kFree,
  kUsableSize,
  kFailAssertion,
  kAssume,
  kChooseValue,  // Of this many bits, signed or not.
  kAwaitExit,
  kSignal,
  kBroadcast,
  kPassBarrier,
  // These take a deadline's address in kWork0, and give an error in kWork2.
  kExpire,
  kJoinSleepers,  // It sets kWork1 if the thread is to ask for kSleep.
  kSleep,
};

}  // namespace ravel::elf
