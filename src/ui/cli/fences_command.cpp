// `ravel fences`: the cheapest ordering that forbids each test's outcome.
#include <fmt/core.h>

#include "src/explore/input/input.hpp"
#include "src/report/fence_report.hpp"
#include "src/report/report.hpp"
#include "src/ui/cli/driver.hpp"

namespace ravel::cli {
namespace {

Answer repair_test(const std::string& path, std::string_view text, Answerer& answerer) {
  const LitmusTest test = open_litmus(text, {path});
  fences::Advice advice;
  answerer.search([&](const ExploreOptions& limits) {
    advice = fences::advise(text, test, limits);
    return Exploration{.cuts = advice.cuts, .statistics = advice.statistics};
  });
  const Options& options = answerer.options();
  const std::string model(choose_model(test.program, options.explore).name);
  const fences::FenceReport report = {path, text, model, test, advice};
  Answer answer = {.output = options.format == Format::kJson ? format_json(report) : format_log(report),
                   .states = advice.statistics.states};
  if (advice.cuts.any()) {
    answer.status = ExitStatus::kCut;
    answer.diagnostic =
        fmt::format("{}: warning: the advice is not proved, because {}\n", printable(path), describe(advice.cuts));
  }
  return answer;
}

ExitStatus repair_tests(const Arguments& arguments, Console& console) {
  return answer_paths(parse_options(arguments), repair_test, console);
}

std::string fences_help() {
  return fmt::format(
      "\nA PATH is a litmus test, a folder or an @index file. The output is the patched test, with the advice in a\n"
      "comment. From cheap to dear: dependencies, acquires and releases, partial barriers, full barriers.\n\n{}",
      describe_options());
}

}  // namespace

const Command kFencesCommand = {.name = "fences",
                                .operands = "[options] PATH...",
                                .summary = "Find the cheapest ordering that forbids each test's outcome",
                                .help = fences_help,
                                .execute = repair_tests};

}  // namespace ravel::cli
