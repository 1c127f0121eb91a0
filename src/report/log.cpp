// herd7's log format. The lines that herd7 lacks come last in a block, where its log readers skip them.
#include <fmt/core.h>

#include <iterator>

#include "litmus/findings.hpp"
#include "litmus/notation.hpp"
#include "src/report/report.hpp"

namespace ravel {
namespace {

// herd7 answers for the executions within its loop bound, and marks the answer "Loop". No other cut gets a guess.
Verdict verdict_to_print(const Findings& findings, const Exploration& exploration) {
  if (exploration.violation) return Verdict::kUndefined;
  Cuts cuts = exploration.cuts;
  cuts.loop_bound = false;
  return cuts.any() ? findings.verdict : findings.verdict_so_far;
}

void append_statistics(std::string& out, const Exploration& exploration, std::string_view model) {
  const Statistics& statistics = exploration.statistics;
  const std::string_view engine = exploration.engine.empty() ? model : exploration.engine;
  fmt::format_to(std::back_inserter(out),
                 "Statistics engine={} states={} transitions={} thread_states={} storage_states={} dead_ends={} "
                 "pruned={} peak_bytes={}\n",
                 engine, statistics.states, statistics.transitions, statistics.thread_states, statistics.storage_states,
                 statistics.dead_ends, statistics.pruned, statistics.peak_bytes);
}

void append_assumptions(std::string& out, const Exploration& exploration) {
  if (exploration.violation) return;
  for (const auto& [subject, words] : exploration.assumptions)
    out += printable(fmt::format("Assumed {}: {}", subject, words)) + '\n';
}

}  // namespace

std::string format_log(const LitmusTest& test, const Exploration& exploration, std::string_view model,
                       const ReportOptions& options, std::string_view violation) {
  constexpr std::size_t kUsualBytes = 1024;
  const Findings findings = summarise(test, exploration);
  const std::string name = printable(test.name);
  std::string out;
  out.reserve(kUsualBytes);
  const auto end = std::back_inserter(out);

  fmt::format_to(end, "Test {} {}\nStates {}\n", name, spell(test.condition.quantifier), findings.states.size());
  for (const FinalState& state : findings.states) {
    append_state(out, test, state, options.hexadecimal);
    out += '\n';
  }
  const bool swapped = test.condition.quantifier == litmus::Quantifier::kNotExists;
  fmt::format_to(end, "{}{}\nWitnesses\nPositive: {} Negative: {}\n", exploration.cuts.loop_bound ? "Loop " : "",
                 spell(verdict_to_print(findings, exploration)), swapped ? findings.others() : findings.satisfying,
                 swapped ? findings.satisfying : findings.others());
  for (const std::string& flag : exploration.flags) fmt::format_to(end, "Flag {}\n", flag);
  out += "Condition ";
  append_condition(out, test);
  fmt::format_to(end, "\nObservation {} {} {} {}\n", name, spell(findings.observation), findings.satisfying,
                 findings.others());
  if (options.statistics) fmt::format_to(end, "Time {} {:.2f}\n", name, exploration.statistics.time.count());
  fmt::format_to(end, "Model {}\n", printable(model));
  if (exploration.cuts.any()) {
    fmt::format_to(end, "Incomplete {}: {}, so states may be missing\n", name, describe(exploration.cuts));
  }
  if (exploration.violation) fmt::format_to(end, "Violation {}", violation);
  append_assumptions(out, exploration);
  if (options.statistics) append_statistics(out, exploration, printable(model));
  out += '\n';
  return out;
}

std::string format_proof(const Result& result, const ReportOptions& options, std::string_view violation) {
  const auto& [input, model, exploration] = result;
  const std::string subject = printable(fmt::format("{} under {}", input.name(), model));
  std::string out =
      exploration.violation ? fmt::format("Failed {}\n{}", subject, violation)
      : exploration.cuts.any()
          ? fmt::format("Incomplete {}: no failure was found, but {}\n", subject, describe(exploration.cuts))
          : fmt::format("Proved {}: no execution fails an assertion, has a bad address or hangs\n", subject);
  append_assumptions(out, exploration);
  if (options.statistics) {
    out += fmt::format("Time {} {:.2f}\n", printable(input.name()), exploration.statistics.time.count());
    append_statistics(out, exploration, model);
  }
  return out + '\n';
}

}  // namespace ravel
