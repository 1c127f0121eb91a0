#include "litmus/wsl/lower.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/endian/conversion.hpp>

#include "litmus/wsl/action.hpp"
#include "litmus/wsl/evaluate.hpp"
#include "ravel/limits.hpp"

namespace ravel::wsl {
namespace {

constexpr std::size_t kMaxLocals = 63;  // Saved traces know a program by its registers, among other things.

constexpr std::uint32_t kInstructionBytes = 4;
constexpr Address kThreadStride = 0x1'0000;
constexpr std::size_t kMaxLoweringDepth = 4 * kMaxNesting;  // Of blocks and calls together.
constexpr std::size_t kMaxLoweringSteps = 100'000;          // Calls of empty procedures make no instructions.

constexpr BarrierKind kFullFence = {.read_read = true, .read_write = true, .write_read = true, .write_write = true};
constexpr BarrierKind kLightFence = {.read_read = true, .read_write = true, .write_write = true};

// Whether it needs actions of its own.
bool has_effect(const Expression& expression) {
  return expression.kind == Expression::Kind::kCall || expression.kind == Expression::Kind::kCas ||
         std::ranges::any_of(expression.operands, has_effect);
}

// One thread's code.
class Lowering {
 public:
  Lowering(const Module& module, Side side, Labels& labels, Address start)
      : module_(module), side_(side), labels_(labels), start_(start) {}

  Thread lower_thread(const Block& body, absl::flat_hash_map<std::string, Register>& outermost) {
    for (const Statement& statement : body) lower_statement(statement);
    for (const Local& local : locals_) outermost[local.name] = local.place;
    return {{start_, here() - start_}, std::move(code_), std::vector<Word>(kMaxLocals)};
  }

 private:
  using Jumps = std::vector<std::size_t>;  // Branches whose target is still to come.

  struct Local {
    std::string name;  // Empty for a temporary.
    Register place;
  };

  // A thread's own code, or one call.
  struct Frame {
    const Procedure* procedure = nullptr;
    std::size_t first_local = 0;
    std::optional<Register> result;
    Jumps returns;
    std::vector<Jumps> breaks;  // For each enclosing loop.
  };

  Address here() const { return start_ + code_.size() * kInstructionBytes; }
  Action begin(SourceSpan span) const { return {module_.values(), span}; }

  std::size_t emit(Instruction instruction, std::string_view note = {}) {
    if (code_.size() == kMaxInstructionsPerThread) {
      fail(instruction.span, "with its calls expanded, a thread may have at most {} actions",
           kMaxInstructionsPerThread);
    }
    instruction.address = here();
    instruction.size = kInstructionBytes;
    if (!note.empty()) labels_.notes[here()] = note;
    code_.push_back(std::move(instruction));
    return code_.size() - 1;
  }

  void jump(SourceSpan span, Jumps& to) {
    to.push_back(emit({.span = span, .ops = {MicroOp{}, MicroOp{.op = Op::kJump, .input_count = 1}}}, "goes on"));
  }

  void land(const Jumps& jumps, Address target) {
    for (const std::size_t from : jumps) {
      MicroOps& ops = code_[from].ops;
      (ops.back().op == Op::kJump ? ops.front() : ops.back()).immediate = target;
    }
  }
  void land(const Jumps& jumps) { land(jumps, here()); }

  // A register keeps one name throughout the program for as long as there are enough of them.
  Register allocate(const std::string& name, SourceSpan span) {
    std::vector<std::string>& names = labels_.registers;
    std::optional<Register> spare;
    for (Register n = 0; n < static_cast<Register>(names.size()); ++n) {
      if (std::ranges::count(locals_, n, &Local::place) != 0) continue;
      if (names[n] == name) return n;
      spare = n;
    }
    if (names.size() < kMaxLocals) {
      names.push_back(name);
      return static_cast<Register>(names.size() - 1);
    }
    if (!spare) fail(span, "at most {} local variables may be in use at once", kMaxLocals);
    names[*spare].clear();
    return *spare;
  }

  Register temporary(SourceSpan span) {
    locals_.push_back({"", allocate("", span)});
    return locals_.back().place;
  }

  std::optional<Register> find_local(const std::string& name) const {
    const auto visible = std::span(locals_).subspan(frames_.back().first_local);
    const auto found = std::ranges::find(visible, name, &Local::name);
    return found == visible.end() ? std::nullopt : std::optional(found->place);
  }

  void check_is_new(const Name& name) const {
    module_.check_is_new(name);
    if (find_local(name.text)) fail(name.span, "'{}' is already a local variable here", name.text);
  }

  const SharedVariable* find_shared(const Expression& use) const {
    const SharedVariable* const variable =
        use.kind == Expression::Kind::kName ? module_.find_variable(use.name) : nullptr;
    if (variable != nullptr && variable->side != side_) {
      fail(use.span, "'{}' belongs to the {}; only the relation may use both sides' variables", use.name,
           side_ == Side::kConcrete ? "specification" : "implementation");
    }
    return variable;
  }

  // Expressions with no effects, within one action.

  std::optional<Cell> cell_of(Action& action, const Expression& place) {
    const bool is_indexed = place.applies(Function::kIndex);
    const SharedVariable* const variable = find_shared(is_indexed ? place.operands[0] : place);
    if (variable == nullptr || (is_indexed && !variable->is_array)) return std::nullopt;
    if (!is_indexed && variable->is_array)
      fail(place.span, "'{0}' is an array; use one element, as in '{0}[0]'", place.name);
    const Value base = action.constant(variable->address);
    if (!is_indexed) return Cell{variable->address, base};
    const Value index = value_of(action, place.operands[1]);
    return Cell{variable->address,
                action.apply(Function::kElement, {base, index, action.constant(variable->initial.size())})};
  }

  bool is_constant(const Expression& expression) const {
    using enum Expression::Kind;
    if (expression.kind == kName) return module_.find_constant(expression.name).has_value();
    return (expression.kind == kValue || expression.kind == kSequence) &&
           std::ranges::all_of(expression.operands, [&](const Expression& part) { return is_constant(part); });
  }

  Value value_of(Action& action, const Expression& expression) {
    using enum Expression::Kind;
    if (is_constant(expression)) return action.constant(evaluate_constant(module_, expression));
    if (const std::optional<Cell> cell = cell_of(action, expression)) return action.load(*cell);
    switch (expression.kind) {
      case kTemporary: return action.read(static_cast<Register>(expression.value));
      case kName:
        if (const std::optional<Register> local = find_local(expression.name)) return action.read(*local);
        module_.refuse_unknown(expression);
      case kThreadLocal: fail(expression.span, "only the final condition can name a thread's local");
      case kSequence: return sequence_of(action, expression.operands);
      case kApply: break;
      default: fail(expression.span, "an atomic block cannot hold a call or a 'cas'; write it out with 'if'");
    }
    std::vector<Value> operands;
    operands.reserve(expression.operands.size());
    for (const Expression& operand : expression.operands) operands.push_back(value_of(action, operand));
    return action.apply(expression.function, operands);
  }

  Value sequence_of(Action& action, std::span<const Expression> elements) {
    Value sequence = action.constant(module_.values().sequence({}));
    for (const Expression& element : elements)
      sequence = action.apply(Function::kAppend, {sequence, value_of(action, element)});
    return sequence;
  }

  void assign(Action& action, const Expression& target, Value value) {
    if (const std::optional<Cell> cell = cell_of(action, target)) return action.store(*cell, value);
    if (target.applies(Function::kIndex)) {
      const Expression& whole = target.operands[0];
      const Value updated =
          action.apply(Function::kUpdate, {value_of(action, whole), value_of(action, target.operands[1]), value});
      return assign(action, whole, updated);
    }
    if (target.kind != Expression::Kind::kName || module_.find_constant(target.name))
      fail(target.span, "this cannot be assigned to; expected a variable or an element of one");
    if (!find_local(target.name)) module_.refuse_unknown(target);
    action.assign(*find_local(target.name), value);
  }

  // Returns the new variable, which is not yet in scope. A local array is a sequence.
  Local declare(Action& action, const Variable& variable) {
    check_is_new(variable.name);
    const std::size_t size = variable.size ? module_.size_of(variable, kMaxSequence) : 0;
    Value value = variable.is_listed        ? sequence_of(action, variable.values)
                  : variable.values.empty() ? action.constant(0)
                                            : value_of(action, variable.values.front());
    if (variable.size && !variable.is_listed) {
      const Word element = variable.values.empty() ? 0 : evaluate_constant(module_, variable.values.front());
      value = action.constant(module_.values().sequence(std::vector(size, element)));
    }
    Local local = {variable.name.text, allocate(variable.name.text, variable.name.span)};
    action.declare(local.place, value);
    return local;
  }

  void add_to_action(Action& action, const Block& block) {
    using enum Statement::Kind;
    const std::size_t outer = locals_.size();
    for (const Statement& statement : block) {
      const std::vector<Expression>& parts = statement.expressions;
      switch (statement.kind) {
        case kSkip: break;
        case kLocal: locals_.push_back(declare(action, *statement.variable)); break;
        case kAssign: assign(action, parts[0], value_of(action, parts[1])); break;
        case kGuard: action.guard(value_of(action, parts[0])); break;
        case kAtomic: add_to_action(action, statement.blocks[0]); break;
        case kIf: add_conditional(action, value_of(action, parts[0]), statement.blocks); break;
        default:
          fail(statement.span,
               "an atomic block may hold only assignments, guards, 'local' and 'if'; move this outside it");
      }
    }
    for (; locals_.size() > outer; locals_.pop_back()) action.forget(locals_.back().place);
  }

  void add_conditional(Action& action, Value condition, std::span<const Block> arms) {
    for (std::size_t arm = 0; arm < arms.size(); ++arm) {
      if (arms[arm].empty()) continue;
      const std::optional<Value> outer =
          action.assume(arm == 0 ? condition : action.apply(Function::kNot, {condition}));
      add_to_action(action, arms[arm]);
      action.restore(outer);
    }
  }

  // Expressions with effects.

  // Runs the calls and CASes of an expression, left to right. What is left of it reads their results from temporaries.
  Expression without_effects(const Expression& expression) {
    if (!has_effect(expression)) return expression;
    const bool is_lazy = expression.applies(Function::kAnd) || expression.applies(Function::kOr) ||
                         expression.applies(Function::kSelect) || expression.kind == Expression::Kind::kCas;
    Expression rest = {.kind = Expression::Kind::kTemporary, .span = expression.span};
    if (expression.kind == Expression::Kind::kCall) {
      rest.value = temporary(expression.span);
      call(expression, static_cast<Register>(rest.value));
    } else if (is_lazy) {
      rest.value = temporary(expression.span);
      select(expression, static_cast<Register>(rest.value));
    } else {
      rest = {.kind = expression.kind, .span = expression.span, .function = expression.function};
      for (const Expression& operand : expression.operands) rest.operands.push_back(without_effects(operand));
    }
    return rest;
  }

  void bind(Register name, const Expression& expression, SourceSpan span, std::string_view note = {}) {
    const std::size_t outer = locals_.size();
    const Expression value = without_effects(expression);
    Action action = begin(span);
    action.declare(name, value_of(action, value));
    emit(action.finish(), note);
    locals_.resize(outer);
  }

  void select(const Expression& expression, Register result) {
    const bool has_arms = expression.applies(Function::kSelect);
    Jumps otherwise;
    Jumps done;
    branch(has_arms ? expression.operands[0] : expression, false, otherwise, expression.span);
    bind(result, has_arms ? expression.operands[1] : Expression{.value = 1}, expression.span, "gives its result");
    jump(expression.span, done);
    land(otherwise);
    bind(result, has_arms ? expression.operands[2] : Expression{.value = 0}, expression.span, "gives its result");
    land(done);
  }

  // Jumps if the condition's truth is `when`.
  void branch(const Expression& condition, bool when, Jumps& to, SourceSpan span) {
    const std::vector<Expression>& operands = condition.operands;
    const bool is_and = condition.applies(Function::kAnd);
    if (has_effect(condition)) {
      if (condition.kind == Expression::Kind::kCas) return branch_on_cas(condition, when, to);
      if (condition.applies(Function::kNot)) return branch(operands[0], !when, to, span);
      if (is_and || condition.applies(Function::kOr)) {
        Jumps settled;
        branch(operands[0], !is_and, is_and == when ? settled : to, span);
        branch(operands[1], when, to, span);
        return land(settled);
      }
    }
    const std::size_t outer = locals_.size();
    const Expression rest = without_effects(condition);
    Action action = begin(span);
    const Value value = value_of(action, rest);
    const Value jumps = when ? action.truth(value) : action.apply(Function::kNot, {value});
    locals_.resize(outer);
    if (action.constant_of(jumps) == 1) return jump(span, to);
    if (action.constant_of(jumps) != 0) to.push_back(emit(action.finish(jumps)));
  }

  void choose(SourceSpan span, Jumps& to) {
    Action action = begin(span);
    to.push_back(emit(action.finish(action.choose()), "chooses"));
  }

  // Definition (38): a choice between an atomic guard and store, and the opposite guard alone.
  void branch_on_cas(const Expression& cas, bool when, Jumps& to) {
    const std::size_t outer = locals_.size();
    std::vector<Expression> operands;
    operands.reserve(cas.operands.size());
    for (const Expression& operand : cas.operands) operands.push_back(without_effects(operand));
    const auto attempt = [&](bool succeeds) {
      Action action = begin(cas.span);
      const std::optional<Cell> cell = cell_of(action, operands[0]);
      if (!cell) fail(operands[0].span, "'cas' needs a shared variable or an element of a shared array");
      const Value found = action.load(*cell);
      action.guard(
          action.apply(succeeds ? Function::kEqual : Function::kNotEqual, {found, value_of(action, operands[1])}));
      if (succeeds) action.store(*cell, value_of(action, operands[2]));
      emit(action.finish(), succeeds ? "succeeds" : "fails");
    };
    Jumps other;
    choose(cas.span, other);
    attempt(when);
    jump(cas.span, to);
    land(other);
    attempt(!when);
    locals_.resize(outer);
  }

  const Procedure& callee_of(const Expression& call, bool needs_result) const {
    const Procedure* const callee = module_.find_procedure(call.name, side_);
    const auto refuse = [&](std::string_view cause) {
      return InputError(call.span, fmt::format("'{}' {}", call.name, cause));
    };
    if (callee == nullptr) throw refuse("is no procedure here; define it with 'proc'");
    if (callee->formula)
      throw refuse("is a function, which only the final condition and the relation can call; use 'proc'");
    if (std::ranges::count(frames_, callee, &Frame::procedure) != 0) throw refuse("calls itself; use a loop");
    if (needs_result && !callee->has_result) throw refuse("returns no value");
    check_arity(call, callee->parameters.size());
    return *callee;
  }

  void call(const Expression& expression, std::optional<Register> result) {
    const Procedure& callee = callee_of(expression, result.has_value());
    const std::size_t outer = locals_.size();
    if (!result && callee.has_result) result = temporary(expression.span);
    const std::size_t first = locals_.size();
    for (std::size_t n = 0; n < callee.parameters.size(); ++n) {
      const Name& name = callee.parameters[n].name;
      locals_.push_back({"", allocate(name.text, name.span)});
      bind(locals_.back().place, expression.operands[n], expression.span, "passes " + name.text);
    }
    frames_.push_back({&callee, first, result});
    for (std::size_t n = 0; n < callee.parameters.size(); ++n) {
      check_is_new(callee.parameters[n].name);
      locals_[first + n].name = callee.parameters[n].name.text;
    }
    lower_block(callee.body);
    if (!callee.body.empty() && callee.body.back().kind == Statement::Kind::kReturn) {
      // The last jump would lead to the next instruction.
      code_.pop_back();
      labels_.notes.erase(here());
      frames_.back().returns.pop_back();
    } else if (result) {
      const Word missing =
          module_.values().error(fmt::format("'{}' can end with no value to return", callee.name.text));
      Action action = begin(callee.name.span);
      action.guard(action.constant(missing));
      action.declare(*result, action.constant(0));
      emit(action.finish());
    }
    land(frames_.back().returns);
    frames_.pop_back();
    locals_.resize(outer);
  }

  // Statements.

  void lower_block(const Block& block) {
    const std::size_t outer = locals_.size();
    for (const Statement& statement : block) lower_statement(statement);
    locals_.resize(outer);
  }

  void lower_statement(const Statement& statement) {
    using enum Statement::Kind;
    if (++depth_ > kMaxLoweringDepth || ++steps_ > kMaxLoweringSteps)
      fail(statement.span, "with its calls expanded, this thread is too long or too deeply nested");
    switch (statement.kind) {
      case kSkip: break;
      case kIf: lower_if(statement); break;
      case kWhile:
      case kDoWhile: lower_loop(statement); break;
      case kChoice: lower_choice(statement); break;
      case kCall: lower_call(statement); break;
      case kReturn: lower_return(statement); break;
      case kBreak:
        if (frames_.back().breaks.empty()) fail(statement.span, "'break' is outside every loop");
        jump(statement.span, frames_.back().breaks.back());
        break;
      default: lower_action(statement);
    }
    --depth_;
  }

  void lower_action(Statement statement) {
    using enum Statement::Kind;
    const std::size_t outer = locals_.size();
    for (Expression& part : statement.variable ? statement.variable->values : statement.expressions)
      part = without_effects(part);
    Action action = begin(statement.span);
    std::optional<Local> declared;
    switch (statement.kind) {
      case kFence: action.barrier(kFullFence); break;
      case kLightweightFence: action.barrier(kLightFence); break;
      case kControlFence: action.barrier({.instruction_sync = true}); break;
      case kLocal: declared = declare(action, *statement.variable); break;
      default: add_to_action(action, {statement});
    }
    emit(action.finish());
    locals_.resize(outer);
    if (declared) locals_.push_back(*declared);
  }

  void lower_if(const Statement& statement) {
    Jumps otherwise;
    Jumps done;
    branch(statement.expressions[0], false, otherwise, statement.span);
    lower_block(statement.blocks[0]);
    if (!statement.blocks[1].empty()) jump(statement.span, done);
    land(otherwise);
    lower_block(statement.blocks[1]);
    land(done);
  }

  // The test is at the foot, as a compiler puts it, so that what only the test needs is dead at the loop's head. An
  // iteration of `while r = 0 { r := flag; }` is then idle.
  void lower_loop(const Statement& statement) {
    Jumps done;
    Jumps again;
    if (statement.kind == Statement::Kind::kWhile) branch(statement.expressions[0], false, done, statement.span);
    const Address head = here();
    frames_.back().breaks.emplace_back();
    lower_block(statement.blocks[0]);
    branch(statement.expressions[0], true, again, statement.span);
    land(again, head);
    land(done);
    land(frames_.back().breaks.back());
    frames_.back().breaks.pop_back();
  }

  void lower_choice(const Statement& statement) {
    Jumps done;
    for (const Block& arm : std::span(statement.blocks).first(statement.blocks.size() - 1)) {
      Jumps other;
      choose(statement.span, other);
      lower_block(arm);
      jump(statement.span, done);
      land(other);
    }
    lower_block(statement.blocks.back());
    land(done);
  }

  void lower_call(const Statement& statement) {
    const Expression& expression = statement.expressions[0];
    if (expression.kind == Expression::Kind::kCall) return call(expression, std::nullopt);
    Jumps done;
    branch_on_cas(expression, true, done);
    land(done);
  }

  void lower_return(const Statement& statement) {
    if (frames_.size() == 1) fail(statement.span, "'return' is outside every procedure");
    if (const std::optional<Register> result = frames_.back().result) {
      if (statement.expressions.empty())
        fail(statement.span, "this procedure returns a value elsewhere, so this needs one too");
      bind(*result, statement.expressions[0], statement.span);
    }
    jump(statement.span, frames_.back().returns);
  }

  const Module& module_;
  Side side_;
  Labels& labels_;
  Address start_;
  std::vector<Instruction> code_;
  std::vector<Local> locals_;  // Of every frame.
  std::vector<Frame> frames_ = {Frame{}};
  std::size_t depth_ = 0;
  std::size_t steps_ = 0;
};

// Both sides' variables: a side's code can reach only its own.
std::vector<Region> memory_of(const Module& module) {
  if (module.variables().empty()) return {};
  Region region = {.address = module.variables().front().address};
  for (const SharedVariable& variable : module.variables()) {
    for (const Word value : variable.initial) {
      region.bytes.resize(region.bytes.size() + kCellBytes);
      boost::endian::store_little_u64(&region.bytes[region.bytes.size() - kCellBytes], value);
    }
  }
  region.bytes.resize((region.bytes.size() + 15) / 16 * 16);
  return {std::move(region)};
}

}  // namespace

Lowered lower(const Module& module, Side side, std::span<const Block> threads) {
  Lowered lowered = {
      .program = {.architecture = Architecture::kWsl, .memory = memory_of(module), .data = module.data()}};
  for (const Block& body : threads) {
    Lowering lowering(module, side, lowered.labels, (lowered.locals.size() + 1) * kThreadStride);
    lowered.program.threads.push_back(lowering.lower_thread(body, lowered.locals.emplace_back()));
  }
  for (Thread& thread : lowered.program.threads) thread.registers.resize(lowered.labels.registers.size());
  return lowered;
}

void check_procedures(const Module& module) {
  for (const Side side : {Side::kConcrete, Side::kAbstract}) {
    const Syntax& syntax = module.syntax();
    for (const Procedure& procedure : side == Side::kConcrete ? syntax.procedures : syntax.operations) {
      if (procedure.formula) {
        check_function(module, procedure);
        continue;
      }
      const Expression call = {.kind = Expression::Kind::kCall,
                               .span = procedure.name.span,
                               .name = procedure.name.text,
                               .operands = std::vector<Expression>(procedure.parameters.size())};
      Labels labels;
      absl::flat_hash_map<std::string, Register> locals;
      Lowering(module, side, labels, kThreadStride).lower_thread({{Statement::Kind::kCall, call.span, {call}}}, locals);
    }
  }
}

}  // namespace ravel::wsl
