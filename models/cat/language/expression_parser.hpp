// Recursive descent over cat's expressions.
#pragma once

#include <absl/cleanup/cleanup.h>

#include <span>
#include <string_view>
#include <vector>

#include "models/cat/language/lexer.hpp"
#include "models/cat/language/syntax.hpp"

namespace ravel::cat {

class ExpressionParser {
 public:
  ExpressionParser(std::span<const Token> tokens, Symbols& symbols) : tokens_(tokens), symbols_(symbols) {}

  Expression expression();
  Expression condition();
  std::vector<Binding> bindings();
  Pattern pattern();

  const Token& peek(std::size_t ahead = 0) const { return tokens_[std::min(at_ + ahead, tokens_.size() - 1)]; }
  bool sees(std::string_view word, std::size_t ahead = 0) const {
    return peek(ahead).kind == Token::Kind::kReserved && peek(ahead).text == word;
  }
  bool take(std::string_view word);
  bool take(Token::Kind kind);
  void expect(std::string_view word);
  const Token& expect(Token::Kind kind, std::string_view what);
  Symbol symbol(Token::Kind kind, std::string_view what) { return symbols_.intern(expect(kind, what).text); }
  [[noreturn]] void fail(std::string_view expected) const;

  // Counts towards the limit on the depth of the tree for as long as the result lives.
  [[nodiscard]] auto nest() {
    deepen();
    return absl::Cleanup([this, outer = depth_ - 1] { depth_ = outer; });
  }

 private:
  void deepen();
  Expression infix(std::size_t level);
  Expression unary();
  Expression atom();
  Expression list(Expression::Kind kind, Place place, std::string_view close);
  Expression match(Place place);
  Expression simple_condition();
  bool starts_atom(std::size_t ahead) const;
  bool starts_operand(std::size_t ahead) const;

  std::span<const Token> tokens_;
  Symbols& symbols_;
  std::size_t at_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace ravel::cat
