// The registers' numbers and names.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "ravel/types.hpp"

namespace ravel::isa::aarch64 {

// X0 to X30 are 0 to 30.
constexpr Register kLink = 30;
constexpr Register kSp = 31;
constexpr Register kNzcv = 32;  // N, Z, C and V are its bits 3 to 0.
constexpr unsigned kRegisterCount = 33;
constexpr Register kZr = 255;  // No micro-op names it: it reads as a constant, and writes to it are dropped.

struct GeneralRegister {
  Register number = 0;
  bool wide = true;  // An X name rather than a W name.
};

std::optional<GeneralRegister> find_general_register(std::string_view name);  // In any letter case.
std::string_view canonical_name(Register number);                             // "X0", "SP" or "XZR".
std::string assembly_name(GeneralRegister general);                           // "w0", "sp" or "wzr".

}  // namespace ravel::isa::aarch64
