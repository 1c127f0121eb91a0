#include "elf/convention.hpp"

#include <algorithm>

#include "isa/common/ascii.hpp"

namespace ravel::elf {
namespace {

constexpr Convention kConventions[] = {
    {Architecture::kAArch64, "aarch64-linux-gnu", "x0 x1 x2 x3 x4 x0 x9 x10 x19 sp lr", "x8 x0 x1 x2 x3 x4 x5",
     "x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12 x13 x14 x15 x16 x17", 4, 0xd50bb003, kArg3},
    {Architecture::kRiscV, "riscv64-linux-gnu", "a0 a1 a2 a3 a4 a0 t1 t2 s1 sp ra tp", "a7 a0 a1 a2 a3 a4 a5",
     "a2 a3 a4 a5 a6 a7 t0 t1 t2 t3 t4 t5 t6", 2, 0xc0de000b, kArg0},
    {Architecture::kX86, "x86_64-linux-gnu", "rdi rsi rdx rcx r8 rax r10 r11 rbx rsp r9", "rax rdi rsi rdx r10 r8 r9",
     "rax rcx rdx r8 r9 r10 r11", 1},
};

}  // namespace

const Convention& convention_of(Architecture architecture) {
  return *std::ranges::find(kConventions, architecture, &Convention::architecture);
}

std::vector<Register> registers_named(const InstructionSet& isa, std::string_view names) {
  std::vector<Register> numbers;
  while (!names.empty()) numbers.push_back(*isa.find_register(isa::take_until(names, ' '))->number);
  return numbers;
}

Abi abi_of(const InstructionSet& isa) {
  Abi abi{isa.architecture()};
  const std::vector<Register> named = registers_named(isa, convention_of(isa.architecture()).roles);
  auto own = static_cast<Register>(isa.register_count());
  for (std::size_t n = 0; n < abi.registers.size(); ++n) abi.registers[n] = n < named.size() ? named[n] : own++;
  if (const auto seventh = isa.find_register(isa.architecture() == Architecture::kRiscV ? "a6" : "x6"))
    abi.registers[kArg6.index] = *seventh->number;
  return abi;
}

}  // namespace ravel::elf
