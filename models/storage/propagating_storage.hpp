// The transitions of Flowing and POP, which differ only in where an event may go next.
//
// Propagating an event only adds constraints, so a reduced search puts it off until a read or the final memory needs
// it. One transition then satisfies a read, by a run of the model's own steps that moves only what must move.
#pragma once

#include "models/storage/event_order.hpp"

namespace ravel {

class PropagatingStorage : public StorageSubsystem {
 public:
  StorageTraits traits() const final { return {.answers_later = true}; }
  void start(ResponseSink& initial_states) const final;
  bool sees(BarrierKind barrier) const final { return barrier.write_write; }
  void accept(StateView state, const StorageRequest& request, ResponseSink& responses) const final;
  void step(StateView state, bool threads_finished, ResponseSink& responses) const final;
  bool is_quiescent(StateView state) const final { return pop::EventOrder(state).size() == 0; }
  Word final_value(StateView state, Footprint footprint) const final;
  StorageView describe(StateView state, const Names& names) const final;

 protected:
  PropagatingStorage(const Program& program, bool is_lazy);

  virtual std::size_t count_topologies() const = 0;
  // The least set of threads that an event can be at and that includes these.
  virtual pop::ThreadSet enclose(Word topology, pop::ThreadSet threads) const = 0;
  // Where an event that is `at` some threads goes in its next step towards the others of `target`.
  virtual pop::ThreadSet advance(Word topology, pop::ThreadSet at, pop::ThreadSet target) const = 0;
  // The sets of threads that events can be at, if they are few enough to show while they hold nothing.
  virtual std::vector<pop::ThreadSet> queues(Word /*topology*/) const { return {}; }

 private:
  class Pursuit;

  void step_singly(const pop::EventOrder& order, ResponseSink& responses) const;
  void satisfy_reads(const pop::EventOrder& order, ResponseSink& responses) const;
  void drain(const pop::EventOrder& order, ResponseSink& responses) const;
  void respond(pop::EventOrder& order, ResponseSink& responses, const std::optional<Notice>& answer = {},
               Word reply = 0) const;

  // propagating_views.cpp.
  void label_topology(Word topology, ResponseSink& responses) const;
  void label_propagation(const pop::EventOrder& order, std::size_t event, pop::ThreadSet to,
                         ResponseSink& responses) const;
  void label_satisfaction(const pop::EventOrder& order, std::size_t read, std::optional<std::size_t> write, Word value,
                          ResponseSink& responses) const;

  MemoryImages images_;
  pop::ThreadSet everywhere_;
  bool is_lazy_;
};

}  // namespace ravel
