// `ravel step`: reads commands from a terminal, a pipe or --commands, and prints what the stepper answers.
#include <editline/readline.h>
#include <fmt/core.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#include <unistd.h>

#include <clocale>
#include <csignal>
#include <cstring>
#include <iomanip>
#include <iostream>
#include <sstream>

#include "src/explore/input/file.hpp"
#include "src/suite/machine.hpp"
#include "src/suite/trace_files.hpp"
#include "src/ui/cli/options.hpp"
#include "src/ui/terminal/stepper.hpp"

namespace ravel::cli {
namespace {

struct StepOptions {
  std::vector<std::string> commands;
  std::string replay;
};

std::vector<OwnOption> step_options(StepOptions& step) {
  return {{"commands", "LIST", "Run these commands, with ';' between them, and leave; may be repeated",
           [&](std::string_view value) { step.commands.emplace_back(value); }},
          {"replay", "FILE", "Start at the end of a saved trace", [&](std::string_view value) { step.replay = value; }},
          {"format"},
          {"stats"},
          {"include"},
          {"skip-check"},
          {"variant"}};
}

// Here Ctrl-C only ever stops one command.
Monitor& step_monitor() {
  static constinit Monitor monitor;
  return monitor;
}

// libedit's callbacks take no context.
const Stepper* completing = nullptr;

char* next_completion(const char* start, int count) {
  static std::vector<std::string> left;
  if (count == 0) {
    const std::string_view line(rl_line_buffer, static_cast<std::size_t>(rl_point) - std::strlen(start));
    left = completing->completions(line.substr(line.rfind(';') + 1));
    std::erase_if(left, [&](const std::string& word) { return !word.starts_with(start); });
  }
  if (left.empty()) return nullptr;
  char* const word = strdup(left.back().c_str());
  left.pop_back();
  return word;
}

std::optional<std::string> read_from_terminal() {
  const std::unique_ptr<char, void (*)(void*)> line(readline("ravel> "), std::free);
  if (!line) return std::nullopt;
  if (*line != '\0') add_history(line.get());
  return line.get();
}

class Dialogue {
 public:
  Dialogue(const Input& input, const ExploreOptions& options, Console& console)
      : input_(input), console_(console), stepper_(input.opened(), options, {suite::read_trace, suite::write_trace}) {}

  Stepper& stepper() { return stepper_; }

  // Stops at the first command that fails, as the numbers in later ones would mean something else.
  bool run_line(std::string_view line, bool echoes) {
    line = line.substr(0, line.find('#'));
    for (std::size_t at = 0; at <= line.size() && !stepper_.is_over();) {
      std::string_view command = line.substr(at, line.find(';', at) - at);
      at += command.size() + 1;
      command.remove_prefix(std::min(command.find_first_not_of(" \t\r\n"), command.size()));
      if (command.empty() && (echoes || !line.empty())) continue;
      if (echoes)
        console_.print(
            fmt::format("ravel> {}\n", printable(command.substr(0, command.find_last_not_of(" \t\r\n") + 1))));
      if (!run_command(command)) return false;
    }
    return true;
  }

  bool run_command(std::string_view command) {
    step_monitor().interrupted = false;
    try {
      console_.print(stepper_.execute(command));
      console_.flush();
      return true;
    } catch (const InputError& error) {
      console_.report(input_.locate(error).diagnostic());
    } catch (const std::runtime_error& error) {
      console_.report(fmt::format("error: {}\n", printable(error.what())));
    }
    return false;
  }

  void talk() {
    std::setlocale(LC_CTYPE, "");
    std::signal(SIGINT, [](int) { step_monitor().interrupted = true; });
    completing = &stepper_;
    // Where the stepper knows no word, libedit offers the names of files.
    rl_attempted_completion_function = [](const char* start, int, int) {
      return rl_completion_matches(start, next_completion);
    };
    console_.print("Type a transition's number, or 'help'.\n");
    while (!stepper_.is_over()) {
      console_.flush();
      step_monitor().interrupted = false;
      const std::optional<std::string> line = read_from_terminal();
      if (line) {
        run_line(*line, false);
      } else {
        console_.print("\n");
        if (!step_monitor().interrupted) return;
      }
    }
  }

 private:
  const Input& input_;
  Console& console_;
  Stepper stepper_;
};

bool converse(Dialogue& dialogue, const StepOptions& step, Console& console) {
  if (step.replay.empty()) {
    console.print(dialogue.stepper().state_text());
  } else if (!dialogue.run_command((std::ostringstream() << "follow " << std::quoted(step.replay)).str())) {
    return false;
  }
  if (!step.commands.empty()) {
    return std::ranges::all_of(step.commands, [&](std::string line) {
      std::ranges::replace(line, '\n', ';');
      return dialogue.run_line(line, true);
    });
  }
  if (isatty(STDIN_FILENO) != 0) {
    dialogue.talk();
    return true;
  }
  for (std::string line; !dialogue.stepper().is_over() && std::getline(std::cin, line);) {
    if (!dialogue.run_line(line, true)) return false;
  }
  return true;
}

ExitStatus step_through(const Arguments& arguments, Console& console) {
  StepOptions step;
  Options options = parse_options(arguments, OptionSet::kAll, step_options(step));
  if (options.paths.size() != 1) throw UsageError("expected one file to step through");
  options.explore.monitor = &step_monitor();
  if (!options.explore.max_memory) options.explore.max_memory = suite::usable_memory() / 2;
  if (!step.replay.empty()) options.opening.threads = suite::read_trace(step.replay).threads;

  const tbb::global_control workers(tbb::global_control::max_allowed_parallelism, options.jobs);
  const bool went_well = ask(Input::open(options.paths[0], options.opening), [&](const Input& input) {
    Dialogue dialogue(input, options.explore, console);
    return tbb::task_arena(static_cast<int>(options.jobs)).execute([&] { return converse(dialogue, step, console); });
  });
  return went_well ? ExitStatus::kComplete : ExitStatus::kBadInput;
}

std::string step_help() {
  StepOptions unused;
  return fmt::format("\nCommands come from the terminal, from standard input or from --commands.\n\n{}\nCommands:\n{}",
                     describe_options(OptionSet::kAll, step_options(unused)), Stepper::help_text());
}

}  // namespace

const Command kStepCommand = {.name = "step",
                              .operands = "[options] FILE",
                              .summary = "Take a model's transitions one at a time",
                              .help = step_help,
                              .execute = step_through};

}  // namespace ravel::cli
