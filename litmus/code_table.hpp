// The table of code: a column for each thread, cut into labels and the text of instructions.
#pragma once

#include <string_view>
#include <vector>

#include "isa/instruction_set.hpp"
#include "litmus/scanner.hpp"

namespace ravel::litmus {

struct Label {
  std::string_view name;
  std::size_t instruction = 0;  // The index of the one that follows, which may be one past the last.
  SourceSpan span;
};

struct Cell {
  std::string_view text;
  std::uint32_t offset = 0;
};

struct Column {
  std::vector<Cell> instructions;
  std::vector<Label> labels;
};

// The columns, by thread number. Stops where the condition starts.
std::vector<Column> parse_code_table(Scanner& in, const InstructionSet& isa);

}  // namespace ravel::litmus
