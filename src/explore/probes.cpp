#include "src/explore/probes.hpp"

#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>

#include <mutex>

#include "ravel/cat_model.hpp"
#include "ravel/micro_op_builder.hpp"
#include "ravel/set_names.hpp"

namespace ravel {
namespace {

constexpr Address kX = 0x1000;
constexpr Address kY = kX + 4;

// Two threads, whose instructions are given in turn. Each load's result is observed.
class Probe {
 public:
  explicit Probe(Architecture architecture)
      : program_{architecture, {{{0x100}}, {{0x200}}}, {{kX, std::vector<std::uint8_t>(16)}}} {}

  void load(ThreadId thread, Address address, AccessKind kind = {}) {
    MicroOpBuilder ops;
    for (Address at = address; at < address + (kind.indivisible ? 8 : 4); at += 4)
      observe(thread, ops, ops.load(ops.constant(at), 4, kind));
    add(thread, ops.finish());
  }

  void store(ThreadId thread, Address address, Word value, AccessKind kind = {}) {
    MicroOpBuilder ops;
    if (kind.atomicity == Atomicity::kAtomic) observe(thread, ops, ops.load(ops.constant(address), 4, kind));
    const Value happens = kind.atomicity == Atomicity::kExclusive ? ops.exclusive_success() : ops.constant(1);
    for (Address at = address; at < address + (kind.indivisible ? 8 : 4); at += 4)
      ops.store_if(happens, ops.constant(at), ops.constant(value), 4, kind);
    if (kind.atomicity == Atomicity::kExclusive) observe(thread, ops, happens);
    add(thread, ops.finish());
  }

  // What follows depends on the thread's first load, by a branch to the next instruction.
  void branch(ThreadId thread) {
    MicroOpBuilder ops;
    ops.branch(ops.read_register(0), program_.threads[thread].text.end() + 4);
    add(thread, ops.finish());
  }

  void add(ThreadId thread, const MicroOps& ops) {
    Thread& owner = program_.threads[thread];
    owner.code.push_back({owner.text.end(), 4, {}, ops});
    owner.text.size += 4;
  }

  const Program& program() const { return program_; }

 private:
  void observe(ThreadId thread, MicroOpBuilder& ops, Value value) {
    std::vector<Word>& registers = program_.threads[thread].registers;
    const auto name = static_cast<Register>(registers.size());
    registers.push_back(0);
    ops.write_register(name, value);
    program_.observables.push_back({Observable::Kind::kRegister, thread, name});
  }

  Program program_;
};

MicroOps full_barrier(Architecture architecture) {
  using enum Architecture;
  MicroOpBuilder ops;
  ops.name(architecture == kPower   ? "SYNC"
           : architecture == kRiscV ? "Fence.rw.rw"
           : architecture == kX86   ? "MFENCE"
           : architecture == kArm   ? "DMB"
                                    : "DMB.SY");
  ops.barrier({true, true, true, true});
  return ops.finish();
}

// These add a test to the probe, and return the outcome that it must not have.

// Of the first order that `kind` has.
Outcome test_barrier(Probe& probe, BarrierKind kind, const MicroOps& barrier) {
  if (kind.write_read || kind.read_write) {  // SB or LB.
    for (const ThreadId thread : {0, 1}) {
      kind.write_read ? probe.store(thread, kX + 4 * Word{thread}, 1) : probe.load(thread, kX + 4 * Word{thread});
      probe.add(thread, barrier);
      kind.write_read ? probe.load(thread, kY - 4 * Word{thread}) : probe.store(thread, kY - 4 * Word{thread}, 1);
    }
    return kind.write_read ? Outcome{0, 0} : Outcome{1, 1};
  }
  const MicroOps full = full_barrier(probe.program().architecture);  // MP.
  probe.store(0, kX, 1);
  probe.add(0, kind.write_write ? barrier : full);
  probe.store(0, kY, 1);
  probe.load(1, kY);
  if (kind.instruction_sync) probe.branch(1);
  probe.add(1, kind.write_write ? full : barrier);
  probe.load(1, kX);
  return {1, 0};
}

Outcome test_annotation(Probe& probe, AccessKind kind) {
  if (kind.indivisible) {  // A torn read.
    kind.atomicity = Atomicity::kExclusive;
    probe.load(0, kX, kind);
    probe.store(0, kX, 1, kind);
    probe.load(1, kX, kind);
    return {0, 0, 1, 1, 0};
  }
  for (const ThreadId thread : {0, 1}) {
    if (kind.atomicity == Atomicity::kPlain) {  // LB.
      probe.load(thread, kX + 4 * Word{thread}, {.acquire = kind.acquire});
      probe.store(thread, kY - 4 * Word{thread}, 1, {.release = kind.release});
    } else {  // A lost update.
      if (kind.atomicity == Atomicity::kExclusive) probe.load(thread, kX, kind);
      probe.store(thread, kX, 1, kind);
    }
  }
  return kind.atomicity == Atomicity::kPlain    ? Outcome{1, 1}
         : kind.atomicity == Atomicity::kAtomic ? Outcome{0, 0}
                                                : Outcome{0, 1, 0, 1};
}

// Says whether the model allows the outcome of a test.
using Judge = std::function<bool(const std::function<Outcome(Probe&)>& add_test)>;

// A barrier that the model makes weaker, but that still orders something, is not ignored.
bool ignores_barrier(const Judge& allows, BarrierKind kind, const MicroOps& barrier) {
  if (!allows([&](Probe& probe) { return test_barrier(probe, kind, barrier); })) return false;
  return std::ranges::none_of(std::array<BarrierKind, 2>{{{.read_write = true}, {.write_write = true}}},
                              [&](BarrierKind part) {
                                const auto allows_with = [&](const MicroOps& ops) {
                                  return allows([&](Probe& probe) { return test_barrier(probe, part, ops); });
                                };
                                return allows_with({}) && !allows_with(barrier);
                              });
}

// Calls `visit` with the name of each ordering that the instruction asks for, and a way to tell if it is ignored.
void for_each_ordering(const Instruction& instruction, const auto& visit) {
  const auto annotation = [&](bool is_present, std::string_view name, AccessKind kind) {
    if (is_present)
      visit(name,
            [&](const Judge& allows) { return allows([&](Probe& probe) { return test_annotation(probe, kind); }); });
  };
  const MicroOps& ops = instruction.ops;
  for (const MicroOp& op : ops) {
    const AccessKind kind = op.access;
    if (op.op == Op::kLoad) {
      annotation(kind.acquire == Strength::kSequentiallyConsistent, "acquire", {.acquire = kind.acquire});
      annotation(kind.acquire == Strength::kProcessorConsistent, "weak acquire", {.acquire = kind.acquire});
      annotation(kind.indivisible, "single-copy atomic pair", {.indivisible = true});
    } else if (op.op == Op::kStore) {
      annotation(kind.release != Strength::kNone, "release", {.release = kind.release});
      annotation(kind.atomicity == Atomicity::kExclusive, "exclusive pair", {.atomicity = kind.atomicity});
      annotation(kind.atomicity == Atomicity::kAtomic, "atomic update", {.atomicity = kind.atomicity});
    } else if (op.op == Op::kBarrier && op.barrier != BarrierKind{} && ops.size() == 2) {
      const auto named = std::ranges::find(ops, Op::kName, &MicroOp::op);
      if (named != ops.end())
        visit(kSetNames[named->immediate],
              [&](const Judge& allows) { return ignores_barrier(allows, op.barrier, ops); });
    }
  }
}

}  // namespace

std::vector<Warning> ignored_orderings(const Program& program, const Model& model, const ExploreOptions& options) {
  // The Flat thread subsystem acts on the micro-ops themselves.
  const bool is_flat = model.build != nullptr && !model.name.starts_with("reorder");
  if (is_flat || program.architecture == Architecture::kWsl) return {};
  static std::mutex mutex;
  static absl::flat_hash_map<std::tuple<std::string, std::uint64_t, Architecture, std::string_view>, bool> known;
  const Judge allows = [&](const std::function<Outcome(Probe&)>& add_test) {
    Probe probe(program.architecture);
    const Outcome forbidden = add_test(probe);
    try {
      const ExploreOptions plain = {
          .model = model.name, .cat_model = options.cat_model, .parallel_from = ~std::uint64_t{0}};
      return std::ranges::binary_search(model.explore(probe.program(), plain).outcomes, forbidden);
    } catch (const InputError&) {
      return false;  // A model that refuses something does not ignore it.
    }
  };
  const auto is_ignored = [&](std::string_view name, const auto& find_out) {
    const std::tuple key(std::string(model.name), options.cat_model ? digest_of(*options.cat_model) : 0,
                         program.architecture, name);
    if (const std::scoped_lock lock(mutex); known.contains(key)) return known[key];
    const bool answer = find_out(allows);
    const std::scoped_lock lock(mutex);
    return known[key] = answer;
  };

  std::vector<Warning> warnings;
  boost::container::small_vector<std::string_view, 8> seen;
  for (ThreadId thread = 0; thread < program.threads.size(); ++thread) {
    for (const Instruction& instruction : program.threads[thread].code) {
      for_each_ordering(instruction, [&](std::string_view name, const auto& find_out) {
        if (std::ranges::count(seen, name) != 0 || !is_ignored(seen.emplace_back(name), find_out)) return;
        warnings.push_back(
            {Warning::Kind::kIgnoredOrdering, thread, instruction.span,
             fmt::format("the model '{}' ignores this {}, and so allows more than processors do", model.name, name)});
      });
    }
  }
  return warnings;
}

}  // namespace ravel
