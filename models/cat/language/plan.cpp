// Runs a model's statements: once without an execution to compile it, and on each candidate if that was not enough.
#include "models/cat/language/plan.hpp"

#include <algorithm>

#include "models/cat/language/interpreter.hpp"

namespace ravel::cat {
namespace {

// What follows a block. A `with` runs it once for each choice.
using Rest = std::function<void(const Scope*)>;

class Runner {
 public:
  Runner(const Source& source, const Plan& plan, Circuit& circuit, Evaluator* execution,
         std::map<NodeId, Symbol>* names)
      : source_(source), plan_(plan), in_(source, plan.variants, circuit, execution, names), algebra_(in_.algebra()) {}
  virtual ~Runner() = default;

  void run(std::span<const Statement> block, const Scope* scope, const Rest& rest) {
    using enum Statement::Kind;
    while (!block.empty()) {
      const Statement& statement = block.front();
      block = block.subspan(1);
      in_.step(statement.place);
      if (statement.kind == kLet) {
        scope = in_.let(statement.bindings, scope);
      } else if (statement.kind == kLetRec) {
        scope = in_.let_rec(statement.bindings, scope);
      } else if (statement.kind != kCheck) {
        return run_compound(statement, scope, [&](const Scope* after) { run(block, after, rest); });
      } else if (!is_skipped(statement) && !goes_on_after(check_of(statement, scope))) {
        return;
      }
    }
    rest(scope);
  }

 protected:
  virtual bool goes_on_after(const Check& check) = 0;
  virtual void choose(const Statement& with, const Scope* scope, const Rest& rest) = 0;

  // Binds a choice that the engine makes.
  void go_on_with(const Statement& with, const Object& choice, const Scope* scope, const Rest& rest) {
    if (&with == plan_.coherence && !goes_on_after({Test::kIrreflexive, false, choice.members()[0].number, &with})) {
      return;
    }
    rest(in_.bind(with.name, algebra_.object_of(choice.number), scope));
  }

  Object options_of(const Statement& with, const Scope* scope, bool coherence, bool orientation) {
    algebra_.offer(coherence, orientation);
    Object options = in_.evaluate(with.value, scope);
    algebra_.offer(false, false);
    algebra_.move_to(with.value.place);
    return options;
  }

  Interpreter& interpreter() { return in_; }

 private:
  bool is_skipped(const Statement& statement) const { return source_.skipped_checks.contains(statement.label); }

  Check check_of(const Statement& statement, const Scope* scope) {
    const Object value = in_.evaluate(statement.value, scope);
    algebra_.move_to(statement.value.place);
    Check check{statement.test, statement.is_negated != (statement.role == Role::kAssert), value.number, &statement};
    if (statement.test != Test::kEmpty) {
      check.node = algebra_.node_of(value, Type::kRelation);
    } else if (!algebra_.type_of(value)) {
      const bool is_empty = value.kind != Object::Kind::kUniverse && algebra_.is_empty(value);
      check.node = is_empty ? Circuit::nothing(Type::kSet) : Circuit::everything(Type::kSet);
    }
    return check;
  }

  void run_compound(const Statement& statement, const Scope* scope, const Rest& rest) {
    using enum Statement::Kind;
    switch (statement.kind) {
      case kWith: return choose(statement, scope, rest);
      case kIf: return run(in_.holds(statement.value, scope) ? statement.body : statement.otherwise, scope, rest);
      case kInclude:
        if (Interpreter::find(statement.name, scope) != nullptr) return rest(scope);
        return run(statement.body, in_.bind(statement.name, {}, scope), rest);
      case kEnum: {
        std::vector<Object> tags;
        tags.reserve(statement.pattern.names.size());
        for (const Symbol tag : statement.pattern.names) tags.push_back({Object::Kind::kTag, tag});
        return rest(in_.bind(statement.name, algebra_.set_of(std::move(tags)), scope));
      }
      case kProcedure:
        return rest(in_.bind(statement.name,
                             {.kind = Object::Kind::kProcedure, .procedure = &statement, .scope = scope}, scope));
      case kCall: return call(statement, scope, rest);
      case kForall: {
        const Object set = in_.evaluate(statement.value, scope);
        algebra_.move_to(statement.value.place);
        return for_all(statement, algebra_.elements_of(set), scope, rest);
      }
      default: throw ModelError(statement.place, statement.label);
    }
  }

  void call(const Statement& statement, const Scope* scope, const Rest& rest) {
    if (is_skipped(statement)) return rest(scope);
    const Object callee = in_.evaluate(statement.value.operands[0], scope);
    const Object argument = in_.evaluate(statement.value.operands[1], scope);
    algebra_.move_to(statement.value.place);
    if (callee.kind != Object::Kind::kProcedure) algebra_.mismatch("a procedure", callee);
    run(callee.procedure->body, in_.bind(callee.procedure->pattern, argument, callee.scope),
        [&](const Scope*) { rest(scope); });
  }

  void for_all(const Statement& loop, std::span<const Object> elements, const Scope* scope, const Rest& rest) {
    if (elements.empty()) return rest(scope);
    run(loop.body, in_.bind(loop.name, elements.front(), scope),
        [&](const Scope*) { for_all(loop, elements.subspan(1), scope, rest); });
  }

  const Source& source_;
  const Plan& plan_;
  Interpreter in_;
  Algebra& algebra_;
};

class Compiler : public Runner {
 public:
  Compiler(const Source& source, Plan& plan, Purpose purpose)
      : Runner(source, plan, plan.circuit, nullptr, purpose == Purpose::kExplain ? &plan.names : nullptr),
        result_(plan),
        purpose_(purpose) {}

 private:
  bool goes_on_after(const Check& written) override {
    Check check = written;
    Circuit& circuit = result_.circuit;
    if (purpose_ == Purpose::kSearch) {
      // A closure is reflexive just where what it closes has a cycle.
      if (check.test != Test::kEmpty && circuit[check.node].gate == Gate::kClosure) {
        check = {Test::kAcyclic, check.is_negated, circuit[check.node].a, check.statement};
      }
      check.node = circuit.bound(check.node, check.is_negated ? Bound::kUpper : Bound::kLower);
    }
    const bool is_required = check.statement->role == Role::kRequire;
    const bool changes_nothing = Circuit::is_nothing(check.node) && check.is_negated != is_required;
    if (!changes_nothing) (is_required ? result_.requirements : result_.alarms).push_back(check);
    return true;
  }

  void choose(const Statement& with, const Scope* scope, const Rest& rest) override {
    const Object options = options_of(with, scope, result_.coherence == nullptr, result_.orientation == nullptr);
    if (options.kind != Object::Kind::kChoice) {
      const std::vector<Object> elements = interpreter().algebra().elements_of(options);
      if (elements.size() != 1) throw NeedsExecution{};
      return rest(interpreter().bind(with.name, elements.front(), scope));
    }
    const bool is_coherence = options.number == result_.circuit.primitive(kCo);
    (is_coherence ? result_.coherence : result_.orientation) = &with;
    if (!is_coherence) result_.oriented_pairs = options.members()[0].number;
    result_.names.try_emplace(options.number, with.name);
    go_on_with(with, options, scope, rest);
  }

  Plan& result_;
  Purpose purpose_;
};

class Judge : public Runner {
 public:
  Judge(const Source& source, const Plan& plan, Circuit& circuit, Evaluator& execution, bool is_thorough)
      : Runner(source, plan, circuit, &execution, nullptr),
        execution_(execution),
        coherence_(plan.coherence),
        orientation_(plan.orientation),
        is_thorough_(is_thorough) {}

  void accept() {
    judgement_.is_allowed = true;
    judgement_.alarms.insert(raised_.begin(), raised_.end());
  }
  const Judgement& judgement() const { return judgement_; }

 private:
  bool goes_on_after(const Check& check) override {
    const bool holds = check.holds(execution_);
    if (check.statement->role != Role::kRequire) {
      if (holds) raised_.push_back(check.statement);
      may_raise_ |= !Circuit::is_nothing(check.node) || !check.is_negated;
      return true;
    }
    if (!holds) judgement_.failed = check.statement;
    return holds || is_thorough_;
  }

  // What the compiler got through has no choice of the model's own, so each native statement comes up there once.
  void choose(const Statement& with, const Scope* scope, const Rest& rest) override {
    const Object options = options_of(with, scope, &with == coherence_, &with == orientation_);
    if (&with == coherence_) coherence_ = nullptr;
    if (&with == orientation_) orientation_ = nullptr;
    if (options.kind == Object::Kind::kChoice) return go_on_with(with, options, scope, rest);
    const Interpreter::Mark mark = interpreter().mark();
    const std::size_t raised = raised_.size();
    for (const Object& option : interpreter().algebra().elements_of(options)) {
      rest(interpreter().bind(with.name, option, scope));
      interpreter().rewind(mark);
      raised_.resize(raised);
      if (judgement_.is_allowed && !may_raise_) return;
    }
  }

  Evaluator& execution_;
  const Statement* coherence_;
  const Statement* orientation_;
  bool is_thorough_;
  bool may_raise_ = false;
  std::vector<const Statement*> raised_;
  Judgement judgement_;
};

}  // namespace

Plan compile(const Source& source, const PrimitiveSet& present, const Variants& variants, Purpose purpose) {
  Plan plan{Circuit(present, purpose == Purpose::kSearch), variants};
  try {
    Compiler(source, plan, purpose).run(source.statements, nullptr, [](const Scope*) {});
  } catch (const NeedsExecution&) {
    plan.is_whole = false;
  }
  return plan;
}

Judgement judge(const Source& source, const Plan& plan, Circuit& circuit, Evaluator& execution, bool is_thorough) {
  Judge judge(source, plan, circuit, execution, is_thorough);
  judge.run(source.statements, nullptr, [&](const Scope*) { judge.accept(); });
  return judge.judgement();
}

}  // namespace ravel::cat
