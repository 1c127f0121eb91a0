#include "models/graph/thunks.hpp"

#include <algorithm>

#include "ravel/arithmetic.hpp"

namespace ravel::graph {
namespace {

constexpr std::uint32_t kMaxThunks = 1 << 20;
constexpr std::uint32_t kMaxThunkDepth = 1000;

}  // namespace

Thunks::Thunks(Trail& trail, const Graph& graph) : trail_(trail), graph_(graph), thunks_(kMaxThunks) {}

Lazy Thunks::result_of(NodeId read) { return {0, thunks_.push({Op::kLoad, 0, read})}; }

Lazy Thunks::apply(Op op, Lazy a, Lazy b, Lazy c, Word immediate) {
  if ((a.thunk | b.thunk | c.thunk) == 0) return {compute(op, a.value, b.value, c.value, immediate)};
  const std::uint32_t depth = std::max({thunks_[a.thunk].depth, thunks_[b.thunk].depth, thunks_[c.thunk].depth}) + 1;
  return {0, thunks_.push({op, depth, immediate, {a, b, c}})};
}

bool Thunks::is_too_deep(Lazy lazy) const { return thunks_[lazy.thunk].depth > kMaxThunkDepth; }

bool Thunks::evaluate(Lazy& lazy) {
  Thunk& thunk = thunks_[lazy.thunk];
  if (thunk.op != Op::kConstant) {
    if (std::exchange(thunk.unknown_at, now_) == now_) return false;
    auto [a, b, c] = thunk.inputs;
    if (thunk.op == Op::kLoad) {
      const NodeId source = graph_[static_cast<NodeId>(thunk.immediate)].from;
      if (source == 0) return false;
      a = graph_[source].written;
    }
    if (!force(a) || !force(b) || !force(c)) return false;
    const Word value = thunk.op == Op::kLoad ? a.value : compute(thunk.op, a.value, b.value, c.value, thunk.immediate);
    trail_.save(thunk) = {Op::kConstant, 0, value};
  }
  lazy = {thunk.immediate};
  return true;
}

}  // namespace ravel::graph
