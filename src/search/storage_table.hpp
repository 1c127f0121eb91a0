// The storage subsystem's states and responses, as far as the search has needed them.
#pragma once

#include "src/search/thread_table.hpp"

namespace ravel::search {

class StorageTable {
 public:
  struct NamedNotice {
    Notice notice;
    Word name = 0;  // Equal notices have equal names.
  };

  // A StorageResponse, made permanent.
  struct Response {
    Id state = 0;
    std::uint32_t ordinal = 0;  // Among all that storage gave, before equal ones were merged.
    Word reply = 0;
    std::span<const NamedNotice> notices;
  };
  using Responses = std::span<const Response>;

  // A plain memory has very many states and responds quickly, so each worker keeps only its recent responses.
  struct Recent {
    Word question = ~Word{0};  // The ids of the state and the request.
    Response response;
    NamedNotice notice;
  };

  StorageTable(const StorageSubsystem& storage, const Interner<RequestNode>& requests, CountedMemory& memory);

  const StorageSubsystem& subsystem() const { return storage_; }
  bool only_conflicts_interact() const { return only_conflicts_interact_; }
  std::uint64_t words() const { return states_.words(); }
  Id size() const { return states_.size(); }
  StateView operator[](Id id) const { return states_[id].words; }

  Responses start(Arena& arena);
  Id intern(StateView state, Arena& arena) { return states_.intern(state, arena); }

  // The result lasts until `recent` is next used.
  Responses accept(Id state, Id request, std::span<Recent> recent, Arena& arena) {
    if (!only_conflicts_interact_) return remember(state, request, arena);
    const Word question = Word{state} << 32 | request;
    Recent& entry = recent[mix(question) & (recent.size() - 1)];
    if (entry.question != question) refill(entry, state, request, arena);
    entry.question = question;
    return {&entry.response, 1};
  }

  Responses step(Id state, bool threads_finished, Arena& arena) {
    return only_conflicts_interact_ ? Responses{} : remember(state, threads_finished ? kLastSteps : kSteps, arena);
  }

 private:
  class Sink;

  struct Node {
    std::span<const Word> words;
    Answers<Responses> responses;
  };

  // In place of a request.
  static constexpr Id kSteps = kFirstSpecialId;
  static constexpr Id kLastSteps = kFirstSpecialId + 1;

  Responses remember(Id state, Id request, Arena& arena);
  void refill(Recent& entry, Id state, Id request, Arena& arena);

  const StorageSubsystem& storage_;
  const bool only_conflicts_interact_;
  const Interner<RequestNode>& requests_;
  Interner<Node> states_;
  std::optional<Interner<PlainNode>> answers_;
};

}  // namespace ravel::search
