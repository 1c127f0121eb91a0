#include "models/cat/engine/cycles.hpp"

#include <absl/container/flat_hash_map.h>

#include <optional>

namespace ravel::cat {
namespace {

using Edges = std::vector<Edge>;

class Explainer {
 public:
  Explainer(const Source& source, const Plan& plan, Evaluator& execution)
      : source_(source), plan_(plan), execution_(execution), events_(static_cast<EventId>(execution.shape().events)) {}

  Edges explain(const Check& check) {
    const std::string& label = check.statement->label;
    const std::string rule = label.empty() ? "the check's own relation" : label;
    if (check.is_negated || plan_.circuit[check.node].type == Type::kSet) return {};
    std::optional<Edges> best;
    for (EventId from = 0; from < events_; ++from) {
      if (check.test == Test::kAcyclic) keep_shorter(best, walk(check.node, from, from, rule));
      if (check.test == Test::kIrreflexive && has(check.node, from, from)) {
        keep_shorter(best, steps(check.node, from, from, rule));
      }
      for (EventId to = 0; check.test == Test::kEmpty && to < events_; ++to) {
        if (has(check.node, from, to)) return both_sides(check.node, from, to, rule);
      }
    }
    return best.value_or(Edges{});
  }

 private:
  bool has(NodeId node, EventId from, EventId to) { return execution_.shape().has(execution_.bits(node), from, to); }

  static void keep_shorter(std::optional<Edges>& best, std::optional<Edges> other) {
    if (other && (!best || other->size() < best->size())) best = std::move(other);
  }

  static Edges joined(Edges first, const Edges& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }

  // A shortest walk of at least one step of `node`.
  std::optional<Edges> walk(NodeId node, EventId from, EventId to, const std::string& rule) {
    std::vector<std::optional<Edges>> reached(events_);
    std::vector<bool> is_settled(events_);
    Edges so_far;
    for (EventId at = from;;) {
      for (EventId next = 0; next < events_; ++next) {
        if (is_settled[next] || !has(node, at, next)) continue;
        keep_shorter(reached[next], joined(so_far, steps(node, at, next, rule)));
      }
      std::optional<Edges> nearest;
      for (EventId next = 0; next < events_; ++next) {
        if (is_settled[next] || !reached[next] || (nearest && nearest->size() <= reached[next]->size())) continue;
        nearest = reached[at = next];
      }
      if (!nearest || at == to) return nearest;
      is_settled[at] = true;
      so_far = *nearest;
    }
  }

  // A pair of `node`, taken apart through unions and closures. A sequence is one rule and stays whole, unless some part
  // of it is communication, which a reader needs to see. One that starts backwards is like fr, and stays whole too.
  Edges steps(NodeId id, EventId from, EventId to, std::string rule) {
    const auto key = std::tuple(id, from, to, rule);
    if (const auto known = steps_.find(key); known != steps_.end()) return known->second;
    const Node& node = plan_.circuit[id];
    const auto name = plan_.names.find(id);
    if (name != plan_.names.end()) rule = source_.symbols[name->second];
    std::optional<Edges> best;
    if (node.gate == Gate::kIdentity) best.emplace();
    if (node.gate == Gate::kClosure) best = walk(node.a, from, to, rule);
    if (node.gate == Gate::kUnion) {
      for (const NodeId part : {node.a, node.b}) {
        if (has(part, from, to)) keep_shorter(best, steps(part, from, to, rule));
      }
    }
    if (node.gate == Gate::kSequence && !node.is_fixed() && plan_.circuit[node.a].gate != Gate::kInverse) {
      for (EventId middle = 0; middle < events_; ++middle) {
        if (!has(node.a, from, middle) || !has(node.b, middle, to)) continue;
        keep_shorter(best, joined(steps(node.a, from, middle, rule), steps(node.b, middle, to, rule)));
      }
    }
    const NodeId inner = node.gate == Gate::kFrom ? node.b : node.a;
    const bool only_filters = node.gate == Gate::kFrom || node.gate == Gate::kInto || node.gate == Gate::kIntersection;
    if (only_filters && name == plan_.names.end() && !plan_.circuit[inner].is_fixed())
      best = steps(inner, from, to, rule);
    if (id == same_access() && from == to) best.emplace();
    return steps_[key] = best.value_or(Edges{{from, to, rule}});
  }

  NodeId same_access() const {
    for (const auto& [id, name] : plan_.names) {
      if (plan_.circuit[id].gate == Gate::kPrimitive && plan_.circuit[id].a == kSameAccess) return id;
    }
    return Circuit::nothing(Type::kRelation);
  }

  // For `empty a & b`, the pair in each.
  Edges both_sides(NodeId id, EventId from, EventId to, const std::string& rule) {
    const Node& node = plan_.circuit[id];
    if (node.gate == Gate::kDifference) return both_sides(node.a, from, to, rule);
    if (node.gate != Gate::kIntersection) return steps(id, from, to, rule);
    return joined(steps(node.b, from, to, rule), steps(node.a, from, to, rule));
  }

  const Source& source_;
  const Plan& plan_;
  Evaluator& execution_;
  EventId events_;
  absl::flat_hash_map<std::tuple<NodeId, EventId, EventId, std::string>, Edges> steps_;
};

}  // namespace

std::vector<Edge> explain(const Source& source, const Plan& plan, const Check& check, Evaluator& execution) {
  return Explainer(source, plan, execution).explain(check);
}

}  // namespace ravel::cat
