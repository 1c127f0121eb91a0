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

#include "isa/aarch64/row.hpp"
#include "isa/instruction_set.hpp"

namespace ravel::isa::aarch64 {

struct Statement {
  const Row* row = nullptr;
  Fields fields;
};

// The first row whose syntax fits `text`, which is at byte `offset` of the input. Throws InputError.
Statement parse(std::string_view text, std::uint32_t offset, Address address, AssemblyScope& scope);

// Throws InputError at `span` if the statement writes a register twice, which the architecture leaves unpredictable.
MicroOps lower(const Statement& statement, SourceSpan span, CacheType cache_type = {});

// Empty if the row's encoding cannot hold the operands.
std::optional<std::uint32_t> encode(const Statement& statement);

// The word of the first row that fits `text` and can hold its operands, or empty if none can. Throws InputError.
std::optional<std::uint32_t> encode(std::string_view text, std::uint32_t offset, Address address, AssemblyScope& scope);

// Empty if the word is not an instruction of this row.
std::optional<Statement> decode(const Row& row, std::uint32_t word, Address address);

// Never an alias. Empty if the word is not a supported instruction.
std::optional<Statement> decode(std::uint32_t word, Address address);

// Requires a decoded statement. Targets are printed relative to it, as in ".+8".
std::string print(const Statement& statement);

// Text that encodes to `word`, using an alias where there is one.
std::optional<std::string> disassemble(std::uint32_t word, Address address);

}  // namespace ravel::isa::aarch64
