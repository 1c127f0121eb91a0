// The man page and bash's completion, both made from what each command's --help prints, so none can go stale.
#pragma once

#include <span>
#include <string>

#include "src/ui/cli/command.hpp"

namespace ravel::cli {

// In both, the first command is the one that runs when none is named.
std::string man_page(std::span<const Command* const> commands);
std::string bash_completion(std::span<const Command* const> commands);

}  // namespace ravel::cli
