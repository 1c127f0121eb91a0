// A thread's state (sections 6.2 and 6.3 of the Flat paper): a tree of instruction instances and their memory requests.
//
// It records only what transitions have decided. Register values and pseudocode states follow from that, and are
// worked out afresh after each transition. Instances are named by their place in the tree, and those that have
// finished, up to the oldest that has not, are folded into a register file. So equal futures are equal states.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>

#include "models/thread/code.hpp"
#include "ravel/bytes.hpp"
#include "ravel/thread_subsystem.hpp"

namespace ravel::flat {

enum class Guess : std::uint8_t { kOpen, kNo, kYes };

struct Instance {
  CodeIndex instruction = 0;
  std::uint16_t children = 0;
  std::uint8_t requests = 0;
  Guess guess = Guess::kOpen;   // Its kGuess or kExclusiveSuccess. For an indirect branch, kNo is "fetch nothing yet".
  Guess either = Guess::kOpen;  // Whether its kEither takes the second input.
  bool settled = false;         // A barrier has committed, a branch has finished, or a DC or an IC is done.
};

// A read request or a write. An access has one if it is aligned or its address is unknown, and else one a byte.
struct Request {
  Address address = 0;
  Word value = 0;    // A write's data. For a read, what memory held, in the bytes that may not be forwarded.
  Word sources = 0;  // For each byte of a read, how many memory instructions back the write that it is owed is.

  std::uint8_t op = 0;  // Which of the instruction's micro-ops.
  std::uint8_t size = 0;
  ByteSet stale = 0;       // Another thread has overwritten what the read took from memory.
  ByteSet incoherent = 0;  // Stale already when an earlier read of the same byte was satisfied.
  bool is_write = false;
  bool done = false;      // A read is satisfied, or a write has propagated.
  bool final = false;     // A read has finished, or a write has committed.
  bool held : 1 = false;  // Satisfied, but the load has not completed.
  bool faults : 1 = false;
  bool sources_moved : 1 = false;  // A source has just propagated, which changes `sources` but not the value.
  bool subsumed : 1 = false;       // A later write has propagated in this one's place.
  bool meets_freed : 1 = false;    // Its bytes have been freed, so it faults once it is done.
  std::uint8_t unused : 3 = 0;

  // The rest is used, and saved, only if storage answers later.
  Word origins = 0;            // Which writes a read's bytes came from.
  std::uint32_t overtook = 0;  // Bit n: a read n + 1 memory instructions back had not been issued when this one was.
  std::uint16_t tag = 0;
  ByteSet filled = 0;   // Taken from an own write that propagated while the read was waiting for its answer.
  bool issued = false;  // Sent to storage. The read is done when it is answered.

  bool has_overtaken() const { return overtook != 0 && (issued || done); }
  bool is_in_storage() const { return issued && !done; }
  bool is_initiated() const { return size != 0; }
  Footprint footprint() const { return {address, size}; }
};

// How far a thread is through one of its loops.
struct LoopProgress {
  std::uint8_t repeats = 0;
  // Of the iteration under way:
  bool idle = false;            // It has written no memory, and no register that is live at the head.
  bool tested_memory = false;   // It has passed a branch that depends on memory.
  bool tested_counter = false;  // It has passed a conditional branch that does not.
};

struct Progress {
  static constexpr std::uint32_t kParked = ~0U;  // As `repeated`; see loops.hpp.

  boost::container::small_vector<LoopProgress, 4> loops;  // One for each of Code::loops().
  std::uint32_t repeated = 0;                             // The length of the backward jumps that no loop bound counts.
};

// What the folded instances have left behind.
struct Prefix {
  RegisterSet changed;  // These differ from their initial values.
  boost::container::small_vector<Word, 16> values;
  RegisterSet from_memory;
  Progress progress;
};

struct ThreadState {
  Prefix prefix;
  boost::container::small_vector<Instance, 32> instances;  // The tree in preorder, siblings in code order.
  boost::container::small_vector<Request, 16> requests;    // In the order of their instances and micro-ops.

  void load(StateView words, bool answers_later);
  void save(StateBuffer& words, bool answers_later) const;

  // One past the last instance of the subtree at `root`.
  std::size_t subtree_end(std::size_t root) const;
  // How many requests the instances [begin, end) have.
  std::size_t count_requests(std::size_t begin, std::size_t end) const;
  // The requests that are po-after this one.
  std::span<Request> po_later(std::size_t request);
};

}  // namespace ravel::flat
