// An x86 thread that runs in program order, and stops at each memory access.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "src/analysis/races/races.hpp"
#include "src/core/loop_policy.hpp"
#include "src/core/register_set.hpp"

namespace ravel::races {

class SequentialThread {
 public:
  SequentialThread(const Program& program, ThreadId id, LoopPolicy policy);

  // Empty once the thread has ended, or will only ever loop. A read's value is not filled in.
  const std::optional<MemoryEvent>& next() const { return next_; }

  // A misaligned plain write reaches memory a byte at a time, in any order. These bytes of next() have yet to.
  ByteSet bytes_left() const;
  bool is_bytewise() const { return is_bytewise_; }

  // Each of these runs on to the next access, and throws InputError if the thread faults.
  void finish_read(Word value);
  void finish_write(ByteSet bytes);

  // Appends all that the thread's future depends on. That leaves out how near it is to a bound.
  void append_key(std::vector<Word>& key) const;

  bool is_past_loop_bound() const { return is_past_loop_bound_; }
  bool ran_too_long() const { return backward_jumps_ > kMaxBackwardJumps; }

 private:
  static constexpr unsigned kMaxBackwardJumps = 1'000'000;

  class Run;

  void run();
  void run_instruction(const Instruction& instruction);
  void go_to(const Instruction& from, Address target, bool closes_loop);

  const Program* program_;
  ThreadId id_;
  LoopPolicy policy_;

  std::size_t at_ = 0;  // Indexes the thread's code.
  std::vector<Word> registers_;
  std::vector<Word> results_;  // Of the accesses that the current instruction has made.
  ByteSet written_ = 0;
  bool is_bytewise_ = false;
  std::optional<MemoryEvent> next_;

  RegisterSet loaded_registers_;            // Those whose values depend on memory.
  Iteration iteration_;                     // Since a loop last repeated.
  std::map<std::size_t, Repeats> repeats_;  // By the loop's last instruction.
  unsigned backward_jumps_ = 0;
  bool is_past_loop_bound_ = false;
};

}  // namespace ravel::races
