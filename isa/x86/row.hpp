// A row of the instruction table: mnemonic, operands, sizes and meaning. One row serves both modes and both syntaxes.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string_view>

#include "isa/x86/packed_name.hpp"
#include "isa/x86/statement.hpp"

namespace ravel::isa::x86 {

class Lowering;

// What one operand may be. At most one of an instruction's operands is memory.
struct Slot {
  enum class Role : std::uint8_t {
    kData,     // It has the operand size.
    kBit,      // A register of the operand size, or an 8-bit immediate.
    kCount,    // CL, or an 8-bit immediate.
    kNarrow,   // Smaller than the operand size.
    kAddress,  // Memory that is not accessed.
    kTarget,   // Here an immediate is a label.
    kPopped,   // A 16-bit immediate.
  };

  std::string_view name;
  unsigned kinds = 0;  // A set of Operand::Kind.
  Role role = Role::kData;
};

// A set of operand sizes is the sum of their bits. In 32-bit mode it lacks 64.
constexpr unsigned kUnsized = 0;
constexpr unsigned kAnySize = 8 | 16 | 32 | 64;
constexpr unsigned kNotByte = 16 | 32 | 64;
constexpr unsigned kWordSize = 1;  // The mode's own, which need not be written.

enum Trait : std::uint8_t {
  kLockable = 1,
  kConditional = 2,  // A condition follows the mnemonic.
  kOnly32 = 4,       // Of the modes.
  kOnly64 = 8,
  kWideImmediate = 16,  // With a register, the immediate may have 64 bits.
};

// Rows that share a mnemonic are adjacent, and each has a different number of operands.
struct Row {
  std::string_view mnemonic;
  std::array<const Slot*, kMaxOperands> slots{};  // In Intel's order.
  unsigned sizes = kUnsized;
  void (*lower)(Lowering&) = nullptr;
  unsigned traits = 0;
  Word packed_mnemonic = pack(mnemonic);

  std::size_t operand_count() const { return std::ranges::find(slots, nullptr) - slots.begin(); }
};

std::span<const Row> table();

}  // namespace ravel::isa::x86
