// What searches have learnt of a program. It starts out too hopeful: all memory private, nothing live, nobody writing.
//
// A search that assumes too much still reaches the first step that shows it wrong. So a search that learns nothing
// that matters has assumed only what is true.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <absl/container/node_hash_map.h>

#include <array>
#include <set>
#include <vector>

#include "src/core/register_set.hpp"

namespace ravel::graph {

struct CellFacts {
  ThreadMask accessors = 0;
  bool is_written = false;
  bool is_tied = false;     // Some access covers both it and a shared cell, so its order bears on that one's.
  bool is_awaited = false;  // It is read as a lock, by the library.
  bool is_freed = false;
  bool is_probed = false;       // In any other way that could show who holds it.
  ThreadMask racers = 0;        // In a process: the threads that have a read of it among the races.
  bool has_write_race = false;  // In a process: two writes of it may come in either order.
  bool is_rewritten = false;    // An iteration has been idle though it wrote again what its thread last had.
  bool is_ended = false;        // Its life is ended by one thread, though another accesses it.
  // If shared: by each thread, in any one execution. A process has a row for each reader, which leaves out the writes
  // that follow that reader's exit.
  std::vector<std::uint32_t> most_writes;

  bool is_shared() const { return is_tied || (is_written && (accessors & (accessors - 1)) != 0); }
  bool is_probed_lock() const { return is_awaited && is_probed; }
};

// Eight aligned bytes. They are cut into cells, so that no access covers only part of one.
struct WordFacts {
  ByteSet starts = 1;
  std::array<CellFacts, 8> cells;  // At the bytes where they start.

  void cut(unsigned byte);
};

// A register's number, or the address of a cell.
using SlotName = Word;

class SlotSet {
 public:
  bool contains(SlotName name) const {
    return name <= kMaxRegisters ? registers_.contains(name) : cells_.contains(name);
  }
  void insert(SlotName name) { name <= kMaxRegisters ? registers_.insert(name) : void(cells_.insert(name)); }
  void merge(const SlotSet& other);
  bool meets(const SlotSet& other) const;

 private:
  RegisterSet registers_;
  absl::flat_hash_set<SlotName> cells_;
};

struct LoopFacts {
  SlotSet live;          // Read after the loop's head, before being written.
  SlotSet assumed_dead;  // An iteration that changed these has been taken to be idle.
  bool is_poll = false;  // The head is a load in a wait that may be counting its tries.
};

// Of such a load, in one chain of calls. See polls.cpp.
struct PollFacts {
  std::set<SlotName> count;
  absl::flat_hash_map<Word, Word> successors;  // Both are hashes.
  bool count_matters = false;

  bool merge(const PollFacts& other);  // As Knowledge's.
};

// Of a process's threads that have one number, one after another.
struct ThreadFacts {
  std::uint32_t most_lives = 0;
  ThreadMask creators = 0;
  Address kept_from = ~Address{0};  // The part of its stack that outlasts the phase.

  friend bool operator==(const ThreadFacts&, const ThreadFacts&) = default;
};

struct Knowledge {
  std::vector<ThreadFacts> threads;
  // A load and a cell, where some later write did not have to follow that read. No other plain read is put off.
  absl::flat_hash_set<std::pair<Address, Address>> races;
  std::set<Address> lent;  // Words of a stack that another thread accesses.
  absl::node_hash_map<Address, WordFacts> words;
  absl::node_hash_map<Address, LoopFacts> loops;  // By head.
  absl::node_hash_map<Word, PollFacts> polls;
  // A load, and a value with which it has gone round a loop for nothing. These only guide the order of the search.
  absl::flat_hash_set<std::pair<Address, Word>> waits;

  void make_room(std::size_t thread_count);
  // Returns whether the two disagree on something that a search relies on.
  bool merge(Knowledge other);
};

}  // namespace ravel::graph
