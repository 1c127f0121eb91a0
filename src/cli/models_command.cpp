// `ravel models`: the names that --model takes.
#include <fmt/core.h>

#include "command.hpp"
#include "ravel/explore.hpp"

namespace ravel::cli {
namespace {

ExitStatus list_models(const Arguments& arguments, Console& console) {
  if (!arguments.empty()) throw UsageError(fmt::format("'models' takes no arguments, but got '{}'", arguments.front()));
  for (const std::string_view name : model_names()) console.print(fmt::format("{:<16}AArch64\n", name));
  return ExitStatus::kComplete;
}

}  // namespace

const Command kModelsCommand = {.name = "models",
                                .summary = "List the models, and the architectures that each takes",
                                .help = [] { return std::string(); },
                                .execute = list_models};

}  // namespace ravel::cli
