#include "models/cat/circuit/circuit.hpp"

#include <absl/container/flat_hash_set.h>

#include <algorithm>

namespace ravel::cat {

using enum Gate;

Circuit::Circuit(const PrimitiveSet& present, bool regroups) : present_(present), regroups_(regroups) {
  intern({kNothing, Type::kSet});
  intern({kNothing, Type::kRelation});
  const NodeId events = intern({kPrimitive, Type::kSet, kEvents});
  make(kProduct, events, events);
}

NodeId Circuit::intern(Node node) {
  const std::uint64_t key =
      Word{node.a} << 35 | Word{node.b} << 6 | static_cast<Word>(node.gate) << 1 | static_cast<Word>(node.type);
  const auto [entry, is_new] = ids_.try_emplace(key, static_cast<NodeId>(nodes_.size()));
  if (is_new) nodes_.push_back(node);
  return entry->second;
}

NodeId Circuit::primitive(Primitive primitive) {
  const Type type = is_set(primitive) ? Type::kSet : Type::kRelation;
  return present_[primitive] ? intern({kPrimitive, type, primitive, 0, is_chosen(primitive) ? kChoices : 0})
                             : nothing(type);
}

NodeId Circuit::literal(Type type, std::vector<Word> bits) {
  if (std::ranges::all_of(bits, [](Word word) { return word == 0; })) return nothing(type);
  const auto [entry, is_new] = literal_numbers_.try_emplace(std::move(bits), literals_.size());
  if (is_new) literals_.emplace_back(entry->first);
  return intern({kLiteral, type, entry->second});
}

NodeId Circuit::make(Gate gate, NodeId a, NodeId b) {
  const Node& left = nodes_[a];
  const Node& right = nodes_[b];
  const bool keeps_type = gate == kUnion || gate == kIntersection || gate == kDifference;
  const Type type = keeps_type ? left.type : gate == kDomain || gate == kRange ? Type::kSet : Type::kRelation;
  return intern({gate, type, a, b, left.grows_with | (gate == kDifference ? right.shrinks_with : right.grows_with),
                 left.shrinks_with | (gate == kDifference ? right.grows_with : right.shrinks_with),
                 std::max(left.height, right.height) + 1});
}

NodeId Circuit::apply(Gate gate, NodeId a, NodeId b) {
  const Node left = nodes_[a];
  switch (gate) {
    case kUnion:
    case kIntersection: return combine(gate, a, b);
    case kDifference: return subtract(a, b);
    case kSequence: return compose(a, b);
    case kFrom: return restrict(gate, b, a);
    case kInto: return restrict(gate, a, b);
    case kProduct: return is_nothing(a) || is_nothing(b) ? nothing(Type::kRelation) : make(gate, a, b);
    case kDomain:
    case kRange: return is_nothing(a) ? nothing(Type::kSet) : make(gate, a, 0);
    case kInverse: return is_nothing(a) ? a : left.gate == kInverse ? left.a : make(gate, a, 0);
    case kClosure: return is_nothing(a) || left.gate == kClosure ? a : make(gate, a, 0);
    default: return is_nothing(a) ? nothing(Type::kRelation) : make(gate, a, 0);
  }
}

// A fixed operand goes first, where the evaluator may find it empty and go no further.
NodeId Circuit::combine(Gate gate, NodeId a, NodeId b) {
  const Type type = nodes_[a].type;
  const NodeId unit = gate == kUnion ? nothing(type) : everything(type);
  const NodeId zero = gate == kUnion ? everything(type) : nothing(type);
  if (a == b || b == unit || a == zero) return a;
  if (a == unit || b == zero) return b;
  if (!regroups_) return make(gate, a, b);

  if (nodes_[b].is_fixed() && (!nodes_[a].is_fixed() || b < a)) std::swap(a, b);
  const Node left = nodes_[a];
  const Node right = nodes_[b];
  const auto has_fixed_part = [&](const Node& node) {
    return node.gate == gate && !node.is_fixed() && nodes_[node.a].is_fixed();
  };
  if (has_fixed_part(left)) return combine(gate, left.a, combine(gate, left.b, b));
  if (has_fixed_part(right)) {
    return left.is_fixed() ? make(gate, combine(gate, a, right.a), right.b)
                           : combine(gate, right.a, combine(gate, a, right.b));
  }
  return make(gate, a, b);
}

NodeId Circuit::subtract(NodeId a, NodeId b) {
  const Type type = nodes_[a].type;
  if (is_nothing(a) || is_nothing(b)) return a;
  if (a == b || b == everything(type)) return nothing(type);
  // `co \ coi` grows with co, which only this form shows.
  const Node right = nodes_[b];
  if (right.gate == kIntersection && (right.a == a || right.b == a)) return subtract(a, right.a ^ right.b ^ a);
  if (!regroups_ || nodes_[a].is_fixed() || !right.is_fixed()) {
    const Node left = nodes_[a];
    const bool shares = left.gate == kIntersection && right.gate == kIntersection && left.b == right.b;
    return shares ? combine(kIntersection, subtract(left.a, right.a), left.b) : make(kDifference, a, b);
  }
  return combine(kIntersection, subtract(everything(type), b), a);
}

NodeId Circuit::restrict(Gate gate, NodeId relation, NodeId set) {
  if (is_nothing(relation) || is_nothing(set)) return nothing(Type::kRelation);
  const NodeId events = everything(Type::kSet);
  if (set == events) return relation;
  // As a mask, it merges with the others around the same relation.
  if (regroups_ && nodes_[set].is_fixed() && !nodes_[relation].is_fixed()) {
    return combine(kIntersection, gate == kFrom ? make(kProduct, set, events) : make(kProduct, events, set), relation);
  }
  return gate == kFrom ? make(gate, set, relation) : make(gate, relation, set);
}

NodeId Circuit::compose(NodeId a, NodeId b) {
  if (is_nothing(a) || is_nothing(b)) return nothing(Type::kRelation);
  const Node left = nodes_[a];
  const Node right = nodes_[b];
  if (left.gate == kIdentity) return restrict(kFrom, b, left.a);
  if (right.gate == kIdentity) return restrict(kInto, a, right.a);
  if (regroups_ && right.is_fixed() && left.gate == kSequence && !left.is_fixed() && nodes_[left.b].is_fixed()) {
    return compose(left.a, compose(left.b, b));
  }
  return make(kSequence, a, b);
}

std::uint32_t Circuit::begin_recursion(std::span<const Type> types, unsigned depth) {
  const auto number = static_cast<std::uint32_t>(recursions_.size());
  Recursion recursion{.depth = depth};
  for (const Type type : types) {
    const auto member = static_cast<NodeId>(recursion.variables.size());
    recursion.variables.push_back(intern({kVariable, type, number, member, Influences{1} << depth}));
  }
  recursions_.push_back(std::move(recursion));
  return number;
}

NodeId Circuit::without_square(NodeId body, NodeId square) {
  const Node node = nodes_[body];
  if (body == square) return nothing(Type::kRelation);
  if (node.gate != kUnion || !node.is_open()) return body;
  return combine(kUnion, without_square(node.a, square), without_square(node.b, square));
}

std::vector<NodeId> Circuit::solve(std::uint32_t number, std::vector<NodeId> bodies) {
  const Influences own = Influences{1} << recursions_[number].depth;
  const auto is_closed = [&](NodeId id) { return (nodes_[id].influences() & own) == 0; };
  if (std::ranges::all_of(bodies, is_closed)) return bodies;
  if (const NodeId x = recursions_[number].variables[0]; bodies.size() == 1 && nodes_[x].type == Type::kRelation) {
    // x = r | x; x is the transitive closure of r.
    const NodeId step = without_square(bodies[0], compose(x, x));
    if (is_closed(step)) return {apply(kClosure, step)};
  }

  Node solution{kFixpoint, Type::kSet, number};
  for (const NodeId body : bodies) {
    solution.grows_with |= nodes_[body].grows_with & ~own;
    solution.shrinks_with |= nodes_[body].shrinks_with;
    solution.height = std::max(solution.height, nodes_[body].height + 1);
  }
  Recursion& recursion = recursions_[number];
  recursion.bodies = std::move(bodies);
  find_inputs(recursion);
  for (; solution.b < recursion.bodies.size(); ++solution.b) {
    solution.type = nodes_[recursion.variables[solution.b]].type;
    recursion.solutions.push_back(intern(solution));
  }
  return recursion.solutions;
}

void Circuit::find_inputs(Recursion& recursion) const {
  absl::flat_hash_set<NodeId> seen;
  for (std::vector<NodeId> open = recursion.bodies; !open.empty();) {
    const NodeId id = open.back();
    const Node& node = nodes_[id];
    open.pop_back();
    if (!seen.insert(id).second || node.is_fixed()) continue;
    if ((node.influences() >> recursion.depth & 1) == 0) {
      recursion.inputs.push_back(id);
    } else if (node.gate == kFixpoint) {
      open.insert(open.end(), recursions_[node.a].inputs.begin(), recursions_[node.a].inputs.end());
    } else if (node.gate != kVariable) {
      open.insert(open.end(), {node.a, node.b});
    }
  }
}

NodeId Circuit::bound(NodeId id, Bound side) {
  const Node node = nodes_[id];
  if (node.is_fixed() || (!node.is_open() && side == Bound::kLower && node.shrinks_with == 0)) return id;
  if (const auto known = bounds_.find({id, side}); known != bounds_.end()) return known->second;
  if (node.gate == kPrimitive) return primitive(static_cast<Primitive>(node.a + 1));
  if (node.gate == kFixpoint) return bound_recursion(node, side);
  const Bound opposite = side == Bound::kLower ? Bound::kUpper : Bound::kLower;
  const NodeId a = bound(node.a, side);
  const NodeId b = bound(node.b, node.gate == kDifference ? opposite : side);
  return bounds_[{id, side}] = apply(node.gate, a, b);
}

NodeId Circuit::bound_recursion(const Node& node, Bound side) {
  const Recursion exact = recursions_[node.a];
  std::vector<Type> types;
  types.reserve(exact.variables.size());
  for (const NodeId variable : exact.variables) types.push_back(nodes_[variable].type);
  const std::uint32_t number = begin_recursion(types, exact.depth);
  for (std::size_t n = 0; n < types.size(); ++n) bounds_[{exact.variables[n], side}] = recursions_[number].variables[n];
  std::vector<NodeId> bodies = exact.bodies;
  for (NodeId& body : bodies) body = bound(body, side);
  const std::vector<NodeId> solutions = solve(number, std::move(bodies));
  for (std::size_t n = 0; n < types.size(); ++n) bounds_[{exact.solutions[n], side}] = solutions[n];
  return solutions[node.b];
}

}  // namespace ravel::cat
