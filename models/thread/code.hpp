// What can be known of a thread's code before it runs: where each instruction can lead, which values matter to the
// future, and where the loops are.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <set>
#include <vector>

#include "models/thread/variants.hpp"
#include "ravel/limits.hpp"
#include "ravel/program.hpp"
#include "src/core/evaluator.hpp"
#include "src/core/register_set.hpp"

namespace ravel::flat {

// An instruction's position in the code that its thread can reach, in address order. Code::end() stands for the end of
// the thread.
using CodeIndex = std::uint16_t;
constexpr CodeIndex kOutsideCode = 0xffff;

// A load-exclusive "writes" this register, and the store-exclusive that pairs with it "reads" it.
constexpr Register kReservation = kMaxRegisters;

// Pairs of an indirect branch and a place that it has been seen to go.
using BranchTargets = std::set<std::pair<CodeIndex, CodeIndex>>;

// The same as addresses, which mean the same however much of a compiled program's code has been found.
using Jumps = std::set<std::pair<Address, Address>>;
constexpr Address kNowhere = ~Address{0};  // Stands for every target that holds no instruction.

struct StaticInstruction {
  const Instruction* source = nullptr;
  const Variants* variants = nullptr;  // If set, this only decodes, and its successors are those.
  std::string_view changed_text;       // Of a variant that is not the original.
  const MicroOp* branch = nullptr;
  bool is_indirect = false;  // A branch whose target comes from a register.
  bool uses_cache = false;
  std::uint8_t loads = 0;
  std::uint8_t stores = 0;
  RegisterSet written;

  bool calls_or_returns() const { return branch != nullptr && (branch->op == Op::kCall || branch->op == Op::kReturn); }

  CodeIndex next = 0;  // What follows it in memory.
  // Where fetch may go next, in order. For an indirect branch, the targets seen so far.
  boost::container::small_vector<CodeIndex, 2> successors;

  bool leads_to_load = false;  // Some path from after it has a load or a use of a cache, which could go early.
  RegisterSet live_before;     // May be read again, or observed, before being written.
  MicroOpSet live_ops = 0;     // Have an effect, or feed one or a live register.
};

// The target of a backward branch that is no call or return.
struct Loop {
  CodeIndex head = 0;
  std::vector<bool> leads_to_head;  // For each instruction, whether some path goes from there to the head.
};

class Code {
 public:
  // Of shared code, it has what direct branches and `jumps` lead to. Throws InputError if that is too much.
  Code(const Program& program, ThreadId thread, const BranchTargets& seen, const Jumps& jumps = {},
       const CodeVariants* variants = nullptr);

  // Entry end() has no source, and only its `live_before` means anything.
  const StaticInstruction& operator[](CodeIndex index) const { return instructions_[index]; }
  CodeIndex start() const { return start_; }
  CodeIndex end() const { return static_cast<CodeIndex>(instructions_.size() - 1); }
  CodeIndex find(Address address) const;

  bool is_compiled() const { return is_compiled_; }
  bool has_indirect_branch() const;
  const std::vector<Loop>& loops() const { return loops_; }
  // Whether the analysis has allowed for an indirect branch going there.
  bool expects(CodeIndex branch, CodeIndex target) const;

 private:
  void append(const Instruction& instruction, const CodeVariants* variants);
  void describe(CodeIndex index, const BranchTargets& seen);
  void find_loops();
  void for_each_successor(CodeIndex index, const auto& visit) const;
  void find_live_values();

  Address end_address_;
  bool is_compiled_;
  CodeIndex start_ = 0;
  std::vector<StaticInstruction> instructions_;
  std::vector<Loop> loops_;
  std::vector<CodeIndex> return_sites_;
};

}  // namespace ravel::flat
