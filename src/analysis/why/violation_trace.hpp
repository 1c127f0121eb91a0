// How a compiled program goes wrong, in the terms of its source. docs/elf.md explains the format.
#pragma once

#include <string>

#include "elf/process/executable.hpp"
#include "ravel/explore.hpp"

namespace ravel {

// One line without its end: "lock.c:31:3: thread 0: assertion 'counter == 2' fails".
std::string violation_headline(const Violation& violation, const CompiledProgram& program);
std::string violation_headline(const Violation& violation, const elf::Executable& process);

// The headline, then the accesses that threads share in the order that they took effect, then what was reordered.
std::string violation_trace(const Violation& violation, const CompiledProgram& program);
// Then also what it has printed.
std::string violation_trace(const Violation& violation, const elf::Executable& process);

}  // namespace ravel
