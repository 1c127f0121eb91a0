#include "isa/instruction_set.hpp"

#include <algorithm>
#include <array>
#include <cassert>

namespace ravel {

std::span<const InstructionSet* const> instruction_sets() {
  static const std::array all{&isa::aarch64_instruction_set(), &isa::arm_instruction_set(),
                              &isa::power_instruction_set(),   &isa::riscv_instruction_set(),
                              &isa::x86_instruction_set(32),   &isa::x86_instruction_set(64)};
  return all;
}

const InstructionSet& instruction_set_of(Architecture architecture) {
  const auto all = instruction_sets();
  return **std::find_if(all.rbegin(), all.rend(), [&](const auto* isa) { return isa->architecture() == architecture; });
}

void InstructionSet::assemble(std::string_view text, std::uint32_t offset, Address address, AssemblyScope& scope,
                              std::vector<Instruction>& code) const {
  isa::StepList out{.code = code,
                    .start = address,
                    .step_size = 1,
                    .span = {offset, static_cast<std::uint32_t>(text.size())},
                    .cache_type = scope.cache_type(),
                    .is_litmus = true};
  lower_text(text, address, scope, out);
  if (out.uses_upper_registers) scope.use_upper_registers(out.span);

  // The last step takes the rest of the addresses, so a branch from an earlier one to their end moves too.
  assert(out.count <= instruction_size());
  code.back().size += instruction_size() - out.count;
  for (Instruction& step : std::span(code).last(out.count).first(out.count - 1)) {
    for (MicroOp& op : step.ops) {
      if (op.op == Op::kBranch && op.immediate == address + out.count) op.immediate = code.back().next_address();
    }
  }
}

unsigned InstructionSet::decode(std::span<const std::uint8_t> /*bytes*/, Address /*address*/,
                                isa::StepList& out) const {
  out.refuse("the machine code of this architecture is not supported");
  return instruction_size();
}

std::uint32_t first_word(std::span<const std::uint8_t> bytes) {
  std::uint32_t word = 0;
  for (std::size_t i = 0; i < std::min<std::size_t>(bytes.size(), 4); ++i) word |= std::uint32_t{bytes[i]} << 8 * i;
  return word;
}

}  // namespace ravel
