// The string comparisons of SSE4.2. A set of elements is a word with a bit for each.
#include "isa/x86/flags.hpp"
#include "isa/x86/packed.hpp"
#include "isa/x86/vectors.hpp"

namespace ravel::isa::x86 {
namespace sse {
namespace {

// The immediate's fields.
unsigned element_bits(const Lowering& x) { return 8U << immediate(x) % 2; }
unsigned element_count(const Lowering& x) { return 128 / element_bits(x); }
Sign element_sign(const Lowering& x) { return (immediate(x) & 2) != 0 ? kSigned : kUnsigned; }
enum class Aggregation : std::uint8_t { kAny, kRanges, kEach, kOrdered };
Aggregation aggregation(const Lowering& x) { return static_cast<Aggregation>(immediate(x) >> 2 & 3); }

// The sets that outlive a step, by their scratch registers.
enum Set : std::uint8_t { kValidFirst, kValidSecond, kFound, kAboveLowEnd };

Value get(Lowering& x, Set set) { return x.latest(x.scratch(set)); }
void put(Lowering& x, Set set, Value value) { x.set(x.scratch(set), value); }
Value others(Lowering& x, Value set) { return x.apply(Op::kXor, set, bits_below(element_count(x))); }

// The elements of `vector` that pass a test of Packed's.
Value elements_where(Lowering& x, Word vector, const auto& test) {
  Packed packed(x, element_bits(x));
  const Value low = packed.gather(test(packed, element(x, vector, 0, 64), 0));
  return x.join(low, packed.gather(test(packed, element(x, vector, 1, 64), 1)), element_count(x) / 2);
}

Value elements_equal_to(Lowering& x, Word vector, Value repeated) {
  return others(x, elements_where(x, vector, [&](Packed& packed, Value word, unsigned) {
                  return packed.differs(word, repeated);
                }));
}

Value before_terminator(Lowering& x, Word vector) {
  const Value zeros = elements_equal_to(x, vector, x.constant(0));
  const Value not_zeros = others(x, zeros);
  return x.apply(Op::kAnd, not_zeros, x.apply(Op::kSubtract, zeros, 1));
}

Value within_length(Lowering& x, Register name) {
  const Value length = x.sign_extend(x.read_register(name), x.bits() == 64 ? 64 : 32);
  const Value magnitude = extreme(x, kMin, length, x.apply(Op::kSubtract, x.constant(0), length), kUnsigned);
  const Value count = extreme(x, kMin, magnitude, x.constant(element_count(x)), kUnsigned);
  return x.apply(Op::kSubtract, x.apply(Op::kShiftLeft, x.constant(1), count), 1);
}

void match_each(Lowering& x) {
  const Value different = elements_where(x, second(x), [&](Packed& packed, Value word, unsigned half) {
    return packed.differs(word, element(x, first(x), half, 64));
  });
  const Value both = x.apply(Op::kAnd, get(x, kValidFirst), get(x, kValidSecond));
  const Value mismatched = x.apply(Op::kAnd, different, both);
  put(x, kFound, others(x, x.apply(Op::kOr, mismatched, x.apply(Op::kXor, get(x, kValidFirst), get(x, kValidSecond)))));
}

// What element `i` of the first string adds to the result.
void match_element(Lowering& x, unsigned i) {
  const Value wanted = Packed(x, element_bits(x)).repeat(element(x, first(x), i, element_bits(x)));
  const bool is_range = aggregation(x) == Aggregation::kRanges;
  Value matches = !is_range ? elements_equal_to(x, second(x), wanted)
                            : elements_where(x, second(x), [&](Packed& packed, Value word, unsigned) {
                                return i % 2 == 0 ? packed.at_least(word, wanted, element_sign(x))
                                                  : packed.at_least(wanted, word, element_sign(x));
                              });
  matches = x.apply(Op::kAnd, matches, get(x, is_range && i % 2 == 1 ? kAboveLowEnd : kValidSecond));
  if (is_range && i % 2 == 0) return put(x, kAboveLowEnd, matches);
  const Value old = get(x, kFound);
  // A substring may run off the end of the vector.
  const Value updated = aggregation(x) != Aggregation::kOrdered
                            ? x.apply(Op::kOr, old, matches)
                            : x.apply(Op::kAnd, old, invert(x, x.apply(Op::kShiftRight, others(x, matches), i)));
  put(x, kFound, x.if_else(x.apply(Op::kAnd, get(x, kValidFirst), bit(i)), updated, old));
}

void set_text_flags(Lowering& x) {
  if ((immediate(x) & 0x10) != 0) {
    const bool is_masked = (immediate(x) & 0x20) != 0;
    put(x, kFound, is_masked ? x.apply(Op::kXor, get(x, kFound), get(x, kValidSecond)) : others(x, get(x, kFound)));
  }
  const auto is_short = [&](Set set) { return x.apply(Op::kLessUnsigned, get(x, set), bits_below(element_count(x))); };
  const Value overflow = x.zero_extend(get(x, kFound), 1);
  const Value with_zero = x.join(overflow, is_short(kValidSecond), 2);
  x.set(kStatus, x.join(with_zero, is_short(kValidFirst), 3));
  x.set(kParity, x.constant(0));
  set_carry(x, x.apply(Op::kLessUnsigned, x.constant(0), get(x, kFound)));
}

void write_index(Lowering& x) {
  const Value found = get(x, kFound);
  const Value index = (immediate(x) & 0x40) != 0 ? x.apply(Op::kXor, x.apply(Op::kCountLeadingZeros, found), 63)
                                                 : x.apply(Op::kCountLeadingZeros, x.apply(Op::kReverseBits, found));
  x.set(kCx, x.if_else(found, index, x.constant(element_count(x))));
}

// To XMM0: the set itself, or all ones in each of its elements.
void write_mask(Lowering& x) {
  const unsigned bits = element_bits(x);
  Packed packed(x, bits);
  Word diagonal = 0;
  for (unsigned i = 0; i < 64 / bits; ++i) diagonal |= bit(i * bits + i);
  for (unsigned i = 0; i < (x.is_vex() ? 4 : 2); ++i) {
    Value word = i == 0 ? get(x, kFound) : x.constant(0);
    if (i < 2 && (immediate(x) & 0x40) != 0) {
      const Value own_bits =
          x.apply(Op::kAnd, packed.repeat(x.field(get(x, kFound), i * 64 / bits, 64 / bits)), diagonal);
      word = packed.mask(packed.differs(own_bits, x.constant(0)));
    }
    x.set(word_of(x, 0, i), word);
  }
}

template <bool has_lengths, void (*write_result)(Lowering&)>
void compare_text(Lowering& x) {
  fetch_unaligned(x);
  x.fit([](Lowering& y) { put(y, kValidFirst, has_lengths ? within_length(y, kAx) : before_terminator(y, first(y))); });
  x.fit([](Lowering& y) {
    put(y, kValidSecond, has_lengths ? within_length(y, kDx) : before_terminator(y, second(y)));
    put(y, kFound, y.constant(aggregation(y) == Aggregation::kOrdered ? bits_below(element_count(y)) : 0));
  });
  if (aggregation(x) == Aggregation::kEach) {
    x.fit(match_each);
  } else {
    for (unsigned i = 0; i < element_count(x); ++i) x.fit([&](Lowering& y) { match_element(y, i); });
  }
  x.fit(set_text_flags);
  x.fit(write_result);
}

constexpr Variants kLongComparison{kUnsized, kHasVex | kOnlyCompiled};

// clang-format off
constexpr Row kTextRows[] = {
  {"pcmpistri", "xmm, xmm/m128, imm8", kLongComparison, compare_text<false, write_index>},
  {"pcmpistrm", "xmm, xmm/m128, imm8", kLongComparison, compare_text<false, write_mask>},
  {"pcmpestri", "xmm, xmm/m128, imm8", kLongComparison, compare_text<true, write_index>},
  {"pcmpestrm", "xmm, xmm/m128, imm8", kLongComparison, compare_text<true, write_mask>},
};
// clang-format on

}  // namespace
}  // namespace sse

const std::span<const Row> kText = sse::kTextRows;

}  // namespace ravel::isa::x86
