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

std::optional<Register> numbered(std::string_view name, std::string_view lower_case_prefix, unsigned count) {
  if (!spells(name.substr(0, lower_case_prefix.size()), lower_case_prefix)) return std::nullopt;
  const std::string_view digits = name.substr(lower_case_prefix.size());
  if (digits.empty() || digits.size() > 2 || (digits.size() == 2 && digits[0] == '0')) return std::nullopt;
  unsigned number = 0;
  for (const char digit : digits) {
    if (!is_digit(digit)) return std::nullopt;
    number = 10 * number + static_cast<unsigned>(digit - '0');
  }
  return number < count ? std::optional(static_cast<Register>(number)) : std::nullopt;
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

bool Tokens::take(char punctuation) {
  constexpr std::string_view kQuoted = "',''('')''['']''{''}''!'':'";
  return accept(punctuation) || expected(kQuoted.substr(kQuoted.find(punctuation) - 1, 3));
}

bool Tokens::take_number(std::int64_t min, std::int64_t max, std::string_view what, Word& result) {
  const std::optional<Word> found = number();
  if (!found || static_cast<std::int64_t>(*found) < min || static_cast<std::int64_t>(*found) > max)
    return expected(what);
  result = *found;
  advance();
  return true;
}

bool Tokens::take_number(std::int32_t min, std::int32_t max, Word& result) {
  const std::optional<std::int64_t> found = number();
  return found >= min && found <= max ? take_number(min, max, "", result) : expected({.min = min, .max = max});
}

bool Tokens::take_keyword(std::span<const std::string_view> lower_case_names, std::string_view what, Word& index) {
  const std::optional<std::size_t> found = keyword(lower_case_names);
  if (!found) return expected(what);
  index = *found;
  advance();
  return true;
}

bool Tokens::take_keyword(std::string_view name) {
  if (!std::ranges::equal(peek().text, name, {}, to_upper)) return expected(name);
  advance();
  return true;
}

bool Tokens::take_label(Address& result) {
  const std::optional<Address> found =
      peek().kind == Token::Kind::kName ? scope_.find_symbol(peek().text) : std::nullopt;
  if (!found) return expected("a label", Expectation::Kind::kLabelName);
  result = *found;
  advance();
  return true;
}

bool Tokens::take_address(std::optional<Address> here, Address& result) {
  if (here && peek().text == ".") {
    result = *here;
    advance();
  } else if (!take_label(result)) {
    return false;
  }
  if (peek().kind != Token::Kind::kNumber || (peek().text[0] != '+' && peek().text[0] != '-')) return true;
  if (!number()) return expected("a decimal, 0x or 0b number that fits 64 bits");
  result += *number();
  advance();
  return true;
}

bool Tokens::take_register(std::optional<Register> found, Word& result) {
  if (!found && peek().text.size() > 1 && peek().text[0] == '%') {
    found = scope_.symbolic_register(peek().text.substr(1), span(peek()));
  }
  if (!found) return expected("a register", Expectation::Kind::kRegisterName);
  result = *found;
  advance();
  return true;
}

bool Tokens::wanted(Expectation::Kind kind) const {
  return std::ranges::count(expectations_, kind, &Expectation::kind) != 0;
}

bool Tokens::expected(const Expectation& expectation) {
  if (position_ > furthest_) {
    furthest_ = position_;
    expectations_.clear();
  }
  if (position_ == furthest_ && expectations_.size() < expectations_.capacity()) expectations_.push_back(expectation);
  return false;
}

}  // namespace ravel::isa
