// iFlat storage: Flat's memory, with a global data cache, and a fetch queue and an instruction cache for each thread.
//
// Data accesses see the data cache, so they are as in Flat. A write to code stays there until a DC cleans its line to
// memory. An instruction cache may fill from either at any time, and keeps what it has until an IC clears the line.
// Only the instructions that some store may change are followed through the caches; the rest can only be themselves.
//
// Model: Simner et al., "ARMv8-A System Semantics: Instruction Fetch in Relaxed Architectures", ESOP 2020, section 4.
#pragma once

#include "models/storage/memory_image.hpp"
#include "ravel/patches.hpp"

namespace ravel {

class IFlatStorage final : public StorageSubsystem {
 public:
  // If lazy, caches fill and ICs propagate at once, and an instruction is fetched just as it is decoded. That leaves
  // no transitions of storage's own. A fuller cache only adds to what can be fetched, and whatever a queue holds is
  // still in the cache, so the outcomes are the same.
  IFlatStorage(const Program& program, Patches patches, bool is_lazy);

  const Patches& patches() const { return patches_; }

  StorageTraits traits() const override { return {.only_conflicts_interact = program_.decoder == nullptr}; }
  void start(ResponseSink& initial_states) const override;
  bool sees(BarrierKind barrier) const override;
  void accept(StateView words, const StorageRequest& request, ResponseSink& responses) const override;
  void step(StateView words, bool threads_finished, ResponseSink& responses) const override;
  Word final_value(StateView words, Footprint footprint) const override;
  StorageView describe(StateView words, const Names& names) const override;

 private:
  struct CodeWrite;
  struct PendingIc;
  struct Line;
  struct State;

  State load(StateView words) const;
  void respond(State state, ResponseSink& responses, Word reply = 0, std::span<const Notice> notices = {}) const;

  void propagate_write(State& state, const StorageRequest& request) const;
  void decode(const State& state, const StorageRequest& request, ResponseSink& responses) const;
  void commit_isb(State& state, ThreadId thread) const;
  void step_thread(const State& state, std::size_t line, ThreadId thread, ResponseSink& responses) const;
  std::vector<Word> fetchable(const Line& line, ThreadId thread) const;
  std::string show(const Line& line, Word fetched, const Names& names) const;

  const Program& program_;
  MemoryImages images_;
  Patches patches_;
  bool is_lazy_;
  bool has_queues_;
};

}  // namespace ravel
