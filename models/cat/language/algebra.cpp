#include "models/cat/language/algebra.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ravel::cat {
namespace {

constexpr std::size_t kMaxSetElements = 1'000'000;
constexpr std::size_t kMaxNodes = 2'000'000;
constexpr std::uint32_t kMaxHeight = 2000;

// Requires canonical objects.
bool precedes(const Object& a, const Object& b) {
  const auto key = [](const Object& o) { return std::tuple(o.kind, o.number, o.function, o.scope); };
  if (key(a) != key(b)) return key(a) < key(b);
  return std::ranges::lexicographical_compare(a.members(), b.members(), precedes);
}

bool is_pair_of_events(const Object& value) {
  const std::span<const Object> members = value.members();
  return value.kind == Object::Kind::kTuple && members.size() == 2 && members[0].kind == Object::Kind::kEvent &&
         members[1].kind == Object::Kind::kEvent;
}

Object sorted_set(std::vector<Object> elements) {
  return elements.empty() ? Object{} : Object::of(Object::Kind::kSet, std::move(elements));
}

}  // namespace

Object Algebra::object_of(NodeId node) const {
  if (circuit_[node].height > kMaxHeight || circuit_.size() > kMaxNodes) {
    throw ModelTooLarge(place_, fmt::format("a model may build {} relations, from chains of up to {} operators",
                                            kMaxNodes, kMaxHeight));
  }
  return {Object::Kind::kNode, node};
}

void Algebra::limit_set(std::size_t size) const {
  if (size <= kMaxSetElements) return;
  throw ModelTooLarge(place_, fmt::format("this set has more than {} elements", kMaxSetElements));
}

std::optional<Type> Algebra::type_of(const Object& value) const {
  return value.kind == Object::Kind::kNode ? std::optional(circuit_[value.number].type) : std::nullopt;
}

std::string Algebra::describe(const Object& value) const {
  using enum Object::Kind;
  switch (value.kind) {
    case kEmpty: return "an empty set";
    case kUniverse: return "'_'";
    case kNode: return type_of(value) == Type::kSet ? "a set of events" : "a relation";
    case kEvent: return "an event";
    case kTag: return "a tag";
    case kTuple: return fmt::format("a tuple of {}", value.members().size());
    case kSet:
    case kChoice: return "a set of values";
    case kProcedure: return "a procedure";
    default: return "a function";
  }
}

void Algebra::mismatch(std::string_view expected, const Object& found) const {
  throw ModelError(place_, fmt::format("expected {}, but found {}", expected, describe(found)));
}

NodeId Algebra::node_of(const Object& value, Type type) const {
  if (value.kind == Object::Kind::kEmpty) return Circuit::nothing(type);
  if (value.kind == Object::Kind::kUniverse) return Circuit::everything(type);
  if (type_of(value) == type) return value.number;
  if (type == Type::kSet) mismatch("a set of events", value);
  mismatch(type_of(value) ? "a relation, such as [S] for a set S" : "a relation", value);
}

Evaluator& Algebra::execution() const {
  if (execution_ == nullptr) throw NeedsExecution{};
  return *execution_;
}

Object Algebra::unary(Expression::Kind operation, const Object& operand) {
  using enum Expression::Kind;
  if (operation == kComplement) return binary(kDifference, {Object::Kind::kUniverse}, operand);
  if (operation == kIdentity) return object_of(circuit_.apply(Gate::kIdentity, node_of(operand, Type::kSet)));
  NodeId node = node_of(operand, Type::kRelation);
  if (operation == kInverse) node = circuit_.apply(Gate::kInverse, node);
  if (operation == kPlus || operation == kStar) node = circuit_.apply(Gate::kClosure, node);
  if (operation == kOptional || operation == kStar) {
    node = circuit_.apply(Gate::kUnion, circuit_.apply(Gate::kIdentity, Circuit::everything(Type::kSet)), node);
  }
  return object_of(node);
}

Object Algebra::binary(Expression::Kind operation, const Object& left, const Object& right) {
  using enum Expression::Kind;
  const auto both = [&](Gate gate, Type type) {
    const NodeId first = node_of(left, type);
    return object_of(circuit_.apply(gate, first, node_of(right, type)));
  };
  switch (operation) {
    case kSequence: return both(Gate::kSequence, Type::kRelation);
    case kProduct: return both(Gate::kProduct, Type::kSet);
    case kIntersection: return boolean(Gate::kIntersection, left, right);
    case kDifference: return boolean(Gate::kDifference, left, right);
    case kAdd: return boolean(Gate::kUnion, set_of({left}), right);
    default: return boolean(Gate::kUnion, left, right);
  }
}

Object Algebra::boolean(Gate gate, const Object& left, const Object& right) {
  using enum Object::Kind;
  if (const std::optional<Type> type = type_of(left) ? type_of(left) : type_of(right)) {
    const NodeId first = node_of(left, *type);
    return object_of(circuit_.apply(gate, first, node_of(right, *type)));
  }
  for (const Object* operand : {&left, &right}) {
    if (operand->kind == kChoice) throw NeedsExecution{};
    if (operand->kind != kEmpty && operand->kind != kUniverse && operand->kind != kSet) {
      mismatch("a set or a relation", *operand);
    }
  }
  if (right.kind == kEmpty) return gate == Gate::kIntersection ? right : left;
  if (left.kind == kEmpty) return gate == Gate::kUnion ? right : left;
  if (right.kind == kUniverse) return gate == Gate::kUnion ? right : gate == Gate::kIntersection ? left : Object{};
  if (left.kind == kUniverse && gate == Gate::kDifference) mismatch("a set of events or a relation", right);
  if (left.kind == kUniverse) return gate == Gate::kUnion ? left : right;

  // Without an execution, a set of one relation holds it as it was written.
  const Object a = execution_ != nullptr ? left : canonical(left);
  const Object b = execution_ != nullptr ? right : canonical(right);
  std::vector<Object> result;
  const auto out = std::back_inserter(result);
  if (gate == Gate::kUnion) std::ranges::set_union(a.members(), b.members(), out, precedes);
  if (gate == Gate::kIntersection) std::ranges::set_intersection(a.members(), b.members(), out, precedes);
  if (gate == Gate::kDifference) std::ranges::set_difference(a.members(), b.members(), out, precedes);
  limit_set(result.size());
  return sorted_set(std::move(result));
}

bool Algebra::compare(Expression::Kind operation, const Object& left, const Object& right) {
  using enum Expression::Kind;
  if (operation == kMember) return compare(kSubset, set_of({left}), right);
  if (operation == kSubset) return is_empty(binary(kDifference, left, right));
  if (left.kind == Object::Kind::kEmpty || left.kind == Object::Kind::kUniverse || type_of(left)) {
    return compare(kSubset, left, right) && compare(kSubset, right, left);
  }
  const Object a = canonical(left);
  const Object b = canonical(right);
  return !precedes(a, b) && !precedes(b, a);
}

// Equal values become equal objects.
Object Algebra::canonical(const Object& value) {
  if (value.kind == Object::Kind::kChoice) throw NeedsExecution{};
  if (const std::optional<Type> type = type_of(value)) {
    if (is_empty(value)) return {};
    if (circuit_[value.number].gate == Gate::kLiteral) return value;
    const Word* const bits = execution().bits(value.number);
    return object_of(circuit_.literal(*type, {bits, bits + execution().words_of(*type)}));
  }
  if (value.members().empty()) return value;
  std::vector<Object> members;
  for (const Object& member : value.members()) members.push_back(canonical(member));
  return Object::of(value.kind, std::move(members), value.number);
}

bool Algebra::is_empty(const Object& set) {
  if (set.kind == Object::Kind::kSet) return false;
  if (!type_of(set)) return elements_of(set).empty();
  if (circuit_[set.number].is_open()) {
    throw ModelError(place_, "the elements of a 'let rec' relation are not known within its own definition");
  }
  return Circuit::is_nothing(set.number) || execution().is_empty(set.number);
}

Object Algebra::set_of(std::vector<Object> elements) {
  if (elements.empty()) return {};
  limit_set(elements.size());
  const bool has_events = elements.front().kind == Object::Kind::kEvent;
  if (has_events || is_pair_of_events(elements.front())) {
    const Type type = has_events ? Type::kSet : Type::kRelation;
    std::vector<Word> bits(execution().words_of(type));
    for (const Object& element : elements) {
      if (has_events && element.kind == Object::Kind::kEvent) {
        Shape<>::add(bits.data(), element.number);
      } else if (!has_events && is_pair_of_events(element)) {
        execution().shape().add(bits.data(), element.members()[0].number, element.members()[1].number);
      } else {
        mismatch(has_events ? "an event" : "a pair of events", element);
      }
    }
    return object_of(circuit_.literal(type, std::move(bits)));
  }
  if (execution_ != nullptr || elements.size() > 1) {
    for (Object& element : elements) element = canonical(element);
    std::ranges::sort(elements, precedes);
    elements.erase(std::ranges::unique(elements, std::not_fn(precedes)).begin(), elements.end());
  }
  return sorted_set(std::move(elements));
}

std::pair<Object, Object> Algebra::take_one(const Object& set) {
  std::vector<Object> elements = elements_of(set);
  const Object last = elements.back();
  elements.pop_back();
  return {last, set.kind == Object::Kind::kSet ? sorted_set(std::move(elements)) : set_of(std::move(elements))};
}

std::vector<Object> Algebra::elements_of(const Object& set) {
  using enum Object::Kind;
  if (set.kind == kChoice) throw NeedsExecution{};
  if (set.kind == kEmpty || set.kind == kSet) return {set.members().begin(), set.members().end()};
  if (set.kind == kUniverse) return elements_of(object_of(Circuit::everything(Type::kSet)));
  if (set.kind != kNode) mismatch("a set", set);
  std::vector<Object> elements;
  if (is_empty(set)) return elements;
  const Word* const bits = execution().bits(set.number);
  if (type_of(set) == Type::kSet) {
    execution().shape().for_each(bits, [&](EventId event) { elements.push_back({kEvent, event}); });
  } else {
    execution().shape().for_each_pair(bits, [&](EventId from, EventId to) {
      elements.push_back(Object::of(kTuple, {{kEvent, from}, {kEvent, to}}));
    });
  }
  return elements;
}

}  // namespace ravel::cat
