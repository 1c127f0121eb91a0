// Constraints are added from the firmest to the weakest, and one that would close a cycle is left out. So the pairs
// that end up out of program order are those that the execution needs, and not all that some schedule happened to have.
#include "src/analysis/why/reordering.hpp"

#include <algorithm>
#include <boost/dynamic_bitset.hpp>

namespace ravel {
namespace {

constexpr std::size_t kUnscheduled = ~std::size_t{0};

bool is_write(const Event& event) { return event.kind == Event::Kind::kWrite; }

// Whether the barrier of this name keeps these two in order.
bool barrier_orders(std::string_view name, const Event& first, const Event& second) {
  if (name == "Fence.tso") return !is_write(first) || is_write(second);
  if (name.starts_with("Fence.")) {
    const std::size_t dot = name.rfind('.');
    const auto has = [](std::string_view set, const Event& event) {
      return set.find(is_write(event) ? 'w' : 'r') != std::string_view::npos;
    };
    return has(name.substr(0, dot), first) && has(name.substr(dot), second);
  }
  if (!name.starts_with("DMB") && !name.starts_with("DSB")) return name == "MFENCE";
  if (name.ends_with("LD")) return !is_write(first);
  return !name.ends_with("ST") || (is_write(first) && is_write(second));
}

class ReorderingExplainer {
 public:
  ReorderingExplainer(const Execution& execution, std::span<const std::size_t> accesses)
      : execution_(execution),
        accesses_(accesses),
        time_(execution.events.size(), kUnscheduled),
        before_(accesses.size(), boost::dynamic_bitset<>(accesses.size())) {
    for (std::size_t i = 0; i < execution.schedule.size(); ++i) time_[execution.schedule[i]] = i;
  }

  std::vector<std::size_t> explain(Architecture architecture) {
    add_communication();
    if (execution_.schedule.empty()) {
      add_evident_order(architecture);
    } else {
      add_program_order([&](std::size_t a, std::size_t b) { return time_[accesses_[a]] <= time_[accesses_[b]]; });
    }
    // What processors reorder most readily is blamed first.
    for (const auto& [first, second] : {std::pair{false, true}, {false, false}, {true, true}, {true, false}}) {
      add_program_order([&, kinds = std::pair(first, second)](std::size_t a, std::size_t b) {
        return std::pair(is_write(event(a)), is_write(event(b))) == kinds;
      });
    }
    return linearise();
  }

 private:
  const Event& event(std::size_t access) const { return execution_.events[accesses_[access]]; }

  void add(std::size_t first, std::size_t second) {
    if (first == second || before_[second][first] || before_[first][second]) return;
    for (std::size_t later = 0; later < before_.size(); ++later) {
      if (later == second || before_[later][second]) (before_[later] |= before_[first]).set(first);
    }
  }

  template <typename Wanted>
  void add_edges(Wanted wanted) {
    for (const Edge& edge : execution_.edges) {
      const auto from = std::ranges::equal_range(accesses_, edge.from);
      const auto to = std::ranges::equal_range(accesses_, edge.to);
      if (from.empty() || to.empty() || !wanted(edge)) continue;
      add(from.begin() - accesses_.begin(), to.begin() - accesses_.begin());
    }
  }

  template <typename Wanted>
  void add_program_order(Wanted wanted) {
    for (std::size_t b = 0; b < accesses_.size(); ++b) {
      for (std::size_t a = b; a-- > 0 && event(a).thread == event(b).thread;) {
        if (!before_[b][a] && wanted(a, b)) add(a, b);
      }
    }
  }

  // A thread may read its own write before others can, so that orders nothing.
  void add_communication() {
    add_edges([&](const Edge& edge) {
      const bool is_external = execution_.events[edge.from].thread != execution_.events[edge.to].thread;
      return edge.relation == "co" || edge.relation == "fr" || edge.relation == "rmw" || edge.relation == "life" ||
             (edge.relation == "rf" && is_external);
    });
    // A run that stops at a failure may leave writes that no other thread has seen.
    for (std::size_t late = 0; late < accesses_.size(); ++late) {
      for (std::size_t a = 0; a < accesses_.size() && time_[accesses_[late]] == kUnscheduled; ++a) {
        const bool conflicts =
            event(a).thread != event(late).thread && event(a).footprint.overlaps(event(late).footprint);
        if (conflicts && is_write(event(late)) && time_[accesses_[a]] != kUnscheduled) add(a, late);
      }
    }
  }

  // What the instructions themselves keep in order.
  void add_evident_order(Architecture architecture) {
    add_edges([&](const Edge& edge) {
      return edge.relation == "addr" || edge.relation == "data" ||
             (edge.relation == "ctrl" && is_write(execution_.events[edge.to]));
    });
    add_program_order([&](std::size_t a, std::size_t b) {
      const Event& first = event(a);
      const Event& second = event(b);
      if (first.access.acquire != Strength::kNone || second.access.release != Strength::kNone) return true;
      if (std::min(first.access.release, second.access.acquire) == Strength::kSequentiallyConsistent) return true;
      if ((architecture == Architecture::kX86 || first.footprint.overlaps(second.footprint)) &&
          (!is_write(first) || is_write(second))) {
        return true;
      }
      return std::any_of(&first, &second, [&](const Event& between) {
        const bool is_locked = between.access.acquire != Strength::kNone && between.access.release != Strength::kNone;
        return is_locked || barrier_orders(between.name, first, second);
      });
    });
  }

  // It stays with one thread for as long as it can.
  std::vector<std::size_t> linearise() const {
    std::vector<std::size_t> order;
    boost::dynamic_bitset<> done(accesses_.size());
    for (std::optional<ThreadId> running; !done.all();) {
      std::optional<std::size_t> next;
      for (std::size_t a = 0; a < accesses_.size(); ++a) {
        if (done[a] || !before_[a].is_subset_of(done)) continue;
        if (!next || (event(a).thread == running && event(*next).thread != running)) next = a;
      }
      done.set(*next);
      running = event(*next).thread;
      order.push_back(accesses_[*next]);
    }
    return order;
  }

  const Execution& execution_;
  std::span<const std::size_t> accesses_;
  std::vector<std::size_t> time_;                // Of each event in the schedule.
  std::vector<boost::dynamic_bitset<>> before_;  // For each access, all that come before it.
};

}  // namespace

std::vector<std::size_t> explaining_order(const Execution& execution, std::span<const std::size_t> accesses,
                                          Architecture architecture) {
  return ReorderingExplainer(execution, accesses).explain(architecture);
}

}  // namespace ravel
