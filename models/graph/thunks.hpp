// Arithmetic on values that wait for a read, so that a thread can run on past one.
#pragma once

#include <optional>

#include "models/graph/graph.hpp"

namespace ravel::graph {

// With kLoad, what the read `immediate` returns.
struct Thunk {
  Op op = Op::kConstant;
  std::uint32_t depth = 0;
  Word immediate = 0;
  std::array<Lazy, 3> inputs{};
  std::uint64_t unknown_at = 0;
};

class Thunks {
 public:
  Thunks(Trail& trail, const Graph& graph);

  Stack<Thunk>& stack() { return thunks_; }

  Lazy result_of(NodeId read);
  Lazy apply(Op op, Lazy a, Lazy b = {}, Lazy c = {}, Word immediate = 0);
  // Drops the thunk if its result is known by now. Returns whether the value is.
  bool force(Lazy& lazy) { return lazy.thunk == 0 || evaluate(lazy); }
  std::optional<Word> value_of(Lazy lazy) { return force(lazy) ? std::optional(lazy.value) : std::nullopt; }

  // Some read has been given a source, or has lost one.
  void refresh() { ++now_; }
  // Evaluating any deeper could overflow the stack.
  bool is_too_deep(Lazy lazy) const;

 private:
  bool evaluate(Lazy& lazy);

  Trail& trail_;
  const Graph& graph_;
  Stack<Thunk> thunks_;
  std::uint64_t now_ = 1;
};

}  // namespace ravel::graph
