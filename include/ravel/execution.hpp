// A candidate execution (Pulte et al., POPL 2018, section 7): the events of one run of a program, and their relations.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "ravel/program.hpp"

namespace ravel {

struct Event {
  enum class Kind : std::uint8_t { kRead, kWrite, kFetch, kOther };  // Other: a barrier or a cache operation.

  Kind kind = Kind::kOther;
  std::optional<ThreadId> thread;  // Empty for an initial write.
  std::uint32_t instance = 0;      // Grows along program order. One instruction's events have the same.
  Address instruction = 0;
  SourceSpan span;  // Of the instruction.
  Footprint footprint;
  Word value = 0;
  AccessKind access;
  std::string name;  // Of a barrier or a cache operation: one of kSetNames, or empty.
};

struct Edge {
  std::size_t from = 0;  // Indices of events.
  std::size_t to = 0;
  std::string relation;  // As in cat: "rf", "co", "fr", "rmw", "addr", "data", "ctrl", or a model's own name.

  friend auto operator<=>(const Edge&, const Edge&) = default;
};

struct Execution {
  std::vector<Event> events;  // Initial writes first, then each thread's in program order, which needs no edges.
  std::vector<Edge> edges;    // "co" links each write to the next only, and "fr" a read to the write after its own.
  std::vector<std::size_t> schedule;  // The threads' events in the order in which they took effect, if there is one.
};

}  // namespace ravel
