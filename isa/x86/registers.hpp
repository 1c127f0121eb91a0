// The registers' numbers and names.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "ravel/types.hpp"

namespace ravel::isa::x86 {

enum class Mode : std::uint8_t { k32 = 32, k64 = 64 };

constexpr unsigned word_bits(Mode mode) { return static_cast<unsigned>(mode); }

// In the order of herd7's logs, which is not that of the encoding. R8 to R15 are 8 to 15.
constexpr Register kAx = 0;
constexpr Register kBx = 1;
constexpr Register kCx = 2;
constexpr Register kDx = 3;
constexpr Register kSi = 4;
constexpr Register kDi = 5;
constexpr Register kBp = 6;
constexpr Register kSp = 7;

// The flags are kept in the form that is cheapest to write, and all are clear when these registers are zero. There
// is no AF, as no instruction in the table can read it.
constexpr Register kStatus = 16;  // Four bits as Op::kAddFlags gives them, of which SF, ZF and OF count.
constexpr Register kCarry = 17;   // The same, of which CF counts. INC and DEC leave it alone.
constexpr Register kParity = 18;  // PF is set if the low byte has an odd number of ones.
constexpr unsigned kRegisterCount = 19;

constexpr Word kSignFlag = 8;
constexpr Word kZeroFlag = 4;
constexpr Word kCarryFlag = 2;
constexpr Word kOverflowFlag = 1;

// All or part of a register.
struct GeneralRegister {
  Register number = 0;
  unsigned bits = 0;          // 0 for a symbolic register, which has the size of its use.
  bool is_high_byte = false;  // AH, BH, CH or DH.

  constexpr bool needs_64_bit_mode() const {
    return bits == 64 || (bits != 0 && number > kSp) || (bits == 8 && number > kDx);
  }
};

// Names are in any letter case and have no %.
std::optional<GeneralRegister> find_general_register(std::string_view name);
std::string_view why_register_is_unsupported(std::string_view name);  // Empty if `name` is not such a register.

std::string_view canonical_name(Register number, Mode mode);

}  // namespace ravel::isa::x86
