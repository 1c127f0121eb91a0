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

#include "src/core/strings.hpp"
#include "src/suite/machine.hpp"
#include "src/suite/trace_files.hpp"
#include "src/ui/cli/command.hpp"
#include "src/ui/cli/interrupt.hpp"
#include "src/ui/terminal/stepper.hpp"

namespace ravel::cli {
namespace {

constexpr Option kStepOptions[] = {
    {"commands", "LIST", "Run these commands, with ';' between them, and leave; may be repeated"},
    {"replay", "FILE", "Start at the end of a saved trace",
     [](Options& options, std::string_view value) {
       options.opening.threads = suite::read_trace(std::string(value)).threads;
     }},
    {"format"},
    {"stats"},
    {"include"},
    {"skip-check"},
    {"variant"}};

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
      : input_(input), console_(console), stepper_(input.opened(), options) {}

  Stepper& stepper() { return stepper_; }

  // Stops at the first command that fails, as the numbers in later ones would mean something else.
  bool run_line(std::string_view line, bool echoes) {
    line = line.substr(0, line.find('#'));
    for (std::size_t at = 0; at <= line.size() && !stepper_.is_over();) {
      const std::string_view part = line.substr(at, line.find(';', at) - at);
      at += part.size() + 1;
      const std::string_view command = trim(part, " \t\r\n");
      if (command.empty() && (echoes || !line.empty())) continue;
      if (echoes) console_.print(fmt::format("ravel> {}\n", printable(command)));
      if (!run_command(command)) return false;
    }
    return true;
  }

  bool run_command(std::string_view command) {
    process_monitor.interrupted = false;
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
    std::signal(SIGINT, [](int) { process_monitor.interrupted = true; });  // It only ever stops one command.
    completing = &stepper_;
    // Where the stepper knows no word, libedit offers the names of files.
    rl_attempted_completion_function = [](const char* start, int, int) {
      return rl_completion_matches(start, next_completion);
    };
    console_.print("Type a transition's number, or 'help'.\n");
    while (!stepper_.is_over()) {
      console_.flush();
      process_monitor.interrupted = false;
      const std::optional<std::string> line = read_from_terminal();
      if (line) {
        run_line(*line, false);
      } else {
        console_.print("\n");
        if (!process_monitor.interrupted) return;
      }
    }
  }

 private:
  const Input& input_;
  Console& console_;
  Stepper stepper_;
};

bool converse(Dialogue& dialogue, const Options& options, Console& console) {
  if (const std::optional<std::string> replay = options.value_of("replay"); !replay) {
    console.print(dialogue.stepper().state_text());
  } else if (!dialogue.run_command((std::ostringstream() << "follow " << std::quoted(*replay)).str())) {
    return false;
  }
  for (auto [name, line] : options.given) {
    std::ranges::replace(line, '\n', ';');
    if (name == "commands" && !dialogue.run_line(line, true)) return false;
  }
  if (options.value_of("commands")) return true;
  if (isatty(STDIN_FILENO) != 0) {
    dialogue.talk();
    return true;
  }
  for (std::string line; !dialogue.stepper().is_over() && std::getline(std::cin, line);) {
    if (!dialogue.run_line(line, true)) return false;
  }
  return true;
}

ExitStatus step_through(Options& options, Console& console) {
  if (options.paths.size() != 1) throw UsageError("expected one file to step through");
  options.explore.monitor = &process_monitor;
  if (!options.explore.max_memory) options.explore.max_memory = suite::usable_memory() / 2;

  const tbb::global_control workers(tbb::global_control::max_allowed_parallelism, options.jobs);
  const bool went_well = ask(Input::open(options.paths[0], options.opening).stepped(), [&](const Input& input) {
    Dialogue dialogue(input, options.explore, console);
    return tbb::task_arena(static_cast<int>(options.jobs)).execute([&] {
      return converse(dialogue, options, console);
    });
  });
  return went_well ? ExitStatus::kComplete : ExitStatus::kBadInput;
}

}  // namespace

const Command kStepCommand = {.name = "step",
                              .operands = "[options] FILE",
                              .summary = "Take a model's transitions one at a time",
                              .about = "Commands come from the terminal, from standard input or from --commands.",
                              .options = {kModelOptions, kSearchOptions, kStepOptions},
                              .execute = step_through,
                              .appendix = [] { return "\nCommands:\n" + Stepper::help_text(); }};

}  // namespace ravel::cli
