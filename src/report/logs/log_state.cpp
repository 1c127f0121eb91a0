#include "src/report/logs/log_state.hpp"

#include <algorithm>
#include <charconv>

namespace ravel::logs {
namespace {

constexpr std::string_view kBlanks = " \t\n";

void append_binding(State& state, std::string_view place, std::string_view value) {
  state.append(state.empty() ? "" : " ").append(place).append(value.empty() ? "" : "=").append(value) += ';';
}

// Replaces each number of a scalar, or of an array such as "{1, 2}", and drops the blanks.
template <typename Change>
std::string map_numbers(std::string_view value, const Change& change) {
  std::string result;
  while (true) {
    const std::size_t end = std::min(value.find_first_of("{,}"), value.size());
    const std::string_view part = trim(value.substr(0, end));
    const std::optional<Word> number = parse_number(part);
    result += number ? std::to_string(static_cast<std::int64_t>(change(*number))) : std::string(part);
    if (end == value.size()) return result;
    result += value[end];
    value.remove_prefix(end + 1);
  }
}

}  // namespace

std::string_view trim(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
  return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

std::string_view take_word(std::string_view& text) {
  text = trim(text);
  const std::string_view word = text.substr(0, text.find_first_of(kBlanks));
  text = trim(text.substr(word.size()));
  return word;
}

std::optional<Word> parse_number(std::string_view text) {
  const bool is_negative = text.starts_with('-');
  if (is_negative) text.remove_prefix(1);
  const bool is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
  if (is_hexadecimal) text.remove_prefix(2);
  Word number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, is_hexadecimal ? 16 : 10);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return is_negative ? -number : number;
}

std::vector<Binding> split_state(std::string_view line) {
  std::vector<Binding> bindings;
  while (!line.empty()) {
    const std::string_view item = line.substr(0, line.find(';'));
    line.remove_prefix(std::min(item.size() + 1, line.size()));
    const std::string_view place = item.substr(0, item.find('='));
    if (trim(place).empty()) continue;
    bindings.push_back({trim(place), trim(item.substr(std::min(place.size() + 1, item.size())))});
  }
  return bindings;
}

std::string_view canonical_place(std::string_view place) {
  return place.starts_with('[') && place.ends_with(']') ? place.substr(1, place.size() - 2) : place;
}

std::string canonical_value(std::string_view value) {
  return map_numbers(value, [](Word number) { return number; });
}

State canonical_state(std::string_view line) {
  std::vector<Binding> bindings = split_state(line);
  for (Binding& binding : bindings) binding.place = canonical_place(binding.place);
  std::ranges::sort(bindings, {}, &Binding::place);
  State state;
  for (const Binding& binding : bindings) append_binding(state, binding.place, canonical_value(binding.value));
  return state;
}

State project(const State& state, const Places& places) {
  State part;
  for (const auto& [place, value] : split_state(state)) {
    if (value.empty() || places.contains(place)) append_binding(part, place, value);
  }
  return part;
}

void Signs::learn(const State& decimal) {
  for (const Binding& binding : split_state(decimal)) {
    map_numbers(binding.value, [&](Word number) { return seen_.emplace(binding.place, number).first->second; });
  }
}

State Signs::apply(const State& hexadecimal) const {
  State state;
  for (const Binding& binding : split_state(hexadecimal)) {
    const auto with_sign = [&](Word number) {
      for (const unsigned bits : {64, 32, 16, 8}) {
        const Word extended = sign_extend(number, bits);
        if (number == zero_extend(number, bits) && seen_.contains({State(binding.place), extended})) return extended;
      }
      return number;
    };
    append_binding(state, binding.place, map_numbers(binding.value, with_sign));
  }
  return state;
}

}  // namespace ravel::logs
