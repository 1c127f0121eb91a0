#include "isa/x86/vectors.hpp"

#include <algorithm>

namespace ravel::isa::x86::sse {
namespace {

constexpr unsigned kUpperHalves = 16;  // The upper half of YMMn is vector 16 + n.

unsigned word_count(unsigned bits) { return (bits + 63) / 64; }

void clear_from(Lowering& x, unsigned index) {
  for (; index < (x.is_vex() ? 4 : 2); ++index) x.set(word_of(x, x.operand(0).number, index), x.constant(0));
}

Value word_address(Lowering& x, const Operand& memory, unsigned index) {
  const Value start = x.address(memory);
  return index == 0 ? start : x.apply(Op::kAdd, start, 8 * index);
}

// A step has two accesses, so 32 bytes take two steps. The manual puts them in no order.
bool needs_unordering(const Lowering& x, const Operand& memory) { return memory.bits > 128 && !x.is_litmus(); }

}  // namespace

Register word_of(Lowering& x, Word vector, unsigned index) {
  if (vector >= kPartialVector) return x.scratch((vector == kOperandVector ? 4 : 0) + index);
  return x.vector_half(vector + index / 2 * kUpperHalves, index % 2);
}

Value element(Lowering& x, Word vector, unsigned index, unsigned bits, Sign sign) {
  const Value word = x.latest(word_of(x, vector, index * bits / 64));
  return extend(x, x.apply(Op::kShiftRight, word, index * bits % 64), bits, sign);
}

Value scalar(Lowering& x, unsigned bits, unsigned index) {
  return is_vector(x, 1) ? element(x, x.operand(1).number, index, bits) : x.zero_extend(x.read(x.operand(1)), bits);
}

std::array<Value, 2> neighbours(Lowering& x, unsigned index, unsigned bits, Sign sign) {
  const unsigned count = 128 / bits;
  const Word vector = index % count < count / 2 ? first(x) : second(x);
  const unsigned even = beside(index, bits, 2 * index % count);
  return {element(x, vector, even, bits, sign), element(x, vector, even + 1, bits, sign)};
}

void begin_unordered_stores(Lowering& x) {
  x.barrier({.write_write = true});
  x.end_step();
}

void end_unordered_loads(Lowering& x) {
  x.barrier({.read_read = true, .read_write = true});
  x.end_step();
}

void fetch(Lowering& x) {
  const Operand& source = x.operand(1);
  if (source.kind == Operand::kMemory && source.bits == 128 && !x.is_vex()) x.require_alignment(source, 16);
  fetch_unaligned(x);
  if (source.kind == Operand::kMemory && x.is_first_release()) x.end_step();
}

void fetch_unaligned(Lowering& x, AccessKind kind) {
  const Operand& source = x.operand(1);
  if (source.kind != Operand::kMemory) return;
  kind.unordered = needs_unordering(x, source);
  for (unsigned i = 0; i < word_count(source.bits); ++i) {
    if (i == 2) x.end_step();
    x.set(word_of(x, kOperandVector, i), x.load(word_address(x, source, i), std::min(source.bits / 8, 8U), kind));
  }
  if (source.bits < 128 && x.is_first_release()) x.set(word_of(x, kOperandVector, 1), x.constant(0));
  if (!kind.unordered) return;
  x.end_step();
  end_unordered_loads(x);
}

void store_words(Lowering& x, Word vector, AccessKind kind) {
  const Operand& destination = x.operand(0);
  if (needs_unordering(x, destination) && !kind.unordered) {
    begin_unordered_stores(x);
    kind.unordered = true;
  }
  for (unsigned i = 0; i < word_count(destination.bits); ++i) {
    if (i == 2) x.end_step();
    const Value address = word_address(x, destination, i);
    x.store(address, x.latest(word_of(x, vector, i)), 8, kind);
  }
}

void write_words(Lowering& x, std::initializer_list<Value> words) {
  unsigned index = 0;
  for (const Value word : words) x.set(word_of(x, x.operand(0).number, index++), word);
  clear_from(x, index);
}

void replace_lane(Lowering& x, unsigned index, unsigned bits, Value value) {
  const unsigned changed = index * bits / 64;
  if (bits < 64) {
    const unsigned position = index * bits % 64;
    const Value others = x.apply(Op::kAnd, x.latest(word_of(x, first(x), changed)), ~(bits_below(bits) << position));
    value = x.join(others, x.zero_extend(value, bits), position);
  }
  if (!x.is_vex()) return x.set(word_of(x, first(x), changed), value);
  const Value kept = x.latest(word_of(x, first(x), 1 - changed));
  write_words(x, {changed == 0 ? value : kept, changed == 0 ? kept : value});
}

void write_partial(Lowering& x, unsigned words) {
  if (is_vector(x, 0)) {
    for (unsigned i = 0; i < words; ++i)
      x.set(word_of(x, x.operand(0).number, i), x.latest(word_of(x, kPartialVector, i)));
    clear_from(x, words);
  } else {
    store_words(x, kPartialVector);
  }
  x.drop_scratch();
}

void build(Lowering& x, unsigned bits, unsigned count, LaneValue lane_value) {
  if (x.is_first_release()) {
    return build_vector(x, x.operand(0).number, bits, count, [&](unsigned i) { return lane_value(x, i); });
  }
  for (unsigned i = 0; i < count; ++i) {
    x.fit([&](Lowering& y) {
      const Register word = word_of(y, kPartialVector, i * bits / 64);
      const Value value = y.zero_extend(lane_value(y, i), bits);
      y.set(word, i * bits % 64 == 0 ? value : y.join(y.latest(word), value, i * bits % 64));
    });
  }
  x.fit([&](Lowering& y) { write_partial(y, word_count(count * bits)); });
}

Value saturate(Lowering& x, Value wide, unsigned bits, Sign result) {
  const Word most = bit(result == kSigned ? bits - 1 : bits) - 1;
  const Value capped = extreme(x, kMin, wide, x.constant(most), kSigned);
  return extreme(x, kMax, capped, x.constant(result == kSigned ? ~most : 0), kSigned);
}

}  // namespace ravel::isa::x86::sse
