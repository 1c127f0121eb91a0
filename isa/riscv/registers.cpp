// Register names. Numbered names are the usual ones in litmus tests, so they are found without a search.
#include "isa/riscv/registers.hpp"

#include "isa/common/ascii.hpp"

namespace ravel::isa::riscv {
namespace {

constexpr char kNumberedNames[kRegisterCount][4] = {
    "x0",  "x1",  "x2",  "x3",  "x4",  "x5",  "x6",  "x7",  "x8",  "x9",  "x10", "x11", "x12", "x13", "x14", "x15",
    "x16", "x17", "x18", "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26", "x27", "x28", "x29", "x30", "x31"};

constexpr char kConventionalNames[kRegisterCount][5] = {
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0",  "a1",  "a2", "a3", "a4", "a5",
    "a6",   "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6"};

constexpr Register kFramePointer = 8;

}  // namespace

std::optional<Register> register_named(std::string_view name) {
  if (name.size() < 2) return std::nullopt;
  if (to_lower(name[0]) == 'x') {
    const auto number = static_cast<Register>(name.size() == 2 ? name[1] - '0' : 10 * (name[1] - '0') + name[2] - '0');
    return number < kRegisterCount && spells(name, kNumberedNames[number]) ? std::optional(number) : std::nullopt;
  }
  for (Register number = 0; number < kRegisterCount; ++number) {
    if (spells(name, kConventionalNames[number])) return number;
  }
  return spells(name, "fp") ? std::optional(kFramePointer) : std::nullopt;
}

std::string_view canonical_name(Register number) { return kNumberedNames[number]; }

}  // namespace ravel::isa::riscv
