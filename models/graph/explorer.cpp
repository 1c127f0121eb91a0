#include "models/graph/explorer.hpp"

#include <algorithm>

#include "ravel/workers.hpp"
#include "src/core/access.hpp"

namespace ravel::graph {
namespace {

constexpr std::uint64_t kWorkBetweenPolls = 1024;
constexpr std::uint64_t kLeastExecutions = 16;  // In a quota, as a part's first one has to be built from the start.

}  // namespace

Explorer::Explorer(const Program& program, const Phase* phase, const ThreadPolicy& policy,
                   const ExploreOptions& options, Knowledge& knowledge)
    : program_(program),
      phase_(phase),
      options_(options),
      machine_(program, phase, policy, options, knowledge, *this) {}

// What the machine learns can change how many ways there are, but such a search is made again anyway.
std::size_t Explorer::choose(std::size_t ways) {
  if (next_ == choices_.size()) {
    // The first way is the usual one, and the others more often lead nowhere.
    const bool strays = random_ && (*random_)() % 2 == 0;
    choices_.push_back({{0, static_cast<std::uint32_t>(ways)}, 0, {}, strays ? (*random_)() % ways : 0});
  }
  Choice& choice = choices_[next_++];
  choice.first_of_step = first_of_step_;
  choice.before_step = before_step_;
  return (std::min<std::size_t>(choice.taken, ways - 1) + choice.first_way) % ways;
}

bool Explorer::backtrack() {
  choices_.resize(next_);
  while (!choices_.empty() && ++choices_.back().taken >= choices_.back().ways) choices_.pop_back();
  if (choices_.empty()) return false;
  machine_.undo_to(choices_.back().before_step);
  next_ = choices_.back().first_of_step;
  return true;
}

Progress Explorer::take_step() {
  first_of_step_ = next_;
  before_step_ = machine_.mark();
  ++harvest_.statistics.transitions;
  return machine_.step();
}

bool Explorer::search(const Part& part, std::uint64_t quota, const std::function<bool()>& poll) {
  for (const Ways ways : part) choices_.push_back({ways});
  Statistics& statistics = harvest_.statistics;
  bool is_first = true;
  for (std::uint64_t polled = 0;;) {
    const Progress progress = take_step();
    if (work() > polled + kWorkBetweenPolls) {
      polled = work();
      if (!poll()) return false;
    }
    if (progress == Progress::kGoesOn) continue;
    if (progress == Progress::kDeadEnd) ++statistics.dead_ends;
    if (progress == Progress::kComplete && !machine_.is_spoilt()) conclude();
    if (machine_.is_spoilt() || harvest_.violation || !backtrack()) return false;
    if (std::exchange(is_first, false)) quota = std::max(quota, kLeastExecutions * work());
    if (work() >= quota) return true;
  }
}

void Explorer::scout(std::uint64_t seed, std::uint64_t patience, const std::function<bool()>& poll) {
  constexpr std::uint64_t kDeadEndsInTry = 32;
  random_.emplace(seed);
  const Machine::Mark start = machine_.mark();
  for (std::uint64_t learnt_at = 0, polled = 0, dead_ends = 0;;) {
    const Progress progress = take_step();
    if (work() > polled + kWorkBetweenPolls) {
      polled = work();
      if (!poll()) return;
    }
    if (progress == Progress::kGoesOn) continue;
    if (progress == Progress::kComplete && !machine_.is_spoilt()) conclude();
    if (machine_.forget_miss()) learnt_at = work();
    if (machine_.is_spoilt() || harvest_.violation || work() > std::min(learnt_at + patience, 4 * patience)) return;
    if (progress == Progress::kDeadEnd && ++dead_ends % kDeadEndsInTry != 0 && backtrack()) continue;
    machine_.undo_to(start);
    choices_.clear();
    next_ = 0;
  }
}

void Explorer::replay(const Part& part) {
  for (const Ways ways : part) choices_.push_back({ways});
  while (take_step() == Progress::kGoesOn) continue;
}

// The last way of the earliest open choice is likely to have the most under it.
std::vector<Part> Explorer::split(std::size_t count) {
  std::vector<Part> parts;
  Part rest(choices_.begin(), choices_.end());
  while (parts.size() + 1 < count) {
    const auto open = std::ranges::find_if(rest, [](Ways choice) { return choice.taken + 1 < choice.ways; });
    if (open == rest.end()) break;
    parts.emplace_back(rest.begin(), open + 1).back().taken = open->ways - 1;
    --open->ways;
  }
  parts.push_back(std::move(rest));
  std::ranges::reverse(parts);
  return parts;
}

void Explorer::conclude() {
  const std::optional<Changes> changes = phase_ != nullptr ? machine_.changes() : std::nullopt;
  machine_.close_polls();
  if (changes) return conclude_phase(*changes);
  // Main is usually just waiting for whichever thread is stuck, and a thread in its own code for a function to run.
  const auto rank = [&](ThreadId thread) {
    const Status status = machine_.status(thread);
    const bool has_work = status != Status::kSpinning || phase_ != nullptr ||
                          !program_.threads[thread].text.contains({machine_.place(thread).address, 1});
    return std::tuple(status, has_work, status <= Status::kSpinning && thread != 0);
  };
  ThreadId worst = 0;
  for (ThreadId thread = 1; thread < machine_.thread_count(); ++thread) {
    if (rank(thread) > rank(worst)) worst = thread;
  }
  const Status status = machine_.status(worst);
  const bool is_stuck = status >= Status::kJoining && status <= Status::kSpinning;
  const bool is_dropped = is_stuck || status == Status::kDozing || status == Status::kExcluded;
  ++(is_dropped ? harvest_.statistics.pruned : harvest_.statistics.states);
  harvest_.cuts.loop_bound |= status == Status::kLoopBound;
  harvest_.cuts.run_length |= status == Status::kRunLength;
  if (status == Status::kFaulted || (is_stuck && program_.shared_code)) harvest_.violation = violation_of(worst);
  for (ThreadId thread = 0; is_stuck && thread < program_.threads.size(); ++thread) {
    if (machine_.status(thread) == Status::kSpinning) harvest_.spins.add(thread, machine_.place(thread).span);
  }
  if (status != Status::kFinished && status != Status::kExited) return;
  Outcome outcome = machine_.outcome();
  if (machine_.is_spoilt() || harvest_.outcomes.contains(outcome)) return;
  if (options_.wants_witness && options_.wants_witness(outcome)) harvest_.witnesses[outcome] = machine_.execution();
  harvest_.outcomes.insert(std::move(outcome));
}

void Explorer::conclude_phase(const Changes& changes) {
  ++harvest_.statistics.states;
  const Sequel sequel = phase_->follow(changes);
  harvest_.cuts |= sequel.cuts;
  if (sequel.next_phase && next_phases_.insert(*sequel.next_phase).second)
    harvest_.next_phases.emplace_back(*sequel.next_phase,
                                      Part(choices_.begin(), choices_.begin() + std::ptrdiff_t(next_)));
  if (sequel.outcome && harvest_.outcomes.insert(*sequel.outcome).second && options_.wants_witness &&
      options_.wants_witness(*sequel.outcome))
    harvest_.witnesses[*sequel.outcome] = machine_.execution();
  if (!sequel.goes_wrong) return;
  std::set<Address> written;
  for (const Event& event : machine_.execution().events) {
    if (event.kind == Event::Kind::kWrite && event.thread) written.insert(event.footprint.address & ~Word{7});
  }
  Violation& violation =
      harvest_.violation.emplace(phase_->explain(changes, std::vector(written.begin(), written.end())));
  violation.execution = machine_.execution(violation.execution.events);
  violation.output.insert(0, machine_.output());
}

Violation Explorer::violation_of(ThreadId thread) {
  Violation violation = {Violation::Kind::kHang, describe_hang(thread), thread, machine_.span_of(thread)};
  if (const Fault& fault = machine_.fault(thread); machine_.status(thread) == Status::kFaulted) {
    const auto [kind, cause] = diagnose(program_, thread, *fault.instruction, fault.access);
    const process::Ending ending =
        fault.ending.value_or(kind == FaultKind::kFailure      ? process::Ending::kFails
                              : kind == FaultKind::kBadAddress ? process::Ending::kBadAddress
                                                               : process::Ending::kUnsupported);
    violation = process::violation_of(ending, fault.ending ? fault.cause : cause, thread, violation.span);
  }
  violation.execution = machine_.execution();
  violation.output = machine_.output();
  return violation;
}

}  // namespace ravel::graph
