// A program's memory as cells, made when they are first accessed.
#pragma once

#include <deque>
#include <map>

#include "models/graph/graph.hpp"
#include "ravel/program.hpp"

namespace ravel::graph {

class Memory {
 public:
  using Cells = boost::container::small_vector<Cell*, 8>;

  // A process has a `space` in place of the program's regions.
  Memory(const Program& program, const process::AddressSpace* space, Knowledge& knowledge)
      : program_(program), space_(space), knowledge_(knowledge), threads_(knowledge.threads.size()) {}

  enum class Lookup : std::uint8_t {
    kFound,
    kUnmapped,
    kCutAnew,  // It covers part of a cell that is shared or in use. The search has to start again.
  };
  Lookup find(Footprint footprint, Cells& cells);

  // The rest is for a process.
  using ValueOf = std::function<std::optional<Word>(const Cell&)>;

  // Gives the words new cells that hold what the old ones did. That forgets their order, but lets a spoilt run go on.
  void remake(Footprint footprint, const ValueOf& value_of);
  Cells cells_of(Address word);
  Cell* cell_at(Address address);                                          // The one that holds that byte.
  void visit(Footprint range, const std::function<void(Cell&)>& visitor);  // Those that exist.
  Word& note_at(Address address);                                          // It stays where it is.
  bool has_junk() const { return space_->read(process::kHeaps.start + 8) == process::kJunkWord; }
  // With the notes. A cell with no value is left as it was.
  std::vector<std::pair<Address, Word>> changed_words(const ValueOf& value_of) const;

 private:
  struct Entry {
    WordFacts* facts = nullptr;  // Null if there is no such memory.
    Word initial = 0;
    process::Protection protection = process::Protection::kNone;
    std::array<Cell*, 8> cells{};  // For each byte.
  };

  Entry& entry_at(Address word);
  Cell& make_cell(Entry& entry, Address word, unsigned byte);
  static Word value_in(const Entry& entry, const ValueOf& value_of);

  const Program& program_;
  const process::AddressSpace* const space_;
  Knowledge& knowledge_;
  const std::size_t threads_;
  absl::node_hash_map<Address, Entry> entries_;
  std::array<std::pair<Address, Entry*>, 1024> recent_{};
  std::deque<Cell> cells_;
  std::map<Address, Entry*> in_order_;
  std::map<Address, std::pair<Word, Word>> notes_;  // Now, and at the start.
};

}  // namespace ravel::graph
