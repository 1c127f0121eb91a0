#include "litmus/wsl/tokens.hpp"

#include <algorithm>
#include <charconv>

#include "litmus/wsl/values.hpp"

namespace ravel::wsl {
namespace {

using litmus::is_digit;
using litmus::span_at;

constexpr std::string_view kKeywords[] = {
    "and",           "atomic", "break", "cfence", "choice",   "const",    "do",     "else",   "exclude",
    "exists",        "false",  "fence", "forall", "function", "guard",    "if",     "in",     "local",
    "lwfence",       "mod",    "not",   "or",     "proc",     "relation", "return", "shared", "skip",
    "specification", "symbol", "then",  "thread", "true",     "while",    "xor"};

struct Spelling {
  std::string_view written, meant;
};

// Longest first.
constexpr Spelling kSigns[] = {{":=", ":="}, {"==", "="},   {"!=", "!="}, {"<=", "<="}, {">=", ">="},
                               {"++", "++"}, {"&&", "and"}, {"||", "or"}, {"!", "not"}, {"%", "mod"}};
constexpr std::string_view kSingleSigns = "=<>+-*/()[]{},;:";

constexpr bool is_in_word(char c) { return is_digit(c) || isa::is_letter(c) || c == '_'; }

std::size_t skip_blanks(std::string_view text, std::size_t at) {
  while ((at = std::min(text.find_first_not_of(" \t\n\r\f", at), text.size())) < text.size()) {
    if (text.substr(at, 2) == "//") {
      at = text.find('\n', at);
    } else if (text.substr(at, 2) == "/*") {
      const std::size_t end = text.find("*/", at + 2);
      if (end == std::string_view::npos) fail(span_at(at, 2), "this comment has no '*/' to end it");
      at = end + 2;
    } else {
      break;
    }
  }
  return at;
}

Token read_word(std::string_view text, std::size_t at) {
  const std::string_view rest = text.substr(at);
  const std::string_view word(rest.begin(), std::ranges::find_if_not(rest, is_in_word));
  Token token = {.kind = Token::Kind::kName, .text = word, .span = span_at(at, word.size())};
  if (std::ranges::count(kKeywords, word) != 0) token.kind = Token::Kind::kKeyword;
  if (!is_digit(word.front())) return token;

  token.kind = Token::Kind::kNumber;
  const bool is_hex = word.starts_with("0x");
  const char* const end = word.data() + word.size();
  const auto result = std::from_chars(word.data() + (is_hex ? 2 : 0), end, token.number, is_hex ? 16 : 10);
  if (result.ptr != end || result.ec != std::errc() || token.number > kMaxNumber)
    fail(token.span, "expected a decimal or 0x number below 2^60");
  return token;
}

Token read_sign(std::string_view text, std::size_t at) {
  for (const Spelling& sign : kSigns) {
    if (text.substr(at).starts_with(sign.written))
      return {.kind = Token::Kind::kSign, .text = sign.meant, .span = span_at(at, sign.written.size())};
  }
  if (kSingleSigns.find(text[at]) != std::string_view::npos)
    return {.kind = Token::Kind::kSign, .text = text.substr(at, 1), .span = span_at(at, 1)};
  std::size_t length = 1;
  while (at + length < text.size() && (text[at + length] & 0xc0) == 0x80) ++length;
  fail(span_at(at, length), "unexpected character '{}'; the language is ASCII, and a comment starts with '//'",
       printable(text.substr(at, length)));
}

}  // namespace

std::vector<Token> tokenise(std::string_view text) {
  std::vector<Token> tokens;
  std::size_t end = 0;
  for (std::size_t at = 0; (at = skip_blanks(text, end)) < text.size(); end = at + tokens.back().span.length) {
    tokens.push_back(is_in_word(text[at]) ? read_word(text, at) : read_sign(text, at));
  }
  tokens.push_back({.span = span_at(end, 0)});
  return tokens;
}

bool starts_with_keyword(std::string_view text) {
  text.remove_prefix(skip_blanks(text, 0));
  return std::ranges::count(kKeywords, std::string_view(text.begin(), std::ranges::find_if_not(text, is_in_word))) != 0;
}

std::string on_one_line(std::string_view text) {
  std::string line;
  std::size_t end = 0;
  for (const Token& token : tokenise(text)) {
    if (token.span.offset != end) line += ' ';
    line += text.substr(token.span.offset, token.span.length);
    end = token.span.offset + token.span.length;
  }
  return line;
}

}  // namespace ravel::wsl
