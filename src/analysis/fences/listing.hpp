// A litmus test as text that can be edited: each thread's lines, and what stands before and after their table.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "isa/instruction_set.hpp"

namespace ravel::fences {

struct Line {
  std::vector<std::string> labels;
  std::vector<std::string> before;  // Added between the labels and the instruction.
  std::string instruction;          // Empty once removed, and on a thread's last line, which is there for its labels.
  std::vector<std::string> after;
};

struct Listing {
  const InstructionSet* isa = nullptr;
  std::string title;  // Up to the end of the test's name.
  std::string head;
  std::vector<std::vector<Line>> threads;  // A line has the index of its instruction in Thread::code.
  std::string tail;

  // Comments within the table are not kept.
  std::string text() const;
};

// Throws InputError if the text is no test, or if adding an instruction would change where it branches.
Listing read_listing(std::string_view text);

// The names and numbers in an instruction, its mnemonic first.
std::vector<std::string_view> words_of(std::string_view instruction);

}  // namespace ravel::fences
