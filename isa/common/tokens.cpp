// Splits an instruction into names, numbers and punctuation.
#include "isa/common/tokens.hpp"

#include <algorithm>
#include <charconv>

#include "isa/common/ascii.hpp"

namespace ravel::isa {
namespace {

// Bytes past ASCII count as letters, so that no token splits a UTF-8 character.
bool is_name_character(char c) {
  return is_letter(c) || is_digit(c) || c == '_' || c == '.' || c == '$' || c == '%' || (c & 0x80) != 0;
}

void skip_spaces(std::string_view& text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
}

bool skip(std::string_view& text, char c) {
  if (!text.starts_with(c)) return false;
  text.remove_prefix(1);
  skip_spaces(text);
  return true;
}

// Requires a text that starts with a token.
Token first_token(std::string_view text) {
  std::string_view rest = text;
  skip(rest, '#');
  if (!skip(rest, '-')) skip(rest, '+');
  if (rest.empty() || !is_name_character(rest.front())) return {Token::Kind::kPunctuation, text.substr(0, 1)};
  const bool is_number = rest.size() != text.size() || is_digit(rest.front());
  while (!rest.empty() && is_name_character(rest.front())) rest.remove_prefix(1);
  return {is_number ? Token::Kind::kNumber : Token::Kind::kName, text.substr(0, text.size() - rest.size())};
}

}  // namespace

std::optional<Word> parse_number(std::string_view text) {
  std::string_view digits = text;
  skip(digits, '#');
  const bool negative = skip(digits, '-');
  skip(digits, '+');
  const std::string_view prefix = digits.substr(0, 2);
  const int base = spells(prefix, "0x") ? 16 : spells(prefix, "0b") ? 2 : 10;
  if (base != 10) digits.remove_prefix(2);

  Word magnitude = 0;
  const char* const end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, magnitude, base);
  if (error != std::errc{} || stop != end || (negative && magnitude > Word{1} << 63)) return std::nullopt;
  return negative ? 0 - magnitude : magnitude;
}

Tokens::Tokens(std::string_view text, std::uint32_t offset, AssemblyScope& scope)
    : text_(text), offset_(offset), scope_(scope) {
  for (skip_spaces(text); !text.empty() && tokens_.size() < kMaxTokens - 1; skip_spaces(text)) {
    tokens_.push_back(first_token(text));
    text.remove_prefix(tokens_.back().text.size());
  }
  tokens_.push_back({Token::Kind::kEnd, text.substr(0, 0)});
}

SourceSpan Tokens::span(const Token& token) const {
  return {offset_ + static_cast<std::uint32_t>(token.text.data() - text_.data()),
          static_cast<std::uint32_t>(token.text.size())};
}

bool Tokens::accept(char punctuation) {
  if (!at(punctuation)) return false;
  advance();
  return true;
}

std::optional<Word> Tokens::number() const {
  if (peek().kind != Token::Kind::kNumber) return std::nullopt;
  return parse_number(peek().text);
}

std::optional<std::size_t> Tokens::keyword(std::span<const std::string_view> lower_case_names) const {
  if (peek().kind != Token::Kind::kName) return std::nullopt;
  for (std::size_t i = 0; i < lower_case_names.size(); ++i) {
    if (spells(peek().text, lower_case_names[i])) return i;
  }
  return std::nullopt;
}

bool Tokens::expected(std::string_view what, Expectation::Kind kind) {
  if (position_ > furthest_) {
    furthest_ = position_;
    expectations_.clear();
  }
  if (position_ == furthest_ && expectations_.size() < expectations_.capacity()) expectations_.push_back({what, kind});
  return false;
}

}  // namespace ravel::isa
