// The models. An operational one builds a storage subsystem, and a thread subsystem for each thread.
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "models/cat/engine/find_patches.hpp"
#include "models/reorder/reorder_thread.hpp"
#include "models/reorder/write_list.hpp"
#include "models/storage/flat_memory.hpp"
#include "models/storage/flowing.hpp"
#include "models/storage/freed_memory.hpp"
#include "models/storage/iflat_storage.hpp"
#include "models/storage/pop.hpp"
#include "models/storage/power_storage.hpp"
#include "models/storage/store_buffers.hpp"
#include "models/storage/x86_cc.hpp"
#include "models/thread/flat_thread.hpp"
#include "ravel/cat_model.hpp"
#include "ravel/custom_storage.hpp"
#include "ravel/explore.hpp"
#include "ravel/limits.hpp"
#include "src/core/user_limits.hpp"
#include "src/explore/microarchitecture.hpp"
#include "src/explore/other_engines.hpp"
#include "src/explore/probes.hpp"

namespace ravel {
namespace {

using enum Architecture;
using StoreGate = reorder::WriteList::StoreGate;
using Ordering = ThreadPolicy::Ordering;

constexpr unsigned kMaxThreadsForAllTopologies = 7;

ThreadPolicy policy_of(const Program& program, Ordering ordering = Ordering::kRelaxed) {
  const Architecture architecture = program.architecture;
  return {.ordering = ordering,
          // Under Ztso a load may still pass a branch on the result of a store-conditional.
          .speculates =
              ordering == Ordering::kRelaxed || (ordering == Ordering::kTotalStoreOrder && architecture == kRiscV),
          .reads_are_whole = architecture == kRiscV,
          .own_write_lifts_atomicity = architecture == kAArch64 && ordering == Ordering::kRelaxed,
          .pairs_may_differ = architecture == kRiscV};
}

Subsystems flat_threads_over(const Program& program, std::unique_ptr<StorageSubsystem> storage,
                             const ThreadPolicy& policy, const ExploreOptions& options,
                             const std::shared_ptr<const flat::CodeVariants>& variants = nullptr) {
  Subsystems system = {.storage = program.shared_code ? std::make_unique<FreedMemory>(std::move(storage))
                                                      : std::move(storage)};
  for (ThreadId id = 0; id < program.threads.size(); ++id) {
    system.threads.push_back(std::make_unique<FlatThread>(program, id, *system.storage, policy, options, variants));
  }
  return system;
}

template <std::derived_from<StorageSubsystem> Storage>
Subsystems flat_threads_over(const Program& program, Storage storage, const ThreadPolicy& policy,
                             const ExploreOptions& options) {
  return flat_threads_over(program, std::make_unique<Storage>(std::move(storage)), policy, options);
}

Subsystems build_flat(const Program& program, const ExploreOptions& options) {
  return flat_threads_over(program, FlatMemory(program), policy_of(program), options);
}

Subsystems build_iflat(const Program& program, const ExploreOptions& options) {
  if (program.shared_code) throw InputError({}, "iflat takes only litmus tests; use 'flat' for a compiled program");
  auto storage =
      std::make_unique<IFlatStorage>(program, cat::find_patches(program, options), options.reductions.lazy_storage);
  const auto variants =
      program.decoder == nullptr
          ? nullptr
          : std::make_shared<const flat::CodeVariants>(flat::variants_of(program, storage->patches()));
  return flat_threads_over(program, std::move(storage), policy_of(program), options, variants);
}

Subsystems build_sc(const Program& program, const ExploreOptions& options) {
  return flat_threads_over(program, FlatMemory(program), policy_of(program, Ordering::kProgramOrder), options);
}

// Only its own thread sees a store buffer, so a write may as well wait in the thread. Persistent sets then apply.
Subsystems build_tso(const Program& program, const ExploreOptions& options) {
  const ThreadPolicy total_store_order = policy_of(program, Ordering::kTotalStoreOrder);
  if (options.reductions.lazy_storage)
    return flat_threads_over(program, FlatMemory(program), total_store_order, options);
  // A store-conditional cannot wait in a buffer, so RISC-V's later loads have to pass it in the thread.
  const ThreadPolicy policy =
      program.architecture == kX86 ? policy_of(program, Ordering::kProgramOrder) : total_store_order;
  return flat_threads_over(program, StoreBuffers(program), policy, options);
}

Subsystems build_x86_cc(const Program& program, const ExploreOptions& options) {
  return flat_threads_over(program, X86Cc(program, options.reductions.lazy_storage),
                           policy_of(program, Ordering::kProgramOrder), options);
}

Subsystems build_power(const Program& program, const ExploreOptions& options) {
  ThreadPolicy policy = policy_of(program);
  policy.reads_are_whole = policy.overlapping_accesses_finish_in_order = policy.exclusives_in_order = true;
  return flat_threads_over(program, PowerStorage(program), policy, options);
}

void check_propagating(const Program& program, const ExploreOptions& options) {
  if (program.threads.size() > kMaxTopologyThreads) {
    throw InputError({}, fmt::format("the '{}' model takes at most {} threads; 'flat' takes {}", options.model,
                                     kMaxTopologyThreads, kMaxThreads));
  }
  for (const Thread& thread : program.threads) {
    for (const Instruction& instruction : thread.code) {
      if (std::ranges::none_of(instruction.ops, [](const MicroOp& op) { return op.access.indivisible; })) continue;
      throw InputError(instruction.span, fmt::format("the '{}' model has no atomic pairs; 'flat' has", options.model));
    }
  }
}

Subsystems build_propagating(const Program& program, auto storage, const ExploreOptions& options) {
  ThreadPolicy policy = policy_of(program);
  policy.write_subsumption = options.write_subsumption;
  return flat_threads_over(program, std::move(storage), policy, options);
}

Subsystems build_pop(const Program& program, const ExploreOptions& options) {
  check_propagating(program, options);
  return build_propagating(program, Pop(program, options.reductions.lazy_storage), options);
}

Subsystems build_flowing(const Program& program, const ExploreOptions& options) {
  check_propagating(program, options);
  const auto threads = static_cast<unsigned>(program.threads.size());
  if (options.topology && options.topology->threads() != threads) {
    throw InputError(
        {}, fmt::format("the test has {} threads, but the topology has {}", threads, options.topology->threads()));
  }
  if (!options.topology && threads > kMaxThreadsForAllTopologies) {
    throw InputError(
        {}, fmt::format("more than {} threads have too many topologies; choose one with --topology, or use 'pop'",
                        kMaxThreadsForAllTopologies));
  }
  std::vector<Topology> topologies =
      options.topology ? std::vector{*options.topology} : Topology::binary_trees(threads);
  return build_propagating(program, Flowing(program, std::move(topologies), options.reductions.lazy_storage), options);
}

// The models of Colvin and Smith: a reordering relation, over a write list if there is a `gate` and else one memory.
template <const reorder::Relation& relation, auto... gate>
Subsystems build_reorder(const Program& program, const ExploreOptions& options) {
  using Storage = std::conditional_t<sizeof...(gate) == 0, FlatMemory, reorder::WriteList>;
  Subsystems system = {.storage = std::make_unique<Storage>(program, gate...)};
  for (ThreadId id = 0; id < program.threads.size(); ++id)
    system.threads.push_back(std::make_unique<reorder::ReorderThread>(program, id, relation, *system.storage, options));
  return system;
}

// A row from this can be searched, stepped through, sampled and replayed.
template <Subsystems (*build)(const Program&, const ExploreOptions&)>
constexpr Model operational(std::string_view name, ArchitectureSet architectures, ArchitectureSet default_for) {
  return {name, architectures, default_for, explore_by_rules<build>, build};
}

constexpr Model axiomatic(std::string_view name, ArchitectureSet architectures, ArchitectureSet default_for) {
  return {name, architectures, default_for, explore_axiomatically};
}

constexpr std::array kModels = {
    operational<build_flat>("flat", {kAArch64, kArm, kRiscV}, {kAArch64, kRiscV}),
    operational<build_iflat>("iflat", {kAArch64}, {}),
    operational<build_flowing>("flowing", {kAArch64, kArm}, {}),
    operational<build_pop>("pop", {kAArch64, kArm}, {}),
    operational<build_power>("power", {kPower}, {}),
    operational<build_tso>("tso", {kRiscV, kX86}, {kX86}),
    operational<build_x86_cc>("x86-cc", {kX86}, {}),
    operational<build_sc>("sc", {kAArch64, kArm, kPower, kRiscV, kX86}, {}),
    operational<build_reorder<reorder::kSc>>("reorder-sc", {kAArch64, kArm, kPower, kRiscV, kX86, kWsl}, {}),
    operational<build_reorder<reorder::kTso>>("reorder-tso", {kX86, kWsl}, {}),
    operational<build_reorder<reorder::kArm, StoreGate::kFlushes>>("reorder-arm", {kAArch64, kArm, kWsl}, {kWsl}),
    operational<build_reorder<reorder::kArmv8>>("reorder-armv8", {kAArch64, kArm, kWsl}, {}),
    operational<build_reorder<reorder::kPower, StoreGate::kOrders>>("reorder-power", {kPower, kWsl}, {}),
    axiomatic("armv8.cat", {kAArch64, kArm}, {}),
    axiomatic("armv8-2017.cat", {kAArch64, kArm}, {}),
    axiomatic("armv8-ifetch.cat", {kAArch64}, {}),
    axiomatic("arm.cat", {kAArch64, kArm}, {}),
    axiomatic("arm-redux.cat", {kAArch64, kArm}, {}),
    axiomatic("arm-ldrex1.cat", {kAArch64, kArm}, {kArm}),
    axiomatic("arm-ldrex2.cat", {kAArch64, kArm}, {}),
    axiomatic("arm-v8-draft.cat", {kAArch64, kArm}, {}),
    axiomatic("riscv.cat", {kRiscV}, {}),
    axiomatic("power.cat", {kPower}, {kPower}),
    axiomatic("tso.cat", {kX86}, {}),
    axiomatic("sc.cat", {kAArch64, kArm, kPower, kRiscV, kX86}, {}),
};

constexpr std::pair<std::string_view, Ordering> kModelsWithGraphs[] = {
    {"flat", Ordering::kRelaxed}, {"tso", Ordering::kTotalStoreOrder}, {"sc", Ordering::kProgramOrder}};

}  // namespace

Exploration explore_over(const Program& program, std::unique_ptr<StorageSubsystem> storage, ThreadOrder order,
                         const ExploreOptions& options) {
  const Ordering ordering = order == ThreadOrder::kFlat ? Ordering::kRelaxed : Ordering::kProgramOrder;
  return explore_microarchitecture(
      program, flat_threads_over(program, std::move(storage), policy_of(program, ordering), options), options);
}

std::span<const Model> models() { return kModels; }

const Model& choose_model(std::string_view name, Architecture architecture) {
  std::vector<std::string_view> fitting;
  for (const Model& model : kModels) {
    if (name.empty() ? model.default_for.contains(architecture)
                     : model.name == name && model.architectures.contains(architecture))
      return model;
    if (model.architectures.contains(architecture)) fitting.push_back(model.name);
  }
  const std::string problem =
      name.empty() ? fmt::format("{} has no default model", name_of(architecture))
                   : fmt::format("the model '{}' does not take {} programs", name, name_of(architecture));
  throw InputError({}, fmt::format("{}; give --model one of: {}", problem, fmt::join(fitting, ", ")));
}

Model choose_model(const Program& program, const ExploreOptions& options) {
  if (options.cat_model && options.model.empty())
    return axiomatic(name_of(*options.cat_model), {program.architecture}, {});
  if (options.model.empty() && program.decoder != nullptr) return choose_model("iflat", program.architecture);
  const Model& model = choose_model(options.model, program.architecture);
  // 32-bit Arm's default is a model of Armv7, which lacks some instructions.
  const bool is_too_old =
      options.model.empty() && program.architecture == kArm && !ignored_orderings(program, model, options).empty();
  return is_too_old ? choose_model("armv8.cat", kArm) : model;
}

std::optional<ThreadPolicy> policy_for_graphs(const Program& program, const Model& model) {
  for (const auto& [name, ordering] : kModelsWithGraphs) {
    if (name == model.name && model.build != nullptr) return policy_of(program, ordering);
  }
  return std::nullopt;
}

Exploration explore(const Program& program, const ExploreOptions& options) {
  const Model model = options.cat_model ? axiomatic(name_of(*options.cat_model), {program.architecture}, {})
                                        : choose_model(program, options);
  ExploreOptions named = started(options);
  named.model = model.name;
  const std::optional<ThreadPolicy> policy = policy_for_graphs(program, model);
  if (!policy && !options.cat_model && options.engine == Engine::kGraphs)
    throw InputError({}, "the graphs engine answers only for flat, tso and sc");
  Exploration result = policy ? explore_either_way(program, model, *policy, named) : model.explore(program, named);
  add_warnings(program, model, named, result);
  return result;
}

}  // namespace ravel
