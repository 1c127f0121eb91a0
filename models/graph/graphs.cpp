#include "models/graph/graphs.hpp"

#include <atomic>
#include <exception>

namespace ravel::graph {
namespace {

constexpr std::uint64_t kLeastGrace = 2048;   // Steps. A search that has to be made again first learns some more.
constexpr std::uint64_t kQuotaPerState = 64;  // A part's quota, for each of ExploreOptions::parallel_from.
constexpr std::uint64_t kLongPass = 30'000;
constexpr std::uint64_t kWidePass = 64;  // Executions.
constexpr std::size_t kRoundWidth = 128;
constexpr std::size_t kWaysToSplit = 6;

}  // namespace

// One part's turn in a round.
struct GraphSearch::Share {
  Part part;
  std::size_t ways_to_split = 1;
  Harvest harvest;
  std::exception_ptr error;
  std::vector<Part> left;
  std::uint64_t work = 0;
};

GraphSearch::GraphSearch(const Program& program, const ThreadPolicy& policy, ExploreOptions options, Workers workers,
                         bool must_be_complete)
    : program_(program),
      policy_(policy),
      options_(std::move(options)),
      limits_(options_),
      workers_(std::move(workers)),
      must_be_complete_(must_be_complete) {
  known_.make_room(program.threads.size());
}

GraphSearch::GraphSearch(const Phase& phase, const ThreadPolicy& policy, ExploreOptions options, Workers workers,
                         bool must_be_complete, Knowledge known)
    : GraphSearch(phase.system.program(), policy, std::move(options), std::move(workers), must_be_complete) {
  phase_ = &phase;
  known_ = std::move(known);
  known_.make_room(phase.start.thread.id + 1);
}

std::pair<Execution, std::string> GraphSearch::replay(const Part& part) const {
  Knowledge knowledge = known_;
  Explorer explorer(program_, phase_, policy_, options_, knowledge);
  explorer.replay(part);
  return {explorer.machine().execution(), explorer.machine().output()};
}

bool GraphSearch::advance(std::uint64_t work) {
  if (program_.decoder != nullptr) throw BeyondGraphs{};
  for (const std::uint64_t before = work_; work_ - before < work;) {
    run_round();
    if (harvest_.violation || has_run_out(harvest_.cuts) || (must_be_complete_ && harvest_.cuts.any())) return true;
    if (!must_repeat_ && open_.empty()) return true;
    if (phase_ != nullptr && !must_repeat_ && work_ > next_scout_at_) {
      // A depth-first search can stay long among executions that begin alike.
      Knowledge knowledge = known_;
      if (scout(knowledge, work_ / 64)) return true;
      next_scout_at_ = 2 * work_;
    }
    if (!std::exchange(must_repeat_, false)) continue;
    // Even a pass that has to be made again finds only real outcomes, so those stay.
    known_ = std::move(std::exchange(learnt_, std::nullopt).value());
    const bool was_wide = harvest_.statistics.states + harvest_.statistics.dead_ends > kWidePass;
    if (phase_ != nullptr && was_wide && work_ - pass_began_at_ > kLongPass &&
        scout(known_, (work_ - pass_began_at_) / 4))
      return true;
    pass_began_at_ = work_;
    open_ = {{}};
    harvest_.cuts = {};
    harvest_.next_phases.clear();
    harvest_.statistics = {.transitions = harvest_.statistics.transitions};
  }
  return false;
}

// Random executions learn early what a pass would learn late, and often find a bug at once. Returns whether the search
// is over.
bool GraphSearch::scout(Knowledge& knowledge, std::uint64_t patience) {
  for (const std::uint64_t last = work_ + 4 * patience; work_ < last;) {
    Explorer explorer(program_, phase_, policy_, options_, knowledge);
    explorer.scout(work_, patience, [&] { return !limits_.stop(harvest_.cuts); });
    work_ += explorer.work();
    harvest_.violation = std::move(explorer.harvest().violation);
    if (harvest_.violation || has_run_out(harvest_.cuts)) return true;
    if (!explorer.machine().is_spoilt()) break;
  }
  return false;
}

// The first share that goes wrong is the one that counts, so those after it need not finish.
void GraphSearch::run_round() {
  std::vector<Share> shares(std::min(open_.size(), kRoundWidth));
  for (std::size_t n = 0; n < shares.size(); ++n)
    shares[n] = {std::move(open_[n]), open_.size() < kRoundWidth ? kWaysToSplit : 1};
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> needed = shares.size();
  const auto work = [&] {
    for (std::size_t n = 0; (n = next++) < needed;) {
      try {
        run(shares[n], [&] { return n < needed; });
      } catch (...) {
        shares[n].error = std::current_exception();
      }
      const std::scoped_lock lock(mutex_);
      if (shares[n].error || shares[n].harvest.violation || has_run_out(shares[n].harvest.cuts))
        needed = std::min<std::size_t>(needed, n + 1);
    }
  };
  workers_&& shares.size() > 1 ? workers_(work) : work();

  std::vector<Part> left;
  for (Share& share : std::span(shares).first(needed)) {
    gather(share);
    std::ranges::move(share.left, std::back_inserter(left));
  }
  std::move(open_.begin() + std::ssize(shares), open_.end(), std::back_inserter(left));
  open_ = std::move(left);
}

void GraphSearch::run(Share& share, const std::function<bool()>& is_needed) {
  Knowledge knowledge = known_;
  Explorer explorer(program_, phase_, policy_, options_, knowledge);
  Harvest& found = explorer.harvest();
  std::optional<std::uint64_t> last_step;
  const auto poll = [&] {
    const std::uint64_t steps = found.statistics.transitions;
    if (!last_step && explorer.machine().has_missed()) last_step = steps + std::max(steps, kLeastGrace);
    limits_.report(1);
    return !limits_.stop(found.cuts,
                         (harvest_.outcomes.size() + found.outcomes.size()) * bytes_per_outcome(program_)) &&
           steps <= last_step.value_or(steps) && !(must_be_complete_ && found.cuts.any()) && is_needed();
  };
  const std::uint64_t quota = std::min(options_.parallel_from, bit(48)) * kQuotaPerState;
  if (!limits_.stop(found.cuts) && explorer.search(share.part, quota, poll))
    share.left = explorer.split(share.ways_to_split);
  share.work = explorer.work();
  share.harvest = std::move(found);

  const std::scoped_lock lock(mutex_);
  must_repeat_ |= explorer.machine().has_missed() || explorer.machine().is_spoilt();
  if (learnt_) return void(must_repeat_ |= learnt_->merge(std::move(knowledge)));
  learnt_ = std::move(knowledge);
}

void GraphSearch::gather(Share& share) {
  if (share.error) std::rethrow_exception(share.error);
  work_ += share.work;
  harvest_.outcomes.merge(share.harvest.outcomes);
  harvest_.witnesses.merge(share.harvest.witnesses);
  harvest_.violation = std::move(share.harvest.violation);
  std::ranges::move(share.harvest.next_phases, std::back_inserter(harvest_.next_phases));
  harvest_.spins.add(share.harvest.spins);
  harvest_.cuts |= share.harvest.cuts;
  harvest_.statistics += share.harvest.statistics;
}

Exploration GraphSearch::result() const {
  Exploration result{.statistics = harvest_.statistics, .engine = "graphs", .violation = harvest_.violation};
  result.statistics.time = Clock::now() - start_;
  if (result.violation) return result;
  if (harvest_.outcomes.empty() && !harvest_.cuts.any()) throw NoExecution();
  result.outcomes.assign(harvest_.outcomes.begin(), harvest_.outcomes.end());
  result.witnesses = harvest_.witnesses;
  result.cuts = harvest_.cuts;
  result.warnings = harvest_.spins.warnings();
  return result;
}

}  // namespace ravel::graph
