#include "models/graph/explorer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "ravel/faults.hpp"
#include "ravel/stack_overflow.hpp"

namespace ravel::graph {
namespace {

constexpr std::uint64_t kWorkBetweenPolls = 1024;

}  // namespace

Explorer::Explorer(const Program& program, const ThreadPolicy& policy, const ExploreOptions& options,
                   Knowledge& knowledge)
    : program_(program),
      options_(options),
      machine_(program, policy, options, knowledge, *this),
      start_(machine_.mark()) {}

// What the machine learns can change how many ways there are, but such a search is made again anyway.
std::size_t Explorer::choose(std::size_t ways) {
  if (next_ == choices_.size()) choices_.push_back({0, static_cast<std::uint32_t>(ways)});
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

bool Explorer::search(const Prefix& prefix, const std::function<bool()>& poll) {
  machine_.undo_to(start_);
  choices_.clear();
  for (const std::uint32_t taken : prefix) choices_.push_back({taken, taken + 1});
  next_ = 0;
  Statistics& statistics = harvest_.statistics;
  for (std::uint64_t polled = statistics.transitions + machine_.instructions();;) {
    first_of_step_ = next_;
    before_step_ = machine_.mark();
    const Progress progress = machine_.step();
    if (const std::uint64_t work = ++statistics.transitions + machine_.instructions();
        work > polled + kWorkBetweenPolls) {
      polled = work;
      if (!poll()) return false;
    }
    if (progress == Progress::kGoesOn) continue;
    if (progress == Progress::kDeadEnd) ++statistics.dead_ends;
    if (progress == Progress::kComplete && !machine_.is_spoilt()) conclude();
    if (machine_.is_spoilt() || harvest_.finding) return false;
    if (!backtrack()) return true;
  }
}

Prefix Explorer::position() const {
  Prefix prefix(choices_.size());
  std::ranges::transform(choices_, prefix.begin(), &Choice::taken);
  return prefix;
}

std::optional<Prefix> Explorer::share() {
  const auto open = std::ranges::find_if(choices_, [](const Choice& choice) { return choice.taken + 1 < choice.ways; });
  if (open == choices_.end()) return std::nullopt;
  Prefix prefix = position();
  prefix.resize(static_cast<std::size_t>(open - choices_.begin()));
  prefix.push_back(--open->ways);
  return prefix;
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
  if (status == Status::kFaulted || (status == Status::kSpinning && program_.shared_code)) find(worst);
  if (status != Status::kFinished) return;
  Outcome outcome = machine_.outcome();
  if (machine_.is_spoilt() || harvest_.outcomes.contains(outcome)) return;
  if (options_.wants_witness && options_.wants_witness(outcome)) harvest_.witnesses[outcome] = machine_.execution();
  harvest_.outcomes.insert(std::move(outcome));
}

void Explorer::find(ThreadId thread) {
  Finding& finding = harvest_.finding.emplace(Finding{position()});
  if (machine_.status(thread) == Status::kSpinning) {
    finding.violation = {Violation::Kind::kHang, describe_hang(thread), thread, machine_.place(thread).span,
                         machine_.execution()};
    return;
  }
  const Fault& fault = machine_.fault(thread);
  const Trap* const trap = trap_at(program_, *fault.instruction, fault.access);
  const std::string cause = trap != nullptr ? trap->cause
                            : fault.access  ? describe_bad_access(program_, thread, *fault.access)
                                            : describe_bad_branch(thread);
  if (!program_.shared_code || (trap != nullptr && trap->kind != Trap::Kind::kFailure)) {
    finding.error.emplace(fault.instruction->span, cause);
    return;
  }
  finding.violation = {trap != nullptr ? Violation::Kind::kFailure : Violation::Kind::kBadAddress, cause, thread,
                       fault.instruction->span, machine_.execution()};
}

}  // namespace ravel::graph
