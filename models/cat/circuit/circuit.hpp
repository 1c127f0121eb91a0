// A model's sets and relations as a graph of operators over the primitives, which serves for any execution.
//
// Equal expressions are one node, what is known to be empty is folded away, and the operands that the threads' paths
// fix are brought together, so that little is left to compute for each choice of rf and co.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_map.h>

#include <cstdint>
#include <span>
#include <vector>

#include "models/cat/circuit/primitives.hpp"
#include "ravel/types.hpp"

namespace ravel::cat {

using NodeId = std::uint32_t;

enum class Type : std::uint8_t { kSet, kRelation };

enum class Gate : std::uint8_t {
  // These have no operands. `a` is a primitive, a literal's number or a recursion's; `b` is a member of that recursion.
  kNothing,
  kPrimitive,
  kLiteral,
  kVariable,
  kFixpoint,
  // One operand.
  kIdentity,
  kInverse,
  kClosure,
  kDomain,
  kRange,
  // Two.
  kUnion,
  kIntersection,
  kDifference,
  kSequence,
  kProduct,
  kFrom,  // [a]; b
  kInto,  // a; [b]
};

// What a node's value varies with. Bit 0 is the candidate's choices, and bit n the variables of the recursion that
// is nested n deep.
using Influences = std::uint32_t;
constexpr Influences kChoices = 1;
constexpr unsigned kMaxRecursionNesting = 31;

struct Node {
  Gate gate = Gate::kNothing;
  Type type = Type::kSet;
  NodeId a = 0;
  NodeId b = 0;
  Influences grows_with = 0;
  Influences shrinks_with = 0;
  std::uint32_t height = 0;  // Of the longest chain of operands below it.

  Influences influences() const { return grows_with | shrinks_with; }
  bool is_fixed() const { return influences() == 0; }
  bool is_open() const { return (influences() & ~kChoices) != 0; }
};

// The least solution of `variables[n] = bodies[n]`.
struct Recursion {
  unsigned depth = 0;
  std::vector<NodeId> variables;
  std::vector<NodeId> bodies;
  std::vector<NodeId> inputs;  // The largest parts of the bodies that have none of the variables.
  std::vector<NodeId> solutions;
};

// Of a partial candidate: what every completion has, or what some completion might.
enum class Bound : std::uint8_t { kLower, kUpper };

class Circuit {
 public:
  // Primitives outside `present` are empty. Without `regroups`, operators keep the shape that the model gives them.
  Circuit(const PrimitiveSet& present, bool regroups);

  const Node& operator[](NodeId id) const { return nodes_[id]; }
  std::size_t size() const { return nodes_.size(); }
  const Recursion& recursion(std::uint32_t number) const { return recursions_[number]; }
  std::span<const Word> literal_bits(std::uint32_t number) const { return literals_[number]; }

  static NodeId nothing(Type type) { return static_cast<NodeId>(type); }
  static NodeId everything(Type type) { return 2 + static_cast<NodeId>(type); }
  static bool is_nothing(NodeId id) { return id < 2; }

  NodeId primitive(Primitive primitive);
  NodeId literal(Type type, std::vector<Word> bits);
  // The operands must have the types that the gate takes.
  NodeId apply(Gate gate, NodeId a, NodeId b = 0);

  // Gives the number of a new recursion, whose variables the bodies may then use.
  std::uint32_t begin_recursion(std::span<const Type> types, unsigned depth);
  // Requires that no body shrinks with the variables. Gives the solution for each.
  std::vector<NodeId> solve(std::uint32_t number, std::vector<NodeId> bodies);

  // A node that equals `id` on a complete candidate, and bounds it on a partial one.
  NodeId bound(NodeId id, Bound side);

 private:
  NodeId intern(Node node);
  NodeId make(Gate gate, NodeId a, NodeId b);
  NodeId combine(Gate gate, NodeId a, NodeId b);
  NodeId subtract(NodeId a, NodeId b);
  NodeId compose(NodeId a, NodeId b);
  NodeId restrict(Gate gate, NodeId relation, NodeId set);
  NodeId without_square(NodeId body, NodeId square);
  void find_inputs(Recursion& recursion) const;
  NodeId bound_recursion(const Node& node, Bound side);

  PrimitiveSet present_;
  bool regroups_;
  std::vector<Node> nodes_;
  absl::flat_hash_map<std::uint64_t, NodeId> ids_;
  std::vector<Recursion> recursions_;
  std::vector<std::span<const Word>> literals_;
  absl::node_hash_map<std::vector<Word>, std::uint32_t> literal_numbers_;  // literals_ points into its keys.
  absl::flat_hash_map<std::pair<NodeId, Bound>, NodeId> bounds_;
};

}  // namespace ravel::cat
