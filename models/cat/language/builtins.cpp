// The built-in functions.
#include <fmt/core.h>

#include <algorithm>

#include "models/cat/language/algebra.hpp"

namespace ravel::cat {
namespace {

enum Builtin : std::uint8_t { kDomainOf, kRangeOf, kClasses, kLinearisations, kOrders, kOrientations, kMap, kCross };
constexpr std::string_view kBuiltinNames[] = {
    "domain", "range", "classes-loc", "linearisations", "orders-by-location", "orientations", "map", "cross"};

}  // namespace

std::optional<Object> Algebra::find_builtin(std::string_view name) {
  const auto* const found = std::ranges::find(kBuiltinNames, name);
  if (found == std::end(kBuiltinNames)) return std::nullopt;
  return Object{Object::Kind::kBuiltin, static_cast<std::uint32_t>(found - kBuiltinNames)};
}

std::span<const Object> Algebra::arguments(const Object& tuple, std::size_t count) const {
  if (tuple.kind != Object::Kind::kTuple || tuple.members().size() != count) {
    mismatch(fmt::format("{} arguments", count), tuple);
  }
  return tuple.members();
}

Object Algebra::call_builtin(const Object& builtin, const Object& argument, const Call& call) {
  switch (builtin.number) {
    case kDomainOf: return object_of(circuit_.apply(Gate::kDomain, node_of(argument, Type::kRelation)));
    case kRangeOf: return object_of(circuit_.apply(Gate::kRange, node_of(argument, Type::kRelation)));
    case kClasses: return classes_by_location(node_of(argument, Type::kSet));
    case kOrientations: return orientations(node_of(argument, Type::kRelation));
    case kLinearisations:
    case kOrders: {
      const NodeId set = node_of(arguments(argument, 2)[0], Type::kSet);
      const NodeId order = node_of(argument.members()[1], Type::kRelation);
      return builtin.number == kOrders ? orders_by_location(set, order) : linearisations(set, order);
    }
    case kCross: {
      Object unions = set_of({Object{}});
      for (const Object& options : elements_of(argument)) unions = unions_across(unions, options);
      return unions;
    }
    default: {
      if (builtin.members().empty()) return Object::of(builtin.kind, {argument}, builtin.number);
      std::vector<Object> elements = elements_of(argument);
      for (Object& element : elements) element = call(builtin.members()[0], element);
      return set_of(std::move(elements));
    }
  }
}

Object Algebra::unions_across(const Object& left, const Object& right) {
  const std::vector<Object> seconds = elements_of(right);
  limit_set(left.members().size() * seconds.size());
  std::vector<Object> unions;
  for (const Object& first : left.members()) {
    for (const Object& second : seconds) unions.push_back(boolean(Gate::kUnion, first, second));
  }
  return set_of(std::move(unions));
}

Object Algebra::classes_by_location(NodeId set) {
  std::vector<Object> classes;
  for (const Object& event : elements_of(object_of(set))) {
    const NodeId alone = node_of(set_of({event}), Type::kSet);
    const NodeId peers = circuit_.apply(Gate::kRange, circuit_.apply(Gate::kFrom, alone, circuit_.primitive(kLoc)));
    const Object members = object_of(circuit_.apply(Gate::kIntersection, set, peers));
    if (!is_empty(members)) classes.push_back(members);
  }
  return set_of(std::move(classes));
}

Object Algebra::linearisations(NodeId set, NodeId order) {
  std::vector<EventId> events;
  for (const Object& event : elements_of(object_of(set))) events.push_back(event.number);
  if (events.empty() || is_empty(object_of(order))) order = Circuit::nothing(Type::kRelation);
  if (events.empty()) return set_of({Object{}});
  const Shape<> shape = execution().shape();
  const Word* const given = execution().bits(order);
  const std::vector<Word> before(given, given + shape.matrix_words());

  std::vector<Object> orders;
  // Puts each event that nothing left precedes at `next` in turn.
  const std::function<void(std::size_t)> extend = [&](std::size_t next) {
    for (std::size_t n = next; n < events.size(); ++n) {
      const auto precedes_it = [&](EventId other) { return shape.has(before.data(), other, events[n]); };
      if (std::ranges::any_of(std::span(events).subspan(next), precedes_it)) continue;
      std::swap(events[next], events[n]);
      extend(next + 1);
      std::swap(events[next], events[n]);
    }
    if (next < events.size()) return;
    std::vector<Word> bits(shape.matrix_words());
    for (std::size_t to = 0; to < events.size(); ++to) {
      for (std::size_t from = 0; from < to; ++from) shape.add(bits.data(), events[from], events[to]);
    }
    orders.push_back(object_of(circuit_.literal(Type::kRelation, std::move(bits))));
    limit_set(orders.size());
  };
  // Otherwise every order of the other events would be tried before the cycle was met.
  const NodeId within = circuit_.apply(Gate::kIntersection, circuit_.apply(Gate::kProduct, set, set), order);
  if (execution().is_acyclic(within)) extend(0);
  return set_of(std::move(orders));
}

std::optional<NodeId> Algebra::without_disjunct(NodeId relation, NodeId disjunct) {
  if (relation == disjunct) return Circuit::nothing(Type::kRelation);
  const Node node = circuit_[relation];
  if (node.gate != Gate::kUnion || node.is_fixed()) return std::nullopt;
  if (const auto rest = without_disjunct(node.b, disjunct)) return circuit_.apply(Gate::kUnion, node.a, *rest);
  if (const auto rest = without_disjunct(node.a, disjunct)) return circuit_.apply(Gate::kUnion, *rest, node.b);
  return std::nullopt;
}

// The orders of W that extend co0 are the coherence orders, which the engine builds a write at a time.
Object Algebra::orders_by_location(NodeId set, NodeId order) {
  const std::optional<NodeId> further = without_disjunct(order, circuit_.primitive(kCo0));
  if (offers_coherence_ && set == circuit_.primitive(kWrites) && further && !circuit_[order].is_open()) {
    const NodeId co = circuit_.primitive(kCo);
    const NodeId writes = circuit_.apply(Gate::kProduct, set, set);
    const NodeId demanded = circuit_.apply(
        Gate::kIntersection, circuit_.apply(Gate::kIntersection, circuit_.primitive(kLoc), writes), *further);
    const NodeId against = circuit_.apply(Gate::kUnion, demanded, circuit_.apply(Gate::kSequence, demanded, co));
    return Object::of(Object::Kind::kChoice, {object_of(against)}, co);
  }
  Object orders = set_of({Object{}});
  for (const Object& events : elements_of(classes_by_location(set))) {
    orders = unions_across(orders, linearisations(events.number, order));
  }
  return orders;
}

// Each way of keeping one direction of every pair of different events.
Object Algebra::orientations(NodeId pairs) {
  if (offers_orientation_ && circuit_[pairs].is_fixed() && !Circuit::is_nothing(pairs)) {
    return Object::of(Object::Kind::kChoice, {object_of(pairs)}, circuit_.primitive(kOriented));
  }
  Object chosen = set_of({Object{}});
  const NodeId both_ways = circuit_.apply(Gate::kUnion, pairs, circuit_.apply(Gate::kInverse, pairs));
  for (const Object& pair : elements_of(object_of(both_ways))) {
    if (pair.members()[0].number >= pair.members()[1].number) continue;
    const Object edge = set_of({pair});
    chosen = unions_across(chosen, set_of({edge, unary(Expression::Kind::kInverse, edge)}));
  }
  return chosen;
}

}  // namespace ravel::cat
