// One x86-64 instruction as Zydis decodes it, with its operands in the form that the instruction table takes.
#pragma once

#include <Zydis/Zydis.h>

#include "elf/decode.hpp"
#include "isa/x86/statement.hpp"

namespace ravel::elf {

struct X86Instruction {
  std::string_view mnemonic() const { return ZydisMnemonicGetString(decoded.mnemonic); }
  unsigned operand_count() const { return decoded.operand_count_visible; }
  Address next() const { return address + decoded.length; }

  // Empty if it is not a general register, memory or an immediate. It may first add a step to `out`.
  std::optional<isa::x86::Operand> operand(unsigned position, Routine& out) const;

  Address address = 0;
  ZydisDecodedInstruction decoded{};
  std::array<ZydisDecodedOperand, ZYDIS_MAX_OPERAND_COUNT> operands{};
};

// False if the instruction is no SSE instruction that ravel knows.
bool decode_x86_vector(const X86Instruction& instruction, Routine& out, VectorUnit& unit);

}  // namespace ravel::elf
