// Puts together what a replay's subsystems say of their states, with the input's names.
#include "src/explore/session/stepping.hpp"

#include <algorithm>

namespace ravel {
namespace {

void put_into_words(InstanceView& instance, const Names& names) {
  if (instance.text.empty()) instance.text = names.instruction(instance.address, instance.span);
  for (AccessView& access : instance.accesses) {
    access.text = access.footprint  ? names.access(access.is_write, *access.footprint, access.value)
                  : access.is_write ? "W ?"
                                    : "R ?";
  }
  std::erase_if(instance.registers,
                [&](const RegisterView& written) { return names.register_name(written.name).empty(); });
  for (RegisterView& written : instance.registers) {
    written.text = names.register_name(written.name) + "=" + (written.value ? names.value(*written.value, 8) : "?");
  }
}

std::size_t count_finished_shown(const trace::Replay& replay, ThreadId id) {
  return std::min(replay.journal().retired(id).size(), Session::kMaxFinishedShown);
}

ThreadView view_thread(const trace::Replay& replay, ThreadId id, const Names& names) {
  ThreadView thread = {.finished = replay.thread(id).summary.finished};
  const std::size_t shown = count_finished_shown(replay, id);
  const auto last = [&](std::size_t count) { return count == 0 ? std::nullopt : std::optional(count - 1); };
  for (InstanceView instance : std::span(replay.journal().retired(id)).last(shown)) {
    instance.parent = last(thread.instances.size());
    thread.instances.push_back(std::move(instance));
  }
  for (InstanceView instance : replay.in_flight()[id].instances) {
    instance.parent = instance.parent ? *instance.parent + shown : last(shown);
    thread.instances.push_back(std::move(instance));
  }
  for (InstanceView& instance : thread.instances) {
    instance.restarts = static_cast<unsigned>(std::ranges::count(replay.journal().restarts(), instance.id));
    put_into_words(instance, names);
  }
  return thread;
}

TransitionView view_transition(const trace::Replay& replay, const trace::Offer& offer, const StorageView& storage) {
  TransitionView transition = {offer.step, offer.text, offer.fate};
  if (offer.step.kind == Step::Kind::kThread) transition.thread = offer.step.thread;
  if (offer.place != nullptr && offer.place->instance) {
    transition.instance = *offer.place->instance + count_finished_shown(replay, offer.step.thread);
    transition.access = offer.place->access;
  }
  if (const auto part = std::ranges::find(storage.parts, offer.part, &StoragePart::name); part != storage.parts.end()) {
    transition.part = static_cast<std::size_t>(part - storage.parts.begin());
    transition.entry = offer.entry;
  }
  return transition;
}

}  // namespace

MachineView view_machine(const trace::Replay& replay, const Names& names) {
  MachineView view = {.outcome = replay.outcome(), .fault = replay.fault()};
  for (ThreadId id = 0; id < replay.in_flight().size(); ++id) view.threads.push_back(view_thread(replay, id, names));
  if (replay.storage() != nullptr) view.storage = replay.system().storage->describe(*replay.storage(), names);
  for (const trace::Offer& offer : replay.offers()) {
    (offer.fate == Fate::kAlive ? view.transitions : view.dead_ends)
        .push_back(view_transition(replay, offer, view.storage));
  }
  using enum MachineView::Status;
  view.status = view.outcome ? kFinal : view.fault ? kFault : view.transitions.empty() ? kStuck : kRunning;
  return view;
}

}  // namespace ravel
