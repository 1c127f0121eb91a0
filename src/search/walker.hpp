// Follows one random trace at a time through a Machine, whose tables make most steps a look-up.
//
// The bias is partial order sampling: each
// access has a random priority that lasts until another access of its location happens, so that it can stay behind
// for long. Besides, some traces favour accesses that overtake earlier ones. Every choice depends only on the seed and
// on the states themselves, and never on their ids.
#pragma once

#include <array>

#include "src/search/machine.hpp"
#include "src/search/search_limits.hpp"

namespace ravel::search {

// One multiplication by a constant would leave the results for neighbouring values correlated.
constexpr Word scramble(Word value) {
  const Word once = mix(value);
  return mix(once, once);
}

// Which threads have accessed each word, roughly: words share entries, which only makes more of them look shared.
class Sharing {
 public:
  static constexpr std::size_t kSlots = 4096;

  static std::size_t slot_of(Address address) { return mix(address / 8) % kSlots; }

  void note(std::size_t slot, std::size_t thread) { users_[slot] |= bit(thread); }
  void add(const Sharing& other);
  bool is_private(std::size_t slot, std::size_t thread) const { return users_[slot] == bit(thread); }

 private:
  std::array<ThreadMask, kSlots> users_{};
};

// Where a trace has ended. If nothing is set, it was given up, and the tally says why.
struct Ending {
  bool is_final = false;
  const ThreadFault* fault = nullptr;
  bool hangs = false;
};

class Walker {
 public:
  Walker(const Program& program, const Subsystems& system, const Origin* origin, const SearchLimits& limits);

  // Accesses that `known` says are private go first. Throws LimitReached.
  Ending walk(Word seed, const Sharing& known, bool is_uniform);

  // Of the last trace.
  std::vector<Step> steps() const;
  void append_outcome(StateBuffer& outcome) const { machine_.append_outcome(state_.data(), outcome); }

  const CountedMemory& memory() const { return memory_; }
  Tally tally;
  Sharing seen;

 private:
  static constexpr std::size_t kEpochs = 64;

  struct Candidate {
    Word priority;
    const Move* move;     // Null for one of storage's own transitions.
    std::uint32_t index;  // The thread, or which of storage's responses.
  };

  // Finds that a thread has come back to a state, with storage as it was (Brent's cycle detection).
  struct SpinWatch {
    Id thread_state = kFirstSpecialId;
    Id storage_state = kFirstSpecialId;
    std::uint32_t steps = 0;
  };

  struct Readers {
    Word trace = 0;
    ThreadMask threads = 0;
  };

  Word random() { return scramble(counter_ += 0x9e3779b97f4a7c15); }
  std::size_t random_below(std::size_t count) { return static_cast<std::size_t>(__uint128_t{random()} * count >> 64); }
  void choose_temperament();
  bool begin();
  std::optional<Ending> list_candidates(const Sharing& known);
  void list_moves(std::size_t thread, const ThreadNode& node, const Sharing& known);
  bool is_watched_by_another(std::size_t thread, Footprint footprint);
  bool take_best();
  bool try_candidate(const Candidate& candidate);
  void note_move(std::size_t thread, const Move& move);
  void wake(Word threads);
  void back_up(unsigned failures, Word spinning);

  const SearchLimits& limits_;
  CountedMemory memory_;
  Arena arena_;
  Machine machine_;
  Machine::Scratch scratch_;
  const std::size_t threads_;
  StateList initial_;
  std::vector<Step> initial_steps_;

  // The trace so far.
  SystemState state_{};
  StateList earlier_;
  std::vector<Step> steps_;
  std::optional<Step> first_step_;
  std::vector<Candidate> candidates_;
  StorageTable::Responses storage_steps_;
  std::array<SpinWatch, kMaxThreads> watches_;
  Word asleep_ = 0;  // The threads that are spinning, until another changes memory that they have read.
  std::vector<Readers> readers_ = std::vector<Readers>(Sharing::kSlots);
  Word traces_ = 0;
  bool is_uniform_ = false;

  // Its temperament.
  Word counter_ = 0;
  Word salt_ = 0;
  Word overtaking_ = 0;       // The threads whose later accesses go first.
  Word speculating_ = 0;      // The threads that guess when they can.
  bool is_tactful_ = true;    // Private accesses go first, and a pair's read waits while another thread's pair is open.
  bool in_order_ = false;     // The last resort of a trace that keeps meeting dead ends.
  bool pairs_first_ = false;  // The write of an atomic or an exclusive pair goes as soon as it can.
  std::array<std::uint8_t, kEpochs> epochs_{};  // How often each location has been accessed.
  std::uint64_t unchecked_steps_ = 0;
};

}  // namespace ravel::search
