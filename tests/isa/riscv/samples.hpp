// RISC-V's rows and instructions, for the tests.
#pragma once

#include <gtest/gtest.h>

#include "isa/riscv/riscv.hpp"
#include "tests/isa/numbers.hpp"
#include "tests/isa/samples.hpp"

namespace ravel::isa::riscv {

constexpr Address kVariable = kHere + 0x5abc;

using Statement = isa::Statement<RiscV>;

inline const InstructionSet& instruction_set() { return instruction_set_of(Architecture::kRiscV); }
inline std::optional<Statement> decode(std::uint32_t word) { return isa::decode<RiscV>(word, kHere); }

// These throw InputError.
inline Statement parse(std::string_view text, std::uint32_t offset = 0) {
  TestScope scope(kRegisterCount, kVariable);
  Tokens tokens(text, offset, scope);
  return isa::parse<RiscV>(tokens, kHere);
}

inline MicroOps lowered(Statement statement, unsigned size = 4) {
  Code code;
  StepList out{code};
  statement.fields.next = kHere + size;
  lower(statement, out);
  return code[0].ops;
}

inline MicroOps assemble(std::string_view text) { return lowered(parse(text)); }

inline bool is_in(std::span<const Row> group, const Row& row) {
  return std::ranges::any_of(group, [&](const Row& member) { return &member == &row; });
}

// Unicorn 2.0 lacks the bit instructions, and leaves out the ones above a single-precision value.
inline bool is_for_qemu(const Row& row) {
  return is_in(kBits, row) || is_in(kFloatAliases, row) || is_in(kSystemAliases, row) ||
         row.stem().starts_with("csr") || (is_in(kFloats, row) && !row.syntax.ends_with(')'));
}

struct Sample {
  std::uint32_t word = 0;
  std::string text;
};

// An alias has its base's encoding, so only its text gives it the fields that it implies.
inline std::vector<Sample> texts_of(const Row& row, std::size_t count, std::mt19937_64& random) {
  std::vector<Sample> samples;
  for (const auto& [word, statement, text] : samples_of(row, count, random)) {
    const Statement parsed = parse(text);
    EXPECT_EQ(parsed.row, &row) << text;
    samples.push_back({encode(parsed).value(), text});
    EXPECT_TRUE(row.role != kPrimary || samples.back().word == word) << text;
  }
  return samples;
}

}  // namespace ravel::isa::riscv
