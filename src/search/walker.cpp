#include "src/search/walker.hpp"

#include <utility>

#include "src/search/hang.hpp"

namespace ravel::search {
namespace {

constexpr std::size_t kMaxTraceSteps = 200'000;
constexpr unsigned kLongTrace = 1024;
constexpr std::size_t kStepsToForgive =
    64;  // A trace that has got this much further has left its last dead end behind.
constexpr unsigned kFailuresBeforeOrder = 12;
constexpr unsigned kMaxFailures = 64;           // Dead ends in a row.
constexpr std::size_t kTemperamentSteps = 512;  // Priorities are drawn again this often, so that nothing starves.
constexpr std::uint64_t kStepsPerCheck = 1024;

constexpr Word kHighest = ~Word{0};
constexpr Word kEveryone = ~Word{0};

}  // namespace

void Sharing::add(const Sharing& other) {
  for (std::size_t slot = 0; slot < kSlots; ++slot) users_[slot] |= other.users_[slot];
}

Walker::Walker(const Program& program, const Subsystems& system, const Origin* origin, const SearchLimits& limits)
    : limits_(limits),
      arena_(memory_),
      machine_(program, system, memory_, origin),
      scratch_(arena_, true),
      threads_(system.threads.size()),
      initial_(machine_.width()),
      earlier_(machine_.width()) {
  scratch_.steps = &initial_steps_;
  machine_.append_initial(scratch_, initial_, tally);
  scratch_.steps = nullptr;
  memory_.guard([this](std::size_t size) { limits_.enforce(memory_, size); });
}

Ending Walker::walk(Word seed, const Sharing& known, bool is_uniform) {
  counter_ = seed;
  is_uniform_ = is_uniform;
  if (!begin()) return {};
  // Only a thread that has just learnt something prunes a trace, and then all traces are taken again.
  const std::uint64_t pruned = tally.pruned;
  std::size_t last_dead_end = 0;
  for (unsigned failures = 0, steps = 1; failures < kMaxFailures && tally.pruned == pruned; ++steps) {
    if (++unchecked_steps_ % kStepsPerCheck == 0) limits_.enforce(memory_);
    if (steps % kTemperamentSteps == 0) choose_temperament();
    if (steps > kMaxTraceSteps) {
      tally.cuts.run_length = true;
      break;
    }
    const Word spinning = asleep_;
    try {
      if (const std::optional<Ending> ending = list_candidates(known)) return *ending;
      const bool has_moved = take_best();
      // Not every spin is noticed, so a long trace is looked into now and then.
      if (has_moved && (steps < kLongTrace || !std::has_single_bit(steps))) continue;
      limits_.enforce(memory_);  // A look ahead costs as much as thousands of steps.
      const Prospect prospect =
          has_moved || asleep_ != 0 ? prospect_of(machine_, scratch_, state_) : Prospect{.is_dead_end = true};
      if (prospect.spinning != 0) return {.hangs = true};
      wake(kEveryone);
      if (!prospect.is_dead_end && (has_moved || !prospect.is_unknown)) continue;
    } catch (const InputError&) {
      // Storage is full. A trace that spins less may fit.
      if (failures + 1 == kMaxFailures) throw;
    }
    ++tally.dead_ends;
    if (steps_.size() > std::exchange(last_dead_end, steps_.size()) + kStepsToForgive) failures /= 2;
    back_up(++failures, spinning);
  }
  return {};
}

std::vector<Step> Walker::steps() const {
  std::vector<Step> all = steps_;
  if (first_step_) all.insert(all.begin(), *first_step_);
  return all;
}

bool Walker::begin() {
  if (initial_.empty()) return false;
  const std::size_t chosen = random_below(initial_.size());
  std::copy_n(initial_[chosen], machine_.width(), state_.begin());
  first_step_ = initial_steps_.empty() ? std::nullopt : std::optional(initial_steps_[chosen]);
  earlier_.clear();
  steps_.clear();
  epochs_ = {};
  ++traces_;
  wake(kEveryone);
  choose_temperament();
  return true;
}

void Walker::wake(Word threads) {
  asleep_ &= ~threads;
  for (Word rest = threads & bits_below(threads_); rest != 0; rest &= rest - 1) watches_[std::countr_zero(rest)] = {};
}

void Walker::choose_temperament() {
  salt_ = random();
  overtaking_ = random();
  speculating_ = std::rotr(overtaking_, 16);
  pairs_first_ = (overtaking_ >> 59 & 1) != 0;
  in_order_ = false;
  is_tactful_ = overtaking_ >> 60 != 0;
}

// Returns the ending, if the trace is at one.
std::optional<Ending> Walker::list_candidates(const Sharing& known) {
  candidates_.clear();
  std::array<const ThreadNode*, kMaxThreads> nodes;
  const auto [urgent, finished, has_stopped, fault] = machine_.survey(state_.data(), nodes.data());
  for (std::size_t thread = 0; thread < urgent; ++thread) {
    if ((asleep_ & bit(thread)) == 0) list_moves(thread, *nodes[thread], known);
  }
  if (urgent < threads_) {
    candidates_.clear();
    list_moves(urgent, *nodes[urgent], known);
    return std::nullopt;
  }
  if (fault != nullptr) return Ending{.fault = fault};

  StorageTable& storage = machine_.storage();
  storage_steps_ = storage.step(state_[threads_], finished, arena_);
  // Storage's transitions have no lasting names, so they are all early or all late for a while.
  const unsigned lateness = is_uniform_ ? 0 : salt_ % 4;
  for (std::uint32_t n = 0; n < storage_steps_.size(); ++n) candidates_.push_back({random() >> lateness, nullptr, n});
  if (finished && candidates_.empty() && storage.subsystem().is_quiescent(storage[state_[threads_]])) {
    return Ending{.is_final = true};
  }
  return std::nullopt;
}

void Walker::list_moves(std::size_t thread, const ThreadNode& node, const Sharing& known) {
  const bool overtakes = (overtaking_ & bit(thread)) != 0;
  std::size_t oldest_shared = candidates_.size();
  std::size_t shared = 0;
  for (std::size_t n = 0; n < node.moves.size(); ++n) {
    const Move& move = node.moves[n];
    Word priority = 0;
    const bool is_speculative = n < 64 && (node.speculative & bit(n)) != 0;
    if ((is_speculative && !is_uniform_ && (speculating_ & bit(thread)) == 0) || (in_order_ && n > 0)) {
      priority = 0;
    } else if (is_uniform_ || move.request == Move::kNoRequest) {
      priority = random();
    } else {
      const StorageRequest& request = machine_.request(move.request);
      const std::size_t slot = Sharing::slot_of(request.footprint.address);
      const bool is_paired = request.access.atomicity != Atomicity::kPlain;
      const bool is_write = request.kind == StorageRequest::Kind::kWrite;
      if (is_paired && !is_write && is_tactful_ && is_watched_by_another(thread, request.footprint)) {
        priority = 0;
      } else if ((is_tactful_ && known.is_private(slot, thread)) || (pairs_first_ && is_paired && is_write)) {
        priority = kHighest - n;
      } else {
        const Word name = (Word{epochs_[slot % kEpochs]} << 8 | thread) << 8 | static_cast<Word>(request.kind);
        priority = scramble(salt_ + (name << 40) + request.footprint.address) >> 1;
        if (shared++ == 0) oldest_shared = candidates_.size();
      }
    }
    candidates_.push_back({priority, &move, static_cast<std::uint32_t>(thread)});
  }
  if (overtakes && shared > 1) candidates_[oldest_shared].priority >>= 2;
}

// That thread may be between a pair's read and its write. If two are, neither can write.
bool Walker::is_watched_by_another(std::size_t thread, Footprint footprint) {
  for (std::size_t other = 0; other < threads_; ++other) {
    const auto overlaps = [&](Footprint watched) { return watched.overlaps(footprint); };
    if (other != thread && std::ranges::any_of(machine_.thread(other)[state_[other]].watched, overlaps)) return true;
  }
  return false;
}

bool Walker::take_best() {
  while (!candidates_.empty()) {
    const auto best = std::ranges::max_element(candidates_, {}, &Candidate::priority);
    if (try_candidate(*best)) return true;
    candidates_.erase(best);
  }
  return false;
}

bool Walker::try_candidate(const Candidate& candidate) {
  const StorageTable::Response unchanged = {.state = state_[threads_]};
  const Move* move = candidate.move;
  const StorageTable::Responses responses =
      move == nullptr ? storage_steps_.subspan(candidate.index, 1) : machine_.respond(unchanged, *move, scratch_);
  const std::size_t first = responses.size() > 1 ? random_below(responses.size()) : 0;
  for (std::size_t n = first; n < first + responses.size(); ++n) {
    const StorageTable::Response& response = responses[n < responses.size() ? n : n - responses.size()];
    const Id* const before = earlier_.push(state_.data());
    const Fate fate = machine_.follow(state_.data(), candidate.index, move, response, arena_);
    if (fate != Fate::kAlive) {
      copy_state(state_.data(), before, machine_.width());
      earlier_.pop();
      tally.count(fate);
      continue;
    }
    ++tally.transitions;
    steps_.push_back(step_of(candidate.index, move, response));
    if (move != nullptr) {
      note_move(candidate.index, *move);
    } else if (response.notices.empty() || response.notices[0].notice.kind != Notice::Kind::kAnswer) {
      wake(kEveryone);
    }
    return true;
  }
  return false;
}

void Walker::note_move(std::size_t thread, const Move& move) {
  const Id storage = state_[threads_];
  if (move.request != Move::kNoRequest) {
    const StorageRequest& request = machine_.request(move.request);
    const std::size_t slot = Sharing::slot_of(request.footprint.address);
    seen.note(slot, thread);
    ++epochs_[slot % kEpochs];
    if (readers_[slot].trace != traces_) readers_[slot] = {traces_};
    ThreadMask& readers = readers_[slot].threads;
    if (request.kind == StorageRequest::Kind::kRead) {
      readers |= bit(thread);
    } else if (storage != earlier_[earlier_.size() - 1][threads_]) {
      wake(readers & ~bit(thread));
    }
  }
  SpinWatch& watch = watches_[thread];
  if (watch.thread_state == state_[thread] && watch.storage_state == storage) asleep_ |= bit(thread);
  if (std::has_single_bit(++watch.steps)) watch = {state_[thread], storage, watch.steps};
}

// Takes back the latest steps of one of the threads that cannot move, and more of them each time. The others may have
// gone a long way since that thread went wrong.
void Walker::back_up(unsigned failures, Word spinning) {
  boost::container::small_vector<std::size_t, kMaxThreads> stuck;
  for (std::size_t thread = 0; thread < threads_; ++thread) {
    if ((spinning & bit(thread)) == 0 && !machine_.thread(thread)[state_[thread]].finished) stuck.push_back(thread);
  }
  const std::optional<std::size_t> culprit =
      stuck.empty() ? std::nullopt : std::optional(stuck[random_below(stuck.size())]);
  std::size_t length = steps_.size();
  for (std::size_t left = 1 + random_below(bit(std::min(failures + 1, 16U))); left > 0 && length > 0;) {
    const Step step = steps_[--length];
    if (!culprit || (step.kind == Step::Kind::kThread && step.thread == *culprit)) --left;
  }
  if (length < steps_.size()) std::copy_n(earlier_[length], machine_.width(), state_.begin());
  for (; steps_.size() > length; steps_.pop_back()) earlier_.pop();
  wake(kEveryone);
  choose_temperament();
  if (!is_uniform_ && random() % 4 != 0) {
    speculating_ = 0;
    pairs_first_ = is_tactful_ = true;
    in_order_ = failures >= kFailuresBeforeOrder;
  }
}

}  // namespace ravel::search
