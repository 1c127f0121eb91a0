#include "src/analysis/races/sequential_thread.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>

#include "ravel/arithmetic.hpp"
#include "ravel/bytes.hpp"
#include "ravel/faults.hpp"
#include "ravel/limits.hpp"

namespace ravel::races {
namespace {

constexpr unsigned kCountedRepeats = 8;  // For a loop that tests a counter as well as memory.

}  // namespace

SequentialThread::SequentialThread(const Program& program, ThreadId id, unsigned unroll)
    : program_(&program), id_(id), unroll_(unroll), registers_(program.threads[id].registers) {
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

// Starts again from the first micro-op after each access, and changes nothing until it reaches the last.
void SequentialThread::run_instruction(const Instruction& instruction) {
  std::array<Word, kMaxMicroOps> values{};
  Word loaded = 0;  // The micro-ops whose values depend on memory.
  std::size_t accesses = 0;
  const MicroOps& ops = instruction.ops;
  for (std::size_t n = 0; n < ops.size(); ++n) {
    const MicroOp& op = ops[n];
    const Word a = values[op.inputs[0]];
    const Word b = values[op.inputs[1]];
    for (std::size_t input = 0; input < op.input_count; ++input) loaded |= (loaded >> op.inputs[input] & 1) << n;
    if (op.op == Op::kConstant) {
      values[n] = op.immediate;
    } else if (is_arithmetic(op.op)) {
      values[n] = compute(op.op, a, b, values[op.inputs[2]], op.immediate);
    } else if (op.op == Op::kReadRegister) {
      values[n] = registers_[op.immediate];
      loaded |= Word{loaded_registers_.contains(op.immediate)} << n;
    } else if (op.op == Op::kLoad || op.op == Op::kStore) {
      if (accesses == results_.size()) return stop_at(instruction, op, a, b);
      values[n] = results_[accesses++];
      loaded |= bit(n);
    }
  }

  results_.clear();
  Address target = instruction.next_address();
  bool closes_loop = false;
  for (const MicroOp& op : ops) {
    const Word a = values[op.inputs[0]];
    const bool is_loaded = (loaded & bit(op.inputs[0])) != 0;
    if (op.op == Op::kWriteRegister) {
      registers_[op.immediate] = a;
      loaded_registers_.put(op.immediate, is_loaded);
    } else if (is_branch(op.op)) {
      target = op.op != Op::kBranch ? a : a != 0 ? op.immediate : target;
      if (op.op == Op::kCall || op.op == Op::kReturn) continue;
      closes_loop = target <= instruction.address;
      tested_memory_ |= is_loaded;
      tested_counter_ |= !is_loaded && op.op == Op::kBranch && ops[op.inputs[0]].op != Op::kConstant;
    }
  }
  go_to(instruction, target, closes_loop);
}

void SequentialThread::stop_at(const Instruction& instruction, const MicroOp& op, Address address, Word value) {
  const Footprint footprint = {address, op.size};
  if (find_region(*program_, footprint) == nullptr) {
    throw InputError(instruction.span, fmt::format("thread {} can access {} bytes at {:#x}, outside every variable",
                                                   id_, footprint.size, address));
  }
  const bool is_write = op.op == Op::kStore;
  next_ = {.thread = id_,
           .instruction = instruction.span,
           .is_write = is_write,
           .is_locked = op.access.atomicity == Atomicity::kAtomic,
           .footprint = footprint,
           .value = is_write ? zero_extend(value, 8U * op.size) : 0};
}

void SequentialThread::go_to(const Instruction& from, Address target, bool closes_loop) {
  const Thread& thread = program_->threads[id_];
  const auto found = std::ranges::lower_bound(thread.code, target, {}, &Instruction::address);
  if (target != (found == thread.code.end() ? thread.text.end() : found->address)) {
    throw InputError(from.span, fmt::format("thread {} can go on to an address that holds no instruction", id_));
  }
  const auto to = static_cast<std::size_t>(found - thread.code.begin());
  if (closes_loop) {
    repeats_.erase(repeats_.lower_bound(to), repeats_.lower_bound(at_));  // Inner loops start afresh.
    const unsigned bound = tested_counter_ ? std::max(unroll_, kCountedRepeats) : unroll_;
    is_past_loop_bound_ |= tested_memory_ && ++repeats_[at_] > bound;
    tested_memory_ = tested_counter_ = false;
  }
  at_ = to;
}

}  // namespace ravel::races
