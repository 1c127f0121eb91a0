#include "models/thread/flat_thread.hpp"

#include <utility>

#include "models/thread/describe.hpp"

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
                       const ExploreOptions& options, const std::shared_ptr<const flat::CodeVariants>& variants)
    : context_(new flat::ThreadContext{.program = program,
                                       .id = id,
                                       .storage = storage,
                                       .answers_later = storage.traits().answers_later,
                                       .policy = policy,
                                       .reductions = options.reductions,
                                       .loop_policy = LoopPolicy::of(program, options),
                                       .variants = variants,
                                       .code = flat::Code(program, id, {}, {}, variants.get())}) {
  for (const Instruction& instruction : program.threads[id].code) {
    const auto maintains = [](const MicroOp& op) { return op.op == Op::kCleanLine || op.op == Op::kInvalidateLine; };
    if (variants || program.decoder == nullptr || std::ranges::none_of(instruction.ops, maintains)) continue;
    throw InputError(instruction.span, "this model has no caches to maintain; use iflat or armv8-ifetch.cat");
  }
}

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
  if (!context_->code.has_indirect_branch() && !context_->uses_private_memory()) return std::nullopt;
  const std::scoped_lock lock(context_->mutex);
  std::vector<Word> words;
  for (const auto& [branch, target] : context_->seen_targets)
    flat::Lesson{flat::Lesson::kJump, context_->id, branch, target}.append_to(words);
  context_->private_memory.append_lessons(context_->id, words);
  return words;
}

bool FlatThread::learn(std::span<const Word> lessons) {
  const std::scoped_lock lock(context_->mutex);
  const std::vector<flat::Lesson> all = flat::Lesson::list(lessons);
  for (const flat::Lesson& lesson : all) {
    if (lesson.kind == flat::Lesson::kJump && lesson.thread == context_->id)
      context_->seen_targets.emplace(lesson.address, lesson.detail);
  }
  const bool shares_more = context_->private_memory.learn(context_->id, all);
  if (std::exchange(learnt_targets_, context_->seen_targets.size()) == context_->seen_targets.size())
    return shares_more;
  context_->code = flat::Code(context_->program, context_->id, {}, context_->seen_targets, context_->variants.get());
  return true;
}

}  // namespace ravel
