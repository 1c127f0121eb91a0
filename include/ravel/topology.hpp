// The shape of a Flowing machine: a tree whose leaves are the threads.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ravel {

class Topology {
 public:
  // As "[[0,1],2]", with each thread from 0 up named once. Throws std::invalid_argument, which says what is wrong.
  static Topology parse(std::string_view text);

  // There are (2n - 3)!! of these.
  static std::vector<Topology> binary_trees(unsigned threads);

  // The set of threads above each queue, leaves included. A queue comes before its parent.
  const std::vector<std::uint16_t>& queues() const { return queues_; }
  unsigned threads() const;

 private:
  std::vector<std::uint16_t> queues_;
};

// The text that parses to a topology with these queues.
std::string format_topology(const std::vector<std::uint16_t>& queues);

}  // namespace ravel
