#include "models/reorder/pipeline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>
#include <utility>

#include "ravel/abstract_data.hpp"
#include "ravel/bytes.hpp"
#include "src/core/access.hpp"

namespace ravel::reorder {
namespace {

bool is_indivisible(const MicroOp& op) { return op.access.indivisible || op.access.atomicity == Atomicity::kAtomic; }

Kinds kinds_of(const MicroOp& access) {
  const AccessKind& kind = access.access;
  Kinds kinds = access.op == Op::kLoad ? kLoad : kStore;
  if (kind.acquire != Strength::kNone) kinds |= kAcquire;
  if (kind.release != Strength::kNone) kinds |= kRelease;
  if (std::max(kind.acquire, kind.release) == Strength::kSequentiallyConsistent) kinds |= kSequential;
  return kinds;
}

bool is_guard(const Pending& pending) { return (pending.kinds & kGuard) != 0; }

bool forwards(const MicroOp& op) { return !op.access.no_forwarding && op.access.atomicity == Atomicity::kPlain; }

}  // namespace

// One instance's micro-ops. Each access of a machine instruction is an action of its own, unless it is indivisible.
class Pipeline::Run : public Semantics<Word> {
 public:
  Run(Pipeline& pipeline, Instance& instance)
      : pipeline_(pipeline),
        context_(*pipeline.context_),
        locals_(pipeline.locals_),
        instance_(instance),
        code_(context_.code[locals_.at]),
        ops_(code_.source->ops),
        is_one_action_(std::ranges::any_of(ops_, is_indivisible)),
        earlier_(pipeline.pending_.size()),
        held_before_(pipeline.held_),
        mentioned_before_(pipeline.mentioned_),
        unknown_before_(locals_.unknown),
        was_unresolved_(std::exchange(instance.unresolved, 0)) {
    passed_.passage.instruction = locals_.at;
    passed_.next = code_.next;
    instance_.watched = {};
  }

  Passed run() {
    if (code_.source->trap) fail(code_.source->trap->cause);
    evaluate(ops_, *this, values_);
    instance_.is_stale &= instance_.watched.size != 0;
    if (is_one_action_) offer_as_one_action();
    note_locals();
    return std::move(passed_);
  }

  // For evaluate(). A result starts out with whatever doubts its inputs have.
  bool begins(const Operation& op) {
    for (std::size_t input = 0; input < op->input_count; ++input) {
      for (MicroOpSet* taint : {&unknown_, &doubtful_, &provisional_, &from_memory_})
        *taint |= (*taint >> op->inputs[input] & 1) << op.n;
    }
    values_[op.n] = 0;
    if (op->op == Op::kWriteRegister && is_known(op.n)) is_sound(op.a());
    return true;
  }
  static Word arithmetic(const Operation& op) { return compute(op, std::identity()); }
  Word load(const Operation& op) { return run_load(op.n, op.micro_op); }
  void barrier(const Operation& op) { run_barrier(op.n, op->barrier); }

  Word store(const Operation& op) {
    run_store(op.n, op.micro_op);
    return 0;
  }

  Word exclusive_success(const Operation& op) {
    from_memory_ |= bit(op.n);
    return instance_.choice == true ? 1 : 0;
  }

  Word choose(const Operation& op) { return exclusive_success(op); }

  Word wide_spectrum(const Operation& op) {
    if (op->op == Op::kGuard) passed_.is_magic |= resolves_guard(op.n, op.a()) && op.a() == 0;
    if (op->op == Op::kGuard || !is_known(op.n)) return 0;
    return context_.program.data->apply(op->immediate, input(op.micro_op, 0), input(op.micro_op, 1),
                                        input(op.micro_op, 2));
  }

  Word pick(const Operation& op) {
    const std::size_t picked = op->inputs[op.a() != 0 ? 1 : 2];
    if (is_known(op->inputs[0]) && is_known(picked)) unknown_ &= ~bit(op.n);
    return values_[picked];
  }

  Word read_register(const Operation& op) {
    const Word name = op->immediate;
    reads_.insert(name);
    unknown_ |= MicroOpSet{locals_.unknown.contains(name)} << op.n;
    doubtful_ |= MicroOpSet{locals_.doubtful.contains(name)} << op.n;
    provisional_ |= MicroOpSet{locals_.provisional.contains(name)} << op.n;
    from_memory_ |= MicroOpSet{locals_.from_memory.contains(name)} << op.n;
    return locals_.values[name];
  }

  void write_register(const Operation& op) {
    const Word name = op->immediate;
    locals_.values[name] = op.a();
    // Rule (36): nothing is forwarded from a part of an action that loads.
    locals_.unknown.put(name, !is_known(op.n) || (is_one_action_ && (kinds_ & kLoad) != 0));
    locals_.doubtful.put(name, (doubtful_ & bit(op.n)) != 0);
    locals_.provisional.put(name, (provisional_ & bit(op.n)) != 0);
    locals_.from_memory.put(name, (from_memory_ & bit(op.n)) != 0);
  }

  // Rule (11): a branch is a choice between two guards. Instance::guess is the choice, if it was made early.
  void branch(const Operation& op) {
    if (!resolves_guard(op.n, op.a())) return passed_.next.reset();
    if (op->op != Op::kBranch || op.a() != 0)
      passed_.next = context_.code.find(target_of(*code_.source, op.micro_op, op.a()));
    const CodeIndex guess = std::exchange(instance_.guess, Instance::kNoGuess);
    passed_.is_magic |= guess != Instance::kNoGuess && guess != passed_.next;
    if (passed_.next == flat::kOutsideCode || !context_.code.expects(locals_.at, *passed_.next))
      fail(fmt::format("thread {} can go on to an address that is no instruction, or follows no call", context_.id));
  }

  // Requires that it has run.
  InstanceView describe(const Passed& passed) const {
    const std::span<const Pending> before(pipeline_.pending_.data(), earlier_);
    InstanceView view = {.address = code_.source->address,
                         .span = code_.source->span,
                         .instruction = code_.source,
                         .finished = !is_pending_,
                         .speculative = std::ranges::any_of(before, is_guard)};
    const auto value_of = [&](std::size_t n) { return is_known(n) ? std::optional(values_[n]) : std::nullopt; };
    for (std::size_t n = 0; n < ops_.size(); ++n) {
      const MicroOp& op = ops_[n];
      const bool is_kept = !context_.forgets_dead_values || (code_.live_ops & bit(n)) != 0;
      if (op.op == Op::kWriteRegister && is_kept)
        view.registers.push_back({static_cast<Register>(op.immediate), value_of(op.inputs[0])});
      const bool is_store = op.op == Op::kStore && value_of(op.inputs[2]) != 0;
      if (op.op != Op::kLoad && !is_store) continue;
      AccessView& access = view.accesses.emplace_back(AccessView{is_store, static_cast<std::uint8_t>(n), op.access});
      if (is_known(op.inputs[0])) access.footprint = {input(op, 0), op.size};
      if (is_kept) access.value = value_of(is_store ? op.inputs[1] : n);
      for (const Offer& offer : passed.offers) {
        if (offer.op == n && !offer.request) access.value = offer.forwarded;
      }
      if (access.value) access.value = zero_extend(*access.value, 8U * op.size);
      if (is_one_action_ && code_.loads == 1 && code_.stores == 1) access.kind.atomicity = Atomicity::kAtomic;
      access.performed = is_done(n);
      access.stage = is_done(n) ? "done" : access.footprint ? "pending" : "waiting for its address";
    }
    if (is_pending_ && passed.offers.empty()) view.obstacles = obstacles(before);
    return view;
  }

 private:
  std::vector<Obstacle> obstacles(std::span<const Pending> before) const {
    std::vector<Obstacle> found;
    const auto add = [&](std::string_view clause) { found.push_back({"take effect", clause}); };
    Kinds earlier_kinds = 0;
    for (const Pending& pending : before) earlier_kinds |= pending.kinds;
    for (std::size_t row = 0; row < kPassingClauses.size(); ++row) {
      if ((context_.relation.held_back_by(earlier_kinds & bit(row)) & kinds_) != 0) add(kPassingClauses[row]);
    }
    if (!are_operands_known()) add("(34, 35) it uses no value that a pending load is to give");
    if (is_blocked_) add("(35) nothing pending accesses its location, but a store that forwards to it");
    if (!are_variables_free()) add("(33, 35) nothing pending mentions a local that it assigns");
    return found;
  }

  bool is_known(std::size_t n) const { return (unknown_ & bit(n)) == 0; }
  bool is_done(std::size_t n) const { return (instance_.done & bit(n)) != 0; }
  Word input(const MicroOp& op, std::size_t which) const {
    return which < op.input_count ? values_[op.inputs[which]] : 0;
  }
  bool may_pass_kinds(Kinds kinds) const { return ((is_one_action_ ? held_before_ : pipeline_.held_) & kinds) == 0; }
  std::span<const Pending> earlier() const {
    return {pipeline_.pending_.data(), is_one_action_ ? earlier_ : pipeline_.pending_.size()};
  }

  Pending& hold(Kinds kinds, Footprint footprint = {}) {
    kinds_ |= kinds;
    return linger(kinds, footprint);
  }

  // Holds later actions back, but not the rest of this one.
  Pending& linger(Kinds kinds, Footprint footprint = {}) {
    pipeline_.held_ |= context_.relation.held_back_by(kinds);
    return pipeline_.pending_.emplace_back(Pending{kinds, locals_.at, pipeline_.position_, footprint});
  }

  // A guard or an address that is known may still rest on a value that is not sure.
  void linger_unless_sure(std::size_t value, Kinds if_doubtful) {
    if ((doubtful_ & bit(value)) != 0) linger(if_doubtful);
    if ((provisional_ & bit(value)) != 0) linger(kProvisional);
  }

  // A fault is real once nothing is pending before it. Until then nothing passes it.
  void fail(std::string cause) {
    if (pipeline_.pending_.empty() && !passed_.is_magic) passed_.fault = std::move(cause);
    hold(kFence);
  }

  std::optional<std::string> error_in(Word value) const {
    return context_.program.data ? context_.program.data->error_in(value) : std::nullopt;
  }

  bool is_sound(Word value) {
    std::optional<std::string> error = error_in(value);
    if (error) fail(std::move(*error));
    return !error;
  }

  bool is_accessible(std::size_t n, Footprint footprint) {
    if (classify(context_.program, ops_, n, footprint.address) == AccessClass::kWhole) return true;
    const bool is_inside = is_in_memory(context_.program, footprint);
    fail(fmt::format("thread {} can access {} byte{} at {:#x}, which is {}", context_.id, footprint.size,
                     footprint.size == 1 ? "" : "s", footprint.address,
                     is_inside ? "misaligned; the reorder models take only aligned accesses" : "in no variable"));
    return false;
  }

  // Rule (23), for a guard that no pending load feeds.
  bool resolves_guard(std::size_t n, Word condition) {
    if (!is_known(n)) hold(kGuard);
    if (is_known(n)) linger_unless_sure(n, kGuard);
    passed_.passage.branches_on_memory |= (from_memory_ & bit(n)) != 0;
    return is_known(n) && is_sound(condition);
  }

  void run_barrier(std::size_t n, BarrierKind barrier) {
    if (is_done(n)) return;
    const auto perform = [&](Kinds kind) {
      const bool is_request = (kind & (kFence | kStoreGate)) != 0 && context_.storage.sees(barrier);
      const bool may_pass = may_pass_kinds(kind);
      if (may_pass && is_request)
        passed_.offers.push_back(
            {n, StorageRequest{.kind = StorageRequest::Kind::kBarrier, .thread = context_.id, .barrier = barrier}});
      if (!may_pass || is_request) hold(kind);
    };
    if (barrier.write_read) return perform(kFence);
    if (barrier.instruction_sync) perform(kControlFence);
    if (barrier.read_read || barrier.read_write) perform(kLoadGate);
    if (barrier.write_write) perform(kStoreGate);
  }

  Word run_load(std::size_t n, const MicroOp& op) {
    from_memory_ |= bit(n);
    const Footprint footprint = {input(op, 0), op.size};
    if (is_done(n)) {
      review(n, footprint);
      linger_unless_sure(op.inputs[0], kUnresolved);
      loaded_.push_back(footprint);
      return instance_.loaded[loaded_.size() - 1];
    }
    // An index that is out of range may sit in a part of an expression that turns out not to matter.
    if (is_known(n) && error_in(footprint.address)) return footprint.address;
    if (announce(n, op)) {
      Offer offer = {.op = n, .footprint = footprint};
      if (!forward_to(offer, op)) {
        is_blocked_ = true;
      } else if (may_pass_kinds(kinds_of(op))) {
        if (offer.forwarded_bytes != all_bytes(footprint)) offer.request = request(op, footprint);
        make(offer);
      }
      hold(kinds_of(op), footprint).just_resolved = (was_unresolved_ & bit(n)) != 0;
    }
    unknown_ |= bit(n);
    return 0;
  }

  void run_store(std::size_t n, const MicroOp& op) {
    const bool is_certain = is_known(op.inputs[2]);
    if (is_certain && (input(op, 2) == 0 || !is_sound(input(op, 2)))) {
      unknown_ &= ~bit(n);
      return;
    }
    passed_.passage.writes_memory = true;
    if (is_done(n)) return;
    const bool is_ready = is_known(n);
    unknown_ |= bit(n);
    if (is_ready && (!is_sound(input(op, 0)) || !is_sound(input(op, 1)))) return;
    if (!announce(n, op)) return;

    const Footprint footprint = {input(op, 0), op.size};
    const Word value = zero_extend(input(op, 1), 8U * op.size);
    const bool is_exclusive = op.access.atomicity == Atomicity::kExclusive;
    if (!is_location_free(footprint)) {
      is_blocked_ = true;
    } else if (is_ready && ((doubtful_ | provisional_) & bit(n)) == 0 && may_pass_kinds(kinds_of(op)) &&
               (!is_exclusive || !locals_.unknown.contains(flat::kReservation))) {
      Offer offer = {.op = n, .request = request(op, footprint), .footprint = footprint};
      offer.request->value = value;
      if (is_one_action_ && std::ranges::count(loaded_, footprint) != 0)
        offer.request->access.atomicity = Atomicity::kAtomic;
      offer.is_doomed = is_exclusive && !is_reserved(footprint);
      make(offer);
    }
    Pending& pending = hold(kinds_of(op), footprint);
    pending.just_resolved = (was_unresolved_ & bit(n)) != 0;
    pending.is_doubtful = (doubtful_ & bit(n)) != 0;
    // Rule (36): only from an assignment that reads no shared variable.
    if (is_ready && forwards(op) && (!is_one_action_ || code_.loads == 0)) pending.forward = value;
  }

  // On RISC-V a reservation can be larger than the bytes that were loaded.
  bool is_reserved(Footprint footprint) const {
    const Footprint reserved = locals_.reserved;
    if (context_.program.architecture == Architecture::kRiscV) return reserved.size != 0;
    return reserved.contains(footprint) && reserved.size == footprint.size * code_.stores;
  }

  // Whether the access has an address that it can use.
  bool announce(std::size_t n, const MicroOp& op) {
    if (is_known(op.inputs[0]) && !error_in(input(op, 0))) {
      linger_unless_sure(op.inputs[0], kUnresolved);
      if (is_accessible(n, {input(op, 0), op.size})) return true;
    } else {
      instance_.unresolved |= bit(n);
      hold(kinds_of(op) | kUnresolved);
    }
    return false;
  }

  StorageRequest request(const MicroOp& op, Footprint footprint) const {
    return {.kind = op.op == Op::kLoad ? StorageRequest::Kind::kRead : StorageRequest::Kind::kWrite,
            .thread = context_.id,
            .footprint = footprint,
            .access = op.access};
  }

  // The accesses of one action take effect in order.
  void make(const Offer& offer) {
    if (!is_one_action_ || (kinds_ & ~kGuard) == 0) passed_.offers.push_back(offer);
  }

  // Rule (35) for a store: nothing pending reads or writes its location.
  bool is_location_free(Footprint footprint) const {
    return std::ranges::none_of(earlier(), [&](const Pending& other) { return other.footprint.overlaps(footprint); });
  }

  // Rules (35) and (36) for a load: the nearest pending access to each byte, if any, is a store that forwards it.
  bool forward_to(Offer& load, const MicroOp& op) const {
    for (const Pending& other : std::views::reverse(earlier())) {
      const ByteSet bytes = shared_bytes(load.footprint, other.footprint) & ~load.forwarded_bytes;
      if (bytes == 0) continue;
      if (!other.forward || !forwards(op)) return false;
      load.forwarded =
          blend(load.forwarded, bytes, renumber(*other.forward, other.footprint.address, load.footprint.address));
      load.forwarded_bytes |= bytes;
    }
    return true;
  }

  // For a load that is done. One that passed an unresolved access has guessed that it is no store to the same
  // location, and no load of a newer write there. Until that is known, its value is doubtful.
  void review(std::size_t n, Footprint footprint) {
    const bool is_power = context_.relation.forwards_provisionally;
    ByteSet forwarded = 0;
    for (const Pending& other : std::views::reverse(earlier())) {
      const ByteSet shared = shared_bytes(footprint, other.footprint);
      const bool is_nearest = (shared & ~forwarded) != 0;
      const bool is_store = (other.kinds & kStore) != 0;
      const bool is_unresolved = (other.kinds & kUnresolved) != 0;
      if (is_nearest) passed_.is_magic |= is_store ? other.just_resolved : instance_.is_stale;
      if (!is_store && (is_nearest || (is_unresolved && forwarded != all_bytes(footprint)))) watch(footprint);
      if (is_unresolved || (is_store ? is_nearest && other.is_doubtful : is_nearest || (is_power && shared != 0)))
        doubtful_ |= bit(n);
      if (is_power && shared != 0) provisional_ |= bit(n);
      if (is_store) forwarded |= shared;
    }
  }

  void watch(Footprint footprint) {
    Footprint& watched = instance_.watched;
    if (watched.size == 0) watched = footprint;
    const Address first = std::min(watched.address, footprint.address);
    watched = {first, std::max(watched.end(), footprint.end()) - first};
  }

  RegisterSet assigned_variables() const {
    RegisterSet variables;
    for (const MicroOp& op : ops_) {
      if (op.op == Op::kWriteRegister && op.access.in_sequence) variables.insert(op.immediate);
    }
    return context_.relation.orders_locals ? variables : RegisterSet{};
  }

  // Rules (33) and (35) for locals: nothing pending mentions a variable that the action assigns.
  bool are_variables_free() const { return !mentioned_before_.meets(assigned_variables()); }

  bool are_operands_known() const { return !reads_.meets(unknown_before_); }

  // An indivisible action passes another only if each of its parts does.
  void offer_as_one_action() {
    const bool has_begun = instance_.done != 0;
    if (is_blocked_ || !may_pass_kinds(kinds_) || !are_operands_known() || !are_variables_free())
      passed_.offers.clear();
    if (!has_begun || kinds_ == 0 || passed_.fault) return;
    passed_.is_under_way = true;
    passed_.is_magic |= passed_.offers.empty();
  }

  void note_locals() {
    const RegisterSet variables = assigned_variables();
    is_pending_ = kinds_ != 0 || !are_operands_known() || !are_variables_free() ||
                  (!variables.empty() && !may_pass_kinds(kLocal));
    RegisterSet& mentioned = pipeline_.mentioned_;
    if (is_pending_) mentioned |= reads_;
    // Any other register that is written is a new one, which nothing earlier can mention.
    mentioned = (mentioned & ~(code_.written & ~variables)) | (is_pending_ ? code_.written : RegisterSet{});
    if (!code_.written.contains(flat::kReservation)) return;
    locals_.reserved = instance_.reserved;
    locals_.unknown.put(flat::kReservation, (kinds_ & kLoad) != 0);
  }

  Pipeline& pipeline_;
  const Context& context_;
  Locals& locals_;
  Instance& instance_;
  const flat::StaticInstruction& code_;
  const MicroOps& ops_;
  const bool is_one_action_;
  const std::size_t earlier_;  // How much was pending before this instance.
  const Kinds held_before_;
  const RegisterSet mentioned_before_;
  const RegisterSet unknown_before_;
  const MicroOpSet was_unresolved_;

  Values<Word> values_;
  MicroOpSet unknown_ = 0;
  MicroOpSet doubtful_ = 0;
  MicroOpSet provisional_ = 0;
  MicroOpSet from_memory_ = 0;
  RegisterSet reads_;
  boost::container::small_vector<Footprint, 4> loaded_;
  Kinds kinds_ = 0;          // Of the parts that are pending.
  bool is_blocked_ = false;  // Some part may not pass an access to its location.
  bool is_pending_ = false;
  Passed passed_;
};

bool Pipeline::is_at_choice() const {
  return std::ranges::any_of(context_->code[locals_.at].source->ops,
                             [](const MicroOp& op) { return op.op == Op::kChoose || op.op == Op::kExclusiveSuccess; });
}

Passed Pipeline::pass(Instance& instance, InstanceView* view) {
  Run run(*this, instance);
  Passed passed = run.run();
  if (view != nullptr) *view = run.describe(passed);
  return passed;
}

Fate Pipeline::go_to(CodeIndex next, const flat::Passage& passage) {
  locals_.at = next;
  ++position_;
  return flat::advance(locals_.progress, context_->code, context_->loop_policy, passage, next);
}

}  // namespace ravel::reorder
