// Flowing: a tree of queues, with a thread at each leaf and memory below the root. An event flows from a queue to its
// parent, and is visible to the threads above the queue that it is in.
//
// Neighbours in a queue may swap if the reorder condition allows, so a queue is kept as the partial order of those
// that may not. The outcomes are the union over the topologies, and a state begins by choosing one.
#pragma once

#include <algorithm>
#include <vector>

#include "models/storage/propagating_storage.hpp"
#include "ravel/topology.hpp"

namespace ravel {

class Flowing final : public PropagatingStorage {
 public:
  Flowing(const Program& program, std::vector<Topology> topologies, bool is_lazy)
      : PropagatingStorage(program, is_lazy), topologies_(std::move(topologies)) {}

 private:
  std::size_t count_topologies() const override { return topologies_.size(); }

  pop::ThreadSet enclose(Word topology, pop::ThreadSet threads) const override {
    return *std::ranges::find_if(topologies_[topology].queues(), [&](Word queue) { return includes(queue, threads); });
  }

  pop::ThreadSet advance(Word topology, pop::ThreadSet at, pop::ThreadSet /*target*/) const override {
    const auto is_below = [&](Word queue) { return queue != at && includes(queue, at); };
    return *std::ranges::find_if(topologies_[topology].queues(), is_below);
  }

  std::vector<pop::ThreadSet> queues(Word topology) const override { return topologies_[topology].queues(); }

  std::vector<Topology> topologies_;
};

}  // namespace ravel
