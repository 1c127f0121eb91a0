// Instructions as steps, and seeded random instances of a table's rows.
#pragma once

#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "isa/common/words.hpp"

namespace ravel::isa {

constexpr Address kHere = 0x10000000;  // Where the tests put an instruction.

using Code = std::vector<Instruction>;

// Knows the labels "next" and "target", the variable "x", and one symbolic register.
struct TestScope final : AssemblyScope {
  TestScope(unsigned register_count, Address variable, Address label = kHere + 8)
      : symbolic(static_cast<Register>(register_count)), x(variable), target(label) {}

  std::optional<Address> find_symbol(std::string_view name) override;
  Register symbolic_register(std::string_view, SourceSpan) override { return symbolic; }

  Register symbolic;
  Address x;
  Address target;
};

Code assemble_steps(const InstructionSet& isa, std::string_view text, AssemblyScope& scope, Address address = kHere,
                    std::uint32_t offset = 0);
// The steps are at `start`, a byte apart as in a litmus test. `size` gets the instruction's.
Code decode_steps(const InstructionSet& isa, std::span<const std::uint8_t> bytes, Address address, Address start,
                  unsigned& size);
Code decode_word(const InstructionSet& isa, std::uint32_t word);  // At kHere, and shaped as assemble_steps gives them.

bool same(const MicroOps& first, const MicroOps& second);

// Often with a run of zeros or of ones, as for register 31.
std::uint32_t random_bits(std::mt19937_64& random);

template <typename A>
struct WordSample {
  std::uint32_t word = 0;
  Statement<A> statement;
  std::string text;  // Targets are relative, so the text means the same word at any address.
};

// Random words that decode as the row. None for a row without an encoding.
template <typename A>
std::vector<WordSample<A>> samples_of(const Row<A>& row, std::size_t count, std::mt19937_64& random) {
  std::vector<WordSample<A>> samples;
  for (std::size_t tries = 0; row.encoding.length != 0 && samples.size() < count; ++tries) {
    if (tries > 10000 * count) throw std::logic_error("no word decodes as " + std::string(row.mnemonic));
    const std::uint32_t bits = (random_bits(random) & ~row.encoding.fixed_mask) | row.encoding.fixed_bits;
    const std::optional<Statement<A>> statement = decode(row, bits, kHere);
    if (!statement) continue;
    typename A::Fields raw;
    row.encoding.unpack(bits, raw);  // Packing it again clears the bits that mean nothing.
    samples.push_back({row.encoding.pack(raw), *statement, print(*statement)});
  }
  return samples;
}

}  // namespace ravel::isa
