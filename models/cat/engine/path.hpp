// One way through a thread's code. Addresses and branch directions are concrete. Values are terms over what the
// loads return, and the path is taken just if its conditions hold.
#pragma once

#include <bitset>
#include <optional>
#include <vector>

#include "models/cat/circuit/primitives.hpp"
#include "ravel/program.hpp"

namespace ravel::cat {

constexpr std::size_t kMaxActions = 256;
using ActionId = std::uint16_t;

class ActionSet {
 public:
  void add(ActionId action) { words_[action / 64] |= bit(action % 64); }
  bool is_empty() const { return (words_[0] | words_[1] | words_[2] | words_[3]) == 0; }
  ActionSet& operator|=(const ActionSet& other) {
    for (std::size_t n = 0; n < words_.size(); ++n) words_[n] |= other.words_[n];
    return *this;
  }
  void for_each(const auto& visit) const {
    for (std::size_t n = 0; n < words_.size(); ++n) {
      for (Word rest = words_[n]; rest != 0; rest &= rest - 1) {
        visit(static_cast<ActionId>(n * 64 + static_cast<std::size_t>(std::countr_zero(rest))));
      }
    }
  }

 private:
  std::array<Word, kMaxActions / 64> words_{};
};

using TermId = std::uint32_t;

// A constant, arithmetic on earlier terms, or with kLoad the value that action `immediate` reads.
struct Term {
  Op op = Op::kConstant;
  std::array<TermId, 3> inputs{};  // Term 0 is the constant 0.
  Word immediate = 0;

  friend bool operator==(const Term&, const Term&) = default;
};

// An event, or for an access one event for each piece that the other accesses' sizes cut it into.
struct Action {
  PrimitiveSet sets;
  const Instruction* instruction = nullptr;
  std::uint32_t instance = 0;
  std::uint32_t step = 0;  // Program order relates actions with different steps.
  Footprint footprint;     // Empty if it has no location.
  TermId written = 0;
  AccessKind access;
  ActionId whole = 0;        // The first of the actions that are single-copy atomic together with this one.
  bool is_bytewise = false;  // Misaligned, so each byte is an access of its own.
  bool is_unused = false;    // A register write that nothing reads. It gets no event.

  bool reads() const { return sets[kReads]; }
  bool writes() const { return sets[kWrites]; }
};

struct Link {
  Primitive relation;
  ActionId from = 0;
  ActionId to = 0;
};

struct Condition {
  TermId term = 0;
  bool is_true = false;
};

struct Path {
  enum class Ending : std::uint8_t { kFinished, kLoopBound, kRunLength, kFault, kSpins };

  std::vector<Action> actions;
  std::vector<Link> links;
  std::vector<Term> terms;
  std::vector<Condition> conditions;
  std::vector<TermId> observed;  // The thread's observable registers, in the program's order.
  PrimitiveSet present;          // The sets and relations to which it adds something.
  Ending ending = Ending::kFinished;
  std::optional<InputError> fault;
  // If it spins, it ends with an idle iteration, which begins at this action and this instruction.
  std::size_t spins_from = 0;
  SourceSpan spins_at;
};

}  // namespace ravel::cat
