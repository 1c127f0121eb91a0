// The write list: storage in which a write may reach some threads before others. Fig. 2 of Colvin and Smith.
//
// The paper keeps one list, and a store chooses its place in it. Only the order of each variable's writes is ever
// observed, so this keeps that, and of the rest only what rule (25) has forced: a state stands for every list that
// extends a partial order. A write that every thread has seen overwritten is dropped.
//
// The paper has no store gates and does not say what makes an update atomic here. docs/wsl.md defines both.
#pragma once

#include "models/storage/view_storage.hpp"

namespace ravel::reorder {

class WriteList final : public ViewStorage {
 public:
  enum class StoreGate : std::uint8_t {
    kFlushes,  // As ARM's DMB ST does.
    kOrders,   // As POWER's lwsync and eieio do: whoever sees a later write sees the earlier ones.
  };

  // Throws InputError if the program has accesses that the list gives no meaning to.
  WriteList(const Program& program, StoreGate gate);

  void start(ResponseSink& initial_states) const override;
  bool sees(BarrierKind barrier) const override { return barrier.write_write; }
  void accept(StateView state, const StorageRequest& request, ResponseSink& responses) const override;
  Word final_value(StateView state, Footprint footprint) const override;
  StorageView describe(StateView state, const Names& names) const override;

 private:
  StoreGate gate_;
};

}  // namespace ravel::reorder
