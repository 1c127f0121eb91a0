// TSO storage: one shared memory behind a FIFO store buffer for each thread.
//
// A thread reads its own newest buffered write to a byte, or else memory. Writes leave a buffer oldest first, so the
// order in which they reach memory is the coherence order. Locked accesses and fences wait for an empty buffer.
//
// Model: Sewell et al., "x86-TSO", CACM 53(7), 2010.
#pragma once

#include "models/storage/memory_image.hpp"

namespace ravel {

class StoreBuffers final : public StorageSubsystem {
 public:
  explicit StoreBuffers(const Program& program) : images_(program), threads_(program.threads.size()) {}

  StorageTraits traits() const override { return {}; }
  void start(ResponseSink& initial_states) const override;
  bool sees(BarrierKind barrier) const override { return barrier.write_read; }
  void accept(StateView state, const StorageRequest& request, ResponseSink& responses) const override;
  void step(StateView state, bool threads_finished, ResponseSink& responses) const override;
  Word final_value(StateView state, Footprint footprint) const override;
  StorageView describe(StateView state, const Names& names) const override;

 private:
  MemoryImages images_;
  std::size_t threads_;
};

}  // namespace ravel
