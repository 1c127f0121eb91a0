// The InstructionSet of an architecture that is a table for table.hpp's assembler and one file of general registers.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "isa/common/table.hpp"
#include "isa/instruction_set.hpp"

namespace ravel::isa::table {

struct Description {
  Architecture architecture;
  std::string_view name;
  unsigned instruction_size;
  unsigned register_count;
  unsigned register_bits;
  std::span<const std::string_view> register_names;  // Of the general registers, as logs spell them.
  std::optional<Register> (*find_general_register)(std::string_view name);
  Vocabulary vocabulary;
};

template <const Description& description, auto rows>
class TableInstructionSet : public InstructionSet {
 public:
  Architecture architecture() const override { return description.architecture; }
  std::string_view name() const override { return description.name; }
  unsigned register_count() const override { return description.register_count; }
  unsigned instruction_size() const override { return description.instruction_size; }
  std::string_view register_summary() const override { return description.vocabulary.registers; }

  std::optional<RegisterName> find_register(std::string_view name) const override {
    const std::optional<Register> number = description.find_general_register(name);
    if (!number) return std::nullopt;
    return RegisterName{
        .number = number, .bits = description.register_bits, .canonical = description.register_names[*number]};
  }

  Instruction assemble(std::string_view text, std::uint32_t offset, Address address,
                       AssemblyScope& scope) const override {
    return table::assemble(rows(), description.vocabulary, description.instruction_size, text, offset, address, scope);
  }
};

}  // namespace ravel::isa::table
