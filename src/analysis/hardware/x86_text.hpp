// Tests spell x86 in two syntaxes and two modes, and not always as an assembler would. This prints it one way.
#pragma once

#include <functional>
#include <string>

#include "litmus/code_table.hpp"

namespace ravel::hardware {

std::string x86_name(Register number, unsigned bits);

// The assembler's label for an address in the thread's code, or nothing for any other number.
using LabelOf = std::function<std::optional<std::string>(Address)>;

// In 64-bit mode and Intel's syntax. Throws InputError if that would mean something else.
std::string x86_text(const InstructionSet& isa, const litmus::Cell& cell, AssemblyScope& scope,
                     const LabelOf& label_of);

}  // namespace ravel::hardware
