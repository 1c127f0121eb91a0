#include "models/cat/language/expression_parser.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ravel::cat {
namespace {

using Form = Expression::Kind;

constexpr std::size_t kMaxSyntaxDepth = 400;

struct Operator {
  std::string_view mark;
  Form form;
};

// From the loosest to the tightest.
constexpr Operator kInfix[] = {{"|", Form::kUnion},       {"++", Form::kAdd},         {";", Form::kSequence},
                               {"\\", Form::kDifference}, {"&", Form::kIntersection}, {"*", Form::kProduct}};
constexpr Operator kPostfix[] = {{"+", Form::kPlus},  {"^+", Form::kPlus},    {"*", Form::kStar},
                                 {"^*", Form::kStar}, {"?", Form::kOptional}, {"^-1", Form::kInverse}};
constexpr Operator kComparisons[] = {{"=", Form::kEqual}, {"subset", Form::kSubset}, {"in", Form::kMember}};

template <typename... Operands>
Expression make(Form form, Place place, Operands... operands) {
  Expression made{.kind = form, .place = place};
  (made.operands.push_back(std::move(operands)), ...);
  return made;
}

}  // namespace

void ExpressionParser::deepen() {
  if (++depth_ <= kMaxSyntaxDepth) return;
  throw ModelError(peek().place,
                   fmt::format("this is nested more than {} deep; name its parts with 'let'", kMaxSyntaxDepth));
}

bool ExpressionParser::take(std::string_view word) { return sees(word) && take(Token::Kind::kReserved); }

bool ExpressionParser::take(Token::Kind kind) {
  if (peek().kind != kind) return false;
  ++at_;
  return true;
}

void ExpressionParser::expect(std::string_view word) {
  if (!take(word)) fail(fmt::format("'{}'", word));
}

const Token& ExpressionParser::expect(Token::Kind kind, std::string_view what) {
  if (!take(kind)) fail(what);
  return tokens_[at_ - 1];
}

void ExpressionParser::fail(std::string_view expected) const {
  const Token& token = peek();
  const std::string found = token.kind == Token::Kind::kEnd ? "the end of the file" : fmt::format("'{}'", token.text);
  throw ModelError(token.place, fmt::format("expected {}, but found {}", expected, found));
}

Pattern ExpressionParser::pattern() {
  const auto name = [&] { return take("_") ? symbols_.intern("_") : symbol(Token::Kind::kName, "a name"); };
  const bool is_bracketed = take("(");
  Pattern parsed;
  if (is_bracketed && take(")")) return parsed;
  do {
    parsed.names.push_back(name());
  } while (take(","));
  if (is_bracketed) expect(")");
  return parsed;
}

std::vector<Binding> ExpressionParser::bindings() {
  std::vector<Binding> parsed;
  do {
    const Place place = peek().place;
    Binding binding{place, pattern(), {}};
    if (binding.pattern.names.size() == 1 && (sees("(") || peek().kind == Token::Kind::kName)) {
      binding.value = {.kind = Form::kFunction, .place = place, .pattern = pattern()};
      expect("=");
      binding.value.operands.push_back(expression());
    } else {
      expect("=");
      binding.value = expression();
    }
    parsed.push_back(std::move(binding));
  } while (take("and"));
  return parsed;
}

Expression ExpressionParser::expression() { return infix(0); }

// A run of one operator is one node, so that a long union is not a deep tree.
Expression ExpressionParser::infix(std::size_t level) {
  if (level == std::size(kInfix)) return unary();
  Expression first = infix(level + 1);
  const auto [mark, form] = kInfix[level];
  if (!sees(mark)) return first;
  Expression run = make(form, peek().place, std::move(first));
  while (take(mark)) run.operands.push_back(infix(level + 1));
  return run;
}

bool ExpressionParser::starts_atom(std::size_t ahead) const {
  const Token::Kind kind = peek(ahead).kind;
  return kind == Token::Kind::kName || kind == Token::Kind::kTag ||
         std::ranges::any_of(std::array{"(", "{", "[", "0", "_", "begin"},
                             [&](std::string_view word) { return sees(word, ahead); });
}

// What follows a `*` decides whether it is a product or a closure. `~empty` starts the next statement.
bool ExpressionParser::starts_operand(std::size_t ahead) const {
  return starts_atom(ahead) || (sees("~", ahead) && starts_atom(ahead + 1));
}

Expression ExpressionParser::unary() {
  const auto nested = nest();
  const Place place = peek().place;
  if (take("~")) return make(Form::kComplement, place, unary());
  Expression parsed = atom();
  for (; starts_atom(0); deepen()) parsed = make(Form::kApply, place, std::move(parsed), atom());
  for (; !sees("*") || !starts_operand(1); deepen()) {
    const Place mark = peek().place;
    const auto* const postfix = std::ranges::find_if(kPostfix, [&](const Operator& row) { return take(row.mark); });
    if (postfix == std::end(kPostfix)) break;
    parsed = make(postfix->form, mark, std::move(parsed));
  }
  return parsed;
}

Expression ExpressionParser::list(Form kind, Place place, std::string_view close) {
  Expression parsed = make(kind, place);
  if (take(close)) return parsed;
  do {
    parsed.operands.push_back(expression());
  } while (take(","));
  expect(close);
  if (kind == Form::kTuple && parsed.operands.size() == 1) return std::move(parsed.operands.front());
  return parsed;
}

Expression ExpressionParser::atom() {
  const Token& token = peek();
  const Place place = token.place;
  if (take(Token::Kind::kName)) return {Form::kName, place, symbols_.intern(token.text)};
  if (take(Token::Kind::kTag)) return {Form::kTag, place, symbols_.intern(token.text)};
  if (take("0")) return make(Form::kEmpty, place);
  if (take("_")) return make(Form::kUniverse, place);
  if (take("(")) return list(Form::kTuple, place, ")");
  if (take("begin")) return list(Form::kTuple, place, "end");
  if (take("{")) return list(Form::kSet, place, "}");
  if (take("match")) return match(place);

  Expression parsed = make(Form::kEmpty, place);
  const auto operand_before = [&](std::string_view word) {
    parsed.operands.push_back(expression());
    expect(word);
  };
  if (take("[")) {
    parsed.kind = Form::kIdentity;
    operand_before("]");
    return parsed;
  }
  if (take("fun")) {
    parsed.kind = Form::kFunction;
    parsed.pattern = pattern();
    expect("->");
  } else if (take("let")) {
    parsed.kind = take("rec") ? Form::kLetRec : Form::kLet;
    parsed.bindings = bindings();
    expect("in");
  } else if (take("try")) {
    parsed.kind = Form::kTry;
    operand_before("with");
  } else if (take("if")) {
    parsed = make(Form::kIf, place, condition());
    expect("then");
    operand_before("else");
  } else {
    fail("an expression");
  }
  parsed.operands.push_back(expression());
  return parsed;
}

Expression ExpressionParser::match(Place place) {
  Expression parsed = make(Form::kMatchTag, place, expression());
  expect("with");
  take("||");
  const auto arm = [&] {
    expect("->");
    parsed.operands.push_back(expression());
  };
  const auto empty_arm = [&] {
    expect("{");
    expect("}");
    arm();
  };
  const auto element_arm = [&] {
    parsed.pattern = pattern();
    expect("++");
    parsed.pattern.names.push_back(take("_") ? symbols_.intern("_") : symbol(Token::Kind::kName, "a name"));
    arm();
  };
  if (sees("{")) {
    parsed.kind = Form::kMatchSet;
    empty_arm();
    expect("||");
    element_arm();
  } else if (peek().kind != Token::Kind::kTag && !(sees("_") && sees("->", 1))) {
    parsed.kind = Form::kMatchSet;
    element_arm();
    expect("||");
    empty_arm();
    std::swap(parsed.operands[1], parsed.operands[2]);
  } else {
    for (bool is_last = false; !is_last; is_last = is_last || !take("||")) {
      is_last = take("_");
      if (!is_last) parsed.pattern.names.push_back(symbol(Token::Kind::kTag, "a tag or '_'"));
      arm();
    }
  }
  expect("end");
  return parsed;
}

Expression ExpressionParser::condition() {
  const auto nested = nest();
  const Place place = peek().place;
  Expression all = make(Form::kAnd, place, simple_condition());
  while (take("&&")) all.operands.push_back(simple_condition());
  return take("||") ? make(Form::kOr, place, std::move(all), condition()) : std::move(all);
}

Expression ExpressionParser::simple_condition() {
  const auto nested = nest();
  const Place place = peek().place;
  if (take("not")) return make(Form::kNot, place, simple_condition());
  if (take("variant") && peek().kind != Token::Kind::kString) return simple_condition();
  if (peek().kind == Token::Kind::kString) return {Form::kVariant, place, symbol(Token::Kind::kString, "a variant")};
  if (sees("(") && (peek(1).kind == Token::Kind::kString || sees("not", 1) || sees("variant", 1))) {
    expect("(");
    Expression inner = condition();
    expect(")");
    return inner;
  }
  Expression left = expression();
  for (const auto [mark, form] : kComparisons) {
    if (take(mark)) return make(form, place, std::move(left), expression());
  }
  fail("'=', 'subset' or 'in'");
}

}  // namespace ravel::cat
