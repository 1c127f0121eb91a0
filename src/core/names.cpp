#include "ravel/names.hpp"

#include <fmt/core.h>

#include <bit>

namespace ravel {

std::string Names::location(Footprint footprint) const { return fmt::format("{:#x}", footprint.address); }

std::string Names::value(Word value, std::uint64_t size) const {
  constexpr std::int64_t kLargestDecimal = 0xffff;
  const bool is_int = size >= 4 && value == zero_extend(value, 32);
  const auto number = static_cast<std::int64_t>(is_int ? sign_extend(value, 32) : value);
  return number >= -kLargestDecimal && number <= kLargestDecimal ? fmt::format("{}", number)
                                                                 : fmt::format("{:#x}", value);
}

std::string Names::register_name(Register name) const { return fmt::format("r{}", name); }

std::string Names::instruction(Address address, SourceSpan /*span*/) const { return fmt::format("{:#x}", address); }

std::string Names::instruction_word(std::uint32_t word, std::string assembly) const {
  return assembly.empty() ? fmt::format("{:#010x}", word) : std::move(assembly);
}

std::optional<SourceLine> Names::line(Address /*address*/, SourceSpan /*span*/) const { return std::nullopt; }

std::optional<Footprint> Names::find(std::string_view /*symbol*/) const { return std::nullopt; }

std::vector<NamedLocation> Names::variables() const { return {}; }

std::string Names::access(bool is_write, Footprint footprint, std::optional<Word> data) const {
  return fmt::format("{} {}{}", is_write ? 'W' : 'R', location(footprint),
                     data ? "=" + value(*data, footprint.size) : "");
}

std::string name_threads(ThreadMask threads) {
  std::string text = std::has_single_bit(threads) ? "thread" : "threads";
  for (ThreadMask rest = threads; rest != 0; rest &= rest - 1) {
    text += fmt::format("{} {}", rest == threads ? "" : ",", std::countr_zero(rest));
  }
  return text;
}

}  // namespace ravel
