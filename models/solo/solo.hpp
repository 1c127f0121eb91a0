// Runs a process while it has one thread. There is then nothing to search, under any model.
#pragma once

#include "models/solo/block.hpp"
#include "src/core/process/system.hpp"
#include "src/core/user_limits.hpp"

namespace ravel::solo {

struct Halt {
  std::optional<process::Ending> ending;  // With no ending and no cut, the next instruction needs a search.
  Cuts cuts;
  std::string cause;
  process::Place place;
  std::uint64_t instructions = 0;
  std::vector<Event> reads;
};

// `watched` is sorted. The first read of each of those words is reported.
Halt run(process::Snapshot& snapshot, const process::System& system, const Blocks& blocks, const UserLimits& limits,
         std::span<const Address> watched = {});

}  // namespace ravel::solo
