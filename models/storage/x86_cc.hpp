// x86-CC storage. There is no single memory: each thread observes the writes in an order of its own.
//
// A write joins a FIFO queue to every thread, its own included. It may leave a queue once that thread has observed all
// that happens before it, and the first time that it does, it becomes the last in its location's write order. A locked
// instruction first observes its thread's writes, the previous locked instruction and its location's writes, and holds
// the machine from its read to its write. A fence is a locked instruction on a private location.
//
// Happens-before and program order make no cycle together, and a thread loses nothing by observing as little as it can.
// So the lazy machine orders a write as it is issued, and empties a queue only as far as a read needs.
//
// Model: Sarkar et al., "The Semantics of x86-CC Multiprocessor Machine Code", POPL 2009, section 6.
#pragma once

#include "models/storage/view_storage.hpp"

namespace ravel {

class X86Cc final : public ViewStorage {
 public:
  X86Cc(const Program& program, bool is_lazy) : ViewStorage(program), is_lazy_(is_lazy) {}

  void start(ResponseSink& initial_states) const override;
  bool sees(BarrierKind barrier) const override { return barrier.write_read; }
  void accept(StateView state, const StorageRequest& request, ResponseSink& responses) const override;
  void step(StateView state, bool threads_finished, ResponseSink& responses) const override;
  bool is_quiescent(StateView state) const override;
  Word final_value(StateView state, Footprint footprint) const override;
  StorageView describe(StateView state, const Names& names) const override;

 private:
  bool is_lazy_;
};

}  // namespace ravel
