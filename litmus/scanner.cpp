// The scanner's numbers and diagnostics.
#include "litmus/scanner.hpp"

#include <algorithm>
#include <charconv>

namespace ravel::litmus {
namespace {

// The first place at or after `index` that does not split a UTF-8 character.
std::size_t character_boundary(std::string_view text, std::size_t index) {
  while (index < text.size() && (text[index] & 0xc0) == 0x80) ++index;
  return index;
}

int base_of(std::string_view number) {
  if (number.size() < 3 || number[0] != '0') return 10;
  switch (isa::to_lower(number[1])) {
    case 'x': return 16;
    case 'b': return 2;
    default: return 10;
  }
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, isa::to_lower, isa::to_lower);
}

std::string quote(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  const std::size_t length = character_boundary(text, kLongest);
  return fmt::format("'{}{}'", text.substr(0, length), length < text.size() ? "..." : "");
}

void Scanner::expect(std::string_view symbol) {
  if (!accept(symbol)) fail_expecting(quote(symbol));
}

std::string_view Scanner::expect_name(std::string_view what) {
  if (!starts_name(peek())) fail_expecting(what);
  return advance(peek_word().size());
}

Word Scanner::expect_number(std::string_view what) {
  if (!is_digit(peek())) fail_expecting(what);
  const std::string_view word = advance(peek_word().size());
  const int base = base_of(word);
  const char* const end = word.data() + word.size();
  Word value = 0;
  const std::from_chars_result result = std::from_chars(word.data() + (base == 10 ? 0 : 2), end, value, base);
  if (result.ptr != end) {
    fail(span_of(word), "malformed number {}; expected decimal digits, or 0x and hexadecimal digits", quote(word));
  }
  if (result.ec != std::errc()) fail(span_of(word), "the number {} does not fit in 64 bits", quote(word));
  return value;
}

SourceSpan Scanner::next_span() const {
  if (at_end()) return span_at(token_end_, 0);
  return span_at(offset_, std::max(peek_word().size(), character_boundary(rest(), 1)));
}

void Scanner::fail_expecting(std::string_view what) const {
  const SourceSpan span = next_span();
  fail(span, "expected {}, found {}", what, at_end() ? "the end of the file" : quote(rest().substr(0, span.length)));
}

}  // namespace ravel::litmus
