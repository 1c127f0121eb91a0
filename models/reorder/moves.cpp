#include "models/reorder/moves.hpp"

#include <algorithm>

#include "ravel/bytes.hpp"

namespace ravel::reorder {
namespace {

// As in the Flat thread subsystem.
constexpr std::size_t kMaxPending = 250;
constexpr std::size_t kMaxInFlight = 4000;
// Instances looked at for one state, on all its paths together.
constexpr std::size_t kMaxLookahead = 100'000;

// With no loop bound, looking ahead stops at these.
constexpr std::size_t kWindowPending = 32;
constexpr std::ptrdiff_t kWindowGuesses = 4;

bool is_guessed(const Instance& instance) { return instance.guess != Instance::kNoGuess || instance.choice; }

// Follows the instances that a process has, and then every path on from them.
class Lookahead {
 public:
  Lookahead(const Context& context, const Process& process, const MoveVisitor& visit, const InstanceVisitor& show)
      : context_(context), path_(process.instances), stored_(path_.size()), visit_(visit), show_(show) {}

  // Requires that path_ has an instance for each position before `position`.
  void follow(Pipeline pipeline, std::size_t position) {
    for (; goes_on_; ++position) {
      const CodeIndex at = pipeline.locals().at;
      if (position >= stored_) {
        path_.resize(position);
        if (pipeline.holds_back_every_access()) return;
        if (at == context_.code.end()) return resolve_choice(pipeline);
        // Later choices can wait for a state of their own, where the paths to them may have merged.
        if (position > 0 && pipeline.pending().empty() && (pipeline.is_at_choice() || position >= kMaxInFlight))
          return resolve_choice(pipeline);
        if (fills_window(pipeline)) return;
        if (position >= kMaxInFlight || pipeline.pending().size() >= kMaxPending || ++looked_at_ > kMaxLookahead) {
          goes_on_ = visit_({.path = path_, .instruction = at, .is_cut = true}) && looked_at_ <= kMaxLookahead;
          return;
        }
        path_.emplace_back();
        if (pipeline.is_at_choice()) return choose(pipeline, position);
      }
      if (!step(pipeline, position)) return;
    }
  }

 private:
  bool fills_window(const Pipeline& pipeline) const {
    if (!context_.loop_policy.is_unbounded() || pipeline.pending().empty()) return false;
    const auto since_pending = path_.begin() + static_cast<std::ptrdiff_t>(pipeline.pending().front().position);
    return pipeline.pending().size() >= kWindowPending || path_.size() >= kMaxInFlight / 2 ||
           std::count_if(since_pending, path_.end(), is_guessed) > kWindowGuesses;
  }

  void choose(const Pipeline& pipeline, std::size_t position) {
    for (const bool choice : {false, true}) {
      path_.resize(position);
      path_.push_back({.choice = choice});
      Pipeline fork = pipeline;
      if (goes_on_ && step(fork, position)) follow(std::move(fork), position + 1);
    }
  }

  // With nothing pending, only a choice has kept the process from coming here by itself.
  void resolve_choice(const Pipeline& pipeline) {
    if (!pipeline.pending().empty() || path_.empty()) return;
    goes_on_ = visit_({.path = path_, .instruction = start_});
  }

  // Returns whether the path goes on, from `pipeline`, and in one way only.
  bool step(Pipeline& pipeline, std::size_t position) {
    const CodeIndex at = pipeline.locals().at;
    if (position == 0) start_ = at;
    const std::size_t earlier = pipeline.pending().size();
    InstanceView view;
    const Passed passed = pipeline.pass(path_[position], show_ ? &view : nullptr);
    if (show_) show_(position, std::move(view));
    if (passed.is_magic) return false;
    if (passed.fault) {
      if (path_.front().choice) goes_on_ = visit_({.path = path_, .instruction = start_});
      return false;
    }
    for (const Offer& offer : passed.offers) {
      const Move move = {.path = path_,
                         .position = position,
                         .instruction = at,
                         .passed = {pipeline.pending().data(), earlier},
                         .offer = &offer,
                         .is_urgent = passed.is_under_way};
      goes_on_ = goes_on_ && visit_(move);
    }

    const CodeIndex guess = path_[position].guess;
    if (passed.next || guess != Instance::kNoGuess) return enter(pipeline, passed, passed.next.value_or(guess));
    if (pipeline.holds_back_every_access()) return false;
    for (CodeIndex next = 0; next <= context_.code.end() && goes_on_; ++next) {
      if (!context_.code.expects(at, next)) continue;
      path_[position].guess = next;
      Pipeline fork = pipeline;
      if (enter(fork, passed, next)) follow(std::move(fork), position + 1);
    }
    path_[position].guess = Instance::kNoGuess;
    return false;
  }

  bool enter(Pipeline& pipeline, const Passed& passed, CodeIndex next) {
    if (next == flat::kOutsideCode) return false;
    const Fate fate = pipeline.go_to(next, passed.passage);
    if (fate != Fate::kAlive && fate != Fate::kPruned) resolve_choice(pipeline);
    return fate == Fate::kAlive;
  }

  const Context& context_;
  Instances path_;
  std::size_t stored_;
  const MoveVisitor& visit_;
  const InstanceVisitor& show_;
  CodeIndex start_ = 0;
  std::size_t looked_at_ = 0;
  bool goes_on_ = true;
};

// Whether all that is pending will take effect, and cannot fault.
bool is_certain(const Pipeline& pipeline) {
  return std::ranges::all_of(pipeline.pending(), [](const Pending& pending) { return pending.forward.has_value(); });
}

}  // namespace

void for_each_move(const Context& context, const Process& process, const MoveVisitor& visit,
                   const InstanceVisitor& show) {
  Lookahead(context, process, visit, show).follow({context, process.locals}, 0);
}

Instances perform(const Context& context, const Move& move, Word reply) {
  Instances instances = move.path;
  Instance& instance = instances[move.position];
  const Offer& offer = *move.offer;
  const MicroOps& ops = context.code[move.instruction].source->ops;
  if (ops[offer.op].op == Op::kLoad) {
    const bool is_live = !context.forgets_dead_values || (context.code[move.instruction].live_ops & bit(offer.op)) != 0;
    auto place = instance.loaded.begin();
    for (std::size_t n = 0; n < offer.op; ++n) place += ops[n].op == Op::kLoad && (instance.done & bit(n)) != 0 ? 1 : 0;
    instance.loaded.insert(place, is_live ? blend(reply, offer.forwarded_bytes, offer.forwarded) : 0);
    if (ops[offer.op].access.atomicity == Atomicity::kExclusive) {
      if (instance.done == 0) instance.reserved.address = offer.footprint.address;
      instance.reserved.size += offer.footprint.size;
    }
  }
  instance.done |= bit(offer.op);
  return instances;
}

Settled settle(const Context& context, Process& process, std::vector<InstanceView>* retired) {
  std::uint32_t& repeated = process.locals.progress.repeated;
  if (repeated == flat::Progress::kParked && !context.loop_policy.is_unbounded()) return {};
  if (repeated == flat::Progress::kParked) repeated = 0;
  Pipeline pipeline(context, process.locals);
  Instances& instances = process.instances;
  std::size_t folded = 0;
  for (std::size_t position = 0; pipeline.locals().at != context.code.end(); ++position) {
    if (position > 2 * std::size_t{flat::kMaxRepeatedInstructions}) return {Fate::kRunLength};
    const bool is_stored = position < instances.size();
    if (!is_stored && (!pipeline.pending().empty() || pipeline.is_at_choice())) break;
    const CodeIndex at = pipeline.locals().at;
    Instance fresh;
    Instance& instance = is_stored ? instances[position] : fresh;
    InstanceView view;
    const Passed passed = pipeline.pass(instance, retired != nullptr ? &view : nullptr);
    if (passed.is_magic) return {Fate::kDeadEnd};
    if (passed.fault) {
      instances.erase(instances.begin(), instances.begin() + static_cast<std::ptrdiff_t>(folded));
      return {.fault = InputError(context.code[at].source->span, *passed.fault)};
    }
    const CodeIndex next = passed.next.value_or(instance.guess);
    if (next == Instance::kNoGuess || next == flat::kOutsideCode) break;
    if (const Fate fate = pipeline.go_to(next, passed.passage); fate != Fate::kAlive) {
      const bool parks = fate == Fate::kPruned && context.loop_policy.parks;
      if (parks && pipeline.pending().empty()) {
        process = {pipeline.locals()};
        process.locals.progress.repeated = flat::Progress::kParked;
        return {};
      }
      if (!parks && is_certain(pipeline)) return {fate};
      // An action has gone past the end of its path, which a guess had hidden.
      if (position + 1 < instances.size()) return {Fate::kPruned};
      break;
    }
    if (!pipeline.pending().empty()) continue;
    process.locals = pipeline.locals();
    folded += is_stored ? 1 : 0;
    // A loop on locals can run for millions of instances, which have no events.
    if (retired != nullptr && (is_stored || retired->size() < kMaxInFlight)) retired->push_back(std::move(view));
  }
  instances.erase(instances.begin(), instances.begin() + static_cast<std::ptrdiff_t>(folded));
  while (!instances.empty() && instances.back().done == 0) instances.pop_back();
  return {};
}

}  // namespace ravel::reorder
