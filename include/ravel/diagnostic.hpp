// How bad or unsupported input is reported: where, what, and what would work.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace ravel {

// A range of bytes in an input's decoded text.
struct SourceSpan {
  std::uint32_t offset = 0;
  std::uint32_t length = 0;
};

class InputError : public std::runtime_error {
 public:
  InputError(SourceSpan span, const std::string& cause) : std::runtime_error(cause), span_(span) {}
  SourceSpan span() const { return span_; }

 private:
  SourceSpan span_;
};

// Both count from 1. A column counts characters, not bytes.
struct SourcePosition {
  std::size_t line = 1;
  std::size_t column = 1;
};

// `text` is UTF-8 with "\n" line ends, here and below.
SourcePosition locate(std::string_view text, SourceSpan span);

// "path:line:column: error: cause", then the line with the span underlined.
std::string render(const InputError& error, std::string_view path, std::string_view text);

// `text` with its control characters replaced, so that users' text cannot drive a terminal.
std::string printable(std::string_view text);

}  // namespace ravel
