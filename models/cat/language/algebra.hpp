// Cat's operators and built-in functions, with their type checks.
//
// Without an evaluator they only build a circuit. With one they may also look at the execution in hand, as a model
// must that takes a set of events apart.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "models/cat/circuit/evaluator.hpp"
#include "models/cat/language/value.hpp"

namespace ravel::cat {

// The model has to look at an execution to go on.
struct NeedsExecution {};

// A limit was passed. A `try` in the model does not catch this.
class ModelTooLarge : public ModelError {
 public:
  using ModelError::ModelError;
};

class Algebra {
 public:
  using Call = std::function<Object(const Object& function, const Object& argument)>;

  Algebra(Circuit& circuit, Evaluator* execution) : circuit_(circuit), execution_(execution) {}

  // Which sets of relations may, for now, be left to the engine as a kChoice.
  void offer(bool coherence, bool orientation) {
    offers_coherence_ = coherence;
    offers_orientation_ = orientation;
  }

  // Errors point here.
  void move_to(Place place) { place_ = place; }

  Object object_of(NodeId node) const;
  NodeId node_of(const Object& value, Type type) const;
  std::optional<Type> type_of(const Object& value) const;
  std::string describe(const Object& value) const;
  [[noreturn]] void mismatch(std::string_view expected, const Object& found) const;

  Object unary(Expression::Kind operation, const Object& operand);
  Object binary(Expression::Kind operation, const Object& left, const Object& right);
  bool compare(Expression::Kind operation, const Object& left, const Object& right);

  Object set_of(std::vector<Object> elements);
  std::vector<Object> elements_of(const Object& set);
  bool is_empty(const Object& set);
  std::pair<Object, Object> take_one(const Object& set);  // An element of a set that has one, and the rest.

  static std::optional<Object> find_builtin(std::string_view name);
  Object call_builtin(const Object& builtin, const Object& argument, const Call& call);

 private:
  Object boolean(Gate gate, const Object& left, const Object& right);
  Object canonical(const Object& value);
  Evaluator& execution() const;
  std::span<const Object> arguments(const Object& tuple, std::size_t count) const;
  void limit_set(std::size_t size) const;

  Object classes_by_location(NodeId set);
  Object linearisations(NodeId set, NodeId order);
  Object orders_by_location(NodeId set, NodeId order);
  Object orientations(NodeId pairs);
  Object unions_across(const Object& left, const Object& right);
  std::optional<NodeId> without_disjunct(NodeId relation, NodeId disjunct);

  Circuit& circuit_;
  Evaluator* execution_;
  bool offers_coherence_ = false;
  bool offers_orientation_ = false;
  Place place_;
};

}  // namespace ravel::cat
