// What Linux, and rmem, add to an instruction set.
#pragma once

#include "elf/routine.hpp"
#include "isa/instruction_set.hpp"

namespace ravel::elf {

struct Convention {
  Architecture architecture;
  std::string_view triple;       // As Debian names its folders.
  std::string_view roles;        // The registers of Role 0, 1 and so on. ravel's own follow the architecture's.
  std::string_view system_call;  // The registers of its number, and then of its arguments.
  std::string_view scratch;      // Those that a function may overwrite, but for its first two arguments.
  unsigned alignment;            // Of instructions.
  std::optional<std::uint32_t> thread_start;  // rmem's word that starts a thread, and the register of its result.
  Role thread_start_result;
};

const Convention& convention_of(Architecture architecture);
std::vector<Register> registers_named(const InstructionSet& isa, std::string_view names);
Abi abi_of(const InstructionSet& isa);

}  // namespace ravel::elf
