// A .wsl file as a tree. docs/wsl.md describes the language.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "litmus/condition.hpp"
#include "litmus/wsl/values.hpp"
#include "ravel/diagnostic.hpp"

namespace ravel::wsl {

struct Name {
  std::string text;
  SourceSpan span;
};

struct Expression {
  enum class Kind : std::uint8_t {
    kValue,
    kName,
    kThreadLocal,  // "0:r": `value` is the thread.
    kApply,
    kSequence,
    kCall,       // Of a procedure or a function.
    kCas,        // The variable, the value expected and the new value.
    kTemporary,  // The register `value`. Only lowering makes these.
  };

  Kind kind = Kind::kValue;
  SourceSpan span;
  Word value = 0;
  std::string name;
  Function function = Function::kAdd;
  std::vector<Expression> operands;
  std::size_t height = 1;

  bool applies(Function which) const { return kind == Kind::kApply && function == which; }
};

struct Variable {
  Name name;
  std::optional<Expression> size;  // Of an array.
  std::vector<Expression> values;  // None for zero, one for every element, or if `is_listed` one for each.
  bool is_listed = false;
};

struct Statement;
using Block = std::vector<Statement>;

struct Statement {
  enum class Kind : std::uint8_t {
    kSkip,
    kLocal,
    kAssign,  // The target and the value.
    kCall,    // Or a CAS. The result is dropped.
    kGuard,
    kIf,  // Two blocks.
    kWhile,
    kDoWhile,
    kChoice,
    kAtomic,
    kFence,
    kControlFence,
    kLightweightFence,
    kBreak,
    kReturn,
  };

  Kind kind = Kind::kSkip;
  SourceSpan span;  // Without the blocks of an if, a loop or a choice.
  std::vector<Expression> expressions;
  std::vector<Block> blocks;
  std::optional<Variable> variable;
};

struct Parameter {
  Name name;
  std::optional<Expression> domain;  // The sequence of arguments that `refine` tries.
};

struct Procedure {
  Name name;
  std::vector<Parameter> parameters;
  Block body;
  bool has_result = false;
  std::optional<Expression> formula;  // If set, this is a function, and has no body.
};

struct Declaration {
  enum class Kind : std::uint8_t { kConstant, kSymbol, kShared };

  Kind kind = Kind::kConstant;
  Variable variable;
  bool is_abstract = false;  // In the specification.
};

struct FinalCondition {
  litmus::Quantifier quantifier = litmus::Quantifier::kExists;
  Expression expression;
  std::string text;
};

struct Syntax {
  std::vector<Declaration> declarations;
  std::vector<Procedure> procedures;  // And functions.
  std::vector<Block> threads;
  std::optional<FinalCondition> condition;
  std::vector<Expression> shown;
  std::string code;  // The tokens of all but those two, as Program::source.

  std::optional<SourceSpan> specification;  // Of the keyword.
  std::vector<Procedure> operations;        // The specification's procedures.
  std::optional<Expression> relation;
  std::vector<std::vector<Name>> owners;  // The operations of each list are called by one thread only.
  std::vector<Expression> excluded;
};

// These throw InputError.
Syntax parse_syntax(std::string_view text);
void check_arity(const Expression& call, std::size_t arity);

}  // namespace ravel::wsl
