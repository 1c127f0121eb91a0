// A program's memory as cells, made when they are first accessed.
#pragma once

#include <deque>

#include "models/graph/graph.hpp"
#include "ravel/program.hpp"

namespace ravel::graph {

class Memory {
 public:
  using Cells = boost::container::small_vector<Cell*, 8>;

  Memory(const Program& program, Knowledge& knowledge) : program_(program), knowledge_(knowledge) {}

  enum class Lookup : std::uint8_t {
    kFound,
    kUnmapped,
    kCutAnew,  // It covers part of a cell that is shared or in use. The search has to start again.
  };
  Lookup find(Footprint footprint, Cells& cells);

 private:
  struct Entry {
    WordFacts* facts = nullptr;
    const Region* region = nullptr;
    std::array<Cell*, 8> cells{};  // For each byte.
  };

  Entry& entry_at(Address word);
  Cell& make_cell(Entry& entry, Address word, unsigned byte);

  const Program& program_;
  Knowledge& knowledge_;
  absl::node_hash_map<Address, Entry> entries_;
  std::array<std::pair<Address, Entry*>, 256> recent_{};
  std::deque<Cell> cells_;
};

}  // namespace ravel::graph
