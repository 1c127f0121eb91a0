// Any storage, with a note of the words that the program has freed. It tells a thread that accesses one.
//
// A word is freed once storage accepts the write that frees it. In some trace that write then reaches every thread at
// once, so an access that is accepted later can follow it. Nothing is allocated twice, so no word comes back to life.
#pragma once

#include <memory>

#include "ravel/storage.hpp"

namespace ravel {

class FreedMemory final : public StorageSubsystem {
 public:
  explicit FreedMemory(std::unique_ptr<StorageSubsystem> inner) : inner_(std::move(inner)) {}

  StorageTraits traits() const override { return inner_->traits(); }
  bool sees(BarrierKind barrier) const override { return inner_->sees(barrier); }
  bool is_quiescent(StateView state) const override { return inner_->is_quiescent(inner_part(state)); }
  Word final_value(StateView state, Footprint footprint) const override {
    return inner_->final_value(inner_part(state), footprint);
  }
  StorageView describe(StateView state, const Names& names) const override;
  void start(ResponseSink& initial_states) const override;
  void accept(StateView state, const StorageRequest& request, ResponseSink& responses) const override;
  void step(StateView state, bool threads_finished, ResponseSink& responses) const override;

 private:
  // A state is the number of freed words, their addresses in order, and then the inner storage's.
  static StateView freed_part(StateView state) { return state.subspan(1, state[0]); }
  static StateView inner_part(StateView state) { return state.subspan(1 + state[0]); }

  std::unique_ptr<StorageSubsystem> inner_;
};

}  // namespace ravel
