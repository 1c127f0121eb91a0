// RISC-V's rows and instructions, for the tests.
#pragma once

#include <gtest/gtest.h>

#include "isa/riscv/riscv.hpp"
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
