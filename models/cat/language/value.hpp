// What a cat expression stands for. A set of events or a relation is a node of a circuit.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "models/cat/language/syntax.hpp"

namespace ravel::cat {

struct Scope;

struct Object {
  enum class Kind : std::uint8_t {
    kEmpty,     // `0` or `{}`: an empty set of anything.
    kUniverse,  // `_`: all events, or all pairs.
    kNode,
    kEvent,
    kTag,
    kTuple,
    kSet,     // Of anything but events and pairs of them. Sorted, and never empty.
    kChoice,  // A set of relations that the engine goes through itself. `number` is the one in hand. The member of a
              // coherence order must be irreflexive, and that of an orientation is its pairs.
    kFunction,
    kBuiltin,  // Its member, if it has one, is its first argument.
    kProcedure,
  };

  Kind kind = Kind::kEmpty;
  std::uint32_t number = 0;  // A node, an event, a tag's symbol or a built-in function.
  std::shared_ptr<const std::vector<Object>> shared_members;
  const Expression* function = nullptr;
  const Statement* procedure = nullptr;
  const Scope* scope = nullptr;  // In which either of those was defined.

  static Object of(Kind kind, std::vector<Object> members, std::uint32_t number = 0) {
    return {kind, number, std::make_shared<const std::vector<Object>>(std::move(members))};
  }
  std::span<const Object> members() const { return shared_members ? *shared_members : std::span<const Object>(); }
};

// One name, and those that were bound before it.
struct Scope {
  Symbol name = 0;
  Object value;
  const Scope* outer = nullptr;
};

}  // namespace ravel::cat
