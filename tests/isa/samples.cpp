#include "tests/isa/samples.hpp"

namespace ravel::isa {

std::optional<Address> TestScope::find_symbol(std::string_view name) {
  if (name == "next") return kHere + 4;
  if (name == "target") return target;
  return name == "x" ? std::optional(x) : std::nullopt;
}

Code assemble_steps(const InstructionSet& isa, std::string_view text, AssemblyScope& scope, Address address,
                    std::uint32_t offset) {
  Code code;
  isa.assemble(text, offset, address, scope, code);
  return code;
}

Code decode_steps(const InstructionSet& isa, std::span<const std::uint8_t> bytes, Address address, Address start,
                  unsigned& size) {
  Code code;
  StepList out{code, start, 1};
  size = isa.decode(bytes, address, out);
  return code;
}

Code decode_word(const InstructionSet& isa, std::uint32_t word) {
  unsigned size = 0;
  Code code = decode_steps(isa, std::bit_cast<std::array<std::uint8_t, 4>>(word), kHere, kHere, size);
  code.back().size = static_cast<std::uint32_t>(kHere + size - code.back().address);
  return code;
}

bool same(const MicroOps& first, const MicroOps& second) {
  return std::ranges::equal(first, second, [](const MicroOp& a, const MicroOp& b) {
    return a.op == b.op && a.inputs == b.inputs && a.size == b.size && a.access == b.access && a.barrier == b.barrier &&
           a.immediate == b.immediate;
  });
}

std::uint32_t random_bits(std::mt19937_64& random) {
  auto bits = static_cast<std::uint32_t>(random());
  for (int runs = 0; runs < 2; ++runs) {
    const unsigned shorter_by = 20 + random() % 12;
    const std::uint32_t run = std::rotl(~std::uint32_t{0} >> shorter_by, static_cast<int>(random() % 32));
    bits = random() % 2 == 0 ? bits | run : bits & ~run;
  }
  return random() % 16 == 0 ? 0 : random() % 16 == 0 ? ~std::uint32_t{0} : bits;
}

}  // namespace ravel::isa
