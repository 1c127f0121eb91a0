#include "elf/routine.hpp"

#include "elf/layout.hpp"

namespace ravel::elf {

Term::Term(Op operation, std::vector<Term> operands, Word size, Order ordering)
    : op(operation), immediate(size), order(ordering), inputs(std::move(operands)) {}

Term operator+(const Term& a, const Term& b) { return {Op::kAdd, {a, b}}; }
Term operator-(const Term& a, const Term& b) { return {Op::kSubtract, {a, b}}; }
Term operator*(const Term& a, const Term& b) { return {Op::kMultiply, {a, b}}; }
Term operator&(const Term& a, const Term& b) { return {Op::kAnd, {a, b}}; }
Term operator|(const Term& a, const Term& b) { return {Op::kOr, {a, b}}; }
Term operator^(const Term& a, const Term& b) { return {Op::kXor, {a, b}}; }
Term operator<<(const Term& a, const Term& b) { return {Op::kShiftLeft, {a, b}}; }
Term operator>>(const Term& a, const Term& b) { return {Op::kShiftRight, {a, b}}; }
Term equal(const Term& a, const Term& b) { return {Op::kEqual, {a, b}}; }
Term below(const Term& a, const Term& b) { return {Op::kLessUnsigned, {a, b}}; }
Term low_bytes(const Term& a, unsigned size) { return {Op::kZeroExtend, {a}, 8 * size}; }
Term signed_bytes(const Term& a, unsigned size) { return {Op::kSignExtend, {a}, 8 * size}; }
Term if_else(const Term& condition, const Term& a, const Term& b) { return {Op::kIfElse, {condition, a, b}}; }
Term load(const Term& address, unsigned size, Order order) { return {Op::kLoad, {address}, size, order}; }

Value Routine::evaluate(MicroOpBuilder& ops, const Term& term, std::optional<Binding> binding) const {
  std::array<Value, 3> in;
  for (std::size_t i = 0; i < term.inputs.size(); ++i) in.at(i) = evaluate(ops, term.inputs[i], binding);
  const auto size = static_cast<unsigned>(term.immediate);
  switch (term.op) {
    case Op::kConstant: return ops.constant(term.immediate);
    case Op::kReadRegister: {
      const Role role{static_cast<std::uint8_t>(term.immediate)};
      return binding && binding->role == role ? binding->value : ops.read_register(abi_[role]);
    }
    case Op::kLoad: return ops.load(in[0], size, kind_of(Op::kLoad, term.order, Atomicity::kPlain));
    case Op::kZeroExtend: return ops.zero_extend(in[0], size);
    case Op::kSignExtend: return ops.sign_extend(in[0], size);
    case Op::kCountOnes: return ops.apply(term.op, in[0]);
    case Op::kIfElse: return ops.if_else(in[0], in[1], in[2]);
    default: return ops.apply(term.op, in[0], in[1]);
  }
}

// Each is a kind of access that the architecture's own instructions have.
AccessKind Routine::kind_of(Op op, Order order, Atomicity atomicity) const {
  constexpr Strength kStrong = Strength::kSequentiallyConsistent;
  const bool is_store = op == Op::kStore;
  const bool is_atomic = atomicity == Atomicity::kAtomic;
  if (order == Order::kFrees) return {.no_forwarding = true, .frees = true};
  if (order == Order::kUnordered) return {.unordered = true};
  AccessKind kind{.atomicity = atomicity, .awaits_lock = !is_store && order == Order::kAwaitLock};
  kind.no_forwarding = is_store && is_atomic && abi_.architecture != Architecture::kAArch64;
  if (abi_.architecture == Architecture::kX86) {
    if (is_atomic) kind.release = kStrong;
    if (is_atomic && is_store) kind.acquire = kStrong;
    return kind;
  }
  const Strength strength =
      abi_.architecture == Architecture::kRiscV && !is_atomic ? Strength::kProcessorConsistent : kStrong;
  if (!is_store && order != Order::kRelaxed && order != Order::kRelease) kind.acquire = strength;
  if (is_store && (order == Order::kRelease || order == Order::kAcquireRelease)) kind.release = strength;
  return kind;
}

Label Routine::label() {
  labels_.push_back(0);
  return {labels_.size() - 1};
}

void Routine::place(Label label) { labels_[label.number] = steps_.size(); }

Label Routine::here() {
  const Label result = label();
  place(result);
  return result;
}

void Routine::add(MicroOps ops, std::shared_ptr<const Trap> trap) {
  steps_.push_back({.ops = std::move(ops), .trap = std::move(trap)});
}

void Routine::set(Role role, const Term& value) {
  MicroOpBuilder ops;
  ops.write_register(abi_[role], evaluate(ops, value));
  add(ops.finish());
}

void Routine::store(const Term& address, const Term& value, unsigned size, Order order) {
  MicroOpBuilder ops;
  const Value place = evaluate(ops, address);
  ops.store(place, evaluate(ops, value), size, kind_of(Op::kStore, order, Atomicity::kPlain));
  add(ops.finish());
  // There the C library releases with a locked instruction.
  if (order == Order::kRelease && abi_.architecture == Architecture::kX86) fence();
}

void Routine::modify(Role old, const Term& address, const Term& update, unsigned size, Order order) {
  MicroOpBuilder ops;
  const Value place = evaluate(ops, address);
  const Value loaded = ops.load(place, size, kind_of(Op::kLoad, order, Atomicity::kAtomic));
  ops.store(place, evaluate(ops, update, Binding{old, loaded}), size, kind_of(Op::kStore, order, Atomicity::kAtomic));
  ops.write_register(abi_[old], loaded);
  add(ops.finish());
}

// It writes nothing when it fails, so a thread that spins on it leaves memory alone.
void Routine::compare_and_swap(Role old, const Term& address, const Term& expected, const Term& desired, unsigned size,
                               Order order) {
  MicroOpBuilder ops;
  const Value place = evaluate(ops, address);
  const Value wanted = evaluate(ops, low_bytes(expected, size));
  const Value loaded = ops.load(place, size, kind_of(Op::kLoad, order, Atomicity::kAtomic));
  const Value matches = ops.guess(ops.apply(Op::kEqual, loaded, wanted));
  ops.store_if(matches, place, evaluate(ops, desired), size, kind_of(Op::kStore, order, Atomicity::kAtomic));
  ops.write_register(abi_[old], loaded);
  add(ops.finish());
}

void Routine::load_pair(std::array<Role, 2> into, const Term& address) {
  MicroOpBuilder ops;
  for (Word i = 0; i < 2; ++i) {
    ops.write_register(abi_[into[i]], ops.load(evaluate(ops, address + 8 * i), 8, {.indivisible = true}));
  }
  add(ops.finish());
}

// `old` starts as the expected value.
void Routine::compare_and_swap_pair(std::array<Role, 2> old, const Term& address, std::array<Role, 2> desired,
                                    Order order) {
  MicroOpBuilder ops;
  AccessKind load_kind = kind_of(Op::kLoad, order, Atomicity::kAtomic);
  AccessKind store_kind = kind_of(Op::kStore, order, Atomicity::kAtomic);
  load_kind.indivisible = store_kind.indivisible = true;
  Value matches = ops.constant(1);
  for (Word i = 0; i < 2; ++i) {
    const Value loaded = ops.load(evaluate(ops, address + 8 * i), 8, load_kind);
    matches = ops.apply(Op::kAnd, matches, ops.apply(Op::kEqual, loaded, evaluate(ops, old[i])));
    ops.write_register(abi_[old[i]], loaded);
  }
  matches = ops.guess(matches);
  for (Word i = 0; i < 2; ++i) {
    const Value place = evaluate(ops, address + 8 * i);
    ops.store_if(matches, place, evaluate(ops, desired[i]), 8, store_kind);
  }
  add(ops.finish());
}

void Routine::fence() {
  MicroOpBuilder ops;
  ops.name(abi_.architecture == Architecture::kAArch64 ? "DMB.ISH"
           : abi_.architecture == Architecture::kRiscV ? "Fence.rw.rw"
                                                       : "MFENCE");
  ops.barrier({.read_read = true, .read_write = true, .write_read = true, .write_write = true});
  add(ops.finish());
}

void Routine::barrier(BarrierKind kind) {
  MicroOpBuilder ops;
  ops.barrier(kind);
  add(ops.finish());
}

void Routine::ask(Word request) { add({MicroOp{.op = Op::kSystem, .immediate = request}}); }

void Routine::choose(Role into) {
  add({MicroOp{.op = Op::kChoose}, MicroOp{.op = Op::kWriteRegister, .input_count = 1, .immediate = abi_[into]}});
}

void Routine::count_on_if(const Term& condition, Label target) {
  go_to_if(condition, target);
  steps_.back().ops.back().access.in_sequence = true;
}

void Routine::go_to(Label target) { steps_.push_back({.target = target}); }

void Routine::go_to_if(const Term& condition, Label target) {
  MicroOpBuilder ops;
  ops.branch(evaluate(ops, condition), 0);
  steps_.push_back({.ops = ops.finish(), .target = target});
}

void Routine::jump(const Term& target) {
  MicroOpBuilder ops;
  ops.jump(evaluate(ops, target));
  add(ops.finish());
}

void Routine::call(const Term& target) {
  MicroOpBuilder ops;
  const Value callee = evaluate(ops, target);
  const Value next = ops.constant(address_of(steps_.size() + 1));
  if (abi_.architecture == Architecture::kX86) {
    const Value top = evaluate(ops, kStack - 8);
    ops.store(top, next, 8);
    ops.write_register(abi_[kStack], top);
  } else {
    ops.write_register(abi_[kLink], next);
  }
  ops.call(callee);
  add(ops.finish());
}

void Routine::leave() { steps_.push_back({.leaves = true}); }

void Routine::leave_with(const Term& result) {
  set(kResult, result);
  leave();
}

void Routine::trap(Trap::Kind kind, std::string cause) {
  steps_.push_back({.trap = std::make_shared<const Trap>(Trap{kind, std::move(cause)})});
}

void Routine::trap_if(const Term& condition, Trap::Kind kind, std::string cause) {
  const Label fine = label();
  go_to_if(equal(condition, 0), fine);
  trap(kind, std::move(cause));
  place(fine);
}

MicroOps Routine::return_ops(std::optional<Address> next) const {
  MicroOpBuilder ops;
  const bool pops = !next && abi_.architecture == Architecture::kX86;
  const Value target = evaluate(ops, next ? Term(*next) : pops ? load(kStack) : Term(kLink));
  if (pops) ops.write_register(abi_[kStack], evaluate(ops, kStack + 8));
  ops.return_to(target);
  return ops.finish();
}

Address Routine::address_of(std::size_t step) const { return start_ + kStepSize * step; }

std::vector<Instruction> Routine::finish(SourceSpan span, std::optional<Address> next) const {
  std::vector<Instruction> code;
  for (const Step& step : steps_) {
    MicroOps ops = step.leaves ? return_ops(next) : step.ops;
    if (step.target && ops.empty()) {
      MicroOpBuilder builder;
      builder.jump(builder.constant(address_of(labels_[step.target->number])));
      ops = builder.finish();
    } else if (step.target) {
      ops.back().immediate = address_of(labels_[step.target->number]);
    }
    code.push_back({address_of(code.size()), kStepSize, span, std::move(ops), step.trap});
  }
  return code;
}

}  // namespace ravel::elf
