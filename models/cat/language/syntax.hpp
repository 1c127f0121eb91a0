// The syntax tree of a cat model (Alglave, Cousot and Maranget, "Syntax and semantics of the weak consistency model
// specification language cat", 2016), with its included files in place.
#pragma once

#include <absl/container/node_hash_map.h>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "ravel/diagnostic.hpp"

namespace ravel::cat {

struct Place {
  std::uint32_t file = 0;
  SourceSpan span;
};

class ModelError : public std::runtime_error {
 public:
  ModelError(Place place, const std::string& cause) : std::runtime_error(cause), place_(place) {}
  Place place() const { return place_; }

 private:
  Place place_;
};

using Symbol = std::uint32_t;

class Symbols {
 public:
  Symbol intern(std::string_view name) {
    const auto [entry, is_new] = numbers_.try_emplace(std::string(name), static_cast<Symbol>(names_.size()));
    if (is_new) names_.push_back(&entry->first);
    return entry->second;
  }
  bool contains(std::string_view name) const { return numbers_.contains(std::string(name)); }
  const std::string& operator[](Symbol symbol) const { return *names_[symbol]; }
  std::size_t size() const { return names_.size(); }

 private:
  absl::node_hash_map<std::string, Symbol> numbers_;
  std::vector<const std::string*> names_;
};

struct Pattern {
  std::vector<Symbol> names;  // One name, or the members of a tuple.
};

struct Binding;

struct Expression {
  enum class Kind : std::uint8_t {
    kEmpty,
    kUniverse,
    kName,
    kTag,
    kTuple,
    kSet,
    // Operators.
    kUnion,
    kAdd,
    kSequence,
    kIntersection,
    kDifference,
    kProduct,
    kComplement,
    kPlus,
    kStar,
    kOptional,
    kInverse,
    kIdentity,
    // The operands are given in brackets.
    kApply,     // (function, argument)
    kFunction,  // (body), with `pattern` for its parameters.
    kLet,       // (body)
    kLetRec,    // (body)
    kMatchTag,  // (subject, an arm for each tag of `pattern`, perhaps a default)
    kMatchSet,  // (subject, the arm for {}, the arm for the element and rest in `pattern`)
    kTry,       // (attempt, fallback)
    kIf,        // (condition, then, else)
    // Conditions.
    kVariant,
    kNot,
    kAnd,
    kOr,
    kEqual,
    kSubset,
    kMember,
  };

  Kind kind = Kind::kEmpty;
  Place place;
  Symbol name = 0;
  std::vector<Expression> operands;
  Pattern pattern;
  std::vector<Binding> bindings;
};

struct Binding {
  Place place;
  Pattern pattern;
  Expression value;
};

enum class Test : std::uint8_t { kAcyclic, kIrreflexive, kEmpty };

// What follows from a test.
enum class Role : std::uint8_t {
  kRequire,  // The execution is forbidden unless it holds.
  kFlag,     // A flag is raised if it holds.
  kAssert,   // The model is at fault unless it holds.
};

struct Statement {
  enum class Kind : std::uint8_t {
    kLet,
    kLetRec,
    kCheck,
    kEnum,       // `pattern` has the tags.
    kProcedure,  // `pattern` has the parameters.
    kCall,       // `value` applies the procedure.
    kForall,
    kWith,
    kIf,
    kInclude,  // `name` stands for the file.
    kMissing,  // An include that fails if it is reached. `label` is the cause.
  };

  Kind kind = Kind::kLet;
  Place place;
  Symbol name = 0;
  Pattern pattern;
  Expression value;
  std::vector<Binding> bindings;
  std::vector<Statement> body;
  std::vector<Statement> otherwise;
  std::string label;  // What follows `as`.
  Test test = Test::kEmpty;
  Role role = Role::kRequire;
  bool is_negated = false;
};

}  // namespace ravel::cat
