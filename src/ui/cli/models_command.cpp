// `ravel models`: the names that --model takes, and the architectures that each is for.
#include <fmt/ranges.h>

#include "src/ui/cli/command.hpp"

namespace ravel::cli {
namespace {

ExitStatus list_models(Options& options, Console& console) {
  if (!options.paths.empty())
    throw UsageError(fmt::format("'models' takes no arguments, but got '{}'", options.paths.front()));
  for (const Model& model : models()) {
    std::vector<std::string> names;
    for (std::size_t number = 0; number < kArchitectureNames.size(); ++number) {
      const auto architecture = static_cast<Architecture>(number);
      if (!model.architectures.contains(architecture)) continue;
      names.push_back(
          fmt::format("{}{}", name_of(architecture), model.default_for.contains(architecture) ? " (default)" : ""));
    }
    console.print(fmt::format("{:<15} {}\n", model.name, fmt::join(names, ", ")));
  }
  return ExitStatus::kComplete;
}

}  // namespace

const Command kModelsCommand = {
    .name = "models", .summary = "List the models, and the architectures that each takes", .execute = list_models};

}  // namespace ravel::cli
