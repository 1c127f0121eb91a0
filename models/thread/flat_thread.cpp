#include "flat_thread.hpp"

#include <utility>

#include "describe.hpp"
#include "settle.hpp"
#include "summary.hpp"

namespace ravel {
namespace {

Fate settle_into(ThreadStateSink& sink, const flat::ThreadContext& context, flat::ThreadState& state) {
  std::optional<flat::Recording> recording;
  if (sink.retired != nullptr) recording.emplace(context, sink.retired);
  flat::Settler settler(context, state, recording ? &*recording : nullptr);
  const Fate fate = settler.settle();
  if (fate != Fate::kAlive) return fate;
  StateBuffer words;
  state.save(words, context.answers_later);
  if (!sink.recognise(view(words))) sink.summarise(flat::summarise(context, state, settler.findings()));
  return fate;
}

}  // namespace

FlatThread::FlatThread(const Program& program, ThreadId id, const StorageSubsystem& storage, const ThreadPolicy& policy,
                       const ExploreOptions& options)
    : context_(new flat::ThreadContext{.program = program,
                                       .id = id,
                                       .storage = storage,
                                       .answers_later = storage.traits().answers_later,
                                       .policy = policy,
                                       .reductions = options.reductions,
                                       .loop_policy = {options.unroll, options.reductions.idle_iterations},
                                       .code = flat::Code(program, id, {})}) {}

FlatThread::~FlatThread() = default;

Fate FlatThread::start(ThreadStateSink& sink) const {
  flat::ThreadState state;
  state.prefix.progress = flat::initial_progress(context_->code);
  state.instances.push_back({.instruction = context_->code.start()});
  return settle_into(sink, *context_, state);
}

Fate FlatThread::take(StateView state, std::uint32_t transition, Word reply, ThreadStateSink& sink) const {
  flat::ThreadState next;
  next.load(state, context_->answers_later);
  flat::apply(next, context_->code, flat::Transition::named(transition), reply);
  return settle_into(sink, *context_, next);
}

Fate FlatThread::notice(StateView state, const Notice& notice, ThreadStateSink& sink) const {
  flat::ThreadState next;
  next.load(state, context_->answers_later);
  flat::apply(next, notice);
  return settle_into(sink, *context_, next);
}

ThreadView FlatThread::describe(StateView state) const {
  flat::ThreadState loaded;
  loaded.load(state, context_->answers_later);
  return flat::describe(*context_, loaded);
}

std::optional<std::vector<Word>> FlatThread::lessons() const {
  if (!context_->code.has_indirect_branch()) return std::nullopt;
  const std::scoped_lock lock(context_->mutex);
  std::vector<Word> pairs;
  for (const auto& [branch, target] : context_->seen_targets) pairs.insert(pairs.end(), {branch, target});
  return pairs;
}

bool FlatThread::learn(std::span<const Word> lessons) {
  const std::scoped_lock lock(context_->mutex);
  for (std::size_t n = 0; n + 1 < lessons.size(); n += 2) context_->seen_targets.emplace(lessons[n], lessons[n + 1]);
  if (std::exchange(learnt_targets_, context_->seen_targets.size()) == context_->seen_targets.size()) return false;
  context_->code = flat::Code(context_->program, context_->id, {}, context_->seen_targets);
  return true;
}

}  // namespace ravel
