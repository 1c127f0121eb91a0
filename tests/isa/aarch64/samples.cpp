// Makes samples by filling in a row's bit pattern until the word decodes.
#include "tests/isa/aarch64/samples.hpp"

#include <array>
#include <stdexcept>

namespace ravel::isa::aarch64 {
namespace {

std::uint32_t random_word(const Row& row, std::mt19937_64& random) {
  std::array<Word, 128> bits_of_letter{};
  std::array<bool, 128> chosen{};
  std::uint32_t word = 0;
  for (const char letter : row.encoding) {
    if (letter == ' ') continue;
    Word& bits = bits_of_letter.at(letter);
    if (!chosen.at(letter)) {
      const Word style = random() % 8;
      bits = style == 0 ? 0 : style == 1 ? ~Word{0} : random();
      chosen.at(letter) = true;
    }
    word = word << 1 | (bits & 1);
    bits >>= 1;
  }
  return (word & ~row.fixed_mask) | row.fixed_bits;
}

}  // namespace

std::optional<Address> TestScope::find_symbol(std::string_view name) {
  if (name == "next") return kHere + kInstructionSize;
  return name == "x" ? std::optional(kVariable) : std::nullopt;
}

Register TestScope::symbolic_register(std::string_view name, SourceSpan span) {
  if (name != "r") throw InputError(span, "only %r is known");
  return kRegisterCount;
}

MicroOps assemble(std::string_view text) {
  TestScope scope;
  return lower(parse(text, 0, kHere, scope), {});
}

std::optional<std::uint32_t> encode(std::string_view text, Address address) {
  TestScope scope;
  return encode(text, 0, address, scope);
}

std::vector<const Row*> all_rows() {
  std::vector<const Row*> rows;
  for (const std::span<const Row> group : table()) {
    for (const Row& row : group) rows.push_back(&row);
  }
  return rows;
}

std::string name_of(const Row& row) { return std::string(row.mnemonic) + ' ' + std::string(row.syntax); }

std::vector<Sample> samples_of(const Row& row, std::size_t count, std::mt19937_64& random) {
  std::vector<Sample> samples;
  for (std::size_t tries = 0; samples.size() < count; ++tries) {
    if (tries > 10000 * count) throw std::logic_error("no word decodes as " + name_of(row));
    const std::uint32_t word = random_word(row, random);
    if (const std::optional<Statement> statement = decode(row, word, kHere)) {
      samples.push_back({word, *statement, print(*statement)});
    }
  }
  return samples;
}

bool is_lrcpc3(const Row& row) { return row.encoding.starts_with("1x 011001"); }

}  // namespace ravel::isa::aarch64
