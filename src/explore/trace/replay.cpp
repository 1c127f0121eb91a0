#include "src/explore/trace/replay.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

namespace ravel::trace {
namespace {

using RequestKind = StorageRequest::Kind;

// Runs one of a thread's operations, and keeps the state that it leads to.
Fate advance(std::shared_ptr<const ThreadMoment>& thread, std::vector<InstanceView>* retired, const auto& operation) {
  struct Sink final : ThreadStateSink {
    bool recognise(StateView state) override {
      moment.state.assign(state.begin(), state.end());
      return false;
    }
    void summarise(const ThreadSummary& summary) override { moment.summary = summary; }

    ThreadMoment moment;
  } sink;
  sink.retired = retired;
  const Fate fate = operation(sink);
  if (fate == Fate::kAlive) thread = std::make_shared<const ThreadMoment>(std::move(sink.moment));
  return fate;
}

bool is_finished_barrier(const InstanceView& instance) {
  const auto is_barrier = [](const MicroOp& op) { return op.op >= Op::kBarrier && op.op <= Op::kInvalidateLine; };
  return instance.finished && instance.instruction != nullptr && instance.accesses.empty() &&
         std::ranges::any_of(instance.instruction->ops, is_barrier);
}

std::ptrdiff_t count_satisfied(const InstanceView& instance) {
  return std::ranges::count_if(instance.accesses,
                               [](const AccessView& access) { return !access.is_write && access.performed; });
}

}  // namespace

class Replay::Responses final : public ResponseSink, StorageListener {
 public:
  explicit Responses(const Names& names) : names_(names) { listener = this; }

  void add(const StorageResponse& response) override {
    if (response.state) next_.state.emplace(response.state->begin(), response.state->end());
    next_.reply = response.reply;
    next_.notices.assign(response.notices.begin(), response.notices.end());
    all.push_back(std::exchange(next_, {}));
  }

  std::vector<Response> all;

 private:
  const Names& names() const override { return names_; }
  void label(std::string words, std::string part, std::optional<std::size_t> entry) override {
    next_.label = std::move(words);
    next_.part = std::move(part);
    next_.entry = entry;
  }
  void order_last(Footprint footprint, Word value) override { next_.ordered.emplace_back(footprint, value); }

  const Names& names_;
  Response next_;
};

Replay::Replay(const Program& program, const Names& names, Rules rules, const Trace& trace)
    : program_(program),
      names_(names),
      namer_(program),
      rules_(std::move(rules)),
      trace_(trace),
      in_flight_(program.threads.size()),
      journal_(program) {
  if (!is_trace_of(trace, program)) {
    throw SessionError("the trace is of another program, or of this one before it was changed");
  }
  trace_.program = fingerprint(program);
  trace_.identity = identity_of(program);
  trace_.threads = program.threads.size();
  trace_.steps.clear();
  trace_.names.clear();
  trace_.text = nullptr;
  start();
  for (const ThreadView& thread : in_flight_) {
    for (std::size_t n = 0; n < thread.instances.size(); ++n) {
      if (thread.has_transition(n)) ready_at_start_.push_back(thread.instances[n].id);
    }
  }
  follow(*this, trace);
}

void Replay::start() {
  Moment first = {.is_eager = trace_.reductions.eager_transitions};
  const Subsystems& system = rules_(first.is_eager);
  Retired retired(system.threads.size());
  for (std::size_t id = 0; id < system.threads.size(); ++id) {
    const auto start_thread = [&](ThreadStateSink& sink) { return system.threads[id]->start(sink); };
    if (advance(first.threads.emplace_back(), &retired[id], start_thread) != Fate::kAlive) {
      throw InputError({}, fmt::format("thread {} loops for too long before it has any transition", id));
    }
  }
  Responses initial(names_);
  system.storage->start(initial);
  if (initial.all.size() == 1) {
    first.storage = std::make_shared<const std::vector<Word>>(initial.all[0].state.value_or(std::vector<Word>{}));
    if (!system.storage->traits().only_conflicts_interact) first.marked_storage = first.storage;
  }
  arrive(std::move(first), std::move(retired));
}

std::optional<ThreadId> Replay::urgent_thread() const {
  for (ThreadId id = 0; id < in_flight_.size(); ++id) {
    if (thread(id).summary.has_priority) return id;
  }
  return std::nullopt;
}

std::optional<ThreadId> Replay::faulting_thread() const {
  std::optional<ThreadId> faulting;
  for (auto id = static_cast<ThreadId>(in_flight_.size()); id-- > 0;) {
    const ThreadSummary& summary = thread(id).summary;
    if (summary.has_priority || summary.early_writes) return std::nullopt;
    if (summary.fault) faulting = id;
  }
  return faulting;
}

std::optional<Violation> Replay::fault() const {
  const std::optional<ThreadId> id = faulting_thread();
  if (!id) return std::nullopt;
  const ThreadSummary& summary = thread(*id).summary;
  const Violation::Kind kind = summary.fault_kind == FaultKind::kBadAddress      ? Violation::Kind::kBadAddress
                               : summary.fault_kind == FaultKind::kUnpredictable ? Violation::Kind::kUnpredictable
                                                                                 : Violation::Kind::kFailure;
  return Violation{kind, summary.fault->what(), *id, summary.fault->span()};
}

// No mover is storage.
bool Replay::may_move(std::optional<ThreadId> mover) const {
  if (storage() == nullptr) return !mover;
  const std::optional<ThreadId> urgent = urgent_thread();
  return urgent ? mover == urgent : !faulting_thread();
}

std::optional<Outcome> Replay::outcome() const {
  const auto is_finished = [](const auto& thread) { return thread->summary.finished; };
  if (storage() == nullptr || !std::ranges::all_of(now().threads, is_finished)) return std::nullopt;
  if (!system().storage->is_quiescent(*storage()) || !ask(storage(), {Step::Kind::kStorage}, {}).empty())
    return std::nullopt;
  Outcome outcome;
  std::vector<std::size_t> taken(in_flight_.size());
  for (const Observable& observable : program_.observables) {
    outcome.push_back(observable.kind == Observable::Kind::kMemory
                          ? system().storage->final_value(*storage(), observable.memory)
                          : thread(observable.thread).summary.observed[taken[observable.thread]++]);
  }
  return outcome;
}

std::vector<Replay::Response> Replay::ask(const std::vector<Word>* state, Step step,
                                          const std::optional<StorageRequest>& request, const Names* names) const {
  if (step.kind == Step::Kind::kThread && !request) return {Response{}};
  Responses responses(names != nullptr ? *names : names_);
  const StorageSubsystem& storage = *system().storage;
  if (request) {
    storage.accept(*state, *request, responses);
  } else if (state == nullptr) {
    storage.start(responses);
  } else {
    const auto is_finished = [](const auto& thread) { return thread->summary.finished; };
    storage.step(*state, std::ranges::all_of(now().threads, is_finished), responses);
  }
  return std::move(responses.all);
}

// As in the search, threads get the notices first.
Fate Replay::apply(Step step, const Response& response, Moment& next, Retired* retired) const {
  if (response.state) next.storage = std::make_shared<const std::vector<Word>>(*response.state);
  const auto run = [&](ThreadId id, const auto& operation) {
    return advance(next.threads[id], retired != nullptr ? &(*retired)[id] : nullptr, [&](ThreadStateSink& sink) {
      return operation(*system().threads[id], next.threads[id]->state, sink);
    });
  };
  for (const Notice& notice : response.notices) {
    for (ThreadId id = 0; id < next.threads.size(); ++id) {
      const auto is_hit = [&](Footprint watched) { return watched.overlaps(notice.footprint); };
      const bool cares =
          notice.kind != Notice::Kind::kOverwritten || std::ranges::any_of(next.threads[id]->summary.watched, is_hit);
      if ((notice.threads & bit(id)) == 0 || !cares) continue;
      const Fate fate = run(id, [&](const ThreadSubsystem& rules, StateView state, ThreadStateSink& sink) {
        return rules.notice(state, notice, sink);
      });
      if (fate != Fate::kAlive) return fate;
    }
  }
  if (step.kind == Step::Kind::kStorage) return Fate::kAlive;
  return run(step.thread, [&](const ThreadSubsystem& rules, StateView state, ThreadStateSink& sink) {
    return rules.take(state, step.name, response.reply, sink);
  });
}

const TransitionPlace* Replay::place_of(Step step) const {
  if (step.kind != Step::Kind::kThread) return nullptr;
  const std::vector<TransitionPlace>& places = in_flight_[step.thread].transitions;
  const auto found = std::ranges::find(places, step.name, &TransitionPlace::name);
  return found == places.end() ? nullptr : &*found;
}

std::string Replay::words_for(Step step, const std::optional<StorageRequest>& request, const Response& response) const {
  if (step.kind == Step::Kind::kStorage) return response.label.empty() ? "storage transition" : response.label;
  const TransitionPlace* place = place_of(step);
  std::string text = place != nullptr ? place->words : "thread transition";
  if (request && request->kind != RequestKind::kBarrier) {
    const bool is_write = request->kind == RequestKind::kWrite;
    const bool has_value = is_write || !system().storage->traits().answers_later;
    const Word value = is_write ? request->value : response.reply;
    text += ": " + names_.access(is_write, request->footprint, has_value ? std::optional(value) : std::nullopt);
  } else if (place != nullptr && place->access) {
    const AccessView& access = in_flight_[step.thread].instances[*place->instance].accesses[*place->access];
    if (access.footprint) text += ": " + names_.access(access.is_write, *access.footprint, access.value);
  }
  return response.label.empty() ? text : text + ", " + response.label;
}

// Its label must be in numerals.
std::string Replay::name_of(Step step, const std::optional<StorageRequest>& request, const Effect& effect) const {
  if (step.kind == Step::Kind::kStorage) return name_storage_step(effect, journal_);
  std::string name =
      namer_.transition(step.thread, in_flight_[step.thread], thread(step.thread).summary, *transition_of(step));
  if (request) name += name_response(*request, system().storage->traits(), effect);
  return name;
}

void Replay::for_each_response(const auto& visit, const Names* names) const {
  const auto visit_all = [&](Step step, const std::optional<StorageRequest>& request) {
    std::set<std::tuple<std::optional<std::vector<Word>>, std::vector<Word>, std::string>> seen;
    for (const Response& response : ask(storage(), step, request, names)) {
      std::vector<Word> answers = {response.reply};
      for (const Notice& notice : response.notices) {
        answers.insert(answers.end(),
                       {notice.threads, notice.tag, notice.footprint.address, notice.value, notice.origins});
      }
      // People are offered each result once, but a stored step may have any of its names.
      const std::string label = names != nullptr ? response.part + response.label : "";
      if (seen.emplace(response.state, std::move(answers), label).second) visit(step, request, response);
      ++step.response;
    }
  };
  for (ThreadId id = 0; id < in_flight_.size(); ++id) {
    if (!may_move(id)) continue;
    for (const ThreadTransition& transition : thread(id).summary.transitions) {
      visit_all({Step::Kind::kThread, static_cast<std::uint8_t>(id), transition.name}, transition.request);
    }
  }
  if (may_move(std::nullopt)) visit_all({Step::Kind::kStorage}, std::nullopt);
}

std::vector<Offer> Replay::offers() const {
  std::vector<Offer> offers;
  for_each_response([&](Step step, const std::optional<StorageRequest>& request, const Response& response) {
    Moment next = now();
    offers.push_back({step, apply(step, response, next, nullptr), words_for(step, request, response), place_of(step),
                      response.part, response.entry});
  });
  return offers;
}

std::vector<Step> Replay::enabled_steps() const {
  std::vector<Step> steps;
  for_each_response([&](Step step, const auto&, const auto&) { steps.push_back(step); });
  return steps;
}

std::vector<NamedStep> Replay::named_steps() const {
  std::vector<NamedStep> steps;
  const auto add = [&](Step step, const std::optional<StorageRequest>& request, const Response& response) {
    steps.push_back({step, name_of(step, request, response)});
  };
  for_each_response(add, &numerals());
  return steps;
}

const ThreadTransition* Replay::transition_of(Step step) const {
  if (step.kind != Step::Kind::kThread || step.thread >= in_flight_.size()) return nullptr;
  const auto& transitions = thread(step.thread).summary.transitions;
  const auto found = std::ranges::find(transitions, step.name, &ThreadTransition::name);
  return found == transitions.end() ? nullptr : &*found;
}

Fate Replay::fate_of(Step step) const {
  const ThreadTransition* transition = transition_of(step);
  Moment next = now();
  return apply(step, ask(storage(), step, transition != nullptr ? transition->request : std::nullopt)[step.response],
               next, nullptr);
}

void Replay::take(Step step) {
  if (try_to_take(step, std::nullopt)) return;
  throw SessionError(
      fmt::format("step {} of the trace cannot be taken under '{}'", trace_.steps.size() + 1, printable(trace_.model)));
}

bool Replay::try_to_take(Step step, std::optional<std::string_view> name) {
  if (step.kind == Step::Kind::kEagerOn || step.kind == Step::Kind::kEagerOff) {
    switch_rules(step.kind == Step::Kind::kEagerOn);
    return true;
  }
  std::optional<StorageRequest> request;
  if (step.kind == Step::Kind::kThread) {
    const ThreadTransition* transition = transition_of(step);
    if (transition == nullptr || !may_move(step.thread)) return false;
    request = transition->request;
  } else if (!may_move(std::nullopt)) {
    return false;
  }
  const std::vector<Response> responses = ask(storage(), step, request);
  if (step.response >= responses.size()) return false;
  const Response& response = responses[step.response];
  std::string words = response.label.empty() || &names_ == &numerals()
                          ? name_of(step, request, response)
                          : name_of(step, request, ask(storage(), step, request, &numerals())[step.response]);
  Moment next = now();
  Retired retired(in_flight_.size());
  if ((name && words != *name) || apply(step, response, next, &retired) != Fate::kAlive) return false;

  history_.push_back(history_entry(step, words_for(step, request, response)));
  write_journal(step, request, response, next);
  trace_.steps.push_back(step);
  trace_.names.push_back({step, std::move(words)});
  arrive(std::move(next), std::move(retired));
  return true;
}

void Replay::switch_rules(bool is_eager) {
  const Subsystems& rules = rules_(is_eager);
  Moment next = now();
  next.is_eager = is_eager;
  Retired retired(in_flight_.size());
  for (ThreadId id = 0; id < in_flight_.size(); ++id) {
    const auto resume = [&](ThreadStateSink& sink) { return rules.threads[id]->resume(thread(id).state, sink); };
    if (advance(next.threads[id], &retired[id], resume) != Fate::kAlive) {
      throw SessionError(fmt::format("the eager steps of thread {} would end the trace here", id));
    }
  }
  history_.push_back({.text = is_eager ? "turn eager steps on" : "turn eager steps off"});
  trace_.steps.push_back({is_eager ? Step::Kind::kEagerOn : Step::Kind::kEagerOff});
  trace_.names.push_back({trace_.steps.back(), is_eager ? "eager-on" : "eager-off"});
  arrive(std::move(next), std::move(retired));
}

HistoryEntry Replay::history_entry(Step step, std::string text) const {
  HistoryEntry entry = {.text = std::move(text)};
  if (step.kind == Step::Kind::kThread) entry.thread = step.thread;
  const TransitionPlace* place = place_of(step);
  if (place == nullptr || !place->instance) return entry;
  const std::vector<InstanceView>& tree = in_flight_[step.thread].instances;
  entry.instance = tree[*place->instance].id;
  entry.address = tree[*place->instance].address;
  entry.span = tree[*place->instance].span;
  for (auto at = tree[*place->instance].parent; at && place->performs; at = tree[*at].parent) {
    for (const AccessView& access : tree[*at].accesses) {
      if (access.performed || !access.footprint) continue;
      entry.overtaken = names_.access(access.is_write, *access.footprint, access.value);
    }
  }
  return entry;
}

std::optional<Deed> Replay::deed_of(Step step, const std::optional<StorageRequest>& request, Word reply) {
  const TransitionPlace* place = place_of(step);
  if (place != nullptr && place->performs && place->access) {
    const InstanceView& instance = in_flight_[step.thread].instances[*place->instance];
    const AccessView& access = instance.accesses[*place->access];
    if (request) return Deed{*request, instance.id, access.op};
    // A write that needs no request has been subsumed, and never takes effect.
    if (access.is_write || !access.footprint) return std::nullopt;
    return Deed{{RequestKind::kRead, step.thread, *access.footprint}, instance.id, access.op};
  }
  if (!request || request->kind == RequestKind::kBarrier || !in_flight_[step.thread].instances.empty())
    return std::nullopt;

  // The thread shows no instances, so each request stands for one.
  const bool is_write = request->kind == RequestKind::kWrite;
  const AccessView access = {is_write, 0, request->access, request->footprint, is_write ? request->value : reply, true};
  journal_.retire(step.thread, {.finished = true, .accesses = {access}});
  return Deed{*request, journal_.retired(step.thread).back().id};
}

void Replay::write_journal(Step step, std::optional<StorageRequest> request, const Response& response, Moment& next) {
  if (storage() == nullptr) {
    next.marked_storage = next.storage;
    return;
  }
  std::optional<Deed> deed = deed_of(step, request, response.reply);
  if (deed && deed->request.kind == RequestKind::kWrite)
    request->value = deed->mark = journal_.mark_for(request->footprint);
  if (deed) journal_.add(*deed);

  // A storage that does look at values may respond to marks differently. Values must then do.
  std::optional<Response> marked;
  if (next.marked_storage) {
    std::vector<Response> responses = ask(next.marked_storage.get(), step, request);
    if (step.response < responses.size() && responses[step.response].notices.size() == response.notices.size()) {
      marked = std::move(responses[step.response]);
    }
    if (!marked) next.marked_storage = nullptr;
    if (marked && marked->state) next.marked_storage = std::make_shared<const std::vector<Word>>(*marked->state);
  }

  for (const auto& [footprint, value] : (marked ? *marked : response).ordered)
    journal_.order_last(footprint, value, marked.has_value());
  const std::vector<Deed>& deeds = journal_.deeds();
  if (deed && request && request->kind == RequestKind::kRead && !system().storage->traits().answers_later) {
    journal_.answer(deeds.size() - 1, response.reply, marked ? std::optional(marked->reply) : std::nullopt);
  }
  for (std::size_t n = 0; n < response.notices.size(); ++n) {
    const Notice& notice = response.notices[n];
    if (notice.kind != Notice::Kind::kAnswer) continue;
    const Deed* const read = journal_.read_answered_by(notice);
    if (read == nullptr) continue;
    journal_.answer(read->sent, notice.value, marked ? std::optional(marked->notices[n].value) : std::nullopt);
  }
}

ThreadView Replay::describe(ThreadId thread) {
  ThreadView view = system().threads[thread]->describe(now().threads[thread]->state);
  journal_.identify(thread, view.instances);
  return view;
}

void Replay::arrive(Moment next, Retired retired) {
  moments_.push_back(std::move(next));
  for (ThreadId id = 0; id < in_flight_.size(); ++id) {
    if (moments_.size() > 1 && moments_[moments_.size() - 2].threads[id] == now().threads[id]) continue;
    const std::size_t retired_before = journal_.retired(id).size();
    for (InstanceView& instance : retired[id]) journal_.retire(id, std::move(instance));
    compare(id, std::exchange(in_flight_[id], describe(id)), retired_before);
  }
  moments_.back().journal = journal_.extent();
}

// Restarts and eager barriers are no transitions, and show only as differences.
void Replay::compare(ThreadId thread, const ThreadView& before, std::size_t retired_before) {
  std::map<std::size_t, const InstanceView*> old;
  for (const InstanceView& instance : before.instances) old[instance.id] = &instance;
  const auto note = [&](const InstanceView& instance) {
    const InstanceView* was = old[instance.id];
    if (was != nullptr && count_satisfied(*was) > count_satisfied(instance)) journal_.note_restart(instance.id);
    if (is_finished_barrier(instance) && (was == nullptr || !was->finished)) {
      journal_.add({{RequestKind::kBarrier, thread}, instance.id});
    }
  };
  std::ranges::for_each(std::span(journal_.retired(thread)).subspan(retired_before), note);
  std::ranges::for_each(in_flight_[thread].instances, note);
}

void Replay::undo() {
  const Moment undone = std::move(moments_.back());
  moments_.pop_back();
  history_.pop_back();
  trace_.steps.pop_back();
  trace_.names.pop_back();
  journal_.shrink_to(now().journal);
  for (ThreadId id = 0; id < in_flight_.size(); ++id) {
    if (undone.threads[id] != now().threads[id]) in_flight_[id] = describe(id);
  }
}

}  // namespace ravel::trace
