// Searches again and again until a search learns nothing. The long ones are shared among the workers.
#include "models/graph/graphs.hpp"

#include <condition_variable>
#include <mutex>

#include "models/graph/explorer.hpp"

namespace ravel::graph {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::uint64_t kLeastGrace = 2048;   // Steps. A search that has to be made again first learns some more.
constexpr std::size_t kBytesPerOutcome = 80;  // Besides its values.

// One search, with what was known at its start.
class Pass {
 public:
  Pass(const Program& program, const ThreadPolicy& policy, const ExploreOptions& options, const Knowledge& known,
       Clock::time_point start, bool must_be_complete)
      : program_(program),
        policy_(policy),
        options_(options),
        known_(known),
        start_(start),
        must_be_complete_(must_be_complete),
        waiting_(1) {}

  // Gives up after `budget` steps.
  void work(std::uint64_t budget = ~std::uint64_t{0}) {
    Knowledge knowledge = known_;
    Explorer explorer(program_, policy_, options_, knowledge);
    std::optional<std::uint64_t> last_step;
    const auto poll = [&] {
      const std::uint64_t steps = explorer.harvest().statistics.transitions;
      if (!last_step && explorer.machine().has_missed()) last_step = steps + std::max(steps, kLeastGrace);
      if (steps > last_step.value_or(budget)) return halt(!last_step);
      return may_go_on(explorer);
    };
    try {
      while (const std::optional<Prefix> prefix = take()) {
        explorer.search(*prefix, poll);
        finish(explorer);
      }
    } catch (...) {
      halt(false);
      throw;
    }
    const std::scoped_lock lock(mutex_);
    must_repeat |= explorer.machine().has_missed() || explorer.machine().is_spoilt();
    must_repeat |= learnt && learnt->merge(knowledge);
    if (!learnt) learnt = knowledge;
    gather(explorer.harvest());
  }

  std::optional<Knowledge> learnt;
  Harvest harvest;
  bool must_repeat = false;
  bool gave_up = false;

 private:
  bool halt(bool for_budget) {
    const std::scoped_lock lock(mutex_);
    gave_up |= for_budget;
    is_over_ = true;
    changed_.notify_all();
    return false;
  }

  std::optional<Prefix> take() {
    std::unique_lock lock(mutex_);
    ++idle_;
    changed_.wait(lock, [&] { return is_over_ || !waiting_.empty() || busy_ == 0; });
    --idle_;
    if (is_over_ || waiting_.empty()) return std::nullopt;
    ++busy_;
    Prefix prefix = std::move(waiting_.back());
    waiting_.pop_back();
    return prefix;
  }

  // The finding that one worker alone would have met first is the one that counts.
  void finish(Explorer& explorer) {
    const std::scoped_lock lock(mutex_);
    std::optional<Finding> found = std::exchange(explorer.harvest().finding, std::nullopt);
    if (found && (!harvest.finding || found->choices < harvest.finding->choices)) harvest.finding = std::move(found);
    is_over_ |= explorer.machine().is_spoilt();
    --busy_;
    changed_.notify_all();
  }

  bool may_go_on(Explorer& explorer) {
    Cuts& cuts = explorer.harvest().cuts;
    const std::size_t bytes = explorer.harvest().outcomes.size() * (kBytesPerOutcome + 8 * program_.observables.size());
    cuts.timeout = options_.timeout && Clock::now() - start_ > *options_.timeout;
    cuts.memory = options_.max_memory && bytes > *options_.max_memory;
    cuts.interrupted = options_.monitor != nullptr && options_.monitor->interrupted;
    if (options_.monitor != nullptr) options_.monitor->states += 1;
    if (cuts.timeout || cuts.memory || cuts.interrupted || (must_be_complete_ && cuts.any())) return halt(false);
    const std::scoped_lock lock(mutex_);
    if (idle_ > waiting_.size()) {
      if (std::optional<Prefix> prefix = explorer.share()) waiting_.push_back(std::move(*prefix));
      changed_.notify_one();
    }
    return !is_over_ && (!harvest.finding || explorer.position() < harvest.finding->choices);
  }

  void gather(Harvest& part) {
    harvest.outcomes.merge(part.outcomes);
    harvest.witnesses.merge(part.witnesses);
    harvest.cuts |= part.cuts;
    harvest.statistics += part.statistics;
  }

  const Program& program_;
  const ThreadPolicy& policy_;
  const ExploreOptions& options_;
  const Knowledge& known_;
  Clock::time_point start_;
  bool must_be_complete_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Prefix> waiting_;
  std::size_t busy_ = 0;
  std::size_t idle_ = 0;
  bool is_over_ = false;
};

Exploration search(const Program& program, const ThreadPolicy& policy, const ExploreOptions& options,
                   const Workers& workers, bool must_be_complete) {
  const Clock::time_point start = Clock::now();
  // Which witness is found first would depend on the workers' timing.
  const bool may_share = workers && !options.wants_witness;
  Knowledge known;
  Exploration result{.engine = "graphs"};
  std::set<Outcome> outcomes;
  for (bool is_long = false;;) {
    Pass pass(program, policy, options, known, start, must_be_complete);
    is_long ? workers([&] { pass.work(); }) : may_share ? pass.work(options.parallel_from) : pass.work();
    Harvest& harvest = pass.harvest;
    // Even a search that has to be made again finds only real outcomes.
    outcomes.merge(harvest.outcomes);
    result.witnesses.merge(harvest.witnesses);
    result.cuts = harvest.cuts;
    const std::uint64_t transitions = result.statistics.transitions;
    result.statistics = harvest.statistics;
    result.statistics.transitions += transitions;
    if (harvest.finding) {
      if (harvest.finding->error) throw InputError(*harvest.finding->error);
      result = {.statistics = result.statistics, .engine = result.engine, .violation = harvest.finding->violation};
      break;
    }
    if (result.cuts.timeout || result.cuts.memory || result.cuts.interrupted ||
        (must_be_complete && result.cuts.any()) || !(pass.must_repeat || pass.gave_up)) {
      result.outcomes.assign(outcomes.begin(), outcomes.end());
      break;
    }
    is_long |= pass.gave_up;
    known = pass.learnt.value_or(known);
  }
  if (result.outcomes.empty() && !result.cuts.any() && !result.violation) {
    throw InputError({}, "the program has no complete execution: in every one, some thread loops for ever");
  }
  result.statistics.time = Clock::now() - start;
  return result;
}

}  // namespace

std::optional<Exploration> explore_graphs(const Program& program, const ThreadPolicy& policy,
                                          const ExploreOptions& options, const Workers& workers,
                                          bool must_be_complete) {
  if (program.decoder != nullptr) return std::nullopt;
  try {
    return search(program, policy, options, workers, must_be_complete);
  } catch (const BeyondGraphs&) {
    return std::nullopt;
  }
}

}  // namespace ravel::graph
