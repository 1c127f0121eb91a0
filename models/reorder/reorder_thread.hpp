// The thread subsystem of Colvin and Smith: a command whose actions may pass one another, pair by pair.
#pragma once

#include "models/reorder/process.hpp"
#include "ravel/thread_subsystem.hpp"

namespace ravel::reorder {

class ReorderThread final : public ThreadSubsystem {
 public:
  // The program, the relation and the storage must outlive it. Throws InputError if it cannot run the thread's code.
  ReorderThread(const Program& program, ThreadId id, const Relation& relation, const StorageSubsystem& storage,
                const ExploreOptions& options);

  Fate start(ThreadStateSink& sink) const override;
  Fate take(StateView state, std::uint32_t transition, Word reply, ThreadStateSink& sink) const override;
  Fate notice(StateView state, const Notice& notice, ThreadStateSink& sink) const override;
  ThreadView describe(StateView state) const override;

 private:
  Fate deliver(Process& process, ThreadStateSink& sink) const;
  ThreadSummary summarise(const Process& process) const;

  Context context_;
};

}  // namespace ravel::reorder
