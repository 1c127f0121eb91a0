#include "litmus/wsl/contexts.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "litmus/wsl/evaluate.hpp"
#include "litmus/wsl/observed.hpp"

namespace ravel::wsl {
namespace {

using Calls = std::vector<Call>;

void check_count(const Module& module, std::size_t count) {
  if (count <= kMaxContexts) return;
  fail(*module.syntax().specification, "there are more than {} contexts; lower --threads or --calls", kMaxContexts);
}

std::vector<Word> domain_of(const Module& module, const Parameter& parameter) {
  if (!parameter.domain) return {0};
  const std::vector<Word>* const values = module.values().elements_of(evaluate_constant(module, *parameter.domain));
  if (values == nullptr || values->empty())
    fail(parameter.domain->span, "expected the sequence of arguments to try, such as [1, 2]");
  return *values;
}

// An argument with no domain is left for number_arguments.
Calls possible_calls(const Module& module) {
  Calls all;
  for (const Procedure& operation : module.syntax().operations) {
    Calls partial = {{&operation}};
    for (const Parameter& parameter : operation.parameters) {
      const std::vector<Word> domain = domain_of(module, parameter);
      check_count(module, all.size() + partial.size() * domain.size());
      for (const Call& shorter : std::exchange(partial, {})) {
        for (const Word value : domain) partial.emplace_back(shorter).arguments.push_back(value);
      }
    }
    all.insert(all.end(), partial.begin(), partial.end());
  }
  return all;
}

// What one thread may do, shortest first.
std::vector<Calls> possible_threads(const Module& module, unsigned most_calls) {
  const Calls calls = possible_calls(module);
  std::vector<Calls> all = {{}};
  for (std::size_t n = 0; all[n].size() < most_calls; ++n) {
    check_count(module, all.size() - 1 + calls.size());
    const Calls shorter = all[n];
    for (const Call& call : calls) all.emplace_back(shorter).push_back(call);
  }
  all.erase(all.begin());
  return all;
}

bool respects_owners(const Module& module, const Context& context) {
  return std::ranges::all_of(module.syntax().owners, [&](const std::vector<Name>& owned) {
    const auto is_owned = [&](const Call& call) {
      return std::ranges::count(owned, call.operation->name.text, &Name::text) != 0;
    };
    return std::ranges::count_if(context, [&](const Calls& thread) { return std::ranges::any_of(thread, is_owned); }) <=
           1;
  });
}

// Distinct values show which call each one came from.
void number_arguments(Context& context) {
  Word next = 1;
  for (Calls& thread : context) {
    for (Call& call : thread) {
      for (std::size_t n = 0; n < call.arguments.size(); ++n) {
        if (!call.operation->parameters[n].domain) call.arguments[n] = next++;
      }
    }
  }
}

std::size_t count_calls(const Context& context) {
  std::size_t count = 0;
  for (const Calls& thread : context) count += thread.size();
  return count;
}

// No name in a file can clash with it.
std::string result_name(std::size_t call) { return fmt::format("result {}", call + 1); }

Statement statement_for(const Module& module, Side side, const Call& call, std::size_t position) {
  const Name& name = module.find_procedure(call.operation->name.text, side)->name;
  Expression expression = {.kind = Expression::Kind::kCall, .span = name.span, .name = name.text};
  for (const Word argument : call.arguments) expression.operands.push_back({.span = name.span, .value = argument});
  if (!call.operation->has_result) return {Statement::Kind::kCall, name.span, {expression}};
  return {.kind = Statement::Kind::kLocal,
          .span = name.span,
          .variable = Variable{.name = {result_name(position), name.span}, .values = {expression}}};
}

}  // namespace

void check_refinable(const Module& module) {
  const Syntax& syntax = module.syntax();
  if (syntax.operations.empty()) {
    fail(syntax.specification.value_or(SourceSpan{}),
         "there is nothing to refine; add 'specification {{ ... }}' with a 'proc' for each operation");
  }
  check_procedures(module);
  for (const Procedure& operation : syntax.operations) {
    const Name& name = operation.name;
    const Procedure* const concrete = module.find_procedure(name.text, Side::kConcrete);
    if (concrete == nullptr || concrete->formula)
      fail(name.span, "'{}' has no implementation; add a 'proc' outside the specification", name.text);
    if (concrete->parameters.size() != operation.parameters.size() || concrete->has_result != operation.has_result) {
      fail(concrete->name.span, "in the specification '{}' takes {} argument{} and returns {} value", name.text,
           operation.parameters.size(), operation.parameters.size() == 1 ? "" : "s", operation.has_result ? "a" : "no");
    }
  }
  for (const Procedure& procedure : syntax.procedures) {
    for (const Parameter& parameter : procedure.parameters) {
      if (parameter.domain) fail(parameter.domain->span, "give the arguments to try in the specification");
    }
  }
  for (const std::vector<Name>& owned : syntax.owners) {
    for (const Name& name : owned) {
      if (module.find_procedure(name.text, Side::kAbstract) == nullptr)
        fail(name.span, "'{}' is no operation of the specification", name.text);
    }
  }
  for (const Expression* use :
       syntax.relation ? variables_in(module, *syntax.relation) : std::vector<const Expression*>{}) {
    if (use->kind == Expression::Kind::kThreadLocal) fail(use->span, "the relation is between shared variables only");
  }
}

std::vector<Context> calling_contexts(const Module& module, unsigned threads, unsigned calls) {
  const std::vector<Calls> programs = possible_threads(module, calls);
  std::vector<Context> contexts = {{}};
  std::vector<std::size_t> last_program = {0};
  for (std::size_t n = 0; n < contexts.size() && contexts[n].size() < threads; ++n) {
    for (std::size_t program = last_program[n]; program < programs.size(); ++program) {
      Context longer = contexts[n];
      longer.push_back(programs[program]);
      if (!respects_owners(module, longer)) continue;
      check_count(module, contexts.size());
      contexts.push_back(std::move(longer));
      last_program.push_back(program);
    }
  }
  contexts.erase(contexts.begin());
  std::ranges::for_each(contexts, number_arguments);
  std::ranges::stable_sort(contexts, {}, count_calls);
  return contexts;
}

Lowered lower_context(const Module& module, Side side, const Context& context) {
  std::vector<Block> threads;
  for (const Calls& calls : context) {
    Block& body = threads.emplace_back();
    for (const Call& call : calls) body.push_back(statement_for(module, side, call, body.size()));
  }
  Lowered lowered = lower(module, side, threads);
  for (std::size_t thread = 0; thread < context.size(); ++thread) {
    for (std::size_t n = 0; n < context[thread].size(); ++n) {
      if (context[thread][n].operation->has_result)
        observe(lowered.program, thread, lowered.locals[thread].at(result_name(n)));
    }
  }
  for (const SharedVariable& variable : module.variables()) {
    if (variable.side == side) observe(lowered.program, variable);
  }
  return lowered;
}

std::size_t count_results(const Context& context) {
  std::size_t count = 0;
  for (const Calls& thread : context)
    count += std::ranges::count_if(thread, [](const Call& call) { return call.operation->has_result; });
  return count;
}

bool are_related(const Module& module, std::span<const Word> concrete_state, std::span<const Word> abstract_state) {
  const auto value_of = [&](const Expression& use) {
    const SharedVariable& wanted = *module.find_variable(use.name);
    std::span<const Word> words = wanted.side == Side::kConcrete ? concrete_state : abstract_state;
    for (const SharedVariable* other = module.variables().data(); other != &wanted; ++other) {
      if (other->side == wanted.side) words = words.subspan(other->initial.size());
    }
    return observed_value(module, wanted, words);
  };
  return !module.syntax().relation || evaluate_condition(module, *module.syntax().relation, value_of);
}

std::string spell(const Module& module, const Call& call) {
  std::vector<std::string> arguments;
  arguments.reserve(call.arguments.size());
  for (const Word argument : call.arguments) arguments.push_back(module.values().show(argument));
  return fmt::format("{}({})", call.operation->name.text, fmt::join(arguments, ", "));
}

std::string spell(const Module& module, const Context& context) {
  std::string text;
  for (const Calls& thread : context) {
    for (const Call& call : thread)
      text += (text.empty() ? "" : &call == thread.data() ? " || " : "; ") + spell(module, call);
  }
  return text;
}

}  // namespace ravel::wsl
