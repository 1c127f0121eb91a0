// The integer registers, by number (x5) and by their names in the calling convention (t0).
#pragma once

#include <optional>
#include <string_view>

#include "ravel/types.hpp"

namespace ravel::isa::riscv {

constexpr Register kZero = 0;
constexpr Register kRa = 1;
constexpr Register kSp = 2;
constexpr Register kRegisterCount = 32;

constexpr std::string_view kRegisterSummary = "x0-x31, zero, ra, sp, gp, tp, fp, t0-t6, s0-s11 or a0-a7";

// In any letter case.
std::optional<Register> register_named(std::string_view name);

// As logs spell it: "x5".
std::string_view canonical_name(Register number);

}  // namespace ravel::isa::riscv
