#include "models/cat/language/lexer.hpp"

#include <algorithm>

namespace ravel::cat {
namespace {

// clang-format off
constexpr std::string_view kKeywords[] = {
    "_", "acyclic", "and", "as", "assert", "begin", "call", "catdep", "debug", "do", "else", "empty", "end", "enum",
    "flag", "forall", "from", "fun", "if", "in", "include", "instructions", "irreflexive", "let", "match", "not",
    "procedure", "rec", "show", "subset", "then", "try", "undefined_unless", "unshow", "variant", "when", "with"};
// Longer ones come first.
constexpr std::string_view kPunctuation[] = {
    "^-1", "^ -1", "^+", "^*", "++", "||", "&&", "->", "(", ")", "{", "}", "[", "]", "|", "&", ";", "\\", "*", "+", "?", "~",
    ",", "=", "0"};
// clang-format on

bool starts_name(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool continues_name(char c) { return starts_name(c) || (c >= '0' && c <= '9') || c == '.' || c == '-'; }

class Lexer {
 public:
  Lexer(std::string_view text, std::uint32_t file) : text_(text), file_(file) {}

  Token next() {
    skip_blanks();
    const std::size_t start = at_;
    if (at_ == text_.size()) return {Token::Kind::kEnd, {}, place(start)};
    if (take("\"")) {
      at_ = text_.find('"', at_);
      if (at_++ == std::string_view::npos) throw error(start, "this string has no closing '\"'");
      return {Token::Kind::kString, text_.substr(start + 1, at_ - start - 2), place(start)};
    }
    const bool is_tag = take("'");
    if (at_ < text_.size() && starts_name(text_[at_])) {
      const std::string_view name = take_name();
      const bool is_keyword = std::ranges::binary_search(kKeywords, name);
      return {is_tag       ? Token::Kind::kTag
              : is_keyword ? Token::Kind::kReserved
                           : Token::Kind::kName,
              name, place(start)};
    }
    if (is_tag) throw error(start, "expected the name of a tag after the quote, as in 'once");
    for (const std::string_view mark : kPunctuation) {
      if (take(mark)) return {Token::Kind::kReserved, mark == "^ -1" ? "^-1" : mark, place(start)};
    }
    throw error(start, "this character has no meaning in cat; expected a name, an operator or a bracket");
  }

 private:
  bool sees(std::string_view word) const { return text_.substr(at_).starts_with(word); }

  bool take(std::string_view word) {
    if (!sees(word)) return false;
    at_ += word.size();
    return true;
  }

  std::string_view take_name() {
    const std::size_t start = at_;
    while (at_ < text_.size() && continues_name(text_[at_]) && !sees("->")) ++at_;
    while (take("'")) {
    }
    return text_.substr(start, at_ - start);
  }

  void skip_blanks() {
    while (at_ < text_.size()) {
      if (sees("(*")) {
        skip_comment();
      } else if (sees("#") || sees("//")) {
        at_ = std::min(text_.find('\n', at_), text_.size());
      } else if (std::string_view(" \t\r\n\f").find(text_[at_]) != std::string_view::npos) {
        ++at_;
      } else if (!take("\xef\xbb\xbf") && !take("\xc2\xa0")) {  // A byte order mark, and a no-break space.
        return;
      }
    }
  }

  void skip_comment() {
    const std::size_t start = at_;
    std::size_t depth = 0;
    do {
      if (take("(*")) {
        ++depth;
      } else if (take("*)")) {
        --depth;
      } else if (at_++ == text_.size()) {
        throw error(start, "this comment has no closing '*)'");
      }
    } while (depth > 0);
  }

  Place place(std::size_t start) const {
    return {file_, {static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(at_ - start)}};
  }
  ModelError error(std::size_t start, const std::string& cause) const {
    return {{file_, {static_cast<std::uint32_t>(start), 1}}, cause};
  }

  std::string_view text_;
  std::uint32_t file_;
  std::size_t at_ = 0;
};

}  // namespace

std::vector<Token> tokenise(std::string_view text, std::uint32_t file) {
  Lexer lexer(text, file);
  std::vector<Token> tokens;
  do {
    tokens.push_back(lexer.next());
  } while (tokens.back().kind != Token::Kind::kEnd);
  return tokens;
}

}  // namespace ravel::cat
