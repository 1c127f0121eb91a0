#include "models/graph/explorer.hpp"

#include <algorithm>

#include "src/core/access.hpp"

namespace ravel::graph {
namespace {

constexpr std::uint64_t kWorkBetweenPolls = 1024;
constexpr std::uint64_t kLeastExecutions = 16;  // In a quota, as a part's first one has to be built from the start.

}  // namespace

Explorer::Explorer(const Program& program, const ThreadPolicy& policy, const ExploreOptions& options,
                   Knowledge& knowledge)
    : program_(program), options_(options), machine_(program, policy, options, knowledge, *this) {}

// What the machine learns can change how many ways there are, but such a search is made again anyway.
std::size_t Explorer::choose(std::size_t ways) {
  if (next_ == choices_.size()) choices_.push_back({{0, static_cast<std::uint32_t>(ways)}});
  Choice& choice = choices_[next_++];
  choice.first_of_step = first_of_step_;
  choice.before_step = before_step_;
  return std::min<std::size_t>(choice.taken, ways - 1);
}

bool Explorer::backtrack() {
  choices_.resize(next_);
  while (!choices_.empty() && ++choices_.back().taken >= choices_.back().ways) choices_.pop_back();
  if (choices_.empty()) return false;
  machine_.undo_to(choices_.back().before_step);
  next_ = choices_.back().first_of_step;
  return true;
}

bool Explorer::search(const Part& part, std::uint64_t quota, const std::function<bool()>& poll) {
  for (const Ways ways : part) choices_.push_back({ways});
  Statistics& statistics = harvest_.statistics;
  bool is_first = true;
  for (std::uint64_t polled = 0;;) {
    first_of_step_ = next_;
    before_step_ = machine_.mark();
    const Progress progress = machine_.step();
    ++statistics.transitions;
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
  // Main is usually just waiting for whichever thread is stuck, and a thread in its own code for a function to run.
  const auto rank = [&](ThreadId thread) {
    const Status status = machine_.status(thread);
    const bool has_work =
        status != Status::kSpinning || !program_.threads[thread].text.contains({machine_.place(thread).address, 1});
    return std::tuple(status, has_work, status == Status::kSpinning && thread != 0);
  };
  ThreadId worst = 0;
  for (ThreadId thread = 1; thread < program_.threads.size(); ++thread) {
    if (rank(thread) > rank(worst)) worst = thread;
  }
  const Status status = machine_.status(worst);
  ++(status == Status::kSpinning ? harvest_.statistics.pruned : harvest_.statistics.states);
  harvest_.cuts.loop_bound |= status == Status::kLoopBound;
  harvest_.cuts.run_length |= status == Status::kRunLength;
  if (status == Status::kFaulted || (status == Status::kSpinning && program_.shared_code))
    harvest_.violation = violation_of(worst);
  for (ThreadId thread = 0; status == Status::kSpinning && thread < program_.threads.size(); ++thread) {
    if (machine_.status(thread) == Status::kSpinning) harvest_.spins.add(thread, machine_.place(thread).span);
  }
  if (status != Status::kFinished) return;
  Outcome outcome = machine_.outcome();
  if (machine_.is_spoilt() || harvest_.outcomes.contains(outcome)) return;
  if (options_.wants_witness && options_.wants_witness(outcome)) harvest_.witnesses[outcome] = machine_.execution();
  harvest_.outcomes.insert(std::move(outcome));
}

Violation Explorer::violation_of(ThreadId thread) {
  if (machine_.status(thread) == Status::kSpinning)
    return {Violation::Kind::kHang, describe_hang(thread), thread, machine_.place(thread).span, machine_.execution()};
  const Fault& fault = machine_.fault(thread);
  const auto [kind, cause] = diagnose(program_, thread, *fault.instruction, fault.access);
  if (kind != FaultKind::kFailure && kind != FaultKind::kBadAddress) throw InputError(fault.instruction->span, cause);
  return {kind == FaultKind::kFailure ? Violation::Kind::kFailure : Violation::Kind::kBadAddress, cause, thread,
          fault.instruction->span, machine_.execution()};
}

}  // namespace ravel::graph
