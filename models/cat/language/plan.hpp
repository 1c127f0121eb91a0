// A model, compiled for executions in which given primitives are empty.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "models/cat/circuit/evaluator.hpp"
#include "models/cat/language/source.hpp"

namespace ravel::cat {

struct Check {
  Test test = Test::kEmpty;
  bool is_negated = false;
  NodeId node = 0;
  const Statement* statement = nullptr;

  bool holds(Evaluator& execution) const {
    const bool passes = test == Test::kEmpty     ? execution.is_empty(node)
                        : test == Test::kAcyclic ? execution.is_acyclic(node)
                                                 : execution.is_irreflexive(node);
    return passes != is_negated;
  }
};

using Variants = std::set<std::string>;

// A plan to explain with keeps the model's own shape and names, and has no bounds.
enum class Purpose : std::uint8_t { kSearch, kExplain };

struct Plan {
  Circuit circuit;
  Variants variants;

  // One that fails on a partial candidate fails on all its completions.
  std::vector<Check> requirements;
  // The flags and assertions, each as the test under which it is raised. The same goes for them.
  std::vector<Check> alarms;
  // If not, those are only what comes before the model first needs an execution, and `judge` has the last word.
  bool is_whole = true;

  // The `with` statements whose choices the engine makes. Otherwise it chooses only rf and the final writes.
  const Statement* coherence = nullptr;
  const Statement* orientation = nullptr;
  NodeId oriented_pairs = Circuit::nothing(Type::kRelation);

  std::map<NodeId, Symbol> names;  // For kExplain: what `let` first called a node.
};

// Throws ModelError.
Plan compile(const Source& source, const PrimitiveSet& present, const Variants& variants, Purpose purpose);

struct Judgement {
  bool is_allowed = false;
  std::set<const Statement*> alarms;
  const Statement* failed = nullptr;  // The last check that did.
};

// Runs the model on the evaluator's complete candidate. `circuit` began as a copy of the plan's, and is the
// evaluator's. `is_thorough` goes on past a failed check, to find faults in the model. Throws ModelError.
Judgement judge(const Source& source, const Plan& plan, Circuit& circuit, Evaluator& execution,
                bool is_thorough = false);

}  // namespace ravel::cat
