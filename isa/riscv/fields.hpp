// The values of an instruction's operands, under the manual's names for them.
#pragma once

#include <cstdint>

#include "ravel/types.hpp"

namespace ravel::isa::riscv {

// The bits of a fence's predecessor and successor sets, below those for device input and output.
constexpr std::uint8_t kWrites = 1;
constexpr std::uint8_t kReads = 2;
constexpr std::uint8_t kEverything = 15;

// The bits of an access's ordering annotation.
constexpr std::uint8_t kRelease = 1;
constexpr std::uint8_t kAcquire = 2;

// A field that an instruction lacks is 0, and so names x0.
struct Fields {
  Register rd = 0;
  Register rs1 = 0;
  Register rs2 = 0;
  std::uint8_t aqrl = 0;
  std::uint8_t pred = 0;
  std::uint8_t succ = 0;
  Word imm = 0;  // Extended and shifted into place. Of a label: its distance from this instruction.

  friend constexpr bool operator==(const Fields&, const Fields&) = default;
};

}  // namespace ravel::isa::riscv
