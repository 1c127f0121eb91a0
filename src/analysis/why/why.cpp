#include "src/analysis/why/why.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "litmus/target.hpp"
#include "ravel/cat_model.hpp"
#include "ravel/session.hpp"
#include "src/analysis/why/drawing.hpp"
#include "src/analysis/why/trace_text.hpp"
#include "src/core/cuts.hpp"
#include "src/core/strings.hpp"

namespace ravel {
namespace {

using Case = Explanation::Case;

constexpr std::size_t kMostCandidates = 16;
constexpr std::uint64_t kQuickSearchBytes = 32 << 20;

// The axiomatic model that is meant to allow the same as an operational one, or else the nearest.
std::string_view counterpart_of(std::string_view model, Architecture architecture) {
  if (model.starts_with("reorder-")) model.remove_prefix(std::string_view("reorder-").size());
  if (model == "sc") return "sc.cat";
  if (model == "tso" || model == "x86-cc") return "tso.cat";
  if (model == "iflat") return "armv8-ifetch.cat";
  switch (architecture) {
    case Architecture::kAArch64: return "armv8.cat";
    case Architecture::kArm:
      return model == "arm" ? "arm.cat" : model == "pop" || model == "flowing" ? "arm-v8-draft.cat" : "armv8.cat";
    case Architecture::kPower: return "power.cat";
    case Architecture::kRiscV: return "riscv.cat";
    case Architecture::kX86:
    case Architecture::kWsl: break;
  }
  return "tso.cat";
}

// "prop (LWSYNC)": a rule's name may not say what in the program brings it into play.
std::string rule_of(const Execution& execution, const Edge& edge) {
  std::set<std::string> between;
  if (execution.events[edge.from].thread == execution.events[edge.to].thread && edge.relation != "po-loc") {
    for (std::size_t i = edge.from + 1; i < edge.to; ++i) between.insert(execution.events[i].name);
    for (const Edge& other : execution.edges) {
      if (other.from == edge.from && other.to == edge.to) between.insert(other.relation);
    }
  }
  const bool is_plain = std::ranges::any_of(between, [&](const std::string& name) {
    return std::ranges::equal(name, edge.relation, [](char a, char b) { return (a | ' ') == (b | ' '); });
  });
  between.erase("");
  return is_plain || between.empty() ? edge.relation : fmt::format("{} ({})", edge.relation, fmt::join(between, ", "));
}

class Explainer {
 public:
  Explainer(const Result& found, ExploreOptions options)
      : input_(found.input.opened()), options_(std::move(options)), result_{found.input, found.model} {}

  Explanation explain(const Exploration& exploration) && {
    result_.statistics = exploration.statistics;
    result_.warnings = exploration.warnings;
    const auto target = std::ranges::find_if(exploration.outcomes, is_wanted_);
    if (exploration.violation) {
      explain_violation(*exploration.violation);
    } else if (target != exploration.outcomes.end()) {
      result_.verdict = Explanation::Verdict::kReachable;
      say("{} is reachable under {}.", subject(), result_.model);
      if (!add_shortest_trace()) add_witness(exploration);
    } else if (exploration.cuts.any()) {
      result_.cuts = exploration.cuts;
      say("{} was not found under {}, but it may have been missed, because {}.", subject(), result_.model,
          describe(exploration.cuts));
    } else {
      result_.verdict = Explanation::Verdict::kForbidden;
      if (test_.condition.locations.empty()) {
        say("No execution goes wrong under {}, and there is no condition to explain.", result_.model);
      } else {
        say("{} is forbidden under {}.", subject(), result_.model);
        add_refutations();
      }
    }
    return std::move(result_);
  }

 private:
  template <typename... Arguments>
  void say(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    result_.summary.push_back(fmt::format(format, std::forward<Arguments>(arguments)...));
  }

  std::string_view subject() const {
    return test_.condition.quantifier == litmus::Quantifier::kForall ? "A counterexample" : "The outcome";
  }

  bool is_axiomatic() const { return options_.cat_model || result_.model.ends_with(".cat"); }

  std::string instruction_at(Address address, SourceSpan span) const {
    const std::string text = names_.instruction(address, span);
    const std::optional<SourceLine> line = names_.line(address, span);
    return line && !line->file.empty() ? fmt::format("{} at {}:{}", text, line->file, line->number) : text;
  }

  // "a: W x=1 (P0, STR W0,[X1])".
  std::string describe_event(const Event& event, const std::string& letter) const {
    return fmt::format("{}{}{} ({})", letter, letter.empty() ? "" : ": ", describe(event, names_),
                       event.thread
                           ? fmt::format("P{}, {}", *event.thread, instruction_at(event.instruction, event.span))
                           : "the initial state");
  }

  // POWER's default model has no traces, but the POWER machine allows nearly the same, if it can be searched quickly.
  std::optional<Trace> find_trace() const {
    if (input_.is_executable())
      return {};  // It would have thousands of steps, and take far longer to find than a witness.
    if (!is_axiomatic()) return shortest_trace(test_.program, options_, is_wanted_);
    if (test_.program.architecture != Architecture::kPower || options_.cat_model || !options_.model.empty()) return {};
    ExploreOptions machine = options_;
    machine.model = "power";
    machine.max_memory = std::min(options_.max_memory.value_or(kQuickSearchBytes), kQuickSearchBytes);
    try {
      return shortest_trace(test_.program, machine, is_wanted_);
    } catch (const InputError&) {
      return {};
    }
  }

  bool add_shortest_trace() {
    const std::optional<Trace> trace = find_trace();
    if (!trace) return false;
    const Session session(test_.program, names_, *trace);
    Case one = {.heading = fmt::format("A shortest trace{} to {}", is_axiomatic() ? " of the POWER machine" : "",
                                       outcome_text(test_, *session.view().outcome)),
                .execution = session.execution()};
    for (const HistoryEntry& step : session.history()) {
      std::string line = fmt::format("{}. {}: {}", one.lines.size() + 1,
                                     step.thread ? fmt::format("P{}", *step.thread) : "Storage", step.text);
      if (step.span) line += fmt::format(" ({})", instruction_at(step.address, *step.span));
      if (!step.overtaken.empty()) line += fmt::format(", ahead of the earlier {}", step.overtaken);
      one.lines.push_back(std::move(line));
    }
    result_.cases.push_back(std::move(one));
    return true;
  }

  // With no trace to tell, say where each read gets its value.
  void add_execution(std::string heading, const Execution& whole) {
    const Execution execution = input_.is_executable() ? shared_part(whole) : whole;
    Case one = {.heading = std::move(heading), .execution = execution};
    const std::vector<std::string> letters = letters_of(execution);
    std::vector<Edge> edges = execution.edges;
    std::ranges::stable_sort(edges, {}, &Edge::to);
    for (const Edge& edge : edges) {
      const Event& from = execution.events[edge.from];
      if (letters[edge.to].empty() || (edge.relation != "rf" && (edge.relation != "co" || !from.thread))) continue;
      one.lines.push_back(fmt::format("{} {} {}", describe_event(execution.events[edge.to], letters[edge.to]),
                                      edge.relation == "rf" ? "reads from" : "overwrites",
                                      describe_event(from, letters[edge.from])));
    }
    result_.cases.push_back(std::move(one));
  }

  void add_witness(const Exploration& exploration) {
    for (const auto& [outcome, execution] : exploration.witnesses) {
      if (is_wanted_(outcome))
        return add_execution("An execution that ends in " + outcome_text(test_, outcome), execution);
    }
  }

  void explain_violation(const Violation& violation) {
    result_.verdict = Explanation::Verdict::kViolation;
    say("The program can go wrong under {}: {}", result_.model, violation_line(input_, violation));
    const std::string heading = "An execution that gets there";
    if (!input_.is_executable()) return add_execution(heading, violation.execution);
    Case& one = result_.cases.emplace_back(Case{.heading = heading, .execution = shared_part(violation.execution)});
    const std::string text = violation_text(input_, violation);
    std::string_view details = text;
    for (take_line(details); !details.empty();) one.lines.emplace_back(take_line(details));
  }

  void add_refutations() {
    if (test_.program.architecture == Architecture::kWsl || input_.is_executable()) {
      return say(
          "Axiomatic models take only litmus tests, so there is no cycle to show. In 'ravel step', 'why' names the "
          "clause that blocks a step.");
    }
    Refutations found;
    try {
      if (!options_.cat_model) {
        options_.cat_model = bundled_cat_model(
            is_axiomatic() ? result_.model : counterpart_of(result_.model, test_.program.architecture));
      }
      result_.axiomatic_model = name_of(*options_.cat_model);
      options_.model = "";
      const bool is_another = result_.model != result_.axiomatic_model;
      if (is_another && std::ranges::any_of(explore(test_.program, options_).outcomes, is_wanted_)) {
        return say(
            "The nearest axiomatic model, {}, allows it, so there is no cycle to show. In 'ravel step', 'why' "
            "names the clause that blocks a step.",
            result_.axiomatic_model);
      }
      found = refute(test_.program, options_, is_wanted_, kMostCandidates);
    } catch (const InputError& error) {
      return say("There is no cycle to show, because {}.", error.what());
    }
    const std::size_t count = found.candidates.size();
    if (count == 0) {
      return found.is_complete
                 ? say("No choice of whole writes to read from gives such values, so there is no cycle to show.")
                 : say("No candidate execution was found within the limits, so there is no cycle to show.");
    }
    if (!found.is_complete) {
      say("{} rules out each candidate execution that would give it. Here are {}; there may be more.",
          result_.axiomatic_model, count);
    } else if (found.count > count) {
      say("{} candidate executions would give it, and {} rules each out. Any that is not shown fails like one that is.",
          found.count, result_.axiomatic_model);
    } else if (count == 1) {
      say("One candidate execution would give it, and {} rules that out.", result_.axiomatic_model);
    } else {
      say("{} candidate executions would give it, and {} rules each out.", count, result_.axiomatic_model);
    }
    for (Refutation& refutation : found.candidates) add_refutation(std::move(refutation));
  }

  void add_refutation(Refutation refutation) {
    Case one = {.check = std::move(refutation.check),
                .execution = std::move(refutation.execution),
                .cycle = std::move(refutation.cycle)};
    const bool is_closed = !one.cycle.empty() && one.cycle.back().to == one.cycle.front().from;
    one.heading = fmt::format("Candidate {} ends in {} and fails the check '{}'{}", result_.cases.size() + 1,
                              outcome_text(test_, refutation.outcome), one.check,
                              is_closed           ? " by this cycle"
                              : one.cycle.empty() ? ""
                                                  : " by these edges");
    const std::vector<std::string> letters = letters_of(one.execution, one.cycle);
    const auto event = [&](std::size_t i) { return describe_event(one.execution.events[i], letters[i]); };
    std::size_t width = 0;
    for (const Edge& edge : one.cycle) width = std::max(width, rule_of(one.execution, edge).size());
    for (const Edge& edge : one.cycle) {
      one.lines.push_back(
          fmt::format("{:<{}}  {} -> {}", rule_of(one.execution, edge), width, event(edge.from), event(edge.to)));
    }
    result_.cases.push_back(std::move(one));
  }

  const OpenedInput& input_;
  const LitmusTest& test_ = input_.test;
  const Names& names_ = *input_.names;
  ExploreOptions options_;
  std::function<bool(const Outcome&)> is_wanted_ = [&](const Outcome& o) { return is_target(test_.condition, o); };
  Explanation result_;
};

}  // namespace

std::pair<Result, Explanation> run_and_explain(const Input& input, const ExploreOptions& options) {
  const ExploreOptions timed = started(options);
  ExploreOptions with_witness = timed;
  with_witness.wants_witness = [&](const Outcome& outcome) {
    return is_target(input.opened().test.condition, outcome);
  };
  return ask(input, [&](const Input& roomy) {
    Result found = run(roomy, with_witness);
    Explanation explanation = Explainer(found, timed).explain(found.exploration);
    return std::pair(std::move(found), std::move(explanation));
  });
}

Explanation explain(const Input& input, const ExploreOptions& options) {
  return run_and_explain(input, options).second;
}

}  // namespace ravel
