// Loads, stores, fetches and cache operations.

#include "models/cat/engine/path_builder.hpp"
#include "src/core/access.hpp"

namespace ravel::cat {

std::optional<Footprint> PathBuilder::locate(const Operation& op) {
  const Footprint footprint = {resolve(op.a()), op->size};
  if (classify(program_, instruction_->ops, op.n, footprint.address, wanted_.fetches) != AccessClass::kFaults)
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

ActionId PathBuilder::add_access(const Operation& op, Footprint footprint, Primitive direction) {
  auto& siblings = direction == kReads ? loads_ : stores_;
  const bool follows_another = !loads_.empty() || !stores_.empty();
  // Arm's model has iico_order for the accesses of one instruction. The others have only program order.
  if (program_.architecture == Architecture::kX86 && follows_another) ++steps_;
  const ActionId id = add_action({direction});
  Action& action = path_.actions[id];
  action.footprint = footprint;
  action.access = op->access;
  action.is_bytewise =
      classify_alignment(program_, instruction_->ops, op.n, footprint.address) == AccessClass::kBytewise;
  if (op->access.indivisible && !siblings.empty()) action.whole = siblings.front();
  annotate(action, op.micro_op);
  if (op->access.in_sequence && !siblings.empty()) link(kIicoOrder, siblings.back(), id);
  siblings.push_back(id);
  link_address(op.a(), id);
  return id;
}

// What comes of an access depends on it.
Datum PathBuilder::made_by(const Operation& op, ActionId access, Datum result) {
  result.strong.add(access);
  result.picked.add(access);
  result.data = bit(op.n);
  events_[op.n] = {access, access};
  for (MicroOpSet& ops : has_event_) ops |= bit(op.n);
  return result;
}

Datum PathBuilder::load(const Operation& op) {
  const std::optional<Footprint> footprint = locate(op);
  if (!footprint) return {};
  const ActionId id = add_access(op, *footprint, kReads);
  if (op->access.atomicity == Atomicity::kExclusive) reservation_ = loads_;
  return made_by(
      op, id,
      {.term = intern({Op::kLoad, {}, id}), .strong = op.a().strong, .picked = op.a().picked, .is_from_memory = true});
}

Datum PathBuilder::store(const Operation& op) {
  const Atomicity atomicity = op->access.atomicity;
  const bool is_made = decide(op.c());
  if (!is_made && atomicity == Atomicity::kExclusive) reservation_.clear();
  const std::optional<Footprint> footprint = is_made ? locate(op) : std::nullopt;
  if (!footprint) return {};
  step_.writes_memory = true;

  ActionId id = 0;
  if (atomicity == Atomicity::kAtomic && program_.architecture == Architecture::kRiscV) {
    id = loads_.front();  // RVWMO's AMO is one event that both reads and writes.
    path_.actions[id].sets.set(kWrites);
  } else {
    id = add_access(op, *footprint, kWrites);
  }
  if (atomicity == Atomicity::kExclusive) {
    is_impossible_ = path_.actions[reservation_.front()].footprint != *footprint;
    link(kRmw, reservation_.front(), id);
    reservation_.erase(reservation_.begin());
  } else if (atomicity == Atomicity::kAtomic && !stores_.empty()) {
    for (const Primitive relation : {kRmw, kAmo}) link(relation, loads_[stores_.size() - 1], id);
  }

  Action& action = path_.actions[id];
  Datum data = op.b();
  action.written = term_of(data);
  if (program_.decoder != nullptr && is_code(program_, *footprint)) {
    action.sets.set(kInstructions);
    const auto is_restricted = [&](Word word) {
      return !program_.decoder->is_concurrently_modifiable(static_cast<std::uint32_t>(word));
    };
    action.sets[kRestricted] = (data.term == 0 && is_restricted(data.value)) ||
                               is_restricted(initial_value(program_, cache_line_of(footprint->address)));
  }
  data.depend_on(op.c());
  link_from(kData, data.strong, id);
  link_from(kPickData, data.picked, id);
  link_within(data, id, true);
  return made_by(op, id, {});
}

// The instruction's kName has made the action.
void PathBuilder::maintain_line(const Operation& op) {
  if (op->input_count == 0) return;
  const auto id = static_cast<ActionId>(path_.actions.size() - 1);
  const Footprint line = cache_line_of(resolve(op.a()));
  if (!is_in_memory(program_, line)) return fault(instruction_->span, describe_bad_access(program_, thread_, line));
  path_.actions[id].footprint = line;
  link_address(op.a(), id);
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
