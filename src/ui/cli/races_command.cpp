// `ravel races`: whether each x86 input has a data race, and a schedule that leads to it.
#include <fmt/core.h>

#include "src/explore/input/input.hpp"
#include "src/report/race_report.hpp"
#include "src/report/report.hpp"
#include "src/ui/cli/driver.hpp"

namespace ravel::cli {
namespace {

Answer check_test(const std::string& path, std::string_view text, Answerer& answerer) {
  const LitmusTest test = open_litmus(text, {path});
  RaceCheck check;
  answerer.search([&](const ExploreOptions& limits) {
    check = find_race(test.program, limits);
    return Exploration{.cuts = check.cuts, .statistics = check.statistics};
  });
  const RaceReport report = {path, text, test, check};
  Answer answer = {.output = answerer.options().format == Format::kJson ? format_json(report) : format_log(report),
                   .states = check.statistics.states};
  if (check.race) answer.status = ExitStatus::kCheckFailed;
  if (check.cuts.any()) {
    answer.status = ExitStatus::kCut;
    answer.diagnostic =
        fmt::format("{}: warning: a race may have been missed, because {}\n", printable(path), describe(check.cuts));
  }
  return answer;
}

ExitStatus check_races(const Arguments& arguments, Console& console) {
  return answer_paths(parse_options(arguments, OptionSet::kWithoutModel), check_test, console);
}

std::string races_help() {
  return fmt::format(
      "\nA PATH is an x86 litmus test, a folder (every *.litmus below it) or an @index file.\n\n{}\n"
      "Exit status:\n"
      "  0  No input has a race\n"
      "  1  An input has a race\n"
      "  2  Bad usage, a malformed or unsupported input, or a failed write\n"
      "  3  A limit or Ctrl-C cut a search short: a race may have been missed\n",
      describe_options(OptionSet::kWithoutModel));
}

}  // namespace

const Command kRacesCommand = {.name = "races",
                               .operands = "[options] PATH...",
                               .summary = "Look for a data race in each x86 test",
                               .help = races_help,
                               .execute = check_races};

}  // namespace ravel::cli
