// A process as people see it: the tree of paths that its moves lie on.
#include <algorithm>
#include <map>

#include "models/reorder/moves.hpp"

namespace ravel::reorder {
namespace {

std::string words_for(const Context& context, const Move& move) {
  if (move.is_cut) return "go on past what the model holds";
  const flat::StaticInstruction& code = context.code[move.instruction];
  if (move.offer == nullptr) {
    const bool is_exclusive = code.stores != 0;
    return is_exclusive                ? "fail the store-exclusive"
           : *move.path.front().choice ? "choose the later branch"
                                       : "choose the first branch";
  }
  const MicroOp& op = code.source->ops[move.offer->op];
  std::string words = op.op == Op::kStore     ? "store"
                      : op.op == Op::kBarrier ? (op.barrier.write_read ? "fence" : "store gate")
                      : move.offer->request   ? "load"
                                              : "load by forwarding";
  if (move.is_urgent) return words + ", in the same action";
  const auto is_guard = [](const Pending& pending) { return (pending.kinds & kGuard) != 0; };
  if (!move.passed.empty() && move.offer->request)
    words += std::ranges::any_of(move.passed, is_guard) ? " early, past a guard" : " early";
  return words;
}

// The paths of a store-exclusive's two choices have the same instructions, and share their nodes.
class Tree {
 public:
  void add(std::size_t position, InstanceView instance) {
    path_.resize(position);
    if (position > 0) instance.parent = path_.back();
    const auto [found, is_new] = known_.try_emplace({instance.parent, instance.address}, nodes_.size());
    path_.push_back(found->second);
    if (is_new) {
      nodes_.push_back(std::move(instance));
    } else if (instance.accesses.size() > nodes_[found->second].accesses.size()) {
      nodes_[found->second] = std::move(instance);
    }
  }

  std::size_t node_at(std::size_t position) const { return path_[position]; }
  const InstanceView& operator[](std::size_t node) const { return nodes_[node]; }

  // In preorder.
  void move_into(ThreadView& view) {
    std::vector<std::size_t> places(nodes_.size());
    for (std::vector<std::size_t> open(nodes_.empty() ? 0 : 1); !open.empty();) {
      const std::size_t node = open.back();
      open.pop_back();
      places[node] = view.instances.size();
      InstanceView& instance = view.instances.emplace_back(std::move(nodes_[node]));
      if (instance.parent) instance.parent = places[*instance.parent];
      for (auto child = known_.lower_bound({node + 1, 0}); (--child)->first.first == node;)
        open.push_back(child->second);
    }
    for (TransitionPlace& place : view.transitions) {
      if (place.instance) place.instance = places[*place.instance];
    }
  }

 private:
  std::vector<InstanceView> nodes_;
  std::map<std::pair<std::optional<std::size_t>, Address>, std::size_t> known_;  // By parent and address.
  std::vector<std::size_t> path_;
};

}  // namespace

ThreadView describe_process(const Context& context, const Process& process) {
  ThreadView view;
  Tree tree;
  const auto add_move = [&](const Move& move) {
    TransitionPlace place = {static_cast<std::uint32_t>(view.transitions.size()), words_for(context, move)};
    place.instance = tree.node_at(move.position);
    if (move.offer != nullptr) {
      const std::vector<AccessView>& accesses = tree[*place.instance].accesses;
      const auto access = std::ranges::find(accesses, move.offer->op, &AccessView::op);
      place.performs = access != accesses.end();
      if (place.performs) place.access = access - accesses.begin();
    }
    view.transitions.push_back(std::move(place));
    return true;
  };
  for_each_move(context, process, add_move,
                [&](std::size_t position, InstanceView instance) { tree.add(position, std::move(instance)); });
  tree.move_into(view);
  return view;
}

}  // namespace ravel::reorder
