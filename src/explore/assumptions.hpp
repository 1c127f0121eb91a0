// What an answer about an executable assumes, in words. It names only what some execution met with.
#pragma once

#include <set>

#include "elf/process/executable.hpp"

namespace ravel {

using Assumptions = std::vector<std::pair<std::string, std::string>>;

// `met` has a bit for each elf::Met.
Assumptions assumptions_of(const elf::Executable& executable, std::set<std::string> summaries, Word met,
                           std::string_view model);
Assumptions assumptions_of_imitation(std::string_view model, bool is_process_proved);

}  // namespace ravel
