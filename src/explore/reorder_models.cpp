#include "src/explore/reorder_models.hpp"

#include "models/reorder/reorder_thread.hpp"
#include "models/reorder/write_list.hpp"
#include "models/storage/flat_memory.hpp"

namespace ravel {
namespace {

using reorder::WriteList;

template <typename Storage>
Subsystems reordering(const reorder::Relation& relation, Storage storage, const Program& program,
                      const ExploreOptions& options) {
  Subsystems system = {.storage = std::make_unique<Storage>(std::move(storage))};
  for (ThreadId id = 0; id < program.threads.size(); ++id)
    system.threads.push_back(std::make_unique<reorder::ReorderThread>(program, id, relation, *system.storage, options));
  return system;
}

}  // namespace

Subsystems build_reorder_sc(const Program& program, const ExploreOptions& options) {
  return reordering(reorder::kSc, FlatMemory(program), program, options);
}

Subsystems build_reorder_tso(const Program& program, const ExploreOptions& options) {
  return reordering(reorder::kTso, FlatMemory(program), program, options);
}

Subsystems build_reorder_arm(const Program& program, const ExploreOptions& options) {
  return reordering(reorder::kArm, WriteList(program, WriteList::StoreGate::kFlushes), program, options);
}

Subsystems build_reorder_armv8(const Program& program, const ExploreOptions& options) {
  return reordering(reorder::kArmv8, FlatMemory(program), program, options);
}

Subsystems build_reorder_power(const Program& program, const ExploreOptions& options) {
  return reordering(reorder::kPower, WriteList(program, WriteList::StoreGate::kOrders), program, options);
}

}  // namespace ravel
