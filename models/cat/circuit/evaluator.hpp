// Computes a circuit's nodes for one set of events, on demand.
//
// A fixed node is computed once. Any other is computed again only if an operand's value has changed, so a step that
// moves one rf edge costs only what that edge reaches.
#pragma once

#include <memory_resource>
#include <vector>

#include "models/cat/circuit/bit_matrix.hpp"
#include "models/cat/circuit/circuit.hpp"

namespace ravel::cat {

class Valuation {
 public:
  virtual ~Valuation() = default;

  // `bits` starts empty.
  virtual void fill(Primitive primitive, Word* bits) const = 0;
};

class Evaluator {
 public:
  // Forgets every value. The circuit may grow afterwards.
  void start(const Circuit& circuit, const Valuation& valuation, std::size_t events);

  // The candidate's choices have changed.
  void refresh() { chosen_at_ = ++now_; }

  Shape<> shape() const { return {events_}; }
  std::size_t words_of(Type type) const { return type == Type::kSet ? shape().row_words() : shape().matrix_words(); }

  // Good until the next call of anything.
  const Word* bits(NodeId id) { return evaluate(id).bits; }

  bool is_empty(NodeId id) { return evaluate(id).is_empty; }
  bool is_irreflexive(NodeId id);
  bool is_acyclic(NodeId id);

 private:
  using Time = std::uint64_t;

  struct Slot {
    Word* bits = nullptr;
    Time verified = 0;
    Time changed = 0;
    Time found_acyclic = 0;
    bool is_empty = true;
  };

  const Slot& evaluate(NodeId id);
  template <bool kOneWord>
  const Slot& get(NodeId id);
  template <bool kOneWord>
  void update(NodeId id);
  template <bool kOneWord>
  void solve(const Recursion& recursion);
  template <bool kOneWord>
  void compute(const Node& node, Word* out);

  Word* allocate(Type type);
  Word* blank(Type type);
  bool store(NodeId id);

  const Circuit* circuit_ = nullptr;
  const Valuation* valuation_ = nullptr;
  std::size_t events_ = 0;
  Time now_ = 1;
  Time chosen_at_ = 1;
  std::vector<Slot> slots_;
  std::pmr::monotonic_buffer_resource memory_;
  std::array<Word*, 2> scratch_{};  // For each type.
};

}  // namespace ravel::cat
