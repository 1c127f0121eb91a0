// Short routines that stand in for library functions. docs/elf.md lists them.
//
// A summary stands only for the library's own definition, keeps to its structures, and allows all that its code can do.
// It hands whatever is unusual, such as a recursive mutex, to that code.
#pragma once

#include <functional>
#include <optional>

#include "elf/process/objects.hpp"
#include "elf/routine.hpp"

namespace ravel::elf {

struct Summary {
  std::string_view family;  // As a proof names it. Empty if it assumes nothing.
  std::function<void(Routine&, const Object&)> write;
};

// Without `are_wanted`, it finds only the allocator and the functions that end an execution or belong to a harness.
std::optional<Summary> find_summary(const Object& object, const Symbol& function, bool are_wanted);

}  // namespace ravel::elf
