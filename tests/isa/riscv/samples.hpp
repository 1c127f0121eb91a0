// Seeded random instances of the table's rows, and a scope to assemble them in.
#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "isa/riscv/registers.hpp"
#include "isa/riscv/statement.hpp"

namespace ravel::isa::riscv {

constexpr Address kHere = 0x10000000;  // Where the tests put an instruction.
constexpr Address kVariable = kHere + 0x5abc;

// These know the label "next", the variable "x", and one symbolic register. They throw InputError.
Statement parse(std::string_view text, std::uint32_t offset = 0);
MicroOps assemble(std::string_view text);

struct Sample {
  std::uint32_t word = 0;
  std::string text;  // Targets are relative, so the text means the same word at any address.
};

// Empty for a row without an encoding. Fields of all zeros or all ones come up often.
std::vector<Sample> samples_of(const Row& row, std::size_t count, std::mt19937_64& random);

}  // namespace ravel::isa::riscv
