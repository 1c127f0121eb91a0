// The instruction tree: fetching, speculating, discarding, and folding what has finished.
#include "models/thread/settle.hpp"

#include <algorithm>
#include <utility>

#include "models/thread/describe.hpp"

namespace ravel::flat {
namespace {

// Nested loops, or the tree of speculation past them, could keep one transition going for ever within their bounds.
constexpr std::size_t kMaxSteps = std::size_t{2} * kMaxRepeatedInstructions;

}  // namespace

Fate Settler::settle() {
  do {
    pass();
  } while (again_ && fate_ == Fate::kAlive);
  return fate_;
}

void Settler::pass() {
  again_ = false;
  if (recording_ != nullptr) recording_->start_pass();
  instances_.clear();
  found_.accesses.clear();
  found_.enabled.clear();
  found_.oldest_choice.clear();
  found_.safe_guesses.clear();
  found_.cache_requests.clear();
  found_.fetched_to_end = true;
  found_.early_writes = false;
  found_.second_half.reset();
  found_.fault.reset();
  last_repeat_.reset();

  const Prefix& prefix = state_.prefix;
  Path path{RegisterFile(context_.program.threads[context_.id].registers), prefix.progress};
  if (context_.loop_policy.is_unbounded()) state_.prefix.progress = path.progress = {};
  if (path.progress.repeated == Progress::kParked) return;
  const Word* value = prefix.values.data();
  for (const Register name : prefix.changed | prefix.from_memory) {
    Datum datum = prefix.changed.contains(name) ? Datum::determined(*value++) : path.registers.read(name);
    datum.from_memory = prefix.from_memory.contains(name);
    path.registers.write(name, datum);
  }
  walk(path, {.instruction = state_.instances[0].instruction, .instance = 0});
  if (fate_ != Fate::kAlive) return;

  if (context_.answers_later) forget_origins();
  for (Access& access : found_.accesses) {
    if (!access.watched) access.stale = 0;
  }
  state_.instances = instances_;
  state_.requests.assign(found_.accesses.begin(), found_.accesses.end());
}

// Runs the subtree at `origin`: along the path by iteration, and into the other sides of a fork by recursion.
void Settler::walk(Path& path, Origin origin) {
  while (origin.instruction != context_.code.end()) {
    const Instance old = origin.instance ? state_.instances[*origin.instance] : Instance{origin.instruction};
    Frame frame{.code = context_.code[origin.instruction],
                .position = instances_.size(),
                .instance = old,
                .old_requests = {state_.requests.data() + origin.request, old.requests},
                .earlier = path.earlier,
                .first_access = static_cast<int>(found_.accesses.size()),
                .reservation = path.reservation};
    run(path, frame);
    if (fate_ != Fate::kAlive) return;
    if (frame.instance.requests != 0) last_repeat_.reset();

    Successors successors = fetched_successors(origin);
    if (frame.code.branch != nullptr) {
      follow_branch(path, frame, successors);
    } else if (successors.empty() && frame.code.variants != nullptr) {
      await_decode(path, frame);
    } else if (successors.empty()) {
      successors.push_back({frame.code.next});
    }
    frame.instance.children = static_cast<std::uint16_t>(successors.size());
    instances_.push_back(frame.instance);
    if (successors.empty() || fate_ != Fate::kAlive) return;

    const Passage passage = {origin.instruction, frame.writes_memory,
                             frame.branch_input.from_memory || frame.code.variants != nullptr};
    for (const Origin& other : std::span(successors.data(), successors.size() - 1)) {
      Path fork = path;
      if (enter(fork, passage, other.instruction)) walk(fork, other);
    }
    origin = successors.back();
    if (!enter(path, passage, origin.instruction)) return;
  }
  instances_.push_back({origin.instruction});
}

// Steps to a successor. If it cannot run, it stays in the tree as a leaf, and matters once the path is certain.
bool Settler::enter(Path& path, Passage passage, CodeIndex next) {
  const bool traps = next < context_.code.end() && context_.code[next].source->trap;
  // Whether an iteration is idle depends on its guesses.
  const bool waits = next <= passage.instruction && !path.earlier.guesses_made;
  const std::optional<Fate> fate = waits || traps || next == kOutsideCode ? Fate::kAlive : admit(path, passage, next);
  if (!fate) return true;

  const bool parks = fate == Fate::kPruned && context_.loop_policy.parks;
  if (parks && path.earlier.instructions_finished) {
    path.reservation = kNone;
    path.progress = {.loops = decltype(Progress::loops)(path.progress.loops.size()), .repeated = Progress::kParked};
    fold(path, next);
  }
  instances_.push_back({next});
  // Nothing follows a trap or a parked thread.
  found_.fetched_to_end &= traps || parks;
  watch_reservation(path);
  if ((traps || next == kOutsideCode) && path.earlier.instructions_finished)
    found_.fault = Fault{traps ? next : passage.instruction};
  if (steps_ > kMaxSteps) end_trace(Fate::kRunLength);
  // A fault comes first, and an iteration that might fault is not known to be idle.
  if (parks || path.earlier.has_fault || (fate == Fate::kPruned && !path.earlier.footprints_determined)) return false;
  // Nothing past a cut could reach another thread before the branches that lead to it had finished.
  if (path.earlier.branches_finished || (fate == Fate::kPruned && context_.reductions.single_path)) end_trace(*fate);
  return false;
}

// Empty if the successor may run. Otherwise what that means for the trace, which is kAlive if it has only to wait.
std::optional<Fate> Settler::admit(Path& path, Passage passage, CodeIndex next) {
  const bool is_unbounded = context_.loop_policy.is_unbounded();
  const bool goes_back = next <= passage.instruction;
  if (!path.progress.loops.empty() || goes_back) {
    const Fate fate = advance(path.progress, context_.code, context_.loop_policy, passage, next);
    if (fate != Fate::kAlive) return fate;
  }
  if (path.earlier.instructions_finished) {
    if (fold(path, next) && is_unbounded && goes_back && repeats_exactly(next)) return Fate::kAlive;
  } else if (is_unbounded &&
             (path.length >= kWindowInstances || path.memory_instructions >= kWindowMemoryInstructions)) {
    return Fate::kAlive;
  }
  const bool fits = ++steps_ <= kMaxSteps && ++path.length <= kMaxInstancesInFlight &&
                    path.memory_instructions < kMaxMemoryInstructionsInFlight;
  return fits ? std::nullopt : std::optional(Fate::kRunLength);
}

// A compiler makes such a loop of a spin on a plain variable.
bool Settler::repeats_exactly(CodeIndex head) {
  const Prefix& prefix = state_.prefix;
  const bool repeats = last_repeat_ && last_repeat_->first == head && last_repeat_->second.changed == prefix.changed &&
                       last_repeat_->second.values == prefix.values;
  if (repeats) found_.enabled.push_back(Transition::make(Transition::kRepeat, 0));
  last_repeat_.emplace(head, prefix);
  return repeats;
}

// Everything before `next` has finished, so only its registers matter, unless a later access has yet to be checked
// against one of its reads.
bool Settler::fold(Path& path, CodeIndex next) {
  const RegisterSet live = context_.code[next].live_before;
  if (path.reservation != kNone && live.contains(kReservation)) return false;

  if (context_.answers_later && std::ranges::any_of(state_.requests, &Request::has_overtaken)) return false;

  const bool at_end = next == context_.code.end();
  const std::vector<Word>& initial = context_.program.threads[context_.id].registers;
  Prefix& prefix = state_.prefix;
  prefix.changed = prefix.from_memory = {};
  prefix.values.clear();
  for (const Register name : path.registers.written() & (context_.reductions.dead_values ? live : RegisterSet::all())) {
    const Datum datum = path.registers.read(name);
    if (datum.from_memory && !at_end) prefix.from_memory.insert(name);
    if (datum.value == initial[name]) continue;
    prefix.changed.insert(name);
    prefix.values.push_back(datum.value);
  }
  prefix.progress = at_end ? Progress{} : path.progress;

  if (recording_ != nullptr) recording_->retire({instances_.data(), instances_.size()}, found_.accesses);
  instances_.clear();
  found_.accesses.clear();
  found_.early_writes = false;
  path.last_access = path.reservation = kNone;
  path.memory_instructions = path.length = 0;
  return true;
}

Settler::Successors Settler::fetched_successors(const Origin& origin) const {
  Successors successors;
  if (!origin.instance) return successors;
  const Instance& parent = state_.instances[*origin.instance];
  std::size_t child = *origin.instance + 1;
  std::size_t request = origin.request + parent.requests;
  for (std::size_t left = parent.children; left-- > 0;) {
    successors.push_back({state_.instances[child].instruction, child, request});
    if (left == 0) break;
    const std::size_t sibling = state_.subtree_end(child);
    request += state_.count_requests(std::exchange(child, sibling), sibling);
  }
  return successors;
}

// "Finish instruction" for a branch, and "Fetch instruction" after one.
void Settler::follow_branch(Path& path, Frame& frame, Successors& successors) {
  Instance& branch = frame.instance;
  const std::optional<CodeIndex> target = determined_target(frame);
  const bool is_fixed = frame.code.branch->op != Op::kBranch && !frame.code.is_indirect;
  if (!branch.settled && can_finish_instruction(target.has_value(), frame.earlier)) {
    branch.settled = is_fixed || take_eagerly(Transition::make(Transition::kFinishBranch, frame.position));
  }
  path.earlier.branches_finished &= branch.settled;
  path.earlier.instructions_finished &= branch.settled;
  if (!branch.settled && frame.code.live_before.contains(kReservation)) watch_reservation(path);
  if (!target) return speculate(path, frame, successors);

  const auto is_untaken = [&](const Origin& successor) { return successor.instruction != *target; };
  if (context_.reductions.single_path && (branch.guess == Guess::kNo || std::ranges::any_of(successors, is_untaken))) {
    return end_trace(Fate::kPruned);
  }
  if (branch.settled)
    successors.erase(std::remove_if(successors.begin(), successors.end(), is_untaken), successors.end());
  if (std::ranges::all_of(successors, is_untaken)) {
    successors.insert(std::ranges::lower_bound(successors, *target, {}, &Origin::instruction), {*target});
  }
}

std::optional<CodeIndex> Settler::determined_target(const Frame& frame) {
  const Datum input = frame.branch_input;
  if (!input.is_determined()) return std::nullopt;
  const MicroOp& branch = *frame.code.branch;
  if (branch.op == Op::kBranch) return input.value != 0 ? context_.code.find(branch.immediate) : frame.code.next;
  const CodeIndex target = context_.code.find(input.value);
  if (!frame.code.is_indirect) return target;
  const SharedCode* shared = context_.program.shared_code.get();
  const bool is_new_code = target == kOutsideCode && shared != nullptr && shared->find(input.value) != nullptr;
  const bool missed_speculation = input.from_memory && context_.policy.speculates && !is_predicted_return(frame) &&
                                  !std::ranges::binary_search(frame.code.successors, target);
  if (is_new_code || missed_speculation || !context_.code.expects(frame.instance.instruction, target)) {
    // This search did not know that the branch could go there, so it will be run again.
    const std::scoped_lock lock(context_.mutex);
    context_.seen_targets.emplace(frame.code.source->address,
                                  target == kOutsideCode && !is_new_code ? kNowhere : input.value);
    end_trace(Fate::kPruned);
  }
  return target;
}

// A compiled function's return address comes from its own stack, so it is known as soon as a later load could go.
void Settler::predict_return(const Frame& frame, Successors& successors) {
  const CodeIndex target = frame.branch_input.is_known() ? context_.code.find(frame.branch_input.value) : kOutsideCode;
  if (successors.empty() && target != kOutsideCode && context_.policy.speculates) successors.push_back({target});
  if (successors.empty()) found_.fetched_to_end = false;
}

// Fetches past a branch whose target is not determined.
void Settler::speculate(Path& path, Frame& frame, Successors& successors) {
  if (is_predicted_return(frame)) return predict_return(frame, successors);
  const auto& possible = frame.code.successors;
  const bool is_choice = possible.size() > 1 || frame.code.is_indirect;
  if (is_choice && !can_speculate(frame)) {
    found_.fetched_to_end = false;
    return;
  }
  if (is_choice && context_.loop_policy.is_unbounded()) {
    found_.fetched_to_end = false;
    if (++path.guessed_branches > kWindowGuessedBranches || !successors.empty()) return;
    for (std::size_t n = 0; n < possible.size(); ++n)
      found_.enabled.push_back(Transition::make(Transition::kFetch, frame.position, n));
    return;
  }
  if (is_choice && context_.reductions.single_path) {
    if (!successors.empty()) return;
    found_.fetched_to_end = false;
    if (frame.instance.guess != Guess::kOpen || !found_.oldest_choice.empty()) return;
    for (std::size_t n = 0; n < possible.size(); ++n) {
      found_.oldest_choice.push_back(Transition::make(Transition::kFetch, frame.position, n));
    }
    // An indirect branch may go somewhere new.
    if (frame.code.is_indirect) {
      found_.oldest_choice.push_back(Transition::make(Transition::kGuess, frame.position, std::size_t(Guess::kNo)));
    }
    return;
  }
  if (is_choice) found_.fetched_to_end = false;
  for (std::size_t n = 0; n < possible.size(); ++n) {
    const auto place = std::ranges::lower_bound(successors, possible[n], {}, &Origin::instruction);
    if (place != successors.end() && place->instruction == possible[n]) continue;
    if (!is_choice || take_eagerly(Transition::make(Transition::kFetch, frame.position, n))) {
      successors.insert(place, {possible[n]});
    }
  }
}

}  // namespace ravel::flat
