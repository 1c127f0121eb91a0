// Runs a process on from each way in which a phase can end, once for each.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <mutex>

#include "models/graph/phase.hpp"
#include "models/solo/solo.hpp"

namespace ravel {

Outcome outcome_of(const Program& program, const process::Snapshot& end);
// Of a run that has gone wrong. Throws InputError if it needs what ravel lacks.
Violation violation_of(const solo::Halt& halt, const process::Snapshot& end);

class PhaseEnds final : public graph::Phase {
 public:
  PhaseEnds(const process::Snapshot& snapshot, const process::System& kernel, const solo::Blocks& code,
            const ExploreOptions& options)
      : Phase(snapshot, kernel, code), limits_(options) {}

  graph::Sequel follow(const graph::Changes& changes) const override;
  Violation explain(const graph::Changes& changes, std::span<const Address> watched) const override;

  // Of a next phase. Empty if it has been taken already.
  std::optional<process::Snapshot> take_start(std::size_t number) {
    return std::exchange(starts_[number], std::nullopt);
  }
  void stop_keeping_starts();

 private:
  process::Snapshot after(const graph::Changes& changes) const;

  const UserLimits limits_;
  mutable std::mutex mutex_;
  mutable absl::flat_hash_map<std::vector<Word>, graph::Sequel> sequels_;
  mutable std::vector<std::optional<process::Snapshot>> starts_;
  mutable std::uint64_t bytes_ = 0;
  mutable std::uint64_t bytes_of_last_phases_ = 0;  // Of the sequels that lead to no phase, which can be forgotten.
};

}  // namespace ravel
