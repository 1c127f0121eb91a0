// AArch64's rows and instructions, for the tests.
#pragma once

#include "isa/aarch64/aarch64.hpp"
#include "tests/isa/samples.hpp"

namespace ravel::isa::aarch64 {

constexpr Address kVariable = kHere + 0x5678;

using Sample = WordSample<AArch64>;

inline const InstructionSet& instruction_set() { return instruction_set_of(Architecture::kAArch64); }
inline std::span<const Row* const> all_rows() { return AArch64::table().rows(); }
inline std::string name_of(const Row& row) { return std::string(row.mnemonic) + ' ' + std::string(row.syntax); }

inline Code steps_of(std::string_view text, std::uint32_t offset = 0) {
  TestScope scope(kRegisterCount, kVariable);
  return assemble_steps(instruction_set(), text, scope, kHere, offset);
}

inline MicroOps assemble(std::string_view text) { return steps_of(text)[0].ops; }

inline std::optional<std::uint32_t> encode(std::string_view text, Address address = kHere) {
  TestScope scope(kRegisterCount, kVariable);
  return instruction_set().encode(text, 0, address, scope);
}

inline std::optional<std::string> disassemble(std::uint32_t word, Address address) {
  return isa::disassemble<AArch64>(word, address);
}

// FEAT_LRCPC3, which Debian 12's assembler and emulator both lack.
inline bool is_lrcpc3(const Row& row) {
  constexpr Pattern kLrcpc3 = "1x 011001 xxx xxxxx xxxx 10 xxxxx xxxxx";
  return kLrcpc3.matches(row.encoding.fixed_bits);
}

}  // namespace ravel::isa::aarch64
