// Machine code into steps. The architectures' own tables do most of it; here is what only compiled code needs.
#pragma once

#include <span>

#include "elf/routine.hpp"
#include "elf/vectors.hpp"

namespace ravel::elf {

struct Processor {
  Abi abi;
  unsigned alignment;  // Of instructions.
  // Adds the steps of the instruction that `bytes` start with, or a trap, and gives its size.
  unsigned (*decode)(std::span<const std::uint8_t> bytes, Address address, Routine& out, VectorRegisters& vectors);
  // rmem's word that starts a thread, and the registers of its function and result. x86 has none.
  std::uint32_t thread_start = 0;
  Role thread_start_result;
};

const Processor& aarch64_processor();
const Processor& riscv_processor();
const Processor& x86_processor();

// False if the word is no vector instruction that ravel knows.
bool decode_aarch64_vector(std::uint32_t word, Address address, VectorUnit& unit);

// Bits `high` down to `low` of an instruction word.
constexpr unsigned field(std::uint32_t word, unsigned high, unsigned low) {
  return static_cast<unsigned>(zero_extend(word >> low, high - low + 1));
}

// Instruction words by their fixed bits, as the manuals draw them. Any character but 0, 1 and space is a free bit.
struct Pattern {
  consteval Pattern(const char* drawing) {
    for (const char c : std::string_view(drawing)) {
      if (c == ' ') continue;
      mask = mask << 1 | (c == '0' || c == '1' ? 1 : 0);
      bits = bits << 1 | (c == '1' ? 1 : 0);
      ++length;
    }
    if (length != 16 && length != 32) throw std::logic_error("an instruction has 16 or 32 bits");
  }
  constexpr bool matches(std::uint32_t word) const { return (word & mask) == bits; }

  std::uint32_t mask = 0;
  std::uint32_t bits = 0;
  unsigned length = 0;
};

struct NamedPattern {
  Pattern pattern;
  std::string_view name;
};

// The little-endian word that `bytes` start with, padded with zeros.
std::uint32_t first_word(std::span<const std::uint8_t> bytes);

// Adds a trap that names the word by the first of `names` that matches.
void refuse_word(Routine& out, std::uint32_t word, std::span<const NamedPattern> names);

// For the instruction that __builtin_trap() gives.
void trap_deliberately(Routine& out);

}  // namespace ravel::elf
