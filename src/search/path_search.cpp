#include "src/search/path_search.hpp"

#include <cstring>
#include <deque>

namespace ravel::search {
namespace {

class PathFinder {
 public:
  PathFinder(Machine& machine, CountedMemory& memory, Arena& arena, const PathQuery& query)
      : machine_(machine), query_(query), scratch_(arena, false), successors_(machine.width()), visited_(memory) {
    scratch_.steps = &steps_;
  }

  void run(const std::function<void()>& check_limits, Paths& paths) {
    Tally ignored;
    machine_.append_initial(scratch_, successors_, ignored);
    open_successors(nullptr);
    const auto is_content = [&] {
      return (!query_.wants || paths.to_outcomes.size() >= query_.enough) && (!query_.wants_fault || paths.to_fault);
    };
    for (std::uint64_t expanded = 0; !open_.empty() && !is_content(); ++expanded) {
      if (expanded % kStatesPerCheck == 0) check_limits();
      if (visited_.size() > query_.max_states) throw LimitReached{&Cuts::memory};
      const Node* node = query_.shortest ? open_.front() : open_.back();
      query_.shortest ? open_.pop_front() : open_.pop_back();
      expand(*node, paths);
    }
  }

 private:
  static constexpr std::uint64_t kStatesPerCheck = 256;

  struct Node {
    std::span<const Word> words;  // Two ids in each.
    const Node* parent = nullptr;
    std::optional<Step> step;
  };

  void expand(const Node& node, Paths& paths) {
    SystemState state{};
    std::memcpy(state.data(), node.words.data(), machine_.width() * sizeof(Id));
    Tally tally;
    if (machine_.append_successors(state.data(), scratch_, successors_, tally) && query_.wants) {
      StateBuffer words;
      machine_.append_outcome(state.data(), words);
      const Outcome outcome(words.begin(), words.end());
      if (!paths.to_outcomes.contains(outcome) && query_.wants(outcome)) paths.to_outcomes[outcome] = path_to(node);
    }
    if (tally.fault != nullptr && tally.fault->is_violation() && !paths.to_fault) paths.to_fault = path_to(node);
    open_successors(&node);
  }

  // Either way the first successor is expanded first, which keeps a trace close to program order.
  void open_successors(const Node* parent) {
    for (std::size_t count = 0; count < successors_.size(); ++count) {
      const std::size_t n = query_.shortest ? count : successors_.size() - 1 - count;
      std::array<Word, (kMaxComponents + 1) / 2> packed{};
      std::memcpy(packed.data(), successors_[n], machine_.width() * sizeof(Id));
      const Key key({packed.data(), (machine_.width() + 1) / 2});
      if (visited_.find(key)) continue;
      Node& node = scratch_.arena.make<Node>(1).front();
      node = {scratch_.arena.copy(key.words), parent, steps_.empty() ? std::nullopt : std::optional(steps_[n])};
      visited_.add(key, node);
      open_.push_back(&node);
    }
    successors_.clear();
    steps_.clear();
  }

  static std::vector<Step> path_to(const Node& end) {
    std::vector<Step> path;
    for (const Node* node = &end; node != nullptr; node = node->parent) {
      if (node->step) path.push_back(*node->step);
    }
    std::ranges::reverse(path);
    return path;
  }

  Machine& machine_;
  const PathQuery& query_;
  Machine::Scratch scratch_;
  StateList successors_;
  std::vector<Step> steps_;
  Interner<Node> visited_;
  std::deque<const Node*> open_;
};

}  // namespace

Paths find_paths(const Program& program, const Subsystems& system, const Origin* origin, const SearchLimits& limits,
                 const PathQuery& query) {
  CountedMemory memory;
  Arena arena(memory);
  Machine machine(program, system, memory, origin, query.is_hang);
  Paths paths;
  run_to_limit(paths.cuts, [&] {
    PathFinder finder(machine, memory, arena, query);
    memory.guard([&](std::size_t size) { limits.enforce(memory, size); });
    finder.run([&] { limits.enforce(memory); }, paths);
  });
  return paths;
}

}  // namespace ravel::search
