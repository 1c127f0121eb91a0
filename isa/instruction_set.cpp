// The registry of architectures.
#include "isa/instruction_set.hpp"

#include <array>

#include "isa/aarch64/aarch64.hpp"
#include "isa/arm/arm.hpp"
#include "isa/power/power.hpp"
#include "isa/riscv/riscv.hpp"
#include "isa/syntax_setting.hpp"
#include "isa/x86/x86.hpp"

namespace ravel {

std::span<const InstructionSet* const> instruction_sets() {
  static const std::array all{&isa::aarch64::instruction_set(), &isa::arm::instruction_set(),
                              &isa::power::instruction_set(),   &isa::riscv::instruction_set(),
                              &isa::x86::instruction_set_32(),  &isa::x86::instruction_set_64()};
  return all;
}

const InstructionSet* with_syntax(const InstructionSet& isa, std::string_view name) {
  return isa.architecture() == Architecture::kX86 ? isa::x86::with_syntax(isa, name) : &isa;
}

}  // namespace ravel
