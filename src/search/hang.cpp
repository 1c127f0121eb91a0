#include "hang.hpp"

#include <map>

namespace ravel::search {
namespace {

constexpr std::size_t kMaxStatesAlone = 4000;
constexpr std::size_t kMaxDepthAlone = 1000;

// What one thread can do while the others wait.
class Solo {
 public:
  Solo(Machine& machine, Machine::Scratch& scratch, std::size_t thread)
      : machine_(machine), scratch_(scratch), thread_(thread) {}

  void visit(const SystemState& state, std::size_t depth = 0) {
    const auto [entry, is_new] = is_open_.emplace(state, true);
    spins |= !is_new && entry->second;
    if (!is_new || gets_out) return;
    const ThreadNode& node = machine_.thread(thread_)[state[thread_]];
    gets_out = node.finished || (node.fault != nullptr && depth > 0) || is_open_.size() > kMaxStatesAlone ||
               depth > kMaxDepthAlone;

    const StorageTable::Response unchanged = {.state = state[machine_.width() - 1]};
    std::vector<SystemState> successors;
    const auto follow = [&](const Move* move, const StorageTable::Response& response) {
      SystemState next = state;
      const Fate fate = machine_.follow(next.data(), thread_, move, response, scratch_.arena);
      gets_out |= fate != Fate::kAlive && fate != Fate::kDeadEnd;
      if (fate == Fate::kAlive) successors.push_back(next);
    };
    for (std::size_t n = 0; n < node.moves.size(); ++n) {
      if (n < 64 && (node.speculative & bit(n)) != 0) continue;
      for (const StorageTable::Response& response : machine_.respond(unchanged, node.moves[n], scratch_)) {
        note_request(node.moves[n], response.state != unchanged.state);
        follow(&node.moves[n], response);
      }
    }
    for (const StorageTable::Response& response : machine_.storage().step(unchanged.state, false, scratch_.arena)) {
      follow(nullptr, response);
    }
    for (const SystemState& next : successors) visit(next, depth + 1);
    entry->second = false;
  }

  bool disturbs(const Solo& other) const {
    return std::ranges::any_of(changed_, [&](Footprint write) {
      return std::ranges::any_of(other.read_, [&](Footprint read) { return read.overlaps(write); });
    });
  }

  bool gets_out = false;  // Or is too much to follow.
  bool spins = false;

 private:
  void note_request(const Move& move, bool changes_storage) {
    if (move.request == Move::kNoRequest) return;
    const StorageRequest& request = machine_.request(move.request);
    const bool is_read = request.kind == StorageRequest::Kind::kRead;
    std::vector<Footprint>& list = is_read ? read_ : changed_;
    if ((is_read || changes_storage) && std::ranges::find(list, request.footprint) == list.end())
      list.push_back(request.footprint);
  }

  Machine& machine_;
  Machine::Scratch& scratch_;
  std::size_t thread_;
  std::map<SystemState, bool> is_open_;
  std::vector<Footprint> read_;
  std::vector<Footprint> changed_;
};

}  // namespace

Prospect prospect_of(Machine& machine, Machine::Scratch& scratch, const SystemState& state) {
  std::vector<Solo> solos;
  Word unfinished = 0;
  for (std::size_t thread = 0; thread + 1 < machine.width(); ++thread) {
    if (machine.thread(thread)[state[thread]].finished) continue;
    unfinished |= bit(thread);
    solos.emplace_back(machine, scratch, thread).visit(state);
    if (solos.back().gets_out) return {};
  }
  for (const Solo& one : solos) {
    if (std::ranges::any_of(solos, [&](const Solo& other) { return &other != &one && one.disturbs(other); })) return {};
  }
  if (std::ranges::all_of(solos, &Solo::spins)) return {.spinning = unfinished};
  return {.is_dead_end = true};
}

}  // namespace ravel::search
