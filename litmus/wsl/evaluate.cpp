#include "litmus/wsl/evaluate.hpp"

#include <absl/container/flat_hash_set.h>
#include <algorithm>
#include <utility>

namespace ravel::wsl {
namespace {

constexpr std::size_t kMaxEvaluationDepth = 3000;
constexpr std::size_t kMaxEvaluationSteps = 1'000'000;

const Procedure& function_called_by(const Module& module, const Expression& call) {
  const Procedure* const callee = module.find_procedure(call.name, Side::kConcrete);
  if (call.kind == Expression::Kind::kCas || (callee != nullptr && !callee->formula))
    fail(call.span, "only a thread can run '{}'; expected a function", call.name);
  if (callee == nullptr) fail(call.span, "unknown function '{}'; define it with 'function'", call.name);
  check_arity(call, callee->parameters.size());
  return *callee;
}

std::optional<std::size_t> find_parameter(const Procedure* function, const std::string& name) {
  for (std::size_t n = 0; function != nullptr && n < function->parameters.size(); ++n) {
    if (function->parameters[n].name.text == name) return n;
  }
  return std::nullopt;
}

class Evaluator {
 public:
  Evaluator(const Module& module, const Lookup& lookup) : module_(module), lookup_(lookup) {}

  Word value_of(const Expression& expression) {
    if (++depth_ > kMaxEvaluationDepth || ++steps_ > kMaxEvaluationSteps)
      fail(expression.span, "this recursion does not end, or goes too deep");
    const Word value = compute(expression);
    --depth_;
    return checked(value, expression);
  }

  bool holds(const Expression& condition) {
    return checked(module_.values().apply(Function::kTruth, value_of(condition)), condition) != 0;
  }

 private:
  Word checked(Word value, const Expression& expression) const {
    if (const std::optional<std::string> error = module_.values().error_in(value)) fail(expression.span, "{}", *error);
    return value;
  }

  Word compute(const Expression& expression) {
    using enum Expression::Kind;
    const std::vector<Expression>& operands = expression.operands;
    if (expression.kind == kValue) return expression.value;
    if (expression.kind == kThreadLocal) return lookup_(expression);
    if (expression.kind == kName) {
      if (const auto parameter = find_parameter(function_, expression.name)) return arguments_[*parameter];
      if (const std::optional<Word> constant = module_.find_constant(expression.name)) return *constant;
      return lookup_(expression);
    }
    if (expression.applies(Function::kAnd)) return Word{holds(operands[0]) && holds(operands[1])};
    if (expression.applies(Function::kOr)) return Word{holds(operands[0]) || holds(operands[1])};
    if (expression.applies(Function::kSelect)) return value_of(operands[holds(operands[0]) ? 1 : 2]);

    std::vector<Word> values;
    values.reserve(3);
    for (const Expression& operand : operands) values.push_back(value_of(operand));
    if (expression.kind == kSequence) return module_.values().sequence(values);
    if (expression.kind == kApply) {
      values.resize(3);
      return module_.values().apply(expression.function, values[0], values[1], values[2]);
    }
    const Procedure* const caller = std::exchange(function_, &function_called_by(module_, expression));
    std::swap(arguments_, values);
    const Word result = value_of(*function_->formula);
    std::swap(arguments_, values);
    function_ = caller;
    return result;
  }

  const Module& module_;
  const Lookup& lookup_;
  const Procedure* function_ = nullptr;
  std::vector<Word> arguments_;
  std::size_t depth_ = 0;
  std::size_t steps_ = 0;
};

std::vector<const Expression*> find_variables(const Module& module, const Expression& root, const Procedure* within) {
  using enum Expression::Kind;
  std::vector<const Expression*> variables;
  absl::flat_hash_set<const Procedure*> visited;
  for (std::vector open = {std::pair(&root, within)}; !open.empty();) {
    const auto [expression, function] = open.back();
    open.pop_back();
    for (const Expression& operand : expression->operands) open.emplace_back(&operand, function);
    if (expression->kind == kCall || expression->kind == kCas) {
      const Procedure& callee = function_called_by(module, *expression);
      if (visited.insert(&callee).second) open.emplace_back(&*callee.formula, &callee);
    } else if (expression->kind == kThreadLocal) {
      variables.push_back(expression);
    } else if (expression->kind == kName && !find_parameter(function, expression->name) &&
               !module.find_constant(expression->name)) {
      if (module.find_variable(expression->name) == nullptr) {
        fail(expression->span,
             "unknown name '{0}'; expected a shared variable, a constant, a symbol, or a thread's local as in '0:{0}'",
             expression->name);
      }
      variables.push_back(expression);
    }
  }
  return variables;
}

}  // namespace

Word evaluate_constant(const Module& module, const Expression& expression) {
  const Lookup refuse = [](const Expression& variable) -> Word {
    fail(variable.span, "'{}' is no constant or symbol that has been declared before this", variable.name);
  };
  return Evaluator(module, refuse).value_of(expression);
}

bool evaluate_condition(const Module& module, const Expression& expression, const Lookup& lookup) {
  return Evaluator(module, lookup).holds(expression);
}

std::vector<const Expression*> variables_in(const Module& module, const Expression& expression) {
  return find_variables(module, expression, nullptr);
}

void check_function(const Module& module, const Procedure& function) {
  find_variables(module, *function.formula, &function);
}

}  // namespace ravel::wsl
