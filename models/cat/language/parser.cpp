#include "models/cat/language/parser.hpp"

#include "models/cat/language/expression_parser.hpp"

namespace ravel::cat {
namespace {

class StatementParser {
 public:
  StatementParser(std::span<const Token> tokens, Symbols& symbols, const Includer& include)
      : in_(tokens, symbols), include_(include) {}

  // A file may open with an architecture and a title, which change nothing.
  std::vector<Statement> file() {
    in_.take(Token::Kind::kName);
    if (!in_.take(Token::Kind::kName)) in_.take(Token::Kind::kString);
    std::vector<Statement> statements = block();
    if (in_.peek().kind != Token::Kind::kEnd) fail();
    return statements;
  }

 private:
  using Kind = Statement::Kind;

  [[noreturn]] void fail() const { in_.fail("a statement, such as 'let', 'include', 'acyclic' or 'empty'"); }

  std::vector<Statement> block() {
    const auto nested = in_.nest();
    std::vector<Statement> statements;
    while (in_.peek().kind != Token::Kind::kEnd && !in_.sees("end") && !in_.sees("else")) {
      if (!skip_display()) statements.push_back(statement());
    }
    return statements;
  }

  std::vector<Statement> block_to_end() {
    std::vector<Statement> statements = block();
    in_.expect("end");
    return statements;
  }

  // These bear only on how an execution is drawn or traced, and may name things that do not exist.
  bool skip_display() {
    if (in_.take("catdep")) return true;
    if (!in_.take("show") && !in_.take("unshow") && !in_.take("debug")) return false;
    do {
      in_.expression();
    } while (in_.take(","));
    label();
    return true;
  }

  std::string label() { return in_.take("as") ? std::string(in_.expect(Token::Kind::kName, "a name").text) : ""; }

  Statement statement() {
    if (in_.take("include")) return include_(in_.expect(Token::Kind::kString, "a file's name in double quotes"));
    Statement parsed{.place = in_.peek().place};
    const auto named = [&](Kind kind) {
      parsed.kind = kind;
      parsed.name = in_.symbol(Token::Kind::kName, "a name");
    };
    if (in_.take("let")) {
      parsed.kind = in_.take("rec") ? Kind::kLetRec : Kind::kLet;
      parsed.bindings = in_.bindings();
      in_.take("in");
    } else if (in_.take("enum")) {
      named(Kind::kEnum);
      in_.expect("=");
      in_.take("||");
      do {
        parsed.pattern.names.push_back(in_.symbol(Token::Kind::kTag, "a tag, such as 'once"));
      } while (in_.take("||"));
    } else if (in_.take("procedure")) {
      named(Kind::kProcedure);
      parsed.pattern = in_.pattern();
      in_.expect("=");
      parsed.body = block_to_end();
    } else if (in_.take("call")) {
      parsed.kind = Kind::kCall;
      parsed.value = in_.expression();
      if (parsed.value.kind != Expression::Kind::kApply) in_.fail("a procedure's arguments");
      parsed.label = label();
    } else if (in_.take("forall")) {
      named(Kind::kForall);
      in_.expect("in");
      parsed.value = in_.expression();
      in_.expect("do");
      parsed.body = block_to_end();
    } else if (in_.take("with")) {
      named(Kind::kWith);
      in_.expect("from");
      parsed.value = in_.expression();
    } else if (in_.take("if")) {
      parsed.kind = Kind::kIf;
      parsed.value = in_.condition();
      parsed.body = block();
      if (in_.take("else")) parsed.otherwise = block();
      in_.expect("end");
    } else {
      check(parsed);
    }
    return parsed;
  }

  void check(Statement& parsed) {
    parsed.kind = Kind::kCheck;
    // `let rec ... when acyclic r` stops early if r has a cycle, which then stays. It is the same to check afterwards.
    in_.take("when");
    const bool marks_undefined = in_.take("undefined_unless");
    if (marks_undefined || in_.take("flag")) {
      parsed.role = Role::kFlag;
    } else if (in_.take("assert")) {
      parsed.role = Role::kAssert;
    }
    parsed.is_negated = in_.take("~") != marks_undefined;
    if (in_.take("acyclic")) {
      parsed.test = Test::kAcyclic;
    } else if (in_.take("irreflexive")) {
      parsed.test = Test::kIrreflexive;
    } else if (!in_.take("empty")) {
      fail();
    }
    parsed.value = in_.expression();
    parsed.label = label();
    if (marks_undefined) parsed.label = "*undef*";
    if (parsed.role == Role::kFlag && parsed.label.empty()) in_.fail("'as' and the flag's name");
  }

  ExpressionParser in_;
  const Includer& include_;
};

}  // namespace

std::vector<Statement> parse(std::span<const Token> tokens, Symbols& symbols, const Includer& include) {
  return StatementParser(tokens, symbols, include).file();
}

}  // namespace ravel::cat
