// The loop over a block's operations.
#pragma once

#include "models/solo/block.hpp"
#include "ravel/arithmetic.hpp"

namespace ravel::solo {

using Slots = std::array<Word, kSlots>;

template <Op op>
void apply(const Operation& operation, Slots& slots) {
  slots[operation.result] = compute(op, slots[operation.a], slots[operation.b], slots[operation.c], operation.size);
}

// `access` does each load, store and guard, and returns whether to go on. Returns whether it got to the end.
[[gnu::always_inline]] inline bool execute(const Block& block, Slots& slots, const auto& access) {
  for (const Operation& operation : block.operations) {
    slots[kImmediate] = operation.immediate;
    switch (operation.op) {
      case Op::kConstant: slots[operation.result] = slots[operation.a]; break;
      case Op::kAdd: apply<Op::kAdd>(operation, slots); break;
      case Op::kSubtract: apply<Op::kSubtract>(operation, slots); break;
      case Op::kMultiply: apply<Op::kMultiply>(operation, slots); break;
      case Op::kAnd: apply<Op::kAnd>(operation, slots); break;
      case Op::kOr: apply<Op::kOr>(operation, slots); break;
      case Op::kXor: apply<Op::kXor>(operation, slots); break;
      case Op::kShiftLeft: apply<Op::kShiftLeft>(operation, slots); break;
      case Op::kShiftRight: apply<Op::kShiftRight>(operation, slots); break;
      case Op::kEqual: apply<Op::kEqual>(operation, slots); break;
      case Op::kLessUnsigned: apply<Op::kLessUnsigned>(operation, slots); break;
      case Op::kZeroExtend: apply<Op::kZeroExtend>(operation, slots); break;
      case Op::kSignExtend: apply<Op::kSignExtend>(operation, slots); break;
      case Op::kAddFlags: apply<Op::kAddFlags>(operation, slots); break;
      case Op::kIfElse: apply<Op::kIfElse>(operation, slots); break;
      case Op::kLoad:
      case Op::kStore:
      case Op::kGuard:
        if (!access(operation)) return false;
        break;
      default:
        slots[operation.result] =
            compute(operation.op, slots[operation.a], slots[operation.b], slots[operation.c], operation.immediate);
    }
  }
  return true;
}

}  // namespace ravel::solo
