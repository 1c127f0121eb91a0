// Tells the search about a settled state: its transitions, and what the reductions need to know of them.
#include <algorithm>

#include "models/thread/settle.hpp"

namespace ravel::flat {
namespace {

void explain(const ThreadContext& context, const Fault& fault, ThreadSummary& summary) {
  const Instruction& instruction = *context.code[fault.instruction].source;
  const auto [kind, cause] = diagnose(context.program, context.id, instruction, fault.access);
  summary.fault_kind = kind;
  summary.fault.emplace(instruction.span, cause);
}

bool is_speculation(const Findings& found, Transition transition) {
  if (transition.kind != Transition::kGuess) return transition.kind == Transition::kFetch;
  return std::ranges::count(found.safe_guesses, transition.name(), &Transition::name) == 0;
}

std::optional<StorageRequest> request_of(const ThreadContext& context, const ThreadState& state, const Findings& found,
                                         Transition transition) {
  using enum StorageRequest::Kind;
  for (const auto& [instance, request] : found.cache_requests) {
    if (transition.kind == Transition::kUseCache && transition.subject == instance) return request;
  }
  if (transition.kind == Transition::kCommitBarrier) {
    const MicroOps& ops = context.code[state.instances[transition.subject].instruction].source->ops;
    const BarrierKind barrier = std::ranges::find(ops, Op::kBarrier, &MicroOp::op)->barrier;
    if (context.storage.sees(barrier))
      return StorageRequest{.kind = kBarrier, .thread = context.id, .barrier = barrier};
  }
  if (!transition.performs_access() || transition.kind == Transition::kSatisfyByForwarding) return {};
  const Access& access = found.accesses[transition.subject];
  if (access.subsumed) return {};
  // Storage is told what the instruction is, not what the policy makes of it.
  const AccessKind kind = context.code[access.instruction].source->ops[access.op].access;
  StorageRequest request{access.is_write ? kWrite : kRead, context.id, access.footprint(), access.value, kind};
  if (context.variants && access.is_write && is_code(context.program, access.footprint())) {
    request.origins = context.code[access.instruction].source->address;
  } else if (context.answers_later && access.is_read()) {
    request.tag = access.tag;
    request.bytes = access.wanted;
  } else if (context.answers_later && access.paired != kNone) {
    const PoPrevious previous(found.accesses, access);
    request.bytes = atomic_bytes(access, previous, context.policy);
    request.origins = previous.paired_with(access).origins;
  }
  return request;
}

// D1: a load that completes before a store turns out to overlap part of it passes on a wrong value for a while. That
// harms no trace unless it gives a later store a wrong address, so only then is "Complete load" a choice.
bool may_complete_too_early(const Findings& found, Transition transition, const ThreadPolicy& policy) {
  if (!transition.satisfies() || policy.reads_are_whole) return false;
  const Access& read = found.accesses[transition.subject];
  const auto lacks_address = [](const Access& access) { return access.is_write && !access.is_initiated(); };
  return read.follows_uninitiated_store && read.size > 1 &&
         (!found.fetched_to_end ||
          std::any_of(found.accesses.begin() + transition.subject, found.accesses.end(), lacks_address));
}

// Whether taking an enabled access early is harmless to the thread itself, in a trace without restarts, and whether
// all that other threads' writes can do to it shows in its accesses' footprints.
bool accesses_commute(const Findings& found, const ThreadPolicy& policy) {
  boost::container::small_vector<Footprint, 4> uninitiated;
  for (const Access& access : found.accesses) {
    if (access.is_write) {
      if (!access.is_initiated()) uninitiated.push_back(access.foreseen);
      const bool is_pending_pair = access.paired != kNone && !access.done && policy.pairs_may_differ;
      if (is_pending_pair &&
          !access.foreseen.contains(found.accesses[static_cast<std::size_t>(access.paired)].foreseen))
        return false;
    } else if (policy.reads_are_whole) {
      // That store would restart the read.
      const auto may_overlap = [&](Footprint store) { return store.overlaps(access.footprint()); };
      if (access.is_offered && std::ranges::any_of(uninitiated, may_overlap)) return false;
      // Propagating the write that it is partly owed would hold up later reads of those bytes.
      if (!access.done && access.sources != 0 && access.wanted != 0) return false;
    } else if (access.done && !uninitiated.empty()) {
      return false;  // That store could change the read's value, and the addresses that come from it.
    }
  }
  return true;
}

// Lists the transitions with the accesses that they make, and then the accesses that must wait for some of them.
void describe_future(const Findings& found, const ThreadPolicy& policy, auto&& offer, ThreadSummary& summary) {
  boost::container::small_vector<TransitionSet, 16> first(found.accesses.size());
  ThreadSummary::List<FutureAccess> waiting;
  TransitionSet offered = 0;
  const Transition* enabled = found.enabled.data();
  const Transition* const enabled_end = enabled + found.enabled.size();
  for (std::size_t n = 0; n < found.accesses.size(); ++n) {
    const Access& access = found.accesses[n];
    if (access.done) continue;
    const PoPrevious previous(found.accesses, access);
    const bool is_enabled = enabled != enabled_end && enabled->subject == n;
    // A read that is within this one could always have gone first, so let it.
    const Access* blocker = !access.footprint_determined ? nullptr
                            : access.is_write            ? outstanding_overlapping_access(access, previous, policy)
                                                         : unsatisfied_read_within(access, previous);
    const auto blocker_position = blocker == nullptr ? 0 : static_cast<std::size_t>(blocker - found.accesses.data());
    const auto is_blocker = [&](Transition transition) { return transition.subject == blocker_position; };
    if (access.is_read() && blocker != nullptr && std::ranges::none_of(found.enabled, is_blocker)) blocker = nullptr;

    if (is_enabled && blocker == nullptr) {
      first[n] = bit(summary.future.size());
      offered |= first[n];
      summary.future.push_back({access.foreseen, access.is_write, first[n]});
      offer(*enabled);
    } else {
      first[n] = blocker != nullptr ? first[blocker_position] : offered;
      waiting.push_back({access.foreseen, access.is_write, first[n]});
    }
    if (is_enabled) ++enabled;
  }
  if (!found.fetched_to_end) waiting.push_back({FutureAccess::kAnywhere, true, offered});
  summary.future.insert(summary.future.end(), waiting.begin(), waiting.end());
  summary.commutes = true;
}

// No other thread can tell when this happens, and going early only enables its own. But an earlier store that turned
// out to overlap a read would restart what follows it.
std::optional<Transition> find_private_access(const ThreadContext& context, const Findings& found) {
  if (!context.uses_private_memory()) return std::nullopt;
  for (const Transition transition : found.enabled) {
    if (!transition.performs_access()) continue;
    const Access& access = found.accesses[transition.subject];
    if (access.kind.atomicity != Atomicity::kPlain || access.kind.indivisible || access.follows_uninitiated_store)
      continue;
    if (context.private_memory.holds(access.footprint())) return transition;
  }
  return std::nullopt;
}

void observe(const ThreadContext& context, const Prefix& prefix, ThreadSummary& summary) {
  for (const Observable& observable : context.program.observables) {
    if (observable.kind != Observable::Kind::kRegister || observable.thread != context.id) continue;
    const Register name = observable.name;
    summary.observed.push_back(prefix.changed.contains(name) ? prefix.values[prefix.changed.rank(name)]
                                                             : context.program.threads[context.id].registers[name]);
  }
}

}  // namespace

ThreadSummary summarise(const ThreadContext& context, const ThreadState& state, const Findings& found) {
  ThreadSummary summary;
  summary.finished = state.instances[0].instruction == context.code.end();
  if (summary.finished) observe(context, state.prefix, summary);
  if (found.fault) explain(context, *found.fault, summary);
  summary.is_parked = state.prefix.progress.repeated == Progress::kParked;
  if (summary.finished || summary.is_parked || found.fault) {
    summary.commutes = true;
    return summary;
  }
  summary.early_writes = found.early_writes;
  for (const Access& access : found.accesses) {
    if (access.watched && access.done) summary.watched.push_back(access.footprint());
  }

  const auto offer = [&](Transition transition) {
    if (summary.transitions.size() < 64 && is_speculation(found, transition))
      summary.speculative |= bit(summary.transitions.size());
    summary.transitions.push_back({transition.name(), request_of(context, state, found, transition)});
  };
  const auto offer_variants = [&](Transition transition) {
    offer(transition);
    transition.alternative = 1;
    if (may_complete_too_early(found, transition, context.policy)) offer(transition);
  };
  const auto has_variant = [&](Transition transition) {
    return may_complete_too_early(found, transition, context.policy);
  };
  const Reductions& reductions = context.reductions;
  if (found.second_half) {
    summary.has_priority = true;
    offer_variants(*found.second_half);
  } else if (const std::optional<Transition> private_access = find_private_access(context, found)) {
    summary.has_priority = true;
    offer(*private_access);
  } else if (reductions.single_path && !found.oldest_choice.empty()) {
    summary.has_priority = true;
    std::ranges::for_each(found.oldest_choice, offer);
  } else if (reductions.persistent_sets && reductions.single_path && reductions.eager_transitions &&
             found.enabled.size() <= 64 && accesses_commute(found, context.policy) &&
             std::ranges::all_of(found.enabled, &Transition::performs_access) &&
             std::ranges::none_of(found.enabled, has_variant)) {
    describe_future(found, context.policy, offer, summary);
  } else {
    std::ranges::for_each(found.enabled, offer_variants);
  }
  for (const ThreadTransition& transition : summary.transitions) {
    if (transition.request && context.uses_private_memory()) context.private_memory.note(*transition.request);
  }
  return summary;
}

}  // namespace ravel::flat
