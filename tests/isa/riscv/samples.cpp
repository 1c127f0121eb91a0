// A sample is a random word of the row's encoding, printed in the row's syntax.
#include "tests/isa/riscv/samples.hpp"

#include <gtest/gtest.h>

#include "isa/riscv/riscv.hpp"

namespace ravel::isa::riscv {
namespace {

class TestScope final : public AssemblyScope {
 public:
  std::optional<Address> find_symbol(std::string_view name) override {
    if (name == "next") return kHere + 4;
    return name == "x" ? std::optional(kVariable) : std::nullopt;
  }
  Register symbolic_register(std::string_view, SourceSpan) override { return kRegisterCount; }
};

std::uint32_t random_bits(std::mt19937_64& random) {
  const auto bits = static_cast<std::uint32_t>(random());
  const std::uint32_t run = ~std::uint32_t{0} >> random() % 32 << random() % 32;
  const std::uint32_t choices[] = {bits, bits | run, bits & ~run};
  return choices[random() % 3];
}

}  // namespace

Statement parse(std::string_view text, std::uint32_t offset) {
  TestScope scope;
  return parse(text, offset, kHere, scope);
}

MicroOps assemble(std::string_view text) {
  TestScope scope;
  return instruction_set().assemble(text, 0, kHere, scope).ops;
}

std::vector<Sample> samples_of(const Row& row, std::size_t count, std::mt19937_64& random) {
  const Encoding& encoding = row.encoding;
  std::vector<Sample> samples;
  while (encoding.size() != 0 && samples.size() < count) {
    const std::uint32_t bits = (random_bits(random) & ~encoding.fixed_mask()) | encoding.fixed_bits();
    const std::optional<Fields> fields = encoding.unpack(bits, row.implied);
    if (!fields) continue;
    // Parsing the text gives an alias the fields that it implies.
    const std::string text = print({&row, *fields});
    const Statement parsed = parse(text);
    EXPECT_EQ(parsed.row, &row) << text;
    EXPECT_TRUE(row.is_alias || parsed.fields == *fields) << text;
    samples.push_back({encode(parsed).value(), text});
  }
  return samples;
}

}  // namespace ravel::isa::riscv
