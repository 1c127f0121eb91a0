// Loads, stores, fetches and cache operations.
#include <fmt/core.h>

#include <algorithm>

#include "models/cat/engine/path_builder.hpp"
#include "ravel/faults.hpp"

namespace ravel::cat {

std::optional<Footprint> PathBuilder::locate(const MicroOp& op) {
  const Footprint footprint = {resolve(data_[op.inputs[0]]), op.size};
  const bool is_plain = op.access.acquire == Strength::kNone && op.access.release == Strength::kNone &&
                        op.access.atomicity == Atomicity::kPlain;
  const bool may_be_misaligned = is_plain || program_.architecture == Architecture::kX86;
  const bool is_barred = program_.decoder != nullptr && !wanted_.fetches && is_code(program_, footprint);
  if (!is_barred && is_in_memory(program_, footprint) && (footprint.address % op.size == 0 || may_be_misaligned))
    return footprint;
  fault(instruction_->span, describe_bad_access(program_, thread_, footprint));
  return std::nullopt;
}

// Each architecture's models have their own names for an access's annotations.
void PathBuilder::annotate(Action& action, const MicroOp& op) const {
  const AccessKind kind = op.access;
  const bool acquires = kind.acquire != Strength::kNone;
  const bool releases = kind.release != Strength::kNone;
  PrimitiveSet& sets = action.sets;
  sets[kExclusives] = kind.atomicity != Atomicity::kPlain;
  if (program_.architecture == Architecture::kRiscV) {
    sets[kAq] = acquires && !releases;
    sets[kRl] = releases && !acquires;
    sets[kAqRl] = acquires && releases;
    sets[kAmoEvents] = kind.atomicity == Atomicity::kAtomic;
    return;
  }
  if (program_.architecture == Architecture::kX86) return;
  sets[kAcquires] = op.op == Op::kLoad && kind.acquire == Strength::kSequentiallyConsistent;
  sets[kAcquiresPc] = op.op == Op::kLoad && kind.acquire == Strength::kProcessorConsistent;
  sets[kReleases] = releases;
  sets[kNoReturn] = kind.no_return;
}

void PathBuilder::link_address(const Datum& address, ActionId to) {
  link_from(kAddr, address.strong, to);
  link_from(kPickAddr, address.picked, to);
  link_within(address, to, false);
}

ActionId PathBuilder::add_access(std::size_t n, Footprint footprint, Primitive direction) {
  const MicroOp& op = instruction_->ops[n];
  auto& siblings = direction == kReads ? loads_ : stores_;
  const bool follows_another = !loads_.empty() || !stores_.empty();
  // Arm's model has iico_order for the accesses of one instruction. The others have only program order.
  if (program_.architecture == Architecture::kX86 && follows_another) ++steps_;
  const ActionId id = add_action({direction});
  Action& action = path_.actions[id];
  action.footprint = footprint;
  action.access = op.access;
  action.is_bytewise = footprint.address % op.size != 0 && op.access.atomicity == Atomicity::kPlain;
  if (op.access.indivisible && !siblings.empty()) action.whole = siblings.front();
  annotate(action, op);
  if (op.access.in_sequence && !siblings.empty()) link(kIicoOrder, siblings.back(), id);
  siblings.push_back(id);
  link_address(data_[op.inputs[0]], id);
  return id;
}

void PathBuilder::load(std::size_t n) {
  const MicroOp& op = instruction_->ops[n];
  const std::optional<Footprint> footprint = locate(op);
  if (!footprint) return;
  const ActionId id = add_access(n, *footprint, kReads);
  if (op.access.atomicity == Atomicity::kExclusive) reservation_ = loads_;

  const Datum& address = data_[op.inputs[0]];
  Datum& loaded = data_[n];
  loaded = {0, intern({Op::kLoad, {}, id}), address.strong, address.picked, bit(n), 0, true};
  loaded.strong.add(id);
  loaded.picked.add(id);
  events_[n] = {id, id};
  for (Ops& ops : has_event_) ops |= bit(n);
}

bool PathBuilder::may_pair() const {
  return std::ranges::count(instruction_->ops, Op::kStore, &MicroOp::op) == std::ssize(reservation_);
}

void PathBuilder::store(std::size_t n, Step& step) {
  const MicroOp& op = instruction_->ops[n];
  const Atomicity atomicity = op.access.atomicity;
  const bool is_made = decide(data_[op.inputs[2]]);
  if (!is_made && atomicity == Atomicity::kExclusive) reservation_.clear();
  const std::optional<Footprint> footprint = is_made ? locate(op) : std::nullopt;
  if (!footprint) return;
  step.writes_memory = true;

  ActionId id = 0;
  if (atomicity == Atomicity::kAtomic && program_.architecture == Architecture::kRiscV) {
    id = loads_.front();  // RVWMO's AMO is one event that both reads and writes.
    path_.actions[id].sets.set(kWrites);
  } else {
    id = add_access(n, *footprint, kWrites);
  }
  if (atomicity == Atomicity::kExclusive) {
    is_impossible_ = path_.actions[reservation_.front()].footprint != *footprint;
    link(kRmw, reservation_.front(), id);
    reservation_.erase(reservation_.begin());
  } else if (atomicity == Atomicity::kAtomic && !stores_.empty()) {
    for (const Primitive relation : {kRmw, kAmo}) link(relation, loads_[stores_.size() - 1], id);
  }

  Action& action = path_.actions[id];
  Datum data = data_[op.inputs[1]];
  action.written = term_of(data);
  if (program_.decoder != nullptr && is_code(program_, *footprint)) {
    action.sets.set(kInstructions);
    const auto is_restricted = [&](Word word) {
      return !program_.decoder->is_concurrently_modifiable(static_cast<std::uint32_t>(word));
    };
    action.sets[kRestricted] = (data.term == 0 && is_restricted(data.value)) ||
                               is_restricted(initial_value(program_, cache_line_of(footprint->address)));
  }
  data.depend_on(data_[op.inputs[2]]);
  link_from(kData, data.strong, id);
  link_from(kPickData, data.picked, id);
  link_within(data, id, true);

  Datum& done = data_[n];
  done.strong.add(id);
  done.picked.add(id);
  done.data = bit(n);
  events_[n] = {id, id};
  for (Ops& ops : has_event_) ops |= bit(n);
}

// The instruction's kName has made the action.
void PathBuilder::maintain_line(const MicroOp& op) {
  if (op.input_count == 0) return;
  const auto id = static_cast<ActionId>(path_.actions.size() - 1);
  const Footprint line = cache_line_of(resolve(data_[op.inputs[0]]));
  if (!is_in_memory(program_, line)) return fault(instruction_->span, describe_bad_access(program_, thread_, line));
  path_.actions[id].footprint = line;
  link_address(data_[op.inputs[0]], id);
}

std::uint32_t PathBuilder::fetch(const Instruction& original, bool& varies) {
  const Footprint footprint = {original.address, original.size};
  instruction_ = &original;
  const ActionId id = add_action({kReads, kImplicit, kInstructions});
  ++steps_;
  path_.actions[id].footprint = footprint;
  const std::set<Word> words = values_.of(footprint);
  varies = words.size() > 1;
  const auto word = static_cast<std::uint32_t>(varies ? resolve({0, intern({Op::kLoad, {}, id})}) : *words.begin());
  path_.actions[id].sets[kRestricted] = !program_.decoder->is_concurrently_modifiable(word);
  return word;
}

}  // namespace ravel::cat
