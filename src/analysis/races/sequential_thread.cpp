#include "src/analysis/races/sequential_thread.hpp"

#include <algorithm>
#include <bit>

#include "ravel/bytes.hpp"
#include "src/core/access.hpp"
#include "src/core/evaluator.hpp"

namespace ravel::races {

SequentialThread::SequentialThread(const Program& program, ThreadId id, LoopPolicy policy)
    : program_(&program), id_(id), policy_(policy), registers_(program.threads[id].registers) {
  run();
}

ByteSet SequentialThread::bytes_left() const { return all_bytes(next_->footprint) & ~written_; }

void SequentialThread::finish_read(Word value) {
  results_.push_back(value);
  run();
}

void SequentialThread::finish_write(ByteSet bytes) {
  written_ |= bytes;
  if (bytes_left() != 0) return;
  written_ = 0;
  results_.push_back(0);
  run();
}

void SequentialThread::append_key(std::vector<Word>& key) const {
  if (!next_) return key.push_back(0);
  key.push_back((at_ + 1) << 16 | results_.size() << 8 | written_);
  key.insert(key.end(), results_.begin(), results_.end());
  key.insert(key.end(), registers_.begin(), registers_.end());
}

// Brent's cycle detection finds a loop that never reaches memory again.
void SequentialThread::run() {
  const std::vector<Instruction>& code = program_->threads[id_].code;
  std::size_t marked_at = code.size();
  std::vector<Word> marked_registers;
  next_.reset();
  for (std::uint64_t jumps = 0; at_ < code.size() && !next_ && !ran_too_long();) {
    const std::size_t from = at_;
    run_instruction(code[at_]);
    if (next_ || at_ > from) continue;
    if (at_ == marked_at && registers_ == marked_registers) return;
    ++backward_jumps_;
    if (!std::has_single_bit(++jumps)) continue;
    marked_at = at_;
    marked_registers = registers_;
  }
}

struct Datum {
  Word value = 0;
  bool is_loaded = false;
};

// Starts again from the first micro-op after each access, and changes nothing until it gets to the last.
class SequentialThread::Run : public Semantics<Datum> {
 public:
  Run(SequentialThread& thread, const Instruction& instruction) : thread_(thread), instruction_(instruction) {}

  bool has_stopped() const { return thread_.next_.has_value(); }
  static Datum pick(const Operation& op) { return {(op.a().value != 0 ? op.b() : op.c()).value, is_loaded(op)}; }
  static Datum arithmetic(const Operation& op) { return {compute(op, &Datum::value), is_loaded(op)}; }
  static Datum exclusive_success(const Operation& /*op*/) { throw std::logic_error("x86 has no exclusives"); }
  Datum read_register(const Operation& op) const {
    return {thread_.registers_[op->immediate], thread_.loaded_registers_.contains(op->immediate)};
  }
  Datum load(const Operation& op) { return access(op, 0); }
  Datum store(const Operation& op) {
    return op.c().value != 0 ? access(op, zero_extend(op.b().value, 8U * op->size)) : Datum{};
  }
  void branch(const Operation& op) { branch_op = &op.micro_op; }

  void write_register(const Operation& op) {
    thread_.registers_[op->immediate] = op.a().value;
    thread_.loaded_registers_.put(op->immediate, op.a().is_loaded);
  }

  const MicroOp* branch_op = nullptr;

 private:
  static bool is_loaded(const Operation& op) {
    return std::ranges::any_of(std::span(op->inputs).first(op->input_count),
                               [&](auto n) { return op.values[n].is_loaded; });
  }

  Datum access(const Operation& op, Word written) {
    if (accesses_ < thread_.results_.size()) return {thread_.results_[accesses_++], true};
    const Footprint footprint = {op.a().value, op->size};
    const AccessClass kind = classify(*thread_.program_, instruction_.ops, op.n, footprint.address);
    if (kind == AccessClass::kFaults)
      throw InputError(instruction_.span, describe_bad_access(*thread_.program_, thread_.id_, footprint));
    thread_.is_bytewise_ = kind == AccessClass::kBytewise;
    thread_.next_ = {.thread = thread_.id_,
                     .instruction = instruction_.span,
                     .is_write = op->op == Op::kStore,
                     .is_locked = op->access.atomicity == Atomicity::kAtomic,
                     .footprint = footprint,
                     .value = written};
    return {};
  }

  SequentialThread& thread_;
  const Instruction& instruction_;
  std::size_t accesses_ = 0;
};

void SequentialThread::run_instruction(const Instruction& instruction) {
  if (instruction.trap) throw InputError(instruction.span, instruction.trap->cause);
  Values<Datum> values;
  Run engine(*this, instruction);
  if (!evaluate(instruction.ops, engine, values)) return;
  results_.clear();
  if (engine.branch_op == nullptr) return go_to(instruction, instruction.next_address(), false);
  const MicroOp& branch = *engine.branch_op;
  const Datum input = values[branch.inputs[0]];
  const Address target = target_of(instruction, branch, input.value);
  const bool may_close_loop = branch.op == Op::kBranch || branch.op == Op::kJump;
  iteration_.tests_memory |= may_close_loop && input.is_loaded;
  iteration_.tests_counter |=
      branch.op == Op::kBranch && !input.is_loaded && instruction.ops[branch.inputs[0]].op != Op::kConstant;
  go_to(instruction, target, may_close_loop && target <= instruction.address);
}

void SequentialThread::go_to(const Instruction& from, Address target, bool closes_loop) {
  const Thread& thread = program_->threads[id_];
  const auto found = std::ranges::lower_bound(thread.code, target, {}, &Instruction::address);
  if (target != (found == thread.code.end() ? thread.text.end() : found->address)) {
    throw InputError(from.span, describe_bad_branch(id_));
  }
  const auto to = static_cast<std::size_t>(found - thread.code.begin());
  if (closes_loop) {
    repeats_.erase(repeats_.lower_bound(to), repeats_.lower_bound(at_));  // Inner loops start afresh.
    is_past_loop_bound_ |= iteration_.tests_memory && !policy_.may_repeat(iteration_, repeats_[at_]);
    iteration_ = {};
  }
  at_ = to;
}

}  // namespace ravel::races
