#include "models/cat/circuit/evaluator.hpp"

#include <utility>

namespace ravel::cat {
namespace {

constexpr std::uint64_t kForEver = ~std::uint64_t{0};

}  // namespace

void Evaluator::start(const Circuit& circuit, const Valuation& valuation, std::size_t events) {
  circuit_ = &circuit;
  valuation_ = &valuation;
  events_ = events;
  slots_.assign(circuit.size(), {});
  memory_.release();
  scratch_ = {allocate(Type::kSet), allocate(Type::kRelation)};
}

Word* Evaluator::allocate(Type type) {
  return static_cast<Word*>(memory_.allocate(std::max<std::size_t>(words_of(type), 1) * sizeof(Word), alignof(Word)));
}

Word* Evaluator::blank(Type type) {
  Word* const bits = scratch_[static_cast<std::size_t>(type)];
  std::fill_n(bits, words_of(type), 0);
  return bits;
}

// Makes what is in the scratch space the node's value. Returns whether that is a change.
bool Evaluator::store(NodeId id) {
  const Type type = (*circuit_)[id].type;
  const std::size_t words = words_of(type);
  Word*& scratch = scratch_[static_cast<std::size_t>(type)];
  Slot& slot = slots_[id];
  const Word* const old = slot.bits != nullptr ? slot.bits : scratch;
  Word difference = 0;
  Word any = 0;
  for (std::size_t n = 0; n < words; ++n) {
    difference |= scratch[n] ^ old[n];
    any |= scratch[n];
  }
  if (slot.bits != nullptr && difference == 0) return false;
  if (slot.bits == nullptr) slot.bits = allocate(type);
  std::swap(slot.bits, scratch);
  slot.is_empty = any == 0;
  slot.changed = now_;
  return true;
}

template <bool kOneWord>
const Evaluator::Slot& Evaluator::get(NodeId id) {
  if (slots_[id].verified < now_) update<kOneWord>(id);
  return slots_[id];
}

template <bool kOneWord>
void Evaluator::update(NodeId id) {
  const Node& node = (*circuit_)[id];
  Slot& slot = slots_[id];
  if (node.gate == Gate::kVariable) return;
  if (node.gate == Gate::kFixpoint) return solve<kOneWord>(circuit_->recursion(node.a));

  Time changed = node.is_fixed() ? 1 : chosen_at_;
  bool is_empty = false;
  if (node.gate > Gate::kFixpoint && (node.is_open() || slot.verified < changed)) {
    const Slot& left = get<kOneWord>(node.a);
    changed = left.changed;
    is_empty = left.is_empty && node.gate != Gate::kUnion;
    if (!is_empty && node.gate >= Gate::kUnion) changed = std::max(changed, get<kOneWord>(node.b).changed);
  }
  if (changed > slot.verified) {
    Word* const out = blank(node.type);
    if (!is_empty) compute<kOneWord>(node, out);
    store(id);
  }
  slot.verified = node.is_fixed() ? kForEver : now_;
}

template <bool kOneWord>
void Evaluator::solve(const Recursion& recursion) {
  Time changed = 1;
  for (const NodeId input : recursion.inputs) changed = std::max(changed, get<kOneWord>(input).changed);
  const auto copy = [&](NodeId to, NodeId from) {
    const Word* const bits = get<kOneWord>(from).bits;
    const Type type = (*circuit_)[to].type;
    std::copy_n(bits, words_of(type), blank(type));
    ++now_;
    return store(to);
  };
  if (changed > slots_[recursion.solutions[0]].verified) {
    for (const NodeId variable : recursion.variables) copy(variable, Circuit::nothing((*circuit_)[variable].type));
    for (bool grew = true; std::exchange(grew, false);) {
      for (std::size_t n = 0; n < recursion.bodies.size(); ++n) {
        grew |= copy(recursion.variables[n], recursion.bodies[n]);
      }
    }
    for (std::size_t n = 0; n < recursion.bodies.size(); ++n) copy(recursion.solutions[n], recursion.variables[n]);
  }
  for (const NodeId id : recursion.solutions) slots_[id].verified = (*circuit_)[id].is_fixed() ? kForEver : now_;
}

template <bool kOneWord>
void Evaluator::compute(const Node& node, Word* __restrict out) {
  if (node.gate == Gate::kNothing) return;
  if (node.gate == Gate::kPrimitive) return valuation_->fill(static_cast<Primitive>(node.a), out);
  if (node.gate == Gate::kLiteral) return void(std::ranges::copy(circuit_->literal_bits(node.a), out));

  const Shape<kOneWord> shape{events_};
  const Word* const a = slots_[node.a].bits;
  const Word* const b = slots_[node.b].bits;
  const auto each_word = [&, words = node.type == Type::kSet ? shape.row_words() : shape.matrix_words()](auto word) {
    for (std::size_t n = 0; n < words; ++n) out[n] = word(n);
  };
  switch (node.gate) {
    case Gate::kUnion: return each_word([&](std::size_t n) { return a[n] | b[n]; });
    case Gate::kIntersection: return each_word([&](std::size_t n) { return a[n] & b[n]; });
    case Gate::kDifference: return each_word([&](std::size_t n) { return a[n] & ~b[n]; });
    case Gate::kInto: return each_word([&](std::size_t n) { return a[n] & b[n % shape.row_words()]; });
    case Gate::kFrom: return shape.for_each(a, [&](EventId e) { shape.unite(shape.row(out, e), shape.row(b, e)); });
    case Gate::kProduct: return shape.for_each(a, [&](EventId e) { shape.unite(shape.row(out, e), b); });
    case Gate::kIdentity: return shape.for_each(a, [&](EventId e) { shape.add(out, e, e); });
    case Gate::kInverse: return shape.for_each_pair(a, [&](EventId from, EventId to) { shape.add(out, to, from); });
    case Gate::kSequence: return shape.compose(out, a, b);
    case Gate::kClosure: each_word([&](std::size_t n) { return a[n]; }); return shape.close(out);
    case Gate::kDomain: return shape.for_each_pair(a, [&](EventId from, EventId) { shape.add(out, from); });
    default: return shape.for_each_pair(a, [&](EventId, EventId to) { shape.add(out, to); });
  }
}

const Evaluator::Slot& Evaluator::evaluate(NodeId id) {
  if (slots_.size() < circuit_->size()) slots_.resize(circuit_->size());
  return events_ <= kWordBits ? get<true>(id) : get<false>(id);
}

bool Evaluator::is_irreflexive(NodeId id) {
  const Slot& slot = evaluate(id);
  return slot.is_empty || shape().is_irreflexive(slot.bits);
}

bool Evaluator::is_acyclic(NodeId id) {
  const Slot& slot = evaluate(id);
  if (slot.is_empty || slot.found_acyclic >= slot.changed) return true;
  if (events_ <= kWordBits ? !Shape<true>{events_}.is_acyclic(slot.bits) : !shape().is_acyclic(slot.bits)) return false;
  slots_[id].found_acyclic = now_;
  return true;
}

}  // namespace ravel::cat
