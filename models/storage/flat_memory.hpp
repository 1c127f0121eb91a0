// Flat storage: one memory that holds the most recent write to each byte, so every thread sees a write at once.
//
// Model: Pulte et al., "Simplifying ARM Concurrency", POPL 2018, section 6.
#pragma once

#include "models/storage/memory_image.hpp"

namespace ravel {

class FlatMemory final : public StorageSubsystem {
 public:
  explicit FlatMemory(const Program& program) : images_(program) {}

  StorageTraits traits() const override { return {.only_conflicts_interact = true}; }
  void start(ResponseSink& initial_states) const override { initial_states.add({.state = StateView{}}); }
  bool sees(BarrierKind /*barrier*/) const override { return false; }
  Word final_value(StateView state, Footprint footprint) const override { return images_.read(state, footprint); }
  StorageView describe(StateView state, const Names& names) const override {
    return {{images_.describe(state, names)}};
  }

  void accept(StateView state, const StorageRequest& request, ResponseSink& responses) const override {
    if (request.kind == StorageRequest::Kind::kRead)
      return responses.add({.reply = images_.read(state, request.footprint)});
    StateBuffer next(state.begin(), state.end());
    images_.write(next, request.footprint, request.value);
    const Notice overwritten = {.threads = other_threads(request.thread), .footprint = request.footprint};
    responses.add({.state = view(next), .notices = {&overwritten, 1}});
  }

 private:
  MemoryImages images_;
};

}  // namespace ravel
