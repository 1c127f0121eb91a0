// `ravel hardware`: what this machine's processor does with each test, held against a model.
#include <fmt/format.h>

#include "src/suite/hardware_run.hpp"
#include "src/ui/cli/driver.hpp"
#include "src/ui/cli/run_options.hpp"

namespace ravel::cli {
namespace {

constexpr unsigned kMaxRuns = 4'000'000'000;

std::vector<OwnOption> hardware_options(suite::HardwareOptions& options, suite::CheckOptions& checks) {
  const auto set_command = [](Arguments& words) {
    return [&words](std::string_view value) {
      words = suite::split_command(value);
      if (words.empty()) throw Expected{"a program, and perhaps its options"};
    };
  };
  std::vector<OwnOption> rows = {
      {"runs", "N", "Runs of each test (default: 2000000)",
       [&](std::string_view value) { options.runs = parse_count(value, 1, kMaxRuns); }},
      {"cc", "COMMAND", "The C compiler, with any options (default: $CC, or cc)", set_command(options.compiler)},
      {"runner", "COMMAND", "Start each harness with this, such as qemu-aarch64", set_command(options.runner)},
      {"emit", "DIR", "Run nothing, but write the harnesses and a Makefile for another machine",
       set_path(options.emit)},
      {"jobs"},
      {"format"}};
  std::ranges::move(check_options(checks), std::back_inserter(rows));
  return rows;
}

ExitStatus run_on_hardware(const Arguments& arguments, Console& console) {
  suite::HardwareOptions own;
  Options options;
  parse_options(options, arguments, OptionSet::kAll, hardware_options(own, options.checks));
  options.jobs = 1;
  suite::HardwareRun machine(std::move(own));
  const auto check = [&](const Task& task) { return Answer{machine.check(task.open_plainly(), task.limits)}; };
  return answer_paths(options, check, console);
}

std::string hardware_help() {
  suite::HardwareOptions unused;
  suite::CheckOptions checks;
  return fmt::format(
      "\nA PATH is an x86, AArch64 or RISC-V litmus test, a folder or an @index file. Each test is compiled and run "
      "many\n"
      "times, and its histogram is held against the model. --timeout is for the search and the runs together.\n\n{}\n"
      "Exit status:\n"
      "  0  The model allows every state that was seen\n"
      "  1  The model forbids a state that was seen\n"
      "  2  Bad usage, a malformed or unsupported input, or a harness that failed\n"
      "  3  A limit or Ctrl-C cut the runs short, or the search for a state that was seen\n",
      describe_options(OptionSet::kAll, hardware_options(unused, checks)));
}

}  // namespace

const Command kHardwareCommand = {.name = "hardware",
                                  .operands = "[options] PATH...",
                                  .summary = "Run each test on this machine's processor",
                                  .help = hardware_help,
                                  .execute = run_on_hardware};

}  // namespace ravel::cli
