// The `ravel` program: picks a command, and turns whatever goes wrong into a message and an exit status.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>

#include "src/ui/cli/command.hpp"
#include "src/ui/cli/manual.hpp"
#include "src/ui/cli/peer_options.hpp"

namespace ravel::cli {
namespace {

// clang-format off
constexpr std::array kCommands = {
    &kRunCommand,
    &kWhyCommand,
    &kFencesCommand,
    &kServeCommand,
    &kRacesCommand,
    &kRefineCommand,
    &kStepCommand,
    &kCompareCommand,
    &kMergeCommand,
    &kHardwareCommand,
    &kModelsCommand,
};
// clang-format on

std::string synopsis(const Command& command) {
  return fmt::format("ravel {}{}{}", command.name, command.operands.empty() ? "" : " ", command.operands);
}

std::string overview() {
  std::string text = "ravel lists everything that concurrent machine code can do under a memory model.\n\nUsage:\n";
  const auto add = [&](std::string_view form, std::string_view job) { text += fmt::format("  {:<38}{}\n", form, job); };
  for (const Command* command : kCommands) add(synopsis(*command), command->summary);
  add("ravel [options] PATH...", "The same as 'ravel run'");
  add("ravel [COMMAND] --help", "Print help");
  add("ravel --version", "Print the version");
  add("ravel --man-page|--bash-completion", "Print the man page, or the completion for bash");
  return text + kRunCommand.help();
}

bool has_flag(const Arguments& arguments, std::string_view flag) {
  const auto end = std::ranges::find(arguments, "--");
  return std::find(arguments.begin(), end, flag) != end;
}

bool is_mistyped_command(const std::string& word) {
  std::error_code ignored;
  return std::ranges::all_of(word, [](char letter) { return letter >= 'a' && letter <= 'z'; }) &&
         !std::filesystem::exists(word, ignored);
}

ExitStatus dispatch(Arguments arguments, Console& console) {
  if (arguments.empty()) {
    console.report(overview());
    return ExitStatus::kBadInput;
  }
  const auto* const found = std::ranges::find(kCommands, arguments.front(), &Command::name);
  const bool is_named = found != kCommands.end();
  const Command& command = is_named ? **found : kRunCommand;

  if (has_flag(arguments, "--help") || has_flag(arguments, "-h")) {
    console.print(is_named ? fmt::format("Usage: {}\n\n{}.\n{}", synopsis(command), command.summary, command.help())
                           : overview());
    return ExitStatus::kComplete;
  }
  if (has_flag(arguments, "--version")) {
    console.print("ravel " RAVEL_VERSION "\n");
    return ExitStatus::kComplete;
  }
  if (arguments == Arguments{"--man-page"} || arguments == Arguments{"--bash-completion"}) {
    console.print(arguments.front() == "--man-page" ? man_page(kCommands) : bash_completion(kCommands));
    return ExitStatus::kComplete;
  }
  if (is_named) {
    arguments.erase(arguments.begin());
  } else if (arguments.size() == 1 && is_mistyped_command(arguments.front())) {
    throw UsageError(fmt::format("'{}' is neither a command nor a file", arguments.front()));
  }
  Options options = command.parse(&command == &kRunCommand ? translate_peer_options(arguments) : arguments);
  return command.execute(options, console);
}

ExitStatus dispatch_and_report(Arguments arguments) {
  Console console;
  ExitStatus status = ExitStatus::kBadInput;
  try {
    status = dispatch(std::move(arguments), console);
  } catch (const UsageError& error) {
    console.report(fmt::format("ravel: error: {}\nTry 'ravel --help'.\n", printable(error.what())));
  } catch (const FileError& error) {
    console.report(error.diagnostic());
  } catch (const CatError& error) {
    console.report(error.what());
  } catch (const std::bad_alloc&) {
    console.report("ravel: error: out of memory\n");
  } catch (const std::exception& error) {
    console.report(fmt::format("ravel: error: {}\n", printable(error.what())));
  }
  console.flush();
  if (const std::error_code error = console.output_error()) {
    console.report(fmt::format("ravel: error: cannot write to standard output: {}\n", error.message()));
    return ExitStatus::kBadInput;
  }
  return status;
}

}  // namespace
}  // namespace ravel::cli

int main(int argc, char** argv) {
  // A closed pipe ends the program quietly, whatever the parent process chose for itself.
  std::signal(SIGPIPE, SIG_DFL);
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then a failed write, like a full disk.
  return static_cast<int>(ravel::cli::dispatch_and_report({argv + std::min(argc, 1), argv + argc}));
}
