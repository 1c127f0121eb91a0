// What the rows of SSE and AVX are written in. One meaning serves the legacy, VEX.128 and VEX.256 forms.
//
// An instruction has a destination, a first source, which in the legacy form is the destination, and a second source,
// which may be memory. A vector is up to four words. A VEX form clears those that it does not write.
#pragma once

#include "isa/common/lanes.hpp"
#include "isa/x86/lowering.hpp"

namespace ravel::isa::x86::sse {

constexpr Variants kV2{kUnsized, kHasVex};  // The VEX form has the same operands.
constexpr Variants kV3{kUnsized, kHasVex | kNamesFirstSource};
constexpr Variants kOld2{kUnsized, kV2.traits | kInFirstRelease};
constexpr Variants kOld3{kUnsized, kV3.traits | kInFirstRelease};
constexpr Variants kOnlyV3{kUnsized, kNamesFirstSource};

inline bool is_vector(const Lowering& x, unsigned position) { return x.operand(position).kind == Operand::kVector; }
inline unsigned immediate(const Lowering& x) { return x.operand(x.operand_count() - 1).value & 0xff; }

inline Word first(const Lowering& x) { return x.first_source(); }
inline Word second(const Lowering& x) { return is_vector(x, 1) ? x.operand(1).number : kOperandVector; }

Register word_of(Lowering& x, Word vector, unsigned index);
Value element(Lowering& x, Word vector, unsigned index, unsigned bits, Sign sign = kUnsigned);
Value scalar(Lowering& x, unsigned bits, unsigned index = 0);  // Of the second operand, whatever its kind.

// Most instructions treat each 128 bits apart. This is the lane at `place` in the same 128 bits as lane `index`.
constexpr unsigned beside(unsigned index, unsigned bits, unsigned place) {
  return index - index % (128 / bits) + place;
}

// Neighbours in the first source for the low lanes of each 128 bits, and in the second for the high ones.
std::array<Value, 2> neighbours(Lowering& x, unsigned index, unsigned bits, Sign sign = kUnsigned);

// Makes second() hold the second operand, if that is memory. The legacy forms need 16 bytes to be aligned.
void fetch(Lowering& x);
void fetch_unaligned(Lowering& x, AccessKind kind = {});
void store_words(Lowering& x, Word vector, AccessKind kind = {});  // To the destination, which is memory.

// For accesses that go in any order among themselves, but keep their place among others. Each is a step.
void begin_unordered_stores(Lowering& x);
void end_unordered_loads(Lowering& x);

// These write the destination.
void write_words(Lowering& x, std::initializer_list<Value> words);           // It clears the rest of the 128 bits.
void replace_lane(Lowering& x, unsigned index, unsigned bits, Value value);  // The rest is the first source's.
void write_partial(Lowering& x, unsigned words);                             // From kPartialVector.

// Lanes are worked out in as few steps as they fit, so each is a function of the operands alone.
using LaneValue = Value (*)(Lowering& x, unsigned index);
void build(Lowering& x, unsigned bits, unsigned count, LaneValue lane_value);

// With 0 for `bits`, the mnemonic gives the size of a lane.
template <LaneValue lane_value, unsigned bits = 0>
void lanes(Lowering& x) {
  const unsigned size = bits != 0 ? bits : x.lane_bits();
  fetch(x);
  build(x, size, x.vector_bits() / size, lane_value);
}

template <LaneValue word_value>
void words(Lowering& x) {
  lanes<word_value, 64>(x);
}

// A word at a time is quicker, but the first release's traces count the steps that lanes take.
template <LaneValue word_value, LaneValue lane_value>
void words_or_lanes(Lowering& x) {
  x.is_first_release() ? lanes<lane_value>(x) : words<word_value>(x);
}

Value saturate(Lowering& x, Value wide, unsigned bits, Sign result);  // `wide` is signed.

}  // namespace ravel::isa::x86::sse
