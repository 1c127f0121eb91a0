// Runs a thread's micro-ops on terms, and records the actions and their dependencies.
//
// Where the run can go several ways it asks `Forks`. Running it again until those are used up gives every path.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "models/cat/engine/path.hpp"
#include "models/cat/engine/possible_values.hpp"
#include "src/core/evaluator.hpp"
#include "src/core/register_set.hpp"

namespace ravel::cat {

// An odometer over the choices that a run makes.
class Forks {
 public:
  std::size_t choose(std::size_t ways) {
    if (next_ == made_.size()) made_.emplace_back(0, ways);
    return made_[next_++].first;
  }

  // Gets ready for the next run. Returns false if there is none.
  bool advance() {
    next_ = 0;
    while (!made_.empty() && ++made_.back().first == made_.back().second) made_.pop_back();
    return !made_.empty();
  }

 private:
  std::vector<std::pair<std::size_t, std::size_t>> made_;
  std::size_t next_ = 0;
};

// Events that only some models look at.
struct OptionalEvents {
  bool registers = false;  // Only those whose value depends on memory.
  bool branches = false;
  bool fetches = false;  // Without them, code is not memory.
};

struct Datum {
  Word value = 0;
  TermId term = 0;   // If not 0, it gives the value.
  ActionSet strong;  // The accesses that it depends on.
  ActionSet picked;  // The same, and those that it depends on through a guess.
  // The register reads and accesses of this instruction that it is computed from, and that only decide it.
  MicroOpSet data = 0;
  MicroOpSet control = 0;
  bool is_from_memory = false;
  ActionId writer = 0;  // Of a register's value, if there are register events.

  void depend_on(const Datum& other);
};

class PathBuilder : public Semantics<Datum> {
 public:
  PathBuilder(const Program& program, ThreadId thread, OptionalEvents wanted, PossibleValues& values, Forks& forks);

  // What an instruction did.
  struct Step {
    Address next = 0;
    bool writes_memory = false;
    bool branches_on_memory = false;
    bool fails_spuriously = false;  // It is a store-exclusive that could have succeeded.
  };

  // Reads an instruction's word from memory. Sets `varies` if a store may change it.
  std::uint32_t fetch(const Instruction& original, bool& varies);
  Step execute(const Instruction& instruction);

  // No execution takes this path.
  bool is_impossible() const { return is_impossible_; }
  bool has_stopped() const { return is_impossible_ || path_.ending != Path::Ending::kFinished; }
  void end(Path::Ending ending) { path_.ending = ending; }
  void fault(SourceSpan span, const std::string& cause);
  std::size_t count_actions() const { return path_.actions.size(); }
  Path finish();

  // For evaluate().
  Datum arithmetic(const Operation& op);
  Datum guess(const Operation& op);
  Datum pick(const Operation& op);
  Datum either(const Operation& op);
  Datum exclusive_success(const Operation& op);
  Datum read_register(const Operation& op);
  void write_register(const Operation& op);
  Datum load(const Operation& op);
  Datum store(const Operation& op);
  void name(const Operation& op);
  void clear_exclusive(const Operation& /*op*/) { reservation_.clear(); }
  void maintain_line(const Operation& op);
  void branch(const Operation& op);

 private:
  TermId term_of(const Datum& datum);
  TermId intern(const Term& term);
  bool decide(const Datum& condition);
  Word resolve(const Datum& datum);

  std::optional<Footprint> locate(const Operation& op);
  ActionId add_action(std::initializer_list<Primitive> sets);
  ActionId add_access(const Operation& op, Footprint footprint, Primitive direction);
  void annotate(Action& action, const MicroOp& op) const;
  Datum made_by(const Operation& op, ActionId access, Datum result);

  void link(Primitive relation, ActionId from, ActionId to);
  void link_from(Primitive relation, const ActionSet& sources, ActionId to);
  void link_address(const Datum& address, ActionId to);
  void link_within(const Datum& datum, ActionId to, bool is_data);
  ActionId event_of(std::size_t op, bool is_data);

  const Program& program_;
  ThreadId thread_;
  OptionalEvents wanted_;
  PossibleValues& values_;
  Forks& forks_;
  Path path_;
  bool is_impossible_ = false;

  RegisterSet changed_;  // The other registers have their initial values.
  std::array<std::uint8_t, kMaxRegisters + 1> slot_of_{};
  boost::container::small_vector<Datum, 12> registers_;
  Datum branches_;  // What the branches so far depend on.
  boost::container::small_vector<ActionId, 2> reservation_;
  std::uint32_t instances_ = 0;
  std::uint32_t steps_ = 0;

  // Of the current instruction.
  const Instruction* instruction_ = nullptr;
  Step step_;
  Values<Datum> data_;
  std::array<std::array<ActionId, 2>, kMaxMicroOps> events_{};  // For each micro-op: as an address, and as data.
  std::array<MicroOpSet, 2> has_event_{};
  boost::container::small_vector<ActionId, 2> loads_;
  boost::container::small_vector<ActionId, 2> stores_;
  std::optional<bool> takes_second_;  // How its `either`s go.
};

}  // namespace ravel::cat
