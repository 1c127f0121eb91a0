#include "models/reorder/reorder_thread.hpp"

#include <algorithm>
#include <utility>

#include "models/reorder/moves.hpp"

namespace ravel::reorder {
namespace {

const Program& checked(const Program& program, ThreadId id) {
  if (program.shared_code || program.decoder != nullptr)
    throw InputError({}, "the reorder models take neither compiled programs nor tests that touch their own code");
  for (const Instruction& instruction : program.threads[id].code) {
    for (const MicroOp& op : instruction.ops) {
      if (op.op == Op::kCleanLine || op.op == Op::kInvalidateLine)
        throw InputError(instruction.span, "the reorder models have no caches; use 'iflat'");
      if ((op.op == Op::kCall || op.op == Op::kJump) && instruction.ops[op.inputs[0]].op != Op::kConstant)
        throw InputError(instruction.span, "the reorder models take no branch through a register but a return");
    }
  }
  return program;
}

std::vector<Kinds> find_accesses_ahead(const flat::Code& code) {
  std::vector<Kinds> ahead(code.end() + 1U);
  for (bool grew = true; std::exchange(grew, false);) {
    for (CodeIndex at = code.end(); at-- > 0;) {
      Kinds kinds = (code[at].loads != 0 ? kLoad : 0) | (code[at].stores != 0 ? kStore : 0);
      if (code[at].is_indirect) kinds = kLoad | kStore;
      for (const CodeIndex next : code[at].successors) kinds |= next == flat::kOutsideCode ? 0 : ahead[next];
      grew |= std::exchange(ahead[at], kinds) != kinds;
    }
  }
  return ahead;
}

}  // namespace

ReorderThread::ReorderThread(const Program& program, ThreadId id, const Relation& relation,
                             const StorageSubsystem& storage, const ExploreOptions& options)
    : context_{.program = checked(program, id),
               .id = id,
               .code = flat::Code(program, id, {}),
               .relation = relation,
               .storage = storage,
               .loop_policy = LoopPolicy::of(program, options),
               .forgets_dead_values = options.reductions.dead_values} {
  context_.accesses_ahead = find_accesses_ahead(context_.code);
}

Fate ReorderThread::start(ThreadStateSink& sink) const {
  Process process = Process::initial(context_);
  return deliver(process, sink);
}

// A transition's name is its position among the moves.
Fate ReorderThread::take(StateView state, std::uint32_t transition, Word reply, ThreadStateSink& sink) const {
  Process process = Process::decode(context_, state);
  Fate fate = Fate::kAlive;
  for_each_move(context_, process, [&](const Move& move) {
    if (transition-- != 0) return true;
    if (move.is_cut) fate = Fate::kRunLength;
    if (move.offer != nullptr && move.offer->is_doomed) fate = Fate::kDeadEnd;
    process.instances = move.offer != nullptr ? perform(context_, move, reply) : move.path;
    return false;
  });
  return fate == Fate::kAlive ? deliver(process, sink) : fate;
}

Fate ReorderThread::notice(StateView state, const Notice& notice, ThreadStateSink& sink) const {
  Process process = Process::decode(context_, state);
  if (process.locals.reserved.overlaps(notice.footprint)) process.locals.reserved = {};
  for (Instance& instance : process.instances) {
    if (instance.reserved.overlaps(notice.footprint)) instance.reserved = {};
    instance.is_stale |= instance.watched.overlaps(notice.footprint);
  }
  return deliver(process, sink);
}

ThreadView ReorderThread::describe(StateView state) const {
  return describe_process(context_, Process::decode(context_, state));
}

Fate ReorderThread::deliver(Process& process, ThreadStateSink& sink) const {
  Settled settled = settle(context_, process, sink.retired);
  if (settled.fate != Fate::kAlive) return settled.fate;
  const StateBuffer words = process.encode(context_);
  if (sink.recognise(view(words))) return Fate::kAlive;
  // What encoding forgets must not show in the summary.
  sink.summarise(settled.fault ? ThreadSummary{.fault = std::move(settled.fault)}
                               : summarise(Process::decode(context_, view(words))));
  return Fate::kAlive;
}

ThreadSummary ReorderThread::summarise(const Process& process) const {
  ThreadSummary summary = {.finished = process.locals.at == context_.code.end()};
  for (const Observable& observable : context_.program.observables) {
    if (summary.finished && observable.kind == Observable::Kind::kRegister && observable.thread == context_.id)
      summary.observed.push_back(process.locals.values[observable.name]);
  }
  summary.is_parked = process.locals.progress.repeated == flat::Progress::kParked;
  if (summary.is_parked) return summary;
  std::uint32_t name = 0;
  for_each_move(context_, process, [&](const Move& move) {
    if (move.is_urgent) summary = {};
    const auto is_guess = [](const Instance& instance) { return instance.guess != Instance::kNoGuess; };
    if (!move.is_urgent && !move.passed.empty() && summary.transitions.size() < 64 &&
        std::any_of(move.path.begin(), move.path.begin() + static_cast<std::ptrdiff_t>(move.position), is_guess))
      summary.speculative |= bit(summary.transitions.size());
    summary.transitions.push_back({name++, move.offer != nullptr ? move.offer->request : std::nullopt});
    summary.has_priority = move.is_urgent;
    return !move.is_urgent;
  });
  if (process.locals.reserved.size != 0) summary.watched.push_back(process.locals.reserved);
  for (const Instance& instance : process.instances) {
    if (instance.reserved.size != 0) summary.watched.push_back(instance.reserved);
    if (instance.watched.size != 0) summary.watched.push_back(instance.watched);
  }
  return summary;
}

}  // namespace ravel::reorder
