#include "src/explore/input/litmus_names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "litmus/header.hpp"
#include "src/explore/input/register_names.hpp"

namespace ravel {
namespace {

constexpr std::size_t kMaxElementsShown = 16;
constexpr std::string_view kLabelPrefix = "label:\"";

// label:"P0:L" is P0:L.
std::string_view plain_name(const litmus::Symbol& symbol) {
  const std::string_view name = symbol.name;
  return name.starts_with(kLabelPrefix) ? name.substr(kLabelPrefix.size(), name.size() - kLabelPrefix.size() - 1)
                                        : name;
}

}  // namespace

std::string LitmusNames::location(Footprint footprint) const {
  const litmus::Symbol* symbol = litmus::find_symbol(test_.symbols, footprint.address);
  if (symbol == nullptr) return Names::location(footprint);
  const auto offset = static_cast<std::int64_t>(footprint.address - symbol->address);
  return offset == 0 ? std::string(plain_name(*symbol)) : fmt::format("{}{:+}", plain_name(*symbol), offset);
}

std::string LitmusNames::value(Word value, std::uint64_t size) const {
  return litmus::find_symbol(test_.symbols, value) != nullptr ? location({value, 1}) : Names::value(value, size);
}

std::string LitmusNames::register_name(Register name) const {
  std::call_once(has_registers_, [&] { registers_ = general_register_names(*litmus::parse_header(text_).isa); });
  return name < registers_.size() ? registers_[name] : "";
}

std::string LitmusNames::instruction(Address address, SourceSpan span) const {
  if (span.length == 0 || span.offset >= text_.size()) return Names::instruction(address, span);
  std::string words;
  for (const char letter : text_.substr(span.offset, span.length)) {
    const bool is_blank = letter == ' ' || letter == '\t' || letter == '\n';
    if (!is_blank || !words.ends_with(' ')) words += is_blank ? ' ' : letter;
  }
  return words;
}

std::optional<SourceLine> LitmusNames::line(Address /*address*/, SourceSpan span) const {
  return SourceLine{.number = locate(text_, span).line};
}

const Region* LitmusNames::region_of(const litmus::Symbol& symbol) const {
  const auto is_in_text = [&](const Thread& thread) {
    return symbol.address - thread.text.address <= thread.text.size;
  };
  const auto region = std::ranges::find_if(test_.program.memory, [&](const Region& one) {
    return one.footprint().contains({symbol.address, 1});
  });
  return region == test_.program.memory.end() || std::ranges::any_of(test_.program.threads, is_in_text) ? nullptr
                                                                                                        : &*region;
}

// A label may go without its thread.
std::optional<Footprint> LitmusNames::find(std::string_view symbol) const {
  for (const bool is_exact : {true, false}) {
    for (const litmus::Symbol& known : test_.symbols) {
      const std::string_view name = plain_name(known);
      if ((is_exact ? name : name.substr(name.find(':') + 1)) != symbol) continue;
      const Region* region = region_of(known);
      return Footprint{known.address,
                       region == nullptr ? 1 : std::min(region->footprint().end(), known.reach.end()) - known.address};
    }
  }
  return std::nullopt;
}

// Only the condition knows types, so any other variable shows as one word.
std::vector<NamedLocation> LitmusNames::variables() const {
  std::vector<NamedLocation> variables;
  for (const litmus::Symbol& symbol : test_.symbols) {
    if (region_of(symbol) == nullptr) continue;
    const auto& locations = test_.condition.locations;
    const auto typed = std::ranges::find(locations, symbol.name, &litmus::Location::name);
    if (typed == locations.end() || !typed->is_array) {
      variables.push_back({symbol.name, {symbol.address, 8}});
      continue;
    }
    for (std::size_t n = 0; n < std::min(typed->elements, kMaxElementsShown); ++n) {
      variables.push_back(
          {fmt::format("{}[{}]", symbol.name, n), {symbol.address + n * typed->type.bytes, typed->type.bytes}});
    }
  }
  std::ranges::stable_sort(
      variables, {}, [](const NamedLocation& one) { return std::string_view(one.name).substr(0, one.name.find('[')); });
  return variables;
}

}  // namespace ravel
