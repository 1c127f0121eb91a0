#include "src/explore/phase_ends.hpp"

namespace ravel {
namespace {

constexpr std::uint64_t kMostRemembered = 64 << 20;  // Bytes.

std::vector<Word> key_of(const graph::Changes& changes) {
  const process::LoneThread& thread = changes.thread;
  std::vector<Word> key = {thread.id, thread.next, changes.words.size()};
  key.reserve(key.size() + kMaxRegisters + 2 * changes.words.size() + 3 * changes.remappings.size());
  key.insert(key.end(), thread.registers.begin(), thread.registers.end());
  for (const auto& [address, value] : changes.words) key.push_back(address), key.push_back(value);
  for (const auto& [range, protection] : changes.remappings)
    key.insert(key.end(), {range.address, range.size, static_cast<Word>(protection)});
  return key;
}

}  // namespace

Outcome outcome_of(const Program& program, const process::Snapshot& end) {
  Outcome outcome;
  for (const Observable& observable : program.observables)
    outcome.push_back(end.memory.read(observable.memory.address, static_cast<unsigned>(observable.memory.size)));
  return outcome;
}

Violation violation_of(const solo::Halt& halt, const process::Snapshot& end) {
  Violation violation =
      process::violation_of(halt.ending.value_or(process::Ending::kFails), halt.cause, end.thread.id, halt.place.span);
  violation.execution.events = halt.reads;
  violation.output = end.output;
  return violation;
}

process::Snapshot PhaseEnds::after(const graph::Changes& changes) const {
  process::Snapshot snapshot = {start.memory, changes.thread};
  for (const auto& [address, value] : changes.words) snapshot.memory.write(address, value);
  for (const process::Remapping& remapping : changes.remappings) snapshot.memory.protect(remapping);
  return snapshot;
}

graph::Sequel PhaseEnds::follow(const graph::Changes& changes) const {
  std::vector<Word> key = key_of(changes);
  {
    const std::scoped_lock lock(mutex_);
    if (const auto known = sequels_.find(key); known != sequels_.end()) return known->second;
  }
  process::Snapshot snapshot = after(changes);
  const solo::Halt halt = solo::run(snapshot, system, blocks, limits_);
  graph::Sequel sequel = {.goes_wrong = halt.ending >= process::Ending::kFails, .cuts = halt.cuts};
  if (halt.ending == process::Ending::kProcessExits) sequel.outcome = outcome_of(system.program(), snapshot);

  const std::scoped_lock lock(mutex_);
  const std::uint64_t size = sizeof(Word) * key.size();
  if (!halt.ending && !halt.cuts.any() && !sequels_.contains(key)) {
    bytes_ += size + snapshot.memory.own_bytes();
    if (limits_.stop(sequel.cuts, bytes_)) return sequel;
    sequel.next_phase = starts_.size();
    starts_.emplace_back(std::move(snapshot));
  } else {
    bytes_of_last_phases_ += size;
  }
  if (bytes_of_last_phases_ > kMostRemembered) {
    absl::erase_if(sequels_, [](const auto& entry) { return !entry.second.next_phase; });
    bytes_of_last_phases_ = 0;
  }
  return sequels_.try_emplace(std::move(key), std::move(sequel)).first->second;
}

// The run has been made within the user's limits once, so it needs none.
Violation PhaseEnds::explain(const graph::Changes& changes, std::span<const Address> watched) const {
  process::Snapshot snapshot = after(changes);
  return violation_of(solo::run(snapshot, system, blocks, {}, watched), snapshot);
}

void PhaseEnds::stop_keeping_starts() {
  sequels_ = {};
  starts_.clear();
}

}  // namespace ravel
