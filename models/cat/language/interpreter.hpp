// Evaluates cat expressions to objects.
#pragma once

#include <deque>
#include <map>

#include "models/cat/language/algebra.hpp"
#include "models/cat/language/plan.hpp"

namespace ravel::cat {

class Interpreter {
 public:
  // If `names` is given, it receives what each node is called.
  Interpreter(const Source& source, const Variants& variants, Circuit& circuit, Evaluator* execution,
              std::map<NodeId, Symbol>* names);

  Algebra& algebra() { return algebra_; }

  Object evaluate(const Expression& expression, const Scope* scope);
  bool holds(const Expression& condition, const Scope* scope);

  const Scope* bind(Symbol name, Object value, const Scope* scope);
  const Scope* bind(const Pattern& pattern, const Object& value, const Scope* scope);
  const Scope* let(std::span<const Binding> bindings, const Scope* scope);
  const Scope* let_rec(std::span<const Binding> bindings, const Scope* scope);
  static const Object* find(Symbol name, const Scope* scope);

  // Frees the scopes made since `mark()`, which nothing may refer to any more, and gives back the steps taken.
  struct Mark {
    std::size_t scopes;
    std::size_t steps;
  };
  Mark mark() const { return {scopes_.size(), steps_}; }
  void rewind(Mark mark);

  // Counts a step, and refuses a model that goes too deep or on for too long.
  void step(Place place);

 private:
  Object look_up(const Expression& name, const Scope* scope);
  Object apply(const Object& function, const Object& argument);
  Object fold(const Expression& run, const Scope* scope);
  Object match_tag(const Expression& match, const Scope* scope);
  Object match_set(const Expression& match, const Scope* scope);
  Object attempt(const Expression& attempt, const Scope* scope);
  std::vector<Object> evaluate_all(std::span<const Expression> expressions, const Scope* scope);
  std::vector<Type> infer_types(std::span<const Binding> bindings, const Scope* scope);
  const Scope* solve(std::span<const Binding> bindings, const Scope* scope);
  void remember(const Binding& binding, const Object& value);

  const Source& source_;
  const Variants& variants_;
  Circuit& circuit_;
  Algebra algebra_;
  std::map<NodeId, Symbol>* names_;
  std::deque<Scope> scopes_;
  std::size_t steps_ = 0;
  unsigned recursions_ = 0;
  std::uintptr_t stack_base_;
};

}  // namespace ravel::cat
