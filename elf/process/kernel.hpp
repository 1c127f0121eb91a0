// Linux, as far as a process that only computes can tell. Nothing that it does reaches the host.
#pragma once

#include <atomic>

#include "elf/process/code.hpp"

namespace ravel::elf {

struct ProcessOptions {
  std::vector<std::string> arguments;  // With the program's name.
  Processor processor;
  bool has_summaries = true;
  Word stack_size = Word{8} << 20;
};

// What a process's executions have met with.
enum class Met : std::uint8_t {
  kReasonForOtherHeap,  // Junk was read, or a freed address could have come back.
  kMainThreadExit,
  kWideChoice,  // An execution got to its end with a value that only stands for many.
  kChoice,
  kSleep,
  kClock,
  kRandomness,
  kInput,
  kCoreCount,
};

class Kernel final : public process::System {
 public:
  // One search has both: a freed address never comes back and new blocks hold junk, or else it comes back at once and
  // they hold what they did.
  enum class Heap : std::uint8_t { kFresh, kReused };

  // `question` has the observables and the code. With `counts_threads`, glibc's count of them is kept up.
  Kernel(const Objects& files, const ProcessOptions& settings, const Program& question, Heap kind, bool counts_threads);

  // The process as execve leaves it. Throws InputError.
  process::Snapshot start() const;

  const Program& program() const override { return program_; }
  Register stack_pointer() const override { return abi[kStack]; }
  void serve(Word number, process::Guest& guest) const override;
  bool may_read_ahead(Address instruction) const override;
  bool may_nest_stacks() const override { return may_nest_stacks_; }
  void note_junk_read() const override { meet(Met::kReasonForOtherHeap); }
  Address idle_count() const override;
  process::Place place_of(Address instruction, std::span<const process::Call> calls) const override {
    return objects.place_of(instruction, calls);
  }

  void meet(Met what) const;
  bool has_met(Met what) const { return (met_.load(std::memory_order_relaxed) & bit(Word(what))) != 0; }
  Word all_met() const { return met_; }  // A bit for each.
  // The loader has looked for this file in vain.
  void miss(const std::string& name) const;
  // Why the loader gave up, having printed `output`.
  std::string explain_loading(std::string_view output) const;

  const Objects& objects;
  const ProcessOptions& options;
  const Heap heap;
  const Abi abi;
  const std::vector<Register> call_registers;  // Of a system call's number, and then of its arguments.

 private:
  const Program& program_;
  const bool counts_threads_;
  const bool may_nest_stacks_;
  mutable std::atomic<Word> met_ = 0;
  mutable std::mutex mutex_;
  mutable std::vector<std::string> misses_;
};

}  // namespace ravel::elf
