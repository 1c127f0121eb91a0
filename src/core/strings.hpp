// Taking plain text apart.
#pragma once

#include <algorithm>
#include <charconv>
#include <optional>
#include <string_view>

#include "ravel/diagnostic.hpp"
#include "ravel/types.hpp"

namespace ravel {

inline std::string_view trim(std::string_view text, std::string_view blanks = " \t\n") {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

// Removes the text up to the first `end`, and returns it without that.
inline std::string_view take_line(std::string_view& text, char end = '\n') {
  const std::string_view line = text.substr(0, text.find(end));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

inline std::string_view take_word(std::string_view& text) {
  text = trim(text);
  const std::string_view word = text.substr(0, text.find_first_of(" \t\n"));
  text = trim(text.substr(word.size()));
  return word;
}

// `part` points into `text`.
inline SourceSpan span_in(std::string_view text, std::string_view part) {
  return {static_cast<std::uint32_t>(part.data() - text.data()), static_cast<std::uint32_t>(part.size())};
}

// Digits and nothing else.
inline std::optional<Word> parse_whole(std::string_view text, int base = 10) {
  Word number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

}  // namespace ravel
