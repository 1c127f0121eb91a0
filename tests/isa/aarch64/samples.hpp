// Seeded random instances of the table's rows, and a scope to assemble them in.
#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "isa/aarch64/registers.hpp"
#include "isa/aarch64/statement.hpp"

namespace ravel::isa::aarch64 {

constexpr Address kHere = 0x10000000;  // Where the tests put an instruction.

// Knows the label "next", the variable "x", and the symbolic register "%r".
class TestScope final : public AssemblyScope {
 public:
  static constexpr Address kVariable = kHere + 0x5678;

  std::optional<Address> find_symbol(std::string_view name) override;
  Register symbolic_register(std::string_view name, SourceSpan span) override;
};

MicroOps assemble(std::string_view text);
std::optional<std::uint32_t> encode(std::string_view text, Address address = kHere);

struct Sample {
  std::uint32_t word = 0;
  Statement statement;
  std::string text;  // Targets are relative, so the text means the same word at any address.
};

std::vector<const Row*> all_rows();
std::string name_of(const Row& row);

// Fields of all zeros or all ones, such as register 31, come up often.
std::vector<Sample> samples_of(const Row& row, std::size_t count, std::mt19937_64& random);

// FEAT_LRCPC3, which Debian 12's assembler and emulator both lack.
bool is_lrcpc3(const Row& row);

}  // namespace ravel::isa::aarch64
