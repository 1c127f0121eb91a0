// Recursive descent, with one function for each rule of the grammar in docs/wsl.md.
#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "litmus/wsl/syntax.hpp"
#include "litmus/wsl/tokens.hpp"
#include "ravel/limits.hpp"

namespace ravel::wsl {
namespace {

constexpr std::size_t kMaxHeight = 1000;  // Of an expression: a chain of operators is as high as it is long.

struct Operator {
  std::string_view text;
  Function function;
  unsigned level;  // A higher one binds more tightly.
};

constexpr unsigned kNotLevel = 3;
constexpr unsigned kComparisonLevel = 4;
constexpr unsigned kSignLevel = 8;

constexpr Operator kOperators[] = {{"or", Function::kOr, 1},      {"and", Function::kAnd, 2},
                                   {"=", Function::kEqual, 4},    {"!=", Function::kNotEqual, 4},
                                   {"<", Function::kLess, 4},     {"<=", Function::kLessOrEqual, 4},
                                   {">", Function::kGreater, 4},  {">=", Function::kGreaterOrEqual, 4},
                                   {"xor", Function::kXor, 5},    {"++", Function::kConcatenate, 6},
                                   {"+", Function::kAdd, 6},      {"-", Function::kSubtract, 6},
                                   {"*", Function::kMultiply, 7}, {"/", Function::kDivide, 7},
                                   {"mod", Function::kModulo, 7}};

struct BuiltIn {
  std::string_view name;
  Function function;
  std::size_t arity;
};

constexpr BuiltIn kBuiltIns[] = {{"len", Function::kLength, 1},  {"head", Function::kHead, 1},
                                 {"tail", Function::kTail, 1},   {"last", Function::kLast, 1},
                                 {"front", Function::kFront, 1}, {"contains", Function::kContains, 2},
                                 {"min", Function::kMin, 2},     {"max", Function::kMax, 2}};

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text), tokens_(tokenise(text)) {}

  Syntax file() {
    while (peek().kind != Token::Kind::kEnd) item_with_tokens();
    return std::move(syntax_);
  }

 private:
  // Counts one level of nesting for as long as the result lives.
  [[nodiscard]] auto nest() {
    if (++depth_ > kMaxNesting) fail(peek().span, "this is nested more than {} deep", kMaxNesting);
    return absl::Cleanup([this] { --depth_; });
  }

  const Token& peek() const { return tokens_[at_]; }
  bool sees(std::string_view text) const { return peek().text == text; }

  bool accept(std::string_view text) {
    if (!sees(text)) return false;
    ++at_;
    return true;
  }

  std::uint32_t end_of_previous() const { return tokens_[at_ - 1].span.offset + tokens_[at_ - 1].span.length; }
  SourceSpan since(SourceSpan start) const { return {start.offset, end_of_previous() - start.offset}; }

  [[noreturn]] void fail_expecting(std::string_view expected) const {
    const SourceSpan span = peek().span;
    const std::string found = peek().kind == Token::Kind::kEnd
                                  ? "the end of the file"
                                  : fmt::format("'{}'", text_.substr(span.offset, std::min(span.length, 40U)));
    fail(span, "expected {}, but found {}", expected, found);
  }

  void expect(std::string_view text) {
    if (accept(text)) return;
    // A forgotten semicolon belongs to the line before.
    const std::uint32_t end = end_of_previous();
    if (text == ";" && text_.substr(end, peek().span.offset - end).find('\n') != std::string_view::npos)
      fail({end, 0}, "expected ';' here");
    fail_expecting(fmt::format("'{}'", text));
  }

  Name name(std::string_view role = "a name") {
    if (peek().kind == Token::Kind::kKeyword)
      fail(peek().span, "expected {}, but '{}' is a keyword", role, peek().text);
    if (peek().kind != Token::Kind::kName) fail_expecting(role);
    const Token& token = tokens_[at_++];
    return {std::string(token.text), token.span};
  }

  // One or more, between commas, and then `close`.
  void list(std::string_view close, const auto& element) {
    do {
      element();
    } while (accept(","));
    expect(close);
  }

  void only_once(bool is_repeated, SourceSpan span, std::string_view what) const {
    if (is_repeated) fail(span, "a file may have only one {}", what);
  }

  void item_with_tokens() {
    const bool is_question = sees("exists") || sees("forall") || sees("not") || sees("show");
    std::size_t token = at_;
    item();
    for (; token < at_ && !is_question; ++token) syntax_.code += tokens_[token].text;
  }

  void item() {
    const SourceSpan start = peek().span;
    if (declaration(false)) return;
    if (sees("proc") || sees("function")) {
      syntax_.procedures.push_back(procedure());
    } else if (accept("thread")) {
      if (syntax_.threads.size() == kMaxThreads) fail(start, "a program may have at most {} threads", kMaxThreads);
      syntax_.threads.push_back(block());
    } else if (sees("exists") || sees("forall") || sees("not")) {
      only_once(syntax_.condition.has_value(), start, "final condition");
      syntax_.condition = final_condition();
    } else if (accept("show")) {
      list(";", [&] { syntax_.shown.push_back(expression()); });
    } else if (accept("specification")) {
      only_once(std::exchange(syntax_.specification, start).has_value(), start, "specification");
      specification();
    } else if (accept("relation")) {
      only_once(syntax_.relation.has_value(), start, "relation");
      syntax_.relation = expression();
      expect(";");
    } else if (accept("owner")) {
      list(";", [&, &names = syntax_.owners.emplace_back()] { names.push_back(name("an operation")); });
    } else if (accept("exclude")) {
      list(";", [&] { syntax_.excluded.push_back(expression()); });
    } else {
      fail_expecting(
          "const, symbol, shared, proc, function, thread, exists, forall, show, specification, relation, owner or "
          "exclude");
    }
  }

  void specification() {
    expect("{");
    while (!accept("}")) {
      if (declaration(true)) continue;
      if (!sees("proc")) fail_expecting("const, symbol, shared, proc or '}'");
      syntax_.operations.push_back(procedure());
    }
  }

  bool declaration(bool is_abstract) {
    using enum Declaration::Kind;
    if (!sees("const") && !sees("symbol") && !sees("shared")) return false;
    const Declaration::Kind kind = sees("const") ? kConstant : sees("symbol") ? kSymbol : kShared;
    ++at_;
    list(";", [&] {
      Variable declared = kind == kShared ? variable() : Variable{name()};
      if (kind == kConstant) {
        if (!accept(":=")) expect("=");
        declared.values.push_back(expression());
      }
      syntax_.declarations.push_back({kind, std::move(declared), is_abstract});
    });
    return true;
  }

  Variable variable() {
    Variable declared = {name()};
    if (accept("[")) {
      declared.size = expression();
      expect("]");
    }
    if (!accept("=") && !accept(":=")) return declared;
    declared.is_listed = declared.size && accept("{");
    const auto value = [&] { declared.values.push_back(expression()); };
    declared.is_listed ? list("}", value) : value();
    return declared;
  }

  Procedure procedure() {
    const bool is_function = tokens_[at_++].text == "function";
    Procedure result = {name()};
    if (result.name.text == "cas" || std::ranges::count(kBuiltIns, result.name.text, &BuiltIn::name) != 0)
      fail(result.name.span, "'{}' is built in; choose another name", result.name.text);
    expect("(");
    if (!accept(")")) {
      list(")", [&] {
        result.parameters.push_back({name("a parameter")});
        if (!is_function && accept("in")) result.parameters.back().domain = expression();
      });
    }
    if (is_function) {
      expect("=");
      result.formula = expression();
      expect(";");
      return result;
    }
    has_result_ = false;
    result.body = block();
    result.has_result = has_result_;
    return result;
  }

  FinalCondition final_condition() {
    using enum litmus::Quantifier;
    FinalCondition condition = {.quantifier = accept("not") ? kNotExists : accept("forall") ? kForall : kExists};
    if (condition.quantifier != kForall) expect("exists");
    const SourceSpan start = peek().span;
    condition.expression = expression();
    condition.text = on_one_line(text_.substr(start.offset, since(start).length));
    if (peek().kind != Token::Kind::kEnd) expect(";");
    return condition;
  }

  Block block() {
    const auto nested = nest();
    expect("{");
    Block statements;
    while (!accept("}")) {
      if (accept("local")) {
        list(";", [&] {
          const SourceSpan start = peek().span;
          Variable declared = variable();
          statements.push_back(
              {.kind = Statement::Kind::kLocal, .span = since(start), .variable = std::move(declared)});
        });
      } else if (!accept(";")) {
        statements.push_back(statement());
      }
    }
    return statements;
  }

  Statement statement() {
    using enum Statement::Kind;
    Statement result = {.span = peek().span};
    if (sees("if") || sees("while")) {
      result.kind = tokens_[at_++].text == "if" ? kIf : kWhile;
      result.expressions.push_back(expression());
      result.span = since(result.span);
      result.blocks.push_back(block());
      if (result.kind == kIf) result.blocks.push_back(otherwise());
    } else if (accept("do")) {
      result.kind = kDoWhile;
      result.blocks.push_back(block());
      result.span = peek().span;
      expect("while");
      result.expressions.push_back(expression());
      result.span = since(result.span);
      expect(";");
    } else if (accept("choice")) {
      result.kind = kChoice;
      do {
        result.blocks.push_back(block());
      } while (accept("or"));
      if (result.blocks.size() == 1) fail_expecting("'or' and another block");
    } else if (accept("atomic")) {
      result.kind = kAtomic;
      result.blocks.push_back(block());
      result.span = since(result.span);
    } else {
      result.kind = simple_statement(result.expressions);
      result.span = since(result.span);
      if (!sees("}")) expect(";");
    }
    return result;
  }

  Block otherwise() {
    if (!accept("else")) return {};
    if (!sees("if")) return block();
    const auto nested = nest();
    Block chained;
    chained.push_back(statement());
    return chained;
  }

  Statement::Kind simple_statement(std::vector<Expression>& expressions) {
    using enum Statement::Kind;
    if (accept("skip")) return kSkip;
    if (accept("fence")) return kFence;
    if (accept("cfence")) return kControlFence;
    if (accept("lwfence")) return kLightweightFence;
    if (accept("break")) return kBreak;
    if (accept("guard")) {
      expressions.push_back(expression());
      return kGuard;
    }
    if (accept("return")) {
      if (!sees(";") && !sees("}")) expressions.push_back(expression());
      has_result_ |= !expressions.empty();
      return kReturn;
    }
    if (peek().kind != Token::Kind::kName) fail_expecting("a statement or '}'");
    const Expression::Kind kind = expressions.emplace_back(indexed()).kind;
    if (kind == Expression::Kind::kCall || kind == Expression::Kind::kCas) return kCall;
    if (!accept(":=")) fail_expecting("':=' to assign, or '(' to call");
    expressions.push_back(expression());
    return kAssign;
  }

  // Finishes a node that began at `start`.
  Expression node(Expression::Kind kind, SourceSpan start, std::vector<Expression> operands) const {
    Expression result = {.kind = kind, .span = since(start), .operands = std::move(operands)};
    for (const Expression& operand : result.operands) result.height = std::max(result.height, operand.height + 1);
    if (result.height > kMaxHeight) fail(start, "an expression may chain at most {} operators", kMaxHeight);
    return result;
  }

  template <typename... Operands>
  Expression application(Function function, SourceSpan start, Operands... operands) const {
    std::vector<Expression> all;
    (all.push_back(std::move(operands)), ...);
    Expression result = node(Expression::Kind::kApply, start, std::move(all));
    result.function = function;
    return result;
  }

  // With only those operators that bind at least as tightly as `level`.
  Expression expression(unsigned level = 0) {
    const auto nested = nest();
    const SourceSpan start = peek().span;
    Expression left = prefixed();
    for (bool has_compared = false;;) {
      const auto* const found = std::ranges::find(kOperators, peek().text, &Operator::text);
      if (found == std::end(kOperators) || found->level < level) return left;
      if (std::exchange(has_compared, found->level == kComparisonLevel) && has_compared)
        fail(peek().span, "comparisons do not chain; join them with 'and'");
      ++at_;
      Expression right = expression(found->level + 1);
      left = application(found->function, start, std::move(left), std::move(right));
    }
  }

  Expression prefixed() {
    const SourceSpan start = peek().span;
    // As in C, '!' binds tightly.
    if (accept("not"))
      return application(Function::kNot, start, expression(start.length == 1 ? kSignLevel : kNotLevel));
    if (accept("-")) return application(Function::kSubtract, start, Expression{.span = start}, expression(kSignLevel));
    if (!accept("if")) return indexed();
    Expression condition = expression();
    expect("then");
    Expression yes = expression();
    expect("else");
    Expression no = expression();
    return application(Function::kSelect, start, std::move(condition), std::move(yes), std::move(no));
  }

  Expression indexed() {
    const SourceSpan start = peek().span;
    Expression result = primary();
    while (accept("[")) {
      Expression index = expression();
      expect("]");
      result = application(Function::kIndex, start, std::move(result), std::move(index));
    }
    return result;
  }

  std::vector<Expression> operands_until(std::string_view close) {
    std::vector<Expression> operands;
    if (!accept(close)) list(close, [&] { operands.push_back(expression()); });
    return operands;
  }

  Expression primary() {
    using enum Expression::Kind;
    const Token& first = peek();
    if (accept("true") || accept("false")) return {.span = first.span, .value = Word{first.text == "true"}};
    if (accept("[")) return node(kSequence, first.span, operands_until("]"));
    if (accept("(")) {
      Expression inner = expression();
      expect(")");
      return inner;
    }
    if (first.kind == Token::Kind::kNumber) {
      ++at_;
      if (!accept(":")) return {.span = first.span, .value = first.number};
      Name local = name("a thread's local variable");
      return {.kind = kThreadLocal, .span = since(first.span), .value = first.number, .name = std::move(local.text)};
    }
    Name used = name("an expression");
    return accept("(") ? call(std::move(used)) : Expression{.kind = kName, .span = used.span, .name = used.text};
  }

  Expression call(Name callee) {
    Expression result = node(Expression::Kind::kCall, callee.span, operands_until(")"));
    std::size_t arity = result.operands.size();
    if (const auto* const found = std::ranges::find(kBuiltIns, callee.text, &BuiltIn::name);
        found != std::end(kBuiltIns)) {
      result.kind = Expression::Kind::kApply;
      result.function = found->function;
      arity = found->arity;
    } else if (callee.text == "cas" || callee.text == "CAS") {
      result.kind = Expression::Kind::kCas;
      arity = 3;
    }
    result.name = std::move(callee.text);
    check_arity(result, arity);
    return result;
  }

  std::string_view text_;
  std::vector<Token> tokens_;
  std::size_t at_ = 0;
  std::size_t depth_ = 0;
  bool has_result_ = false;  // The procedure being read returns a value.
  Syntax syntax_;
};

}  // namespace

void check_arity(const Expression& call, std::size_t arity) {
  if (call.operands.size() == arity) return;
  fail(call.span, "'{}' takes {} argument{}, but is given {}", call.name, arity, arity == 1 ? "" : "s",
       call.operands.size());
}

Syntax parse_syntax(std::string_view text) { return Parser(text).file(); }

}  // namespace ravel::wsl
