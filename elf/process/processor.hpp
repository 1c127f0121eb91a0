// The oldest processor that an answer is for, and what a program is told about it.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "ravel/architecture.hpp"
#include "ravel/types.hpp"

namespace ravel::elf {

struct Processor {
  // As compilers spell it, or empty for the baseline. Throws InputError.
  static Processor named(std::string_view name, Architecture architecture);

  Word hardware_capabilities() const;
  std::array<std::uint32_t, 4> cpuid(Word leaf, Word subleaf) const;  // EAX, EBX, ECX and EDX.

  std::string name;
  Architecture architecture = Architecture::kAArch64;
  unsigned level = 0;  // The n of Armv8.n, or of x86-64-vn.
  bool has_atomic_pairs = false;
  bool has_total_store_order = false;  // Ztso.
};

constexpr unsigned kCores = 2;

}  // namespace ravel::elf
