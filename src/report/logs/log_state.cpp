#include "src/report/logs/log_state.hpp"

#include <algorithm>

namespace ravel::logs {
namespace {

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

std::optional<Word> parse_number(std::string_view text) {
  const bool is_negative = text.starts_with('-');
  if (is_negative) text.remove_prefix(1);
  const bool is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
  if (is_hexadecimal) text.remove_prefix(2);
  const std::optional<Word> number = parse_whole(text, is_hexadecimal ? 16 : 10);
  return number && is_negative ? -*number : number;
}

std::vector<Binding> split_state(std::string_view line) {
  std::vector<Binding> bindings;
  while (!line.empty()) {
    std::string_view item = take_line(line, ';');
    if (const std::string_view place = trim(take_line(item, '=')); !place.empty())
      bindings.push_back({place, trim(item)});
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
