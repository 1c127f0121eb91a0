// POWER storage. There is no single memory: each thread has the set of writes that have reached it.
//
// The paper's storage propagates writes and barriers and commits coherence one small step at a time. Those steps only
// constrain what may follow, so here each is put off until a request needs it. A write chooses its place in coherence
// when it is accepted. A read chooses which writes reach its thread first, and each brings the group A of the barriers
// before it. A sync takes its group A to every thread, and is acknowledged at once.
//
// Model: Sarkar et al., "Understanding POWER Multiprocessors", PLDI 2011, and "Synchronising C/C++ and POWER",
// PLDI 2012, for reservations.
#pragma once

#include "models/storage/view_storage.hpp"

namespace ravel {

class PowerStorage final : public ViewStorage {
 public:
  using ViewStorage::ViewStorage;

  void start(ResponseSink& initial_states) const override;
  bool sees(BarrierKind barrier) const override { return barrier.write_write; }
  void accept(StateView state, const StorageRequest& request, ResponseSink& responses) const override;
  Word final_value(StateView state, Footprint footprint) const override;
  StorageView describe(StateView state, const Names& names) const override;
};

}  // namespace ravel
