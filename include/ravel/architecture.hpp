// The architectures that a program can be written for. The last is no processor, but the wide-spectrum language.
#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <string_view>

namespace ravel {

enum class Architecture : std::uint8_t { kAArch64, kArm, kPower, kRiscV, kX86, kWsl };

constexpr std::array<std::string_view, 6> kArchitectureNames = {"AArch64", "ARM", "POWER", "RISC-V", "x86", "wsl"};

constexpr std::string_view name_of(Architecture architecture) {
  return kArchitectureNames[static_cast<std::size_t>(architecture)];
}

class ArchitectureSet {
 public:
  constexpr ArchitectureSet(std::initializer_list<Architecture> members) {
    for (const Architecture member : members) bits_ |= 1U << static_cast<unsigned>(member);
  }
  constexpr bool contains(Architecture member) const { return (bits_ >> static_cast<unsigned>(member) & 1) != 0; }

 private:
  unsigned bits_ = 0;
};

}  // namespace ravel
