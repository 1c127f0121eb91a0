// Random instructions for each row of the table, written out in both syntaxes.
#pragma once

#include <random>
#include <string>
#include <vector>

#include "isa/x86/x86.hpp"
#include "tests/isa/samples.hpp"

namespace ravel::isa::x86 {

// Samples run with their code at kCode, and touch no memory outside kData.
constexpr Address kCode = 0x10000000;
constexpr Footprint kData{0x20000000, 704};
constexpr Address kVariable = kData.address + 128;  // "x".

// The steps end at `next`, and `label` is the address of "target".
// Text with a % is declared as AT&T syntax, and any other as Intel.
Code steps_of(std::string_view text, Mode mode, Address next = kCode, Address label = kCode);
inline MicroOps assemble(std::string_view text, Mode mode) { return steps_of(text, mode)[0].ops; }

struct Sample {
  const Row* row = nullptr;
  std::string intel;
  std::string att;
  unsigned bits = 0;
  unsigned lane_bits = 0;
  std::optional<std::size_t> indices;             // The vector of a gather's.
  std::vector<std::pair<Register, Word>> pinned;  // What registers must hold for addresses to be near kVariable.
  Address address = kVariable;                    // Of the operand in memory.
  std::optional<Word> count;                      // The last operand, if it is a number.
};

// Often a value at which flags change.
Word edgy_word(std::mt19937_64& random);
Word edgy_lanes(std::mt19937_64& random);  // Bytes that are often equal, zero or at a limit.
Word edgy_floats(unsigned bits,
                 std::mt19937_64& random);  // Side by side, and often special or near an integer's limit.
std::array<Word, 2> edgy_extended(std::mt19937_64& random);

inline bool is_x87(const Row& row) {
  return row.mnemonic[0] == 'f' && !row.mnemonic.starts_with("fxs") && !row.mnemonic.starts_with("fxr");
}

// For each row that the mode has.
std::vector<Sample> make_samples(Mode mode, std::size_t per_row, std::mt19937_64& random);

}  // namespace ravel::isa::x86
