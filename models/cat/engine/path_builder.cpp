// Values, registers and branches. path_accesses.cpp has memory.
#include "models/cat/engine/path_builder.hpp"

#include <algorithm>

namespace ravel::cat {
namespace {

constexpr std::size_t kMaxTerms = 4096;
constexpr std::size_t kActionsPerInstruction = 24;  // More than any has, with its register events.
constexpr std::size_t kTermsCompared = 32;          // A repeated term is nearly always a recent one.

// The result, if it does not depend on an input that is a term: a false dependency.
std::optional<Word> result_regardless(Op op, bool same_inputs, bool has_zero_input) {
  if (same_inputs && op == Op::kEqual) return 1;
  if (same_inputs && (op == Op::kXor || op == Op::kSubtract || op == Op::kLessSigned || op == Op::kLessUnsigned))
    return 0;
  if (has_zero_input && (op == Op::kAnd || op == Op::kMultiply)) return 0;
  return std::nullopt;
}

}  // namespace

PathBuilder::PathBuilder(const Program& program, ThreadId thread, OptionalEvents wanted, PossibleValues& values,
                         Forks& forks)
    : program_(program), thread_(thread), wanted_(wanted), values_(values), forks_(forks) {
  path_.actions.reserve(program.threads[thread].code.size());
  path_.terms.reserve(16);
  path_.terms.emplace_back();
}

void Datum::depend_on(const Datum& other) {
  strong |= other.strong;
  picked |= other.picked;
  data |= other.data;
  control |= other.control;
  is_from_memory |= other.is_from_memory;
}

TermId PathBuilder::intern(const Term& term) {
  std::vector<Term>& terms = path_.terms;
  const auto recent = terms.end() - static_cast<std::ptrdiff_t>(std::min(terms.size(), kTermsCompared));
  const auto id = static_cast<TermId>(std::find(recent, terms.end(), term) - terms.begin());
  if (id == terms.size()) terms.push_back(term);
  return id;
}

TermId PathBuilder::term_of(const Datum& datum) {
  return datum.term != 0 ? datum.term : intern({Op::kConstant, {}, datum.value});
}

Datum PathBuilder::arithmetic(const Operation& op) {
  Datum result;
  bool has_term = false;
  bool has_zero = false;
  for (std::size_t n = 0; n < op->input_count; ++n) {
    const Datum& input = op.input(n);
    result.depend_on(input);
    has_term |= input.term != 0;
    has_zero |= input.term == 0 && input.value == 0;
  }
  const bool same = op->input_count == 2 && op.a().term == op.b().term;
  if (!has_term) {
    result.value = compute(op, &Datum::value);
  } else if (const std::optional<Word> value = result_regardless(op->op, same, has_zero)) {
    result.value = *value;
  } else {
    Term term{op->op, {}, op->immediate};
    for (std::size_t n = 0; n < op->input_count; ++n) term.inputs[n] = term_of(op.input(n));
    result.term = intern(term);
  }
  return result;
}

bool PathBuilder::decide(const Datum& condition) {
  if (condition.term == 0) return condition.value != 0;
  const auto known = std::ranges::find(path_.conditions, condition.term, &Condition::term);
  if (known != path_.conditions.end()) return known->is_true;
  return path_.conditions.emplace_back(Condition{condition.term, forks_.choose(2) != 0}).is_true;
}

Word PathBuilder::resolve(const Datum& datum) {
  if (datum.term == 0) return datum.value;
  const std::set<Word> values = values_.of(path_, datum.term);
  const Word value = *std::next(values.begin(), static_cast<std::ptrdiff_t>(forks_.choose(values.size())));
  path_.conditions.push_back({intern({Op::kEqual, {datum.term, term_of({value})}}), true});
  return value;
}

void PathBuilder::fault(SourceSpan span, const std::string& cause) {
  path_.ending = Path::Ending::kFault;
  path_.fault.emplace(span, cause);
}

PathBuilder::Step PathBuilder::execute(const Instruction& instruction) {
  step_ = {instruction.next_address()};
  if (instruction.trap) fault(instruction.span, instruction.trap->cause);
  if (path_.actions.size() + kActionsPerInstruction > kMaxActions || path_.terms.size() > kMaxTerms) {
    end(Path::Ending::kRunLength);
  }
  instruction_ = &instruction;
  loads_.clear();
  stores_.clear();
  has_event_ = {};
  takes_second_.reset();
  if (has_stopped() || !evaluate(instruction.ops, *this, data_)) return step_;
  ++instances_;
  ++steps_;
  return step_;
}

Datum PathBuilder::guess(const Operation& op) {
  const Datum& a = op.a();
  return {.value = decide(a) ? 1U : 0U,
          .picked = a.picked,
          .control = a.data | a.control,
          .is_from_memory = a.is_from_memory};
}

Datum PathBuilder::pick(const Operation& op) {
  Datum result = decide(op.a()) ? op.b() : op.c();
  result.depend_on(op.a());
  return result;
}

Datum PathBuilder::either(const Operation& op) {
  if (!takes_second_) takes_second_ = decide(op.c()) && forks_.choose(2) != 0;
  Datum result = *takes_second_ ? op.b() : op.a();
  if (*takes_second_) result.depend_on(op.c());
  return result;
}

Datum PathBuilder::exclusive_success(const Operation& /*op*/) {
  const bool may_pair = std::ranges::count(instruction_->ops, Op::kStore, &MicroOp::op) == std::ssize(reservation_);
  step_.fails_spuriously = may_pair && forks_.choose(2) == 0;
  return {.value = may_pair && !step_.fails_spuriously ? 1U : 0U, .is_from_memory = true};
}

Datum PathBuilder::read_register(const Operation& op) {
  const Word name = op->immediate;
  Datum result =
      changed_.contains(name) ? registers_[slot_of_[name]] : Datum{program_.threads[thread_].registers[name]};
  result.data = result.picked.is_empty() ? 0 : bit(op.n);
  result.control = 0;
  return result;
}

void PathBuilder::name(const Operation& op) {
  const std::string_view text = kSetNames[op->immediate];
  const auto set = static_cast<Primitive>(kNamed + op->immediate);
  add_action({set, text.starts_with("DC.") || text.starts_with("IC.") ? set : kFences});
}

void PathBuilder::branch(const Operation& op) {
  const Datum& input = op.a();
  if (op->op != Op::kBranch) {
    step_.next = resolve(input);
  } else if (op->immediate != step_.next && decide(input)) {
    step_.next = op->immediate;
  }
  if (wanted_.branches && instruction_->ops[op->inputs[0]].op != Op::kConstant) {
    link_within(input, add_action({kBranches}), false);
  }
  step_.branches_on_memory = input.is_from_memory;
  branches_.depend_on(input);
}

void PathBuilder::write_register(const Operation& op) {
  if (!changed_.contains(op->immediate)) {
    changed_.insert(op->immediate);
    slot_of_[op->immediate] = static_cast<std::uint8_t>(registers_.size());
    registers_.emplace_back();
  }
  Datum& target = registers_[slot_of_[op->immediate]] = op.a();
  if (!wanted_.registers || target.picked.is_empty()) return;
  target.writer = add_action({kRegisterWrites});
  path_.actions[target.writer].is_unused = true;
  link_within(target, target.writer, false);
}

ActionId PathBuilder::add_action(std::initializer_list<Primitive> sets) {
  const auto id = static_cast<ActionId>(path_.actions.size());
  Action& action = path_.actions.emplace_back();
  action.instruction = instruction_;
  action.instance = instances_;
  action.step = steps_;
  action.whole = id;
  for (const Primitive set : sets) action.sets.set(set);
  if (!action.sets[kRegisterReads] && !action.sets[kRegisterWrites] && !action.sets[kImplicit]) {
    link_from(kCtrl, branches_.strong, id);
    link_from(kPickCtrl, branches_.picked, id);
  }
  return id;
}

void PathBuilder::link(Primitive relation, ActionId from, ActionId to) {
  path_.links.push_back({relation, from, to});
  path_.present.set(relation);
}

void PathBuilder::link_from(Primitive relation, const ActionSet& sources, ActionId to) {
  sources.for_each([&](ActionId from) {
    if (from != to) link(relation, from, to);
  });
}

void PathBuilder::link_within(const Datum& datum, ActionId to, bool is_data) {
  if (!wanted_.registers) return;
  for (MicroOpSet rest = datum.data | datum.control; rest != 0; rest &= rest - 1) {
    const auto op = static_cast<std::size_t>(std::countr_zero(rest));
    const ActionId from = event_of(op, is_data);
    if (from != to) link((datum.data & bit(op)) != 0 ? kIicoData : kIicoCtrl, from, to);
  }
}

// A register that is both an address and data is read once as each.
ActionId PathBuilder::event_of(std::size_t op, bool is_data) {
  const std::size_t port = is_data ? 1 : 0;
  if ((has_event_[port] & bit(op)) != 0) return events_[op][port];
  has_event_[port] |= bit(op);
  const ActionId read = events_[op][port] = add_action({kRegisterReads, is_data ? kDataReads : kRegisterReads});
  const ActionId writer = data_[op].writer;
  path_.actions[writer].is_unused = false;
  link(kRfReg, writer, read);
  return read;
}

Path PathBuilder::finish() {
  for (const Observable& observable : program_.observables) {
    if (observable.kind != Observable::Kind::kRegister || observable.thread != thread_) continue;
    const Register name = observable.name;
    path_.observed.push_back(changed_.contains(name) ? term_of(registers_[slot_of_[name]])
                                                     : term_of({program_.threads[thread_].registers[name]}));
  }
  for (const Action& action : path_.actions) path_.present |= action.sets;
  return std::move(path_);
}

}  // namespace ravel::cat
