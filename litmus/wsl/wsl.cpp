// Turns a file's final condition into a litmus test's.
#include "litmus/wsl/wsl.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "litmus/wsl/evaluate.hpp"
#include "litmus/wsl/observed.hpp"
#include "litmus/wsl/tokens.hpp"

namespace ravel::wsl {
namespace {

constexpr litmus::ValueType kCellType = {.bytes = kCellBytes, .declared = true};
constexpr Word kShared = ~Word{0};

// A thread and one of its locals, or kShared and a variable. Final states list them in this order.
using VariableKey = std::pair<Word, std::string>;
using Positions = std::map<VariableKey, std::size_t>;

VariableKey key_of(const Expression& use) {
  return {use.kind == Expression::Kind::kName ? kShared : use.value, use.name};
}

void check_observable(const Module& module, const Lowered& lowered, const Expression& use) {
  if (use.kind == Expression::Kind::kName) {
    if (module.find_variable(use.name)->side == Side::kConcrete) return;
    fail(use.span, "'{}' belongs to the specification, which only 'refine' runs", use.name);
  }
  if (use.value >= lowered.locals.size())
    fail(use.span, "there is no thread {}; expected 0 to {}", use.value, lowered.locals.size() - 1);
  if (!lowered.locals[use.value].contains(use.name))
    fail(use.span, "thread {} declares no local '{}' in its outermost block", use.value, use.name);
}

// Those that the condition and `show` mention, or else all.
Positions variables_shown(const Module& module, const Lowered& lowered) {
  const Syntax& syntax = module.syntax();
  Positions shown;
  const auto add = [&](const Expression& expression) {
    for (const Expression* use : variables_in(module, expression)) {
      check_observable(module, lowered, *use);
      shown[key_of(*use)];
    }
  };
  if (syntax.condition) add(syntax.condition->expression);
  std::ranges::for_each(syntax.shown, add);
  if (!shown.empty()) return shown;

  for (std::size_t thread = 0; thread < lowered.locals.size(); ++thread) {
    for (const auto& [name, place] : lowered.locals[thread]) shown[{thread, name}];
  }
  for (const SharedVariable& variable : module.variables()) {
    if (variable.side == Side::kConcrete) shown[{kShared, variable.name}];
  }
  return shown;
}

litmus::Location locate_variable(const Module& module, Lowered& lowered, const VariableKey& key) {
  const auto& [thread, name] = key;
  if (thread != kShared) {
    return {.name = fmt::format("{}:{}", thread, name),
            .type = kCellType,
            .observable = observe(lowered.program, thread, lowered.locals[thread].at(name))};
  }
  const SharedVariable& variable = *module.find_variable(name);
  return {.name = name,
          .type = kCellType,
          .is_array = variable.is_array,
          .is_scalar_variable = !variable.is_array,
          .elements = variable.initial.size(),
          .observable = observe(lowered.program, variable)};
}

litmus::Proposition proposition_of(const std::shared_ptr<const Module>& module, Positions positions) {
  const auto decide = [module, positions = std::move(positions)](std::span<const Word> outcome) {
    return evaluate_condition(*module, module->syntax().condition->expression, [&](const Expression& use) {
      const std::span<const Word> words = outcome.subspan(positions.at(key_of(use)));
      const bool is_shared = use.kind == Expression::Kind::kName;
      return is_shared ? observed_value(*module, *module->find_variable(use.name), words) : words.front();
    });
  };
  return {.decide = decide, .text = module->syntax().condition->text};
}

}  // namespace

bool is_wsl(std::string_view path, std::string_view text) {
  return path.ends_with(".wsl") || (!path.ends_with(".litmus") && starts_with_keyword(text));
}

std::string name_of_file(std::string_view path) {
  std::string name = std::filesystem::path(path).stem();
  std::ranges::replace_if(
      name, [](unsigned char c) { return c <= ' '; }, '_');
  return name.empty() ? "program" : name;
}

Test parse(std::string_view text, std::string name) {
  const auto module = std::make_shared<const Module>(text);
  const Syntax& syntax = module->syntax();
  check_procedures(*module);
  if (syntax.threads.empty()) {
    fail(syntax.specification.value_or(SourceSpan{}), "there is no thread to run; add one, {}",
         syntax.specification ? "or check this with 'ravel refine'" : "as in 'thread { x := 1; }'");
  }
  Lowered lowered = lower(*module, Side::kConcrete, syntax.threads);
  lowered.program.source = syntax.code;

  litmus::Condition condition;
  Positions positions = variables_shown(*module, lowered);
  for (auto& [key, position] : positions) {
    condition.shown.push_back(condition.locations.size());
    position = *condition.locations.emplace_back(locate_variable(*module, lowered, key)).observable;
  }
  if (syntax.condition) {
    condition.quantifier = syntax.condition->quantifier;
    condition.proposition = proposition_of(module, std::move(positions));
  }
  return {.test = {.name = std::move(name), .program = std::move(lowered.program), .condition = std::move(condition)},
          .labels = std::move(lowered.labels),
          .module = module};
}

}  // namespace ravel::wsl
