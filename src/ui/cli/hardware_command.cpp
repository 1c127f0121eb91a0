// `ravel hardware`: what this machine's processor does with each test, held against a model.
#include "src/ui/cli/driver.hpp"

namespace ravel::cli {
namespace {

constexpr unsigned kMaxRuns = 4'000'000'000;

Arguments parse_command(std::string_view text) {
  if (Arguments words = suite::split_command(text); !words.empty()) return words;
  throw Expected{"a program, and perhaps its options"};
}

constexpr Option kHardwareOptions[] = {
    {"runs", "N", "Runs of each test (default: 2000000)",
     [](Options& options, std::string_view value) { options.hardware.runs = parse_count(value, 1, kMaxRuns); }},
    {"cc", "COMMAND", "The C compiler, with any options (default: $CC, or cc)",
     [](Options& options, std::string_view value) { options.hardware.compiler = parse_command(value); }},
    {"runner", "COMMAND", "Start each harness with this, such as qemu-aarch64",
     [](Options& options, std::string_view value) { options.hardware.runner = parse_command(value); }},
    {"emit", "DIR", "Run nothing, but write the harnesses and a Makefile for another machine",
     [](Options& options, std::string_view value) { options.hardware.emit = parse_path(value); }},
    {"jobs"},
    {"format"}};

ExitStatus run_on_hardware(Options& options, Console& console) {
  options.jobs = 1;
  suite::HardwareRun machine(options.hardware);
  const auto check = [&](const Task& task) { return Answer{machine.check(task.open_plainly(), task.limits)}; };
  return answer_paths(options, check, console);
}

}  // namespace

const Command kHardwareCommand = {
    .name = "hardware",
    .operands = "[options] PATH...",
    .summary = "Run each test on this machine's processor",
    .about =
        "A PATH is an x86, AArch64 or RISC-V litmus test, a folder or an @index file. Each test is compiled and run\n"
        "many times, and its histogram is held against the model. --timeout is for the search and the runs together.",
    .options = {kModelOptions, kSearchOptions, kHardwareOptions, kCheckOptions},
    .statuses =
        "  0  The model allows every state that was seen\n"
        "  1  The model forbids a state that was seen\n"
        "  2  Bad usage, a malformed or unsupported input, or a harness that failed\n"
        "  3  A limit or Ctrl-C cut the runs short, or the search for a state that was seen\n",
    .execute = run_on_hardware};

}  // namespace ravel::cli
