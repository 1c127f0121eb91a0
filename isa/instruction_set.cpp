// The registry of architectures.
#include "instruction_set.hpp"

#include <array>

#include "aarch64/aarch64.hpp"
#include "arm/arm.hpp"
#include "power/power.hpp"
#include "riscv/riscv.hpp"

namespace ravel {

std::span<const InstructionSet* const> instruction_sets() {
  static const std::array all{&isa::aarch64::instruction_set(), &isa::arm::instruction_set(),
                              &isa::power::instruction_set(), &isa::riscv::instruction_set()};
  return all;
}

}  // namespace ravel
