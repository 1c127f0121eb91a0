// A cursor over litmus text. It rests on the first byte of a token: each step also skips the white space after it.
#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

#include "isa/common/ascii.hpp"
#include "ravel/diagnostic.hpp"
#include "ravel/types.hpp"

namespace ravel::litmus {

using isa::is_digit;
using isa::is_space;

constexpr bool starts_name(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == '.' || c == '$';
}
constexpr bool continues_name(char c) { return starts_name(c) || is_digit(c); }

constexpr SourceSpan span_at(std::size_t offset, std::size_t length) {
  return {static_cast<std::uint32_t>(offset), static_cast<std::uint32_t>(length)};
}

std::string_view trim(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);

// Users' text in quotes, shortened if it would swamp a diagnostic.
std::string quote(std::string_view text);

template <typename... Arguments>
[[noreturn]] void fail(SourceSpan span, fmt::format_string<Arguments...> cause, Arguments&&... arguments) {
  throw InputError(span, fmt::format(cause, std::forward<Arguments>(arguments)...));
}

// Copy a scanner to look ahead.
class Scanner {
 public:
  Scanner(std::string_view text, std::size_t offset) : text_(text), offset_(offset) { advance(0); }

  std::size_t offset() const { return offset_; }
  std::string_view rest() const { return text_.substr(offset_); }
  bool at_end() const { return offset_ == text_.size(); }
  char peek() const { return at_end() ? '\0' : text_[offset_]; }

  // Empty if no name is next.
  std::string_view peek_name() const { return starts_name(peek()) ? peek_word() : std::string_view(); }

  std::string_view advance(std::size_t length) {
    const std::string_view taken = text_.substr(offset_, length);
    offset_ += taken.size();
    token_end_ = offset_;
    while (is_space(peek())) ++offset_;
    return taken;
  }

  bool accept(std::string_view symbol) { return rest().starts_with(symbol) && !advance(symbol.size()).empty(); }
  bool accept_keyword(std::string_view word) { return peek() == word[0] && peek_name() == word && accept(word); }

  void expect(std::string_view symbol);
  std::string_view expect_name(std::string_view what);
  Word expect_number(std::string_view what);  // Without a sign.

  // "expected WHAT, found" the next token.
  [[noreturn]] void fail_expecting(std::string_view what) const;

  SourceSpan next_span() const;
  SourceSpan span_from(std::size_t start) const { return span_at(start, token_end_ - start); }
  SourceSpan span_of(std::string_view part) const {
    return span_at(static_cast<std::size_t>(part.data() - text_.data()), part.size());
  }

 private:
  std::string_view peek_word() const {
    std::size_t end = offset_;
    while (end < text_.size() && continues_name(text_[end])) ++end;
    return text_.substr(offset_, end - offset_);
  }

  std::string_view text_;
  std::size_t offset_;
  std::size_t token_end_ = 0;
};

}  // namespace ravel::litmus
