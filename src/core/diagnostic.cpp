#include "ravel/diagnostic.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ravel {
namespace {

// A longer line is shown only around the error.
constexpr std::size_t kContextBytes = 100;

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xc0) != 0x80; }

std::size_t count_characters(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, starts_character));
}

std::size_t line_start(std::string_view text, std::size_t offset) {
  const std::size_t newline = text.substr(0, offset).rfind('\n');
  return newline == std::string_view::npos ? 0 : newline + 1;
}

}  // namespace

SourcePosition locate(std::string_view text, SourceSpan span) {
  const std::string_view before = text.substr(0, span.offset);
  return {.line = 1 + static_cast<std::size_t>(std::ranges::count(before, '\n')),
          .column = 1 + count_characters(before.substr(line_start(text, before.size())))};
}

std::string render(const InputError& error, std::string_view path, std::string_view text) {
  const std::size_t offset = std::min<std::size_t>(error.span().offset, text.size());
  std::size_t begin = std::max(line_start(text, offset), offset - std::min(offset, kContextBytes));
  std::size_t end = std::min({text.find('\n', offset), text.size(), offset + kContextBytes});
  while (begin < offset && !starts_character(text[begin])) ++begin;
  while (end < text.size() && !starts_character(text[end])) ++end;

  const SourcePosition position = locate(text, error.span());
  const std::size_t indent = count_characters(text.substr(begin, offset - begin));
  const std::size_t width =
      count_characters(text.substr(offset, std::min<std::size_t>(error.span().length, end - offset)));
  return fmt::format("{}:{}:{}: error: {}\n{:>5} | {}\n      | {}^{}\n", printable(path), position.line,
                     position.column, printable(error.what()), position.line,
                     printable(text.substr(begin, end - begin)), std::string(indent, ' '),
                     std::string(std::max<std::size_t>(width, 1) - 1, '~'));
}

std::string printable(std::string_view text) {
  std::string result(text);
  for (char& byte : result) {
    if (byte == '\t') byte = ' ';
    if (static_cast<unsigned char>(byte) < 0x20 || byte == 0x7f) byte = '?';
  }
  return result;
}

}  // namespace ravel
