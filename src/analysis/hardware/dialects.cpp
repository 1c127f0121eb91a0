#include "src/analysis/hardware/dialects.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/analysis/hardware/x86_text.hpp"

namespace ravel::hardware {
namespace {

std::string arm_name(Register number, unsigned bits) { return fmt::format("{}{}", bits == 32 ? 'w' : 'x', number); }
std::string riscv_name(Register number, unsigned /*bits*/) { return fmt::format("x{}", number); }

constexpr Dialect kDialects[] = {
    {Architecture::kAArch64, "__aarch64__", ".arch armv8.5-a\n.balign 128", "", 0, 31, 0, arm_name,
     "ldr {0}, [{1}, #{2}]", "str {0}, [{1}, #{2}]", "mov {0}, {1}", "msr nzcv, xzr"},
    // Without relaxation the linker never counts on gp, which a test may overwrite.
    {Architecture::kRiscV, "__riscv", ".balign 128\n.option push\n.option norelax\n.option norvc", ".option pop", 1, 32,
     10, riscv_name, "ld {0}, {2}({1})", "sd {0}, {2}({1})", "mv {0}, {1}", ""},
    {Architecture::kX86, "__x86_64__", ".intel_syntax noprefix\n.balign 128", ".att_syntax", 0, 16, 5, x86_name,
     "mov {0}, [{1}+{2}]", "mov [{1}+{2}], {0}", "mov {0}, {1}", "push 0; popfq"},
};

}  // namespace

const Dialect* find_dialect(Architecture architecture) {
  const auto* const found = std::ranges::find(kDialects, architecture, &Dialect::architecture);
  return found == std::end(kDialects) ? nullptr : found;
}

}  // namespace ravel::hardware
