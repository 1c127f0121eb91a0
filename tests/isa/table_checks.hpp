// Checks for the architectures whose rows have no encodings.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "tests/isa/interpreter.hpp"
#include "tests/isa/samples.hpp"

namespace ravel::isa {

// The label "target" is two instructions on, and %r is the one symbolic register.
MicroOps assemble_one(const InstructionSet& isa, std::string_view text, Address address = 0x1000);

struct ErrorCase {
  std::string_view text, culprit, cause;
};

void expect_errors(const InstructionSet& isa, std::span<const ErrorCase> cases);
void expect_same_micro_ops(const InstructionSet& isa, std::string_view text, std::string_view other_text);

// A row's stem, and the names of its last suffixes and its operands.
struct Outline {
  std::string stem;
  std::string_view suffixes;
  std::vector<std::string> operands;
};

// One for each size of access, which becomes part of the stem. They leave out any optional group.
template <typename A>
std::vector<Outline> outlines_of(const Row<A>& row) {
  Outline outline{std::string(row.stem()), row.mnemonic.substr(row.stem().size())};
  for (const Part& part : row.parts()) {
    if (part.mark == '{') break;
    outline.operands.emplace_back(part.mark != 0 ? std::string_view(&part.mark, 1) : A::operands[part.operand].name);
  }
  const std::string_view first = outline.suffixes.substr(0, outline.suffixes.find('>') + 1);
  if (first.empty() || first == "<s>" || first.starts_with("<c") || first == "<.>") return {outline};
  std::vector<Outline> outlines;
  find_spelling(A::suffixes[row.suffixes()[0]].spellings, [&](std::string_view size, unsigned) {
    outlines.push_back(
        {(outline.stem + std::string(size)).append(outline.suffixes.substr(first.size())), "", outline.operands});
    return false;
  });
  return outlines;
}

// How to run instructions under QEMU. Each sample has a record of 256 bytes: 8 for each slot from offset 0, 8 at
// offset 120 that are 1 unless the instruction branched, and then the memory that it accesses.
struct Target {
  struct Slot {
    Register name;
    unsigned bits;
    Word compared = ~Word{0};  // The bits that the record holds.
  };

  const InstructionSet& isa;
  std::string_view assembler, linker, emulator;  // Commands.
  std::vector<Slot> slots;

  // Assembly text. `before` is two instructions that load the next record, and `after` is three: one that a taken
  // branch skips, and two that save the record. `last` writes the SIZE bytes at `records` out, and exits.
  std::string_view first, before, after, last;

  // The ways to write a suffix or an operand, separated by '|'.
  std::string_view (*spellings)(const Outline& form, std::string_view part);
  // One instruction to run first, which makes a store-exclusive succeed or fail.
  std::string (*setup)(std::string_view text, bool succeed);
  bool (*is_defined)(std::string_view text, const Machine& machine);
};

// Runs seeded random samples of each form in one program, and compares registers, memory and the next address.
void expect_same_results_as_qemu(const Target& target, std::span<const Outline> forms);

}  // namespace ravel::isa
