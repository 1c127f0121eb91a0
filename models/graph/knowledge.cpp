#include "models/graph/knowledge.hpp"

#include <algorithm>
#include <bit>

namespace ravel::graph {

void WordFacts::cut(unsigned byte) {
  if ((starts & bit(byte)) != 0) return;
  cells[byte] = cells[std::bit_width(starts & (bit(byte) - 1)) - 1];
  starts |= bit(byte);
}

void SlotSet::merge(const SlotSet& other) {
  registers_ |= other.registers_;
  cells_.insert(other.cells_.begin(), other.cells_.end());
}

bool SlotSet::meets(const SlotSet& other) const {
  return registers_.meets(other.registers_) ||
         std::ranges::any_of(cells_, [&](SlotName name) { return other.cells_.contains(name); });
}

bool PollFacts::merge(const PollFacts& other) {
  const bool has_same_count = count == other.count;
  const bool mattered = count_matters && other.count_matters;
  count_matters |= other.count_matters;
  count.insert(other.count.begin(), other.count.end());
  for (const auto& [before, after] : other.successors)
    count_matters |= successors.try_emplace(before, after).first->second != after && has_same_count;
  if (!has_same_count) successors.clear();
  return !has_same_count || (count_matters && !mattered && !count.empty());
}

void Knowledge::make_room(std::size_t thread_count) {
  if (thread_count <= threads.size()) return;
  threads.resize(thread_count);
  for (auto& [address, word] : words) {
    for (CellFacts& cell : word.cells) std::ranges::fill(cell.most_writes, 0);
  }
}

bool Knowledge::merge(Knowledge other) {
  bool disagree = threads != other.threads || lent != other.lent || races != other.races;
  lent.insert(other.lent.begin(), other.lent.end());
  races.insert(other.races.begin(), other.races.end());
  make_room(other.threads.size());
  other.make_room(threads.size());
  for (std::size_t id = 0; id < threads.size(); ++id) {
    const ThreadFacts& same = other.threads[id];
    threads[id] = {std::max(threads[id].most_lives, same.most_lives), threads[id].creators | same.creators,
                   std::min(threads[id].kept_from, same.kept_from)};
  }
  for (auto& [address, theirs] : other.words) {
    WordFacts& ours = words[address];
    for (unsigned byte = 1; byte < 8; ++byte) {
      if (((ours.starts | theirs.starts) & bit(byte)) == 0) continue;
      ours.cut(byte);
      theirs.cut(byte);
    }
    for (unsigned byte = 0; byte < 8; ++byte) {
      if ((ours.starts & bit(byte)) == 0) continue;
      CellFacts& cell = ours.cells[byte];
      CellFacts& same = theirs.cells[byte];
      cell.most_writes.resize(std::max(cell.most_writes.size(), same.most_writes.size()));
      same.most_writes.resize(cell.most_writes.size());
      const bool both_knew = cell.is_shared() && same.is_shared() && cell.most_writes == same.most_writes &&
                             cell.is_freed == same.is_freed && cell.is_ended == same.is_ended &&
                             cell.racers == same.racers && cell.has_write_race == same.has_write_race;
      const bool both_knew_probe = cell.is_probed_lock() && same.is_probed_lock();
      cell.is_awaited |= same.is_awaited;
      cell.is_freed |= same.is_freed;
      cell.has_write_race |= same.has_write_race;
      cell.is_rewritten |= same.is_rewritten;
      cell.racers |= same.racers;
      cell.is_ended |= same.is_ended;
      cell.is_probed |= same.is_probed;
      cell.accessors |= same.accessors;
      cell.is_written |= same.is_written;
      cell.is_tied |= same.is_tied;
      std::ranges::transform(cell.most_writes, same.most_writes, cell.most_writes.begin(), std::ranges::max);
      disagree |= (cell.is_shared() && !both_knew) || (cell.is_probed_lock() && !both_knew_probe);
    }
  }
  for (const auto& [head, theirs] : other.loops) {
    disagree |= !loops.contains(head);
    LoopFacts& ours = loops[head];
    disagree |= ours.is_poll != theirs.is_poll;
    ours.is_poll |= theirs.is_poll;
    ours.live.merge(theirs.live);
    ours.assumed_dead.merge(theirs.assumed_dead);
    disagree |= ours.assumed_dead.meets(ours.live);
  }
  for (const auto& [context, theirs] : other.polls) disagree |= polls[context].merge(theirs);
  waits.insert(other.waits.begin(), other.waits.end());
  return disagree;
}

}  // namespace ravel::graph
