// Values, registers and branches. path_accesses.cpp has memory.
#include "models/cat/engine/path_builder.hpp"

#include <algorithm>

#include "ravel/arithmetic.hpp"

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

void PathBuilder::Datum::depend_on(const Datum& other) {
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

PathBuilder::Datum PathBuilder::arithmetic(const MicroOp& op) {
  Datum result;
  std::array<Word, 3> values{};
  bool has_term = false;
  bool has_zero = false;
  for (std::size_t n = 0; n < op.input_count; ++n) {
    const Datum& input = data_[op.inputs[n]];
    result.depend_on(input);
    values[n] = input.value;
    has_term |= input.term != 0;
    has_zero |= input.term == 0 && input.value == 0;
  }
  const bool same = op.input_count == 2 && data_[op.inputs[0]].term == data_[op.inputs[1]].term;
  if (!has_term) {
    result.value = compute(op.op, values[0], values[1], values[2], op.immediate);
  } else if (const std::optional<Word> value = result_regardless(op.op, same, has_zero)) {
    result.value = *value;
  } else {
    Term term{op.op, {}, op.immediate};
    for (std::size_t n = 0; n < op.input_count; ++n) term.inputs[n] = term_of(data_[op.inputs[n]]);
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
  Step step{instruction.next_address()};
  if (instruction.trap) fault(instruction.span, instruction.trap->cause);
  if (path_.actions.size() + kActionsPerInstruction > kMaxActions || path_.terms.size() > kMaxTerms) {
    end(Path::Ending::kRunLength);
  }
  instruction_ = &instruction;
  data_.clear();
  loads_.clear();
  stores_.clear();
  has_event_ = {};
  takes_second_.reset();
  for (std::size_t n = 0; n < instruction.ops.size() && !has_ended(); ++n) run(n, step);
  if (has_ended()) return step;
  for (const MicroOp& op : instruction.ops) {
    if (op.op == Op::kWriteRegister) write_register(op);
  }
  ++instances_;
  ++steps_;
  return step;
}

void PathBuilder::run(std::size_t n, Step& step) {
  const MicroOp& op = instruction_->ops[n];
  Datum& result = data_.emplace_back();
  const auto input = [&](std::size_t index) -> const Datum& { return data_[op.inputs[index]]; };
  switch (op.op) {
    case Op::kConstant: result.value = op.immediate; break;
    case Op::kGuess:
      result = {.value = decide(input(0)) ? 1U : 0U,
                .picked = input(0).picked,
                .control = input(0).data | input(0).control,
                .is_from_memory = input(0).is_from_memory};
      break;
    case Op::kPick:
      result = input(decide(input(0)) ? 1 : 2);
      result.depend_on(input(0));
      break;
    case Op::kEither:
      if (!takes_second_) takes_second_ = decide(input(2)) && forks_.choose(2) != 0;
      result = input(*takes_second_ ? 1 : 0);
      if (*takes_second_) result.depend_on(input(2));
      break;
    case Op::kExclusiveSuccess: result = {.value = may_pair() ? forks_.choose(2) : 0, .is_from_memory = true}; break;
    case Op::kReadRegister:
      if (changed_.contains(op.immediate)) {
        result = registers_[slot_of_[op.immediate]];
      } else {
        result.value = program_.threads[thread_].registers[op.immediate];
      }
      result.data = result.picked.is_empty() ? 0 : bit(n);
      result.control = 0;
      break;
    case Op::kName: {
      const std::string_view name = kSetNames[op.immediate];
      const auto set = static_cast<Primitive>(kNamed + op.immediate);
      add_action({set, name.starts_with("DC.") || name.starts_with("IC.") ? set : kFences});
      break;
    }
    case Op::kLoad: load(n); break;
    case Op::kStore: store(n, step); break;
    case Op::kClearExclusive: reservation_.clear(); break;
    case Op::kCleanLine:
    case Op::kInvalidateLine: maintain_line(op); break;
    case Op::kWriteRegister:
    case Op::kBarrier: break;
    default:
      if (is_branch(op.op)) return branch(op, step);
      result = arithmetic(op);
  }
}

void PathBuilder::branch(const MicroOp& op, Step& step) {
  const Datum& input = data_[op.inputs[0]];
  if (op.op != Op::kBranch) {
    step.next = resolve(input);
  } else if (op.immediate != step.next && decide(input)) {
    step.next = op.immediate;
  }
  if (wanted_.branches && instruction_->ops[op.inputs[0]].op != Op::kConstant) {
    link_within(input, add_action({kBranches}), false);
  }
  step.branches_on_memory = input.is_from_memory;
  branches_.depend_on(input);
}

void PathBuilder::write_register(const MicroOp& op) {
  if (!changed_.contains(op.immediate)) {
    changed_.insert(op.immediate);
    slot_of_[op.immediate] = static_cast<std::uint8_t>(registers_.size());
    registers_.emplace_back();
  }
  Datum& target = registers_[slot_of_[op.immediate]] = data_[op.inputs[0]];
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
  for (Ops rest = datum.data | datum.control; rest != 0; rest &= rest - 1) {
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
