// A process is searched in phases. One begins when a lone thread starts another or has a choice, and ends when a
// thread is alone again and ordered after all that the others did. The past then matters only through the state, so
// executions that end alike share what follows.
#pragma once

#include "models/solo/block.hpp"
#include "src/core/process/system.hpp"

namespace ravel::graph {

// How the end of a phase differs from its start. It leaves out what is dead.
struct Changes {
  process::LoneThread thread;
  std::vector<std::pair<Address, Word>> words;  // Sorted.
  std::vector<process::Remapping> remappings;
};

// What follows the end of a phase, up to the start of the next. With none of these, it does not count.
struct Sequel {
  std::optional<Outcome> outcome;
  std::optional<std::size_t> next_phase;  // The same number for the same changes, though not on every run.
  bool goes_wrong = false;
  Cuts cuts;
};

// Safe to use concurrently.
class Phase {
 public:
  Phase(const process::Snapshot& snapshot, const process::System& kernel, const solo::Blocks& code)
      : start(snapshot), system(kernel), blocks(code) {}
  virtual ~Phase() = default;

  virtual Sequel follow(const Changes& changes) const = 0;
  // Of a sequel that goes wrong. Its execution has only its first reads of the `watched` words. Throws InputError.
  virtual Violation explain(const Changes& changes, std::span<const Address> watched) const = 0;

  const process::Snapshot& start;
  const process::System& system;
  const solo::Blocks& blocks;
};

}  // namespace ravel::graph
