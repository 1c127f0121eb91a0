// Exchanges and fences.
#include "isa/x86/flags.hpp"

namespace ravel::isa::x86 {
namespace {

void exchange(Lowering& x) {
  x.lock();
  const Value first = x.read(x.operand(0));
  const Value second = x.read(x.operand(1));
  x.write(x.operand(0), second);
  x.write(x.operand(1), first);
}

void exchange_and_add(Lowering& x) {
  const Value old = x.read(x.operand(0));
  const Value result = add(x, old, x.read(x.operand(1)));
  x.write(x.operand(1), old);
  x.write(x.operand(0), result);
}

// Memory is written either way. A register that is not written keeps its upper half.
void compare_and_exchange(Lowering& x) {
  const Operand accumulator = register_operand(kAx, x.bits());
  const Value old = x.read(x.operand(0));
  const Value wanted = x.read(x.operand(1));
  const Value differ = x.zero_extend(subtract(x, x.read(accumulator), old), x.bits());
  x.write_if(differ, accumulator, old);
  if (x.operand(0).kind == Operand::kMemory) {
    x.write(x.operand(0), x.if_else(differ, old, wanted));
  } else {
    x.write_if(x.apply(Op::kEqual, differ, 0), x.operand(0), wanted);
  }
}

void compare_and_exchange_pair(Lowering& x) {
  AccessKind load = x.access_kind(Op::kLoad);
  AccessKind store = x.access_kind(Op::kStore);
  load.indivisible = store.indivisible = load.atomicity == Atomicity::kAtomic;
  const std::array places{x.address(x.operand(0)), x.apply(Op::kAdd, x.address(x.operand(0)), 8)};
  const std::array old{x.load(places[0], 8, load), x.load(places[1], 8, load)};
  const Value low_differs = x.apply(Op::kXor, old[0], x.read_register(kAx));
  const Value differs = x.apply(Op::kOr, low_differs, x.apply(Op::kXor, old[1], x.read_register(kDx)));
  x.store(places[0], x.if_else(differs, old[0], x.read_register(kBx)), 8, store);
  x.store(places[1], x.if_else(differs, old[1], x.read_register(kCx)), 8, store);
  x.set(kAx, old[0]);
  x.set(kDx, old[1]);
  const Value others = x.apply(Op::kAnd, x.read_register(kStatus), ~kZeroFlag);
  x.set(kStatus, x.if_else(differs, others, x.apply(Op::kOr, others, kZeroFlag)));
}

void compare_and_exchange_halves(Lowering& x) {
  const auto pair = [&](Register high, Register low) {
    const Value bottom = x.zero_extend(x.read_register(low), 32);
    return x.join(bottom, x.read_register(high), 32);
  };
  const Value old = x.read(x.operand(0));
  const Value differs = x.apply(Op::kXor, old, pair(kDx, kAx));
  x.write(x.operand(0), x.if_else(differs, old, pair(kCx, kBx)));
  x.write_if(differs, register_operand(kAx, 32), old);
  x.write_if(differs, register_operand(kDx, 32), x.field(old, 32, 32));
  const Value others = x.apply(Op::kAnd, x.read_register(kStatus), ~kZeroFlag);
  x.set(kStatus, x.if_else(differs, others, x.apply(Op::kOr, others, kZeroFlag)));
}

void fence(Lowering& x) {
  x.name("MFENCE");
  x.barrier(kFullFence);
}

// Plain accesses are already in these orders. Only an executable has stores that are not.
void load_fence(Lowering& x) { x.name("LFENCE"); }

void store_fence(Lowering& x) {
  x.name("SFENCE");
  if (!x.is_litmus() && !x.is_first_release()) x.barrier({.write_write = true});
}

// clang-format off
constexpr Row kAtomicRows[] = {
  {"xchg<s>",    "reg/mem, reg/mem", {kAnySize, kLockable},           exchange},
  {"xadd<s>",    "reg/mem, reg",     {kAnySize, kLockable},           exchange_and_add},
  {"cmpxchg<s>", "reg/mem, reg",     {kAnySize, kLockable},           compare_and_exchange},
  {"cmpxchg16b", "m128",             {kUnsized, kLockable | kOnly64}, compare_and_exchange_pair},
  {"cmpxchg8b",  "m64",              {kUnsized, kLockable},           compare_and_exchange_halves},
  {"mfence",     "",                 {},                              fence},
  {"lfence",     "",                 {},                              load_fence},
  {"sfence",     "",                 {},                              store_fence},
};
// clang-format on

}  // namespace

const std::span<const Row> kAtomics = kAtomicRows;

}  // namespace ravel::isa::x86
