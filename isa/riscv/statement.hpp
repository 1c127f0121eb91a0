// A statement is a row of the table with values for its operands. Text and machine words both lead to one:
//
//   text --parse--> Statement --lower--> micro-ops
//   word --decode-> Statement --print--> text
//
// Lowering needs no encoding, so a test may use operands that no instruction word can hold.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "isa/instruction_set.hpp"
#include "isa/riscv/row.hpp"

namespace ravel::isa::riscv {

struct Statement {
  const Row* row = nullptr;
  Fields fields;
};

// The first row whose syntax fits `text`, which is at byte `offset` of the input. Throws InputError.
Statement parse(std::string_view text, std::uint32_t offset, Address address, AssemblyScope& scope);

// `place` is the bytes that the instruction takes, which decide its targets and its link value.
MicroOps lower(const Statement& statement, Footprint place);

// Empty if one word of the row's encoding cannot hold the operands.
std::optional<std::uint32_t> encode(const Statement& statement);

// Never an alias. Empty if the word is reserved or unsupported. A compressed instruction is the word's low half, and
// the high half is then ignored: the row's encoding gives the size.
std::optional<Statement> decode(std::uint32_t word);

// Requires a statement without symbolic registers. Targets are printed relative to it, as in ".+8".
std::string print(const Statement& statement);

}  // namespace ravel::isa::riscv
