#include "src/search/hang.hpp"

#include <absl/container/flat_hash_set.h>
#include <absl/container/node_hash_map.h>

namespace ravel::search {
namespace {

constexpr std::size_t kMaxStatesAlone = 4000;
constexpr std::size_t kMaxDepthAlone = 1000;

bool is_quiescent(Machine& machine, const SystemState& state) {
  return machine.storage().subsystem().is_quiescent(machine.storage()[state[machine.width() - 1]]);
}

// What one thread can do while the others wait.
class Solo {
 public:
  Solo(Machine& machine, Machine::Scratch& scratch, std::size_t thread)
      : machine_(machine), scratch_(scratch), thread_(thread) {}

  void visit(const SystemState& state, std::size_t depth = 0) {
    const auto [entry, is_new] = is_open_.emplace(state, true);
    bool& is_open = entry->second;
    if (depth == 0) start_ = state;
    spins |= !is_new && is_open;
    comes_back |= depth > 0 && state == start_;
    if (!is_new || gets_out) return;
    const ThreadNode& node = machine_.thread(thread_)[state[thread_]];
    is_too_much = is_open_.size() > kMaxStatesAlone || depth > kMaxDepthAlone;
    gets_out = node.finished || (node.fault != nullptr && depth > 0) || is_too_much;

    const StorageTable::Response unchanged = {.state = state[machine_.width() - 1]};
    std::vector<SystemState> successors;
    const auto follow = [&](const Move* move, const StorageTable::Response& response) {
      SystemState next = state;
      const Fate fate = machine_.follow(next.data(), thread_, move, response, scratch_.arena);
      gets_out |= fate != Fate::kAlive && fate != Fate::kDeadEnd;
      if (fate == Fate::kAlive) successors.push_back(next);
      if (move != nullptr) note_request(*move, fate == Fate::kAlive && response.state != unchanged.state);
    };
    // What the thread leaves in a lazy storage would pile up for ever.
    StorageTable::Responses steps = machine_.storage().step(unchanged.state, false, scratch_.arena);
    const bool drains = steps.empty() && is_quiescent(machine_, start_) && !is_quiescent(machine_, state);
    if (drains) steps = machine_.storage().step(unchanged.state, true, scratch_.arena);
    // Unused loads pile up in a loop, and their orders would be too many to follow.
    const bool oldest_will_do = machine_.thread(thread_).subsystem().has_confluent_accesses();
    bool has_accessed = false;
    for (std::size_t n = 0; n < node.moves.size() && (!drains || steps.empty()); ++n) {
      const bool is_access = node.moves[n].request != Move::kNoRequest;
      if ((n < 64 && (node.speculative & bit(n)) != 0) || (is_access && has_accessed)) continue;
      const std::size_t known = successors.size();
      for (const StorageTable::Response& response : machine_.respond(unchanged, node.moves[n], scratch_)) {
        follow(&node.moves[n], response);
      }
      has_accessed |= oldest_will_do && is_access && successors.size() > known;
    }
    for (const StorageTable::Response& response : steps) follow(nullptr, response);
    for (const SystemState& next : successors) visit(next, depth + 1);
    is_open = false;
  }

  bool disturbs(const Solo& other) const {
    return std::ranges::any_of(changed_, [&](Footprint write) {
      return std::ranges::any_of(other.read_, [&](Footprint read) { return read.overlaps(write); });
    });
  }

  bool is_idle() const { return changed_.empty(); }

  bool gets_out = false;  // Or is too much to follow.
  bool is_too_much = false;
  bool spins = false;
  bool comes_back = false;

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
  SystemState start_{};
  absl::node_hash_map<SystemState, bool> is_open_;
  std::vector<Footprint> read_;
  std::vector<Footprint> changed_;
};

// Storage may hold promises too, such as two atomic writes that have both read the same one. Empty if it is not known.
std::optional<bool> can_drain(Machine& machine, Machine::Scratch& scratch, const SystemState& start) {
  StorageTable& storage = machine.storage();
  absl::flat_hash_set<SystemState> seen = {start};
  for (std::vector<SystemState> open = {start}; !open.empty();) {
    const SystemState state = open.back();
    open.pop_back();
    const Id stored = state[machine.width() - 1];
    if (is_quiescent(machine, state)) return true;
    if (seen.size() > kMaxStatesAlone) return std::nullopt;
    for (const bool is_last : {false, true}) {
      for (const StorageTable::Response& response : storage.step(stored, is_last, scratch.arena)) {
        SystemState next = state;
        if (machine.follow(next.data(), 0, nullptr, response, scratch.arena) == Fate::kAlive &&
            seen.insert(next).second)
          open.push_back(next);
      }
    }
  }
  return false;
}

}  // namespace

Prospect prospect_of(Machine& machine, Machine::Scratch& scratch, const SystemState& state) {
  if (const std::optional<bool> drains = can_drain(machine, scratch, state); drains != true)
    return {.is_dead_end = drains.has_value(), .is_unknown = !drains, .may_spin_here = !drains};
  std::vector<Solo> solos;
  Word unfinished = 0;
  for (std::size_t thread = 0; thread + 1 < machine.width(); ++thread) {
    if (machine.thread(thread)[state[thread]].finished) continue;
    unfinished |= bit(thread);
    solos.emplace_back(machine, scratch, thread).visit(state);
    if (const Solo& solo = solos.back(); solo.gets_out)
      return {.is_unknown = solo.is_too_much, .may_spin_here = solo.is_too_much && solo.is_idle()};
  }
  for (const Solo& one : solos) {
    if (std::ranges::any_of(solos, [&](const Solo& other) { return &other != &one && one.disturbs(other); })) return {};
  }
  if (std::ranges::all_of(solos, &Solo::spins))
    return {.spinning = unfinished, .spins_here = std::ranges::all_of(solos, &Solo::comes_back)};
  return {.is_dead_end = true};
}

HangJudge::HangJudge(const Program& program, const Subsystems& spinning_rules)
    : arena_(memory_), machine_(program, spinning_rules, memory_), scratch_(arena_, false) {}

Prospect HangJudge::judge(const Origin& state) {
  const std::scoped_lock lock(mutex_);
  SystemState ids{};
  for (std::size_t thread = 0; thread < state.threads.size(); ++thread) {
    ids[thread] = machine_.thread(thread).resume(state.threads[thread], arena_);
    if (const Fate fate = fate_of(ids[thread]); fate != Fate::kAlive)
      return {.may_spin_here = fate == Fate::kRunLength};
  }
  ids[state.threads.size()] = machine_.storage().intern(state.storage, arena_);
  return prospect_of(machine_, scratch_, ids);
}

}  // namespace ravel::search
