#include "models/cat/language/interpreter.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ravel::cat {
namespace {

constexpr std::size_t kMaxSteps = 5'000'000;
constexpr std::uintptr_t kMaxStackBytes = std::uintptr_t{2} << 20;  // Half of a worker thread's.

// Names that herd7's models use for things that ravel has no events for.
// clang-format off
constexpr std::string_view kAbsentSets[] = {
    "Sc", "T", "SPURIOUS", "FAULT", "TagCheck", "TLBI", "TLBIIS", "TLBInXS", "EXC-ENTRY", "EXC-RET", "PTE", "PTEV",
    "PTEINV", "AF", "DB", "MMU", "Translation", "AccessFlag", "SPEC"};
// clang-format on

std::uintptr_t stack_position() { return reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)); }

std::optional<Primitive> find_primitive(std::string_view name) {
  if (const auto* row = std::ranges::find(kPrimitiveNames, name, &PrimitiveName::name);
      row != std::end(kPrimitiveNames)) {
    return row->primitive;
  }
  const auto* const set = std::ranges::find(kSetNames, name);
  return set == std::end(kSetNames) ? std::nullopt : std::optional(static_cast<Primitive>(kNamed + (set - kSetNames)));
}

bool defines_function(const Binding& binding) { return binding.value.kind == Expression::Kind::kFunction; }

}  // namespace

Interpreter::Interpreter(const Source& source, const Variants& variants, Circuit& circuit, Evaluator* execution,
                         std::map<NodeId, Symbol>* names)
    : source_(source),
      variants_(variants),
      circuit_(circuit),
      algebra_(circuit, execution),
      names_(names),
      stack_base_(stack_position()) {}

void Interpreter::step(Place place) {
  algebra_.move_to(place);
  if (stack_base_ - stack_position() > kMaxStackBytes) {
    throw ModelTooLarge(place, "this recursion goes too deep; it needs a case that ends it");
  }
  if (++steps_ > kMaxSteps) {
    throw ModelTooLarge(place, fmt::format("the model takes more than {} steps for one execution", kMaxSteps));
  }
}

void Interpreter::rewind(Mark mark) {
  scopes_.resize(mark.scopes);
  steps_ = mark.steps;
}

const Scope* Interpreter::bind(Symbol name, Object value, const Scope* scope) {
  return &scopes_.emplace_back(Scope{name, std::move(value), scope});
}

const Scope* Interpreter::bind(const Pattern& pattern, const Object& value, const Scope* scope) {
  const std::size_t count = pattern.names.size();
  if (count == 1) return bind(pattern.names[0], value, scope);
  if (value.kind != Object::Kind::kTuple || value.members().size() != count) {
    algebra_.mismatch(fmt::format("a tuple of {}", count), value);
  }
  for (std::size_t n = 0; n < count; ++n) scope = bind(pattern.names[n], value.members()[n], scope);
  return scope;
}

const Object* Interpreter::find(Symbol name, const Scope* scope) {
  while (scope != nullptr && scope->name != name) scope = scope->outer;
  return scope == nullptr ? nullptr : &scope->value;
}

Object Interpreter::look_up(const Expression& name, const Scope* scope) {
  if (const Object* const bound = find(name.name, scope)) return *bound;
  const std::string& text = source_.symbols[name.name];
  if (const std::optional<Primitive> primitive = find_primitive(text)) {
    Object value = algebra_.object_of(circuit_.primitive(*primitive));
    if (names_ != nullptr) names_->try_emplace(value.number, name.name);
    return value;
  }
  if (const std::optional<Object> builtin = Algebra::find_builtin(text)) return *builtin;
  if (std::ranges::find(kAbsentSets, text) != std::end(kAbsentSets)) {
    return algebra_.object_of(Circuit::nothing(Type::kSet));
  }
  if (std::ranges::count(std::array{"classes", "lift", "delift", "different-values"}, text) != 0) {
    throw ModelError(name.place, fmt::format("herd7's function '{}' is not supported; use herd7 for this model", text));
  }
  const bool needs_cos = std::ranges::count(std::array{"co", "coe", "coi", "fr", "fre", "fri"}, text) != 0;
  throw ModelError(name.place, fmt::format("unknown name '{}'; {}", text,
                                           needs_cos ? "include \"cos.cat\" before it" : "define it first with 'let'"));
}

void Interpreter::remember(const Binding& binding, const Object& value) {
  if (names_ == nullptr || value.kind != Object::Kind::kNode || binding.pattern.names.size() != 1) return;
  names_->try_emplace(value.number, binding.pattern.names[0]);
}

const Scope* Interpreter::let(std::span<const Binding> bindings, const Scope* scope) {
  const Scope* inner = scope;
  for (const Binding& binding : bindings) {
    const Object value = evaluate(binding.value, scope);
    remember(binding, value);
    algebra_.move_to(binding.place);
    inner = bind(binding.pattern, value, inner);
  }
  return inner;
}

const Scope* Interpreter::let_rec(std::span<const Binding> bindings, const Scope* scope) {
  const bool are_functions = defines_function(bindings.front());
  for (const Binding& binding : bindings) {
    if (binding.pattern.names.size() == 1 && defines_function(binding) == are_functions) continue;
    throw ModelError(binding.place, "one 'let rec' defines either functions, or sets and relations, each by one name");
  }
  if (!are_functions) return solve(bindings, scope);
  const std::size_t first = scopes_.size();
  scope = let(bindings, scope);
  for (std::size_t n = first; n < scopes_.size(); ++n) scopes_[n].value.scope = scope;
  return scope;
}

// With `0` for those whose type is not known yet, a definition may show its own. Any that never does is empty.
std::vector<Type> Interpreter::infer_types(std::span<const Binding> bindings, const Scope* scope) {
  std::vector<std::optional<Type>> known(bindings.size());
  std::map<NodeId, Symbol>* const names = std::exchange(names_, nullptr);
  for (bool learnt = true; std::exchange(learnt, false);) {
    const Scope* inner = scope;
    for (std::size_t n = 0; n < bindings.size(); ++n) {
      inner = bind(bindings[n].pattern, known[n] ? algebra_.object_of(Circuit::nothing(*known[n])) : Object{}, inner);
    }
    for (std::size_t n = 0; n < bindings.size(); ++n) {
      if (known[n]) continue;
      known[n] = algebra_.type_of(evaluate(bindings[n].value, inner));
      learnt |= known[n].has_value();
    }
  }
  names_ = names;
  std::vector<Type> types(bindings.size());
  std::ranges::transform(known, types.begin(), [](std::optional<Type> type) { return type.value_or(Type::kRelation); });
  return types;
}

const Scope* Interpreter::solve(std::span<const Binding> bindings, const Scope* scope) {
  const std::vector<Type> types = infer_types(bindings, scope);
  const unsigned depth = ++recursions_;
  if (depth > kMaxRecursionNesting) throw ModelTooLarge(bindings.front().place, "'let rec' is nested too deeply");
  const std::uint32_t number = circuit_.begin_recursion(types, depth);
  const Scope* inner = scope;
  for (std::size_t n = 0; n < bindings.size(); ++n) {
    inner = bind(bindings[n].pattern, algebra_.object_of(circuit_.recursion(number).variables[n]), inner);
  }
  std::vector<NodeId> bodies;
  for (const Binding& binding : bindings) {
    const Object body = evaluate(binding.value, inner);
    algebra_.move_to(binding.place);
    bodies.push_back(algebra_.node_of(body, types[bodies.size()]));
    if ((circuit_[bodies.back()].shrinks_with >> depth & 1) == 0) continue;
    throw ModelError(binding.place, "this has no least solution, as it subtracts or complements what it defines");
  }
  --recursions_;
  const std::vector<NodeId> solutions = circuit_.solve(number, std::move(bodies));
  for (std::size_t n = 0; n < bindings.size(); ++n) {
    scope = bind(bindings[n].pattern, algebra_.object_of(solutions[n]), scope);
    remember(bindings[n], scope->value);
  }
  return scope;
}

Object Interpreter::apply(const Object& function, const Object& argument) {
  if (function.kind == Object::Kind::kBuiltin) {
    return algebra_.call_builtin(function, argument, [&](const Object& f, const Object& x) { return apply(f, x); });
  }
  if (function.kind != Object::Kind::kFunction) algebra_.mismatch("a function, or an operator after this", function);
  return evaluate(function.function->operands[0], bind(function.function->pattern, argument, function.scope));
}

std::vector<Object> Interpreter::evaluate_all(std::span<const Expression> expressions, const Scope* scope) {
  std::vector<Object> values;
  values.reserve(expressions.size());
  for (const Expression& expression : expressions) values.push_back(evaluate(expression, scope));
  return values;
}

// Only `++` groups to the right. An error points at the operand that does not fit.
Object Interpreter::fold(const Expression& run, const Scope* scope) {
  const std::vector<Object> values = evaluate_all(run.operands, scope);
  const bool from_right = run.kind == Expression::Kind::kAdd;
  Object result = from_right ? values.back() : values.front();
  algebra_.move_to(run.operands.front().place);
  if (run.kind == Expression::Kind::kSequence) algebra_.node_of(result, Type::kRelation);
  if (run.kind == Expression::Kind::kProduct) algebra_.node_of(result, Type::kSet);
  for (std::size_t n = 1; n < values.size(); ++n) {
    const std::size_t at = from_right ? values.size() - 1 - n : n;
    algebra_.move_to(run.operands[at].place);
    result = from_right ? algebra_.binary(run.kind, values[at], result) : algebra_.binary(run.kind, result, values[at]);
  }
  return result;
}

Object Interpreter::match_tag(const Expression& match, const Scope* scope) {
  const Object subject = evaluate(match.operands[0], scope);
  algebra_.move_to(match.operands[0].place);
  if (subject.kind != Object::Kind::kTag) algebra_.mismatch("a tag", subject);
  const std::vector<Symbol>& tags = match.pattern.names;
  const auto arm = static_cast<std::size_t>(std::ranges::find(tags, subject.number) - tags.begin()) + 1;
  if (arm < match.operands.size()) return evaluate(match.operands[arm], scope);
  throw ModelError(match.place, fmt::format("no case matches '{}; add one, or '_'", source_.symbols[subject.number]));
}

Object Interpreter::match_set(const Expression& match, const Scope* scope) {
  const Object subject = evaluate(match.operands[0], scope);
  algebra_.move_to(match.operands[0].place);
  if (algebra_.is_empty(subject)) return evaluate(match.operands[1], scope);
  const auto [first, rest] = algebra_.take_one(subject);
  Pattern element = match.pattern;
  element.names.pop_back();
  return evaluate(match.operands[2], bind(match.pattern.names.back(), rest, bind(element, first, scope)));
}

Object Interpreter::attempt(const Expression& attempt, const Scope* scope) {
  const std::pair outer(recursions_, names_);
  try {
    return evaluate(attempt.operands[0], scope);
  } catch (const ModelTooLarge&) {
    throw;
  } catch (const ModelError&) {
    std::tie(recursions_, names_) = outer;
  }
  return evaluate(attempt.operands[1], scope);
}

Object Interpreter::evaluate(const Expression& expression, const Scope* scope) {
  using enum Expression::Kind;
  step(expression.place);
  const std::vector<Expression>& operands = expression.operands;
  switch (expression.kind) {
    case kEmpty: return {};
    case kUniverse: return {Object::Kind::kUniverse};
    case kName: return look_up(expression, scope);
    case kTag: return {Object::Kind::kTag, expression.name};
    case kTuple: return Object::of(Object::Kind::kTuple, evaluate_all(operands, scope));
    case kFunction: return {.kind = Object::Kind::kFunction, .function = &expression, .scope = scope};
    case kLet: return evaluate(operands[0], let(expression.bindings, scope));
    case kLetRec: return evaluate(operands[0], let_rec(expression.bindings, scope));
    case kMatchTag: return match_tag(expression, scope);
    case kMatchSet: return match_set(expression, scope);
    case kTry: return attempt(expression, scope);
    case kIf: return evaluate(operands[holds(operands[0], scope) ? 1 : 2], scope);
    default: break;
  }
  if (expression.kind >= kUnion && expression.kind <= kProduct) return fold(expression, scope);
  std::vector<Object> values = evaluate_all(operands, scope);
  algebra_.move_to(expression.place);
  if (expression.kind == kSet) return algebra_.set_of(std::move(values));
  return expression.kind == kApply ? apply(values[0], values[1]) : algebra_.unary(expression.kind, values[0]);
}

bool Interpreter::holds(const Expression& condition, const Scope* scope) {
  using enum Expression::Kind;
  const auto part_holds = [&](const Expression& part) { return holds(part, scope); };
  switch (condition.kind) {
    case kVariant: return variants_.contains(source_.symbols[condition.name]);
    case kNot: return !part_holds(condition.operands[0]);
    case kAnd: return std::ranges::all_of(condition.operands, part_holds);
    case kOr: return std::ranges::any_of(condition.operands, part_holds);
    default: break;
  }
  const std::vector<Object> values = evaluate_all(condition.operands, scope);
  algebra_.move_to(condition.place);
  return algebra_.compare(condition.kind, values[0], values[1]);
}

}  // namespace ravel::cat
