// A compiled program's stacks are far smaller than a real process's, so to run off one is no bug of the program's.
#pragma once

#include <optional>

#include "ravel/program.hpp"

namespace ravel {

// Shared code whose front end knows where the stacks end.
class CodeWithStacks : public SharedCode {
 public:
  // Null unless the access lies beyond the end of a stack.
  virtual const Trap* overflow_by(Footprint access) const = 0;
};

// What stops a thread at this instruction, if it is more than a bad `access` or branch.
inline const Trap* trap_at(const Program& program, const Instruction& instruction, std::optional<Footprint> access) {
  const auto* const code = dynamic_cast<const CodeWithStacks*>(program.shared_code.get());
  return !instruction.trap && access && code != nullptr ? code->overflow_by(*access) : instruction.trap.get();
}

}  // namespace ravel
