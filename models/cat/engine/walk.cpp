#include "models/cat/engine/walk.hpp"

#include <algorithm>

namespace ravel::cat {
namespace {

constexpr double kSubtreesToShare = 4096;
constexpr double kLeavesWorthPruning = 3;  // With fewer, it is as quick to check each.
constexpr std::uint64_t kStepsBetweenPolls = 64;
constexpr std::size_t kNoDepth = ~std::size_t{0};

}  // namespace

Walk::Walk(const Program& program, const Paths& paths, const ExploreOptions& options)
    : program_(program), paths_(paths), limits_(options), solver_(program, candidate_) {
  for (ThreadId thread = 0; thread < program.threads.size(); ++thread) {
    combinations_ *= static_cast<double>(paths.of(thread).size());
  }
}

void Walk::poll() {
  if (++statistics_.transitions % kStepsBetweenPolls != 0) return;
  limits_.report(kStepsBetweenPolls);
  has_stopped_ |= limits_.stop(cuts_);
}

bool Walk::claims() {
  if (tickets_ == nullptr) return true;
  if (ticket_ < ++subtrees_) ticket_ = tickets_->fetch_add(1, std::memory_order_relaxed) + 1;
  return ticket_ == subtrees_;
}

void Walk::run(std::atomic<std::uint64_t>* tickets) {
  tickets_ = tickets;
  if (combinations_ == 0) return;
  Forks forks;
  std::vector<const Path*> chosen(program_.threads.size());
  do {
    for (ThreadId thread = 0; thread < chosen.size(); ++thread) {
      chosen[thread] = &paths_.of(thread)[forks.choose(paths_.of(thread).size())];
    }
    poll();
    if (combinations_ >= kSubtreesToShare && !claims()) continue;
    if (candidate_.assemble(chosen)) {
      walk_choices();
    } else {
      cuts_.run_length = true;
    }
  } while (!has_stopped_ && forks.advance());
}

void Walk::walk_choices() {
  solver_.start();
  list_decisions(begin());
  shared_depth_ = combinations_ >= kSubtreesToShare ? kNoDepth : 0;
  for (double subtrees = combinations_; subtrees < kSubtreesToShare && shared_depth_ < decisions_.size();) {
    subtrees *= static_cast<double>(decisions_[shared_depth_++].ways);
  }
  decide(0, true);
}

void Walk::orient(NodeId pairs) {
  if (Circuit::is_nothing(pairs)) return;
  const Shape<> shape = evaluator_.shape();
  const Word* const bits = evaluator_.bits(pairs);
  shape.for_each_pair(bits, [&](EventId from, EventId to) {
    if (from < to || (from > to && !shape.has(bits, to, from))) candidate_.orientations.push_back({from, to});
  });
}

void Walk::list_decisions(bool chooses_co) {
  using enum Decision::Kind;
  decisions_.clear();
  for (std::uint32_t number = 0; number < candidate_.locations.size(); ++number) {
    Location& location = candidate_.locations[number];
    const std::size_t writes = location.writes.size();
    if (writes == 1) location.placed = 1;
    location.is_observed = std::ranges::any_of(program_.observables, [&](const Observable& observable) {
      return observable.memory.overlaps(location.footprint);
    });
    for (std::size_t ways = writes; ways > 1 && (chooses_co || ways == writes); --ways) {
      decisions_.push_back({kPlace, number, ways});
    }
    for (const EventId read : location.reads) {
      if (writes == 0) candidate_.events[read].source = number;
      if (writes != 0) decisions_.push_back({kSource, read, writes + 1});
    }
  }
  for (std::uint32_t number = 0; number < candidate_.orientations.size(); ++number) {
    decisions_.push_back({kOrient, number, 2});
  }
  double leaves = 1;
  for (std::size_t n = decisions_.size(); n-- > 0;)
    decisions_[n].leaves = leaves *= static_cast<double>(decisions_[n].ways);
}

void Walk::decide(std::size_t depth, bool has_new_values) {
  poll();
  if (has_stopped_ || (depth == shared_depth_ && !claims())) return;
  const bool is_complete = depth == decisions_.size();
  solver_.refresh();
  evaluator_.refresh();
  bool is_certain = true;
  if ((has_new_values || is_complete) && !solver_.conditions_may_hold(is_certain)) {
    ++statistics_.dead_ends;
  } else if (is_complete) {
    ++statistics_.states;
    visit(is_certain);
  } else if (depth == 0 || decisions_[depth].leaves < kLeavesWorthPruning || admits()) {
    branch(decisions_[depth], depth + 1);
  } else {
    ++statistics_.pruned;
  }
}

void Walk::branch(const Decision& decision, std::size_t depth) {
  if (decision.kind == Decision::Kind::kPlace) {
    Location& location = candidate_.locations[decision.subject];
    const std::size_t place = decision.ways - 1;
    ++location.placed;
    for (std::size_t n = decision.ways; n-- > 0;) {
      std::swap(location.writes[n], location.writes[place]);
      decide(depth, false);
      std::swap(location.writes[n], location.writes[place]);
    }
    --location.placed;
  } else if (decision.kind == Decision::Kind::kSource) {
    CandidateEvent& read = candidate_.events[decision.subject];
    read.source = read.location;
    decide(depth, true);
    for (std::size_t n = 0; n + 1 < decision.ways; ++n) {
      read.source = candidate_.locations[read.location].writes[n];
      if (candidate_.may_read(decision.subject, read.source)) decide(depth, true);
    }
    read.source = kUndecided;
  } else {
    Orientation& pair = candidate_.orientations[decision.subject];
    pair.is_decided = true;
    for (std::size_t n = 0; n < decision.ways; ++n) {
      decide(depth, false);
      std::swap(pair.from, pair.to);
    }
    pair.is_decided = false;
  }
}

const Path* Walk::unfinished_path() const {
  const Path* const last = *std::ranges::max_element(candidate_.paths, {}, &Path::ending);
  return last->ending == Path::Ending::kFinished ? nullptr : last;
}

}  // namespace ravel::cat
