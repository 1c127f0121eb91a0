// The transitions that the search chooses between, and their actions on a thread's state.
#pragma once

#include <bit>
#include <cstdint>

#include "models/thread/thread_state.hpp"

namespace ravel::flat {

struct Transition {
  enum Kind : std::uint8_t {
    // Of a request.
    kSatisfyFromMemory,
    kSatisfyByForwarding,
    kIssue,       // To storage that answers later.
    kIssueToken,  // Likewise, but it wants no bytes and gets no answer.
    kCompleteLoad,
    kFinishLoad,
    kCommitStore,
    kPropagate,
    // Of an instance.
    kCommitBarrier,
    kFinishBranch,
    kGuess,
    kChooseInput,
    kFetch,
    kUseCache,  // Decode, or do the next part of a DC or an IC.
    kRepeat,    // A loop that has no other transition, and changes nothing.
  };

  std::uint32_t kind : 4;
  std::uint32_t subject : 17;      // The position of the request or the instance.
  std::uint32_t alternative : 11;  // Which guess; which successor; for a read, 1 to leave the load incomplete.

  static Transition make(Kind kind, std::size_t subject, std::size_t alternative = 0) {
    return {kind, static_cast<std::uint32_t>(subject), static_cast<std::uint32_t>(alternative)};
  }
  static Transition named(std::uint32_t name) { return std::bit_cast<Transition>(name); }
  std::uint32_t name() const { return std::bit_cast<std::uint32_t>(*this); }
  bool satisfies() const { return kind <= kIssueToken; }
  bool performs_access() const { return satisfies() || kind == kPropagate; }
};

// Records the transition. Its consequences for other instances follow when the state is settled.
void apply(ThreadState& state, const Code& code, Transition transition, Word reply);

void apply(ThreadState& state, const Notice& notice);

}  // namespace ravel::flat
