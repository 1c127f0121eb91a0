// One instruction with its syntax gone: what parsing gives and lowering takes.
#pragma once

#include <boost/container/static_vector.hpp>
#include <optional>
#include <string_view>

#include "isa/instruction_set.hpp"
#include "isa/x86/registers.hpp"

namespace ravel::isa::x86 {

struct Row;

constexpr std::size_t kMaxOperands = 3;

struct Operand {
  enum Kind : std::uint8_t { kRegister = 1, kMemory = 2, kImmediate = 4 };

  Kind kind = kImmediate;
  unsigned bits = 0;
  Word value = 0;  // An immediate, the address that a branch goes to, or a displacement.

  Register number = 0;
  bool is_high_byte = false;

  // Memory is at base + index * scale + value, cut to address_bits.
  std::optional<Register> base;
  std::optional<Register> index;
  unsigned scale = 1;
  unsigned address_bits = 0;
};

struct Statement {
  const Row* row = nullptr;
  Mode mode = Mode::k64;
  bool locked = false;     // By a prefix.
  unsigned condition = 0;  // Of Jcc, SETcc and CMOVcc, numbered as in the encoding.
  unsigned bits = 0;       // The operand size.
  boost::container::static_vector<Operand, kMaxOperands> operands;  // In Intel's order: the destination is first.
};

enum class Syntax : std::uint8_t { kIntel, kAtt };

// `text` is at byte `offset` of an input in `syntax`. It may be in the other syntax if it has no reading in that one.
// Throws InputError.
Statement parse(std::string_view text, std::uint32_t offset, Mode mode, Syntax syntax, AssemblyScope& scope);

// `next` is the address of the following instruction.
MicroOps lower(const Statement& statement, Address next);

}  // namespace ravel::isa::x86
