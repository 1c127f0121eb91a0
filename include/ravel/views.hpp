// A machine's state as people see it. Subsystems describe their own states in these terms, and a Session adds the rest.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ravel/program.hpp"

namespace ravel {

// A read or a write of an instruction instance.
struct AccessView {
  bool is_write = false;
  std::uint8_t op = 0;  // Which of the instruction's micro-ops.
  AccessKind kind;
  std::optional<Footprint> footprint;  // Empty until the address is known.
  std::optional<Word> value;
  bool performed = false;  // A read is satisfied, or a write has gone to storage.
  std::string_view stage;  // How far it has got, such as "committed".
  std::string text;        // "W x=1". Left to the Session.
};

struct RegisterView {
  Register name = 0;
  std::optional<Word> value;  // Empty until it is known.
  std::string text;           // "X0=1". Left to the Session.
};

// A clause of a transition's precondition that does not hold.
struct Obstacle {
  std::string_view transition;  // "commit store".
  std::string_view clause;      // "(2) all po-previous branches are finished".
};

struct InstanceView {
  std::optional<std::size_t> parent;  // The instance just before it in program order, if that is in the list.
  Address address = 0;
  SourceSpan span;
  // Gives an execution its barriers and dependencies. If set, it lasts as long as the thread subsystem.
  const Instruction* instruction = nullptr;
  bool finished = false;
  bool speculative = false;  // A branch before it has not finished, so it may be discarded.
  std::vector<AccessView> accesses;
  std::vector<RegisterView> registers;  // Those that it writes.
  std::vector<Obstacle> obstacles;      // To its next transition.

  // Left to the Session.
  std::string text;       // Unless the thread has its own.
  std::size_t id = 0;     // The same from step to step.
  unsigned restarts = 0;  // How often one of its reads has lost its value.
};

// What one of ThreadSummary::transitions is, and where it happens.
struct TransitionPlace {
  std::uint32_t name = 0;
  std::string words;  // The paper's: "satisfy read from memory".
  std::optional<std::size_t> instance;
  std::optional<std::size_t> access;  // The one of that instance's that it is about.
  bool performs = false;              // It satisfies or issues that read, or propagates that write.
};

struct ThreadView {
  // The instruction tree in preorder. Siblings have different addresses. A thread lists what is in its state, and
  // hands the instances that leave it finished to ThreadStateSink::retired; a Session puts those back in front.
  std::vector<InstanceView> instances;
  std::vector<TransitionPlace> transitions;
  bool finished = false;  // Left to the Session.

  bool has_transition(std::size_t instance) const {
    return std::ranges::any_of(transitions, [&](const TransitionPlace& place) { return place.instance == instance; });
  }
};

// A memory, a buffer, a queue or a cache.
struct StoragePart {
  enum class Kind : std::uint8_t { kMemory, kBuffer, kQueue, kCache };

  Kind kind = Kind::kMemory;
  std::string name;                  // Differs from every other part's.
  ThreadMask threads = 0;            // Those that it serves, or 0 for all.
  std::vector<std::string> entries;  // In a buffer or a queue, oldest first.
};

struct StorageView {
  std::vector<StoragePart> parts;
};

}  // namespace ravel
