// The Flat thread subsystem: one hardware thread that executes out of order and speculatively.
//
// Model: Pulte, Flur, Deacon, French, Sarkar and Sewell, "Simplifying ARM Concurrency: Multicopy-Atomic Axiomatic and
// Operational Models for ARMv8", POPL 2018, section 6. rules.hpp is the place to start reading.
#pragma once

#include <memory>

#include "models/thread/policy.hpp"
#include "models/thread/variants.hpp"
#include "ravel/explore.hpp"
#include "ravel/thread_subsystem.hpp"

namespace ravel {

namespace flat {
struct ThreadContext;
}

class FlatThread final : public ThreadSubsystem {
 public:
  FlatThread(const Program& program, ThreadId id, const StorageSubsystem& storage, const ThreadPolicy& policy,
             const ExploreOptions& options, const std::shared_ptr<const flat::CodeVariants>& variants = nullptr);
  ~FlatThread() override;

  Fate start(ThreadStateSink& sink) const override;
  Fate take(StateView state, std::uint32_t transition, Word reply, ThreadStateSink& sink) const override;
  Fate notice(StateView state, const Notice& notice, ThreadStateSink& sink) const override;

  bool has_confluent_accesses() const override { return true; }
  ThreadView describe(StateView state) const override;

  // An indirect branch is speculated only to where it has been seen to go.
  std::optional<std::vector<Word>> lessons() const override;
  bool learn(std::span<const Word> lessons) override;

 private:
  std::unique_ptr<flat::ThreadContext> context_;
  std::size_t learnt_targets_ = 0;
};

}  // namespace ravel
