// Runs of instructions, compiled for a thread that is alone and so needs no dependencies or ordering.
//
// Micro-ops become three-address code on an array of slots. Constants and reads of registers turn into operands, and
// whatever a later instruction of the block overwrites unseen, such as most of x86's flags, is left out.
#pragma once

#include <tbb/concurrent_unordered_map.h>

#include <atomic>
#include <memory>

#include "ravel/limits.hpp"
#include "ravel/program.hpp"
#include "src/core/register_set.hpp"

namespace ravel::solo {

// The registers come first.
using Slot = std::uint16_t;
constexpr Slot kZero = kMaxRegisters;
constexpr Slot kOne = kZero + 1;
constexpr Slot kImmediate = kZero + 2;  // That of the operation which reads it.
constexpr Slot kFirstTemporary = kZero + 3;
constexpr std::size_t kSlots = 1024;

// kConstant copies a. A load's or a store's address is a + immediate. kGuard checks the alignment of the one after it.
struct Operation {
  Op op = Op::kConstant;
  std::uint8_t size = 0;         // Bytes of an access, or bits of arithmetic.
  std::uint8_t instruction = 0;  // Its place in the block.
  std::uint8_t micro_op = 0;
  Slot result = 0;
  Slot a = kZero;
  Slot b = kZero;
  Slot c = kZero;
  Word immediate = 0;
};

struct Block {
  // Given the stack pointer before it, the address below which it has no frame. `red_zone` is for a function that may
  // not have made a call.
  Address stack_floor(Address stack, Word red_zone, bool may_be_leaf) const {
    return stack_drop ? stack - *stack_drop - (may_be_leaf || moves_stack ? red_zone : 0) : 0;
  }
  bool may_end_in_leaf(bool may_be_leaf) const {
    return exit != Op::kReturn && (may_be_leaf || moves_stack || exit == Op::kCall);
  }

  Address address = 0;
  std::vector<const Instruction*> instructions;  // Empty if there is no code. A trap or a request is alone.
  std::vector<Operation> operations;
  RegisterSet reads;  // As they were before it.
  RegisterSet writes;
  std::optional<Word> stack_drop = 0;  // The most that it lowers the stack pointer by, if that is known.
  bool moves_stack = false;            // Other than by its last instruction's call.
  bool is_plain = true;                // It orders nothing, and asks nothing of the system.
  // It goes on at `target` if `condition` holds, and otherwise at `next`. Without a target, at the condition's value.
  Op exit = Op::kJump;
  Slot condition = kZero;
  std::optional<Address> target = 0;
  Address next = 0;
  mutable std::array<std::atomic<const Block*>, 2> successors{};  // The latest, by falling through and by a branch.
};

// Safe to use concurrently.
class Blocks {
 public:
  Blocks(const SharedCode& code, Register stack_pointer) : code_(code), stack_pointer_(stack_pointer) {}

  const Block& at(Address address) const;

  // Null if there is no code there.
  const Block* after(const Block& block, Word condition) const {
    const bool is_taken = condition != 0 || !block.target;
    const Address next = is_taken ? block.target.value_or(condition) : block.next;
    std::atomic<const Block*>& known = block.successors[is_taken ? 1 : 0];
    const Block* successor = known.load(std::memory_order_acquire);
    if (successor != nullptr && successor->address == next) return successor;
    successor = &at(next);
    if (successor->instructions.empty()) return nullptr;
    known.store(successor, std::memory_order_release);
    return successor;
  }

 private:
  const SharedCode& code_;
  const Register stack_pointer_;
  mutable tbb::concurrent_unordered_map<Address, std::unique_ptr<Block>> blocks_;
};

}  // namespace ravel::solo
