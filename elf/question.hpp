// What a user asks about a compiled program's final states, in the syntax of a litmus test's condition.
#pragma once

#include "elf/elf.hpp"

namespace ravel::elf {

// Fills in the test's condition, observables and symbols. Throws InputError.
void pose_question(const ElfOptions& options, const Image& image, const DebugInfo& debug, LitmusTest& test);

}  // namespace ravel::elf
