// Takes a trace's steps one at a time on a model's own subsystems, keeping every state and a journal.
#pragma once

#include <functional>
#include <memory>

#include "ravel/session.hpp"
#include "ravel/subsystems.hpp"
#include "src/explore/trace/identity.hpp"
#include "src/explore/trace/journal.hpp"
#include "src/explore/trace/step_names.hpp"

namespace ravel::trace {

// A trace's subsystems, with eager transitions or without. They must outlive the replay.
using Rules = std::function<const Subsystems&(bool is_eager)>;

struct ThreadMoment {
  std::vector<Word> state;
  ThreadSummary summary;
};

// An enabled step.
struct Offer {
  Step step;
  Fate fate = Fate::kAlive;
  std::string text;
  const TransitionPlace* place = nullptr;  // Into Replay::in_flight().
  std::string part;
  std::optional<std::size_t> entry;
};

class Replay {
 public:
  // Takes all of the trace's steps. Throws SessionError if it does not fit the program.
  Replay(const Program& program, const Names& names, Rules rules, const Trace& trace);

  const Trace& trace() const { return trace_; }  // Each of its steps has a name.
  const std::vector<HistoryEntry>& history() const { return history_; }
  const Journal& journal() const { return journal_; }
  Execution execution() const { return execution_of(journal_, in_flight_); }

  bool is_eager() const { return now().is_eager; }
  const Subsystems& system() const { return rules_(is_eager()); }
  const ThreadMoment& thread(ThreadId id) const { return *now().threads[id]; }
  const std::vector<ThreadView>& in_flight() const { return in_flight_; }
  // Whether the instance had a transition in the initial state.
  bool was_ready_at_start(std::size_t instance) const { return std::ranges::count(ready_at_start_, instance) != 0; }
  // Null until storage has chosen among its initial states.
  const std::vector<Word>* storage() const { return now().storage.get(); }

  std::optional<Violation> fault() const;  // Without its execution.
  std::optional<Outcome> outcome() const;
  std::vector<Offer> offers() const;
  // The same, without words or looking ahead.
  std::vector<Step> enabled_steps() const;
  std::vector<NamedStep> named_steps() const;
  Fate fate_of(Step step) const;
  const TransitionPlace* place_of(Step step) const;  // Null if its thread does not say.

  void take(Step step);  // Throws SessionError, and changes nothing, unless it is enabled and the trace goes on.
  bool try_to_take(Step step, std::optional<std::string_view> name);  // Likewise, and only if it has this name.
  void undo();                                                        // Requires a step.

 private:
  struct Moment {
    std::vector<std::shared_ptr<const ThreadMoment>> threads;
    std::shared_ptr<const std::vector<Word>> storage;
    std::shared_ptr<const std::vector<Word>> marked_storage;  // Null if values tell writes apart well enough.
    bool is_eager = true;
    Journal::Extent journal;
  };

  // A StorageResponse, with what its listener heard.
  struct Response : Effect {
    std::optional<std::vector<Word>> state;
  };
  class Responses;
  using Retired = std::vector<std::vector<InstanceView>>;  // For each thread.

  const Moment& now() const { return moments_.back(); }
  void start();
  void switch_rules(bool is_eager);
  std::optional<ThreadId> urgent_thread() const;
  std::optional<ThreadId> faulting_thread() const;
  bool may_move(std::optional<ThreadId> mover) const;
  void for_each_response(const auto& visit, const Names* names = nullptr) const;
  const ThreadTransition* transition_of(Step step) const;
  std::vector<Response> ask(const std::vector<Word>* state, Step step, const std::optional<StorageRequest>& request,
                            const Names* names = nullptr) const;
  std::string name_of(Step step, const std::optional<StorageRequest>& request, const Effect& effect) const;
  Fate apply(Step step, const Response& response, Moment& next, Retired* retired) const;
  std::string words_for(Step step, const std::optional<StorageRequest>& request, const Response& response) const;
  HistoryEntry history_entry(Step step, std::string text) const;
  void write_journal(Step step, std::optional<StorageRequest> request, const Response& response, Moment& next);
  std::optional<Deed> deed_of(Step step, const std::optional<StorageRequest>& request, Word reply);
  void arrive(Moment next, Retired retired);
  void compare(ThreadId thread, const ThreadView& before, std::size_t retired_before);
  ThreadView describe(ThreadId thread);

  const Program& program_;
  const Names& names_;
  StepNamer namer_;
  Rules rules_;
  Trace trace_;
  std::vector<Moment> moments_;  // One more than the steps.
  std::vector<HistoryEntry> history_;
  std::vector<ThreadView> in_flight_;
  std::vector<std::size_t> ready_at_start_;
  Journal journal_;
};

// follow.cpp. Takes all of the trace's steps, by their names as far as they have them.
void follow(Replay& replay, const Trace& trace);

}  // namespace ravel::trace
