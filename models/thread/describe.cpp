#include "models/thread/describe.hpp"

#include <algorithm>
#include <utility>

namespace ravel::flat {
namespace {

// One transition can run millions of instructions. After this many, only those with events are kept.
constexpr std::size_t kMaxRetiredAtOnce = 2 * kMaxInstancesInFlight;

std::string_view stage_of(const Access& access) {
  if (!access.is_initiated()) return "waiting for its address";
  if (access.faults) return "faulting";
  if (access.is_read())
    return access.final ? "finished" : access.done ? "satisfied" : access.issued ? "issued" : "initiated";
  return access.done ? "propagated" : access.final ? "committed" : access.has_value ? "instantiated" : "initiated";
}

AccessView view_access(const ThreadContext& context, const Accesses& all, const Access& access) {
  const StaticInstruction& code = context.code[access.instruction];
  AccessView view = {.is_write = access.is_write,
                     .op = access.op,
                     .kind = code.source->ops[access.op].access,
                     .performed = access.done,
                     .stage = stage_of(access)};
  if (access.is_initiated()) view.footprint = access.footprint();
  if (access.is_write && access.has_value) view.value = access.value;
  const bool is_kept = !context.reductions.dead_values || (code.live_ops & bit(access.op)) != 0;
  if (access.is_read() && access.done && is_kept) {
    const Forwarding owed = forwarding_to(access, PoPrevious(all, access));
    if (owed.has_values) view.value = blend(access.value, owed.bytes, owed.value);
  }
  return view;
}

bool is_barrier(const MicroOp& op) { return op.op >= Op::kBarrier && op.op <= Op::kInvalidateLine; }

InstanceView view_instance(const ThreadContext& context, const Instance& instance, const Recording::Note& note,
                           const Accesses& all, std::size_t first_access) {
  const StaticInstruction& code = context.code[instance.instruction];
  InstanceView view = {.address = code.source->address,
                       .span = code.source->span,
                       .instruction = code.source,
                       .speculative = !note.earlier.branches_finished,
                       .registers = note.registers};
  view.text = code.variants != nullptr ? "fetch" : code.changed_text;
  if (code.variants != nullptr) {
    view.finished = instance.children != 0 && !view.speculative;
  } else if (code.branch != nullptr) {
    view.finished = instance.settled;
  } else if (std::ranges::any_of(code.source->ops, is_barrier)) {
    view.finished = instance.settled && !view.speculative;
  } else {
    view.finished = note.has_run && can_finish_instruction(note.inputs_determined, note.earlier);
  }
  for (const Access& access : std::span(all.data() + first_access, instance.requests)) {
    view.accesses.push_back(view_access(context, all, access));
    view.finished &= access.is_finished();
  }
  return view;
}

std::vector<Obstacle> obstacles_of(const StaticInstruction& code, const Instance& instance,
                                   const Recording::Note& note) {
  if (!note.has_run)
    return {{"fetch instruction", "speculation stops here until the instructions before have got further"}};
  std::vector<Obstacle> failed = note.obstacles;
  if (code.variants != nullptr && instance.children == 0)
    can_decode(note.earlier, Recording::explain("decode instruction", failed));
  if (instance.requests != 0) return failed;
  can_finish_instruction(note.inputs_determined, note.earlier,
                         Recording::explain(code.branch != nullptr ? "finish branch" : "finish instruction", failed));
  return failed;
}

std::string words_for(const ThreadContext& context, const ThreadState& state, Transition transition) {
  const bool is_yes = transition.alternative == static_cast<unsigned>(Guess::kYes);
  const auto code = [&]() -> const StaticInstruction& {
    return context.code[state.instances[transition.subject].instruction];
  };
  switch (static_cast<Transition::Kind>(transition.kind)) {
    case Transition::kSatisfyFromMemory: return "satisfy read from memory";
    case Transition::kSatisfyByForwarding: return "satisfy read by forwarding";
    case Transition::kIssue: return "issue read request";
    case Transition::kIssueToken: return "satisfy read by forwarding, and issue its token";
    case Transition::kCompleteLoad: return "complete load";
    case Transition::kFinishLoad: return "finish load";
    case Transition::kCommitStore: return "commit store";
    case Transition::kPropagate: return "propagate write";
    case Transition::kCommitBarrier: return "commit barrier";
    case Transition::kFinishBranch: return "finish branch";
    case Transition::kChooseInput:
      return is_yes ? "take the result from the value compared" : "take the result from the read";
    case Transition::kGuess:
      if (code().branch != nullptr) return "wait for the branch's target";
      if (std::ranges::count(code().source->ops, Op::kExclusiveSuccess, &MicroOp::op) != 0) {
        return is_yes ? "guess that the store-exclusive succeeds" : "fail the store-exclusive";
      }
      if (code().source->ops.front().op == Op::kChoose)
        return is_yes ? "take the library's second way" : "take the library's first way";
      return is_yes ? "guess that the condition holds" : "guess that the condition fails";
    case Transition::kUseCache:
      if (code().variants != nullptr) return "decode instruction";
      if (std::ranges::count(code().source->ops, Op::kCleanLine, &MicroOp::op) != 0) return "perform DC";
      return state.instances[transition.subject].guess == Guess::kYes ? "complete IC" : "begin IC";
    case Transition::kRepeat: return "go round the loop, which changes nothing";
    case Transition::kFetch: break;
  }
  if (code().is_indirect) return "fetch speculatively, at target " + std::to_string(transition.alternative + 1);
  return code().successors[transition.alternative] == code().next ? "fetch speculatively, as if not taken"
                                                                  : "fetch speculatively, as if taken";
}

}  // namespace

void Recording::note(std::size_t position, const StaticInstruction& code, const Earlier& earlier, const Data& data) {
  notes_.resize(position + 1);
  Note& note = notes_.back() = {.has_run = true, .earlier = earlier, .obstacles = std::exchange(obstacles_, {})};
  const MicroOps& ops = code.source->ops;
  for (std::size_t n = 0; n < ops.size(); ++n) {
    if (context_.reductions.dead_values && (code.live_ops & bit(n)) == 0) continue;
    if (ops[n].op == Op::kReadRegister || ops[n].op == Op::kExclusiveSuccess) {
      note.inputs_determined &= data[n].is_determined();
    } else if (ops[n].op == Op::kWriteRegister) {
      const Datum written = data[ops[n].inputs[0]];
      note.registers.push_back(
          {static_cast<Register>(ops[n].immediate), written.is_known() ? std::optional(written.value) : std::nullopt});
    }
  }
}

void Recording::retire(std::span<const Instance> instances, const Accesses& accesses) {
  std::size_t first_access = 0;
  for (std::size_t n = 0; n < instances.size() && retired_ != nullptr; first_access += instances[n++].requests) {
    const bool has_event = instances[n].requests != 0 ||
                           std::ranges::any_of(context_.code[instances[n].instruction].source->ops, is_barrier);
    if (retired_->size() >= kMaxRetiredAtOnce && !has_event) continue;
    retired_->push_back(view_instance(context_, instances[n], notes_[n], accesses, first_access));
    retired_->back().finished = true;
  }
  notes_.clear();
}

ThreadView describe(const ThreadContext& context, ThreadState& state) {
  Recording recording(context, nullptr);
  Settler settler(context, state, &recording);
  settler.settle();
  const Findings& found = settler.findings();

  struct Fork {
    std::size_t instance;
    std::size_t children_left;
  };
  ThreadView view;
  std::vector<Fork> open;
  std::vector<std::size_t> shown_at;                               // For each instance.
  std::vector<std::pair<std::size_t, std::size_t>> access_places;  // For each request.
  for (const Instance& instance : state.instances) {
    const std::optional<std::size_t> parent = open.empty() ? std::nullopt : std::optional(open.back().instance);
    if (parent && --open.back().children_left == 0) open.pop_back();
    const Recording::Note note = recording.note_at(shown_at.size());
    const std::size_t index = shown_at.emplace_back(view.instances.size());
    if (instance.instruction == context.code.end() || instance.instruction == kOutsideCode) continue;

    InstanceView shown = view_instance(context, instance, note, found.accesses, access_places.size());
    shown.parent = parent;
    if (parent && !note.has_run)
      shown.speculative = view.instances[*parent].speculative || !view.instances[*parent].finished;
    if (!shown.finished) shown.obstacles = obstacles_of(context.code[instance.instruction], instance, note);
    view.instances.push_back(std::move(shown));
    for (std::size_t n = 0; n < instance.requests; ++n) access_places.emplace_back(index, n);
    if (instance.children != 0) open.push_back({index, instance.children});
  }

  const auto add = [&](Transition transition) {
    TransitionPlace place = {transition.name(), words_for(context, state, transition)};
    if (transition.kind > Transition::kPropagate) {
      place.instance = shown_at[transition.subject];
    } else {
      std::tie(place.instance, place.access) = access_places[transition.subject];
      place.performs = transition.performs_access();
    }
    view.transitions.push_back(place);
    if (!transition.satisfies()) return;
    transition.alternative = 1;
    place.name = transition.name();
    place.words += ", leaving the load incomplete";
    view.transitions.push_back(place);
  };
  std::ranges::for_each(found.enabled, add);
  std::ranges::for_each(found.oldest_choice, add);
  if (found.second_half) add(*found.second_half);
  return view;
}

}  // namespace ravel::flat
