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
// is no AF, which only decimal arithmetic needs: it reads as 0.
constexpr Register kStatus = 16;  // Four bits as Op::kAddFlags gives them, of which SF, ZF and OF count.
constexpr Register kCarry = 17;   // The same, of which CF counts. INC and DEC leave it alone.
constexpr Register kParity = 18;  // PF is set if the low byte has an odd number of ones.
constexpr unsigned kRegisterCount = 19;

// The x87's stack is kept from its top, so a push or a pop moves every register. Each has a significand, and a word of
// its sign and exponent with a bit above them that says it is not empty.
constexpr unsigned kX87Depth = 8;
constexpr unsigned kX87OccupiedBit = 16;
constexpr unsigned kX87TopBit = 11;
constexpr Register x87_significand(unsigned place) { return static_cast<Register>(32 + 2 * place); }
constexpr Register x87_exponent(unsigned place) { return static_cast<Register>(33 + 2 * place); }
constexpr Register kX87Status = 48;  // Less the exceptions, which are in kFloatStatus.

constexpr Register kOtherFlags = 50;  // Those of RFLAGS that are not arithmetic, less IF.
constexpr Word kDirectionFlag = 0x400;
constexpr Register kMoreScratch = 51;  // Four registers, for what does not fit in the two vectors of steps.hpp.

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
