// Instructions that rearrange the lanes of vectors.
#include <bit>

#include "isa/x86/packed.hpp"
#include "isa/x86/vectors.hpp"

namespace ravel::isa::x86 {
namespace sse {
namespace {

// Interleaving and packing.

template <unsigned half>
Value unpacked_lane(Lowering& x, unsigned i) {
  const unsigned bits = x.lane_bits();
  return element(x, i % 2 == 0 ? first(x) : second(x), beside(i, bits, i % (128 / bits) / 2 + half * 64 / bits), bits);
}

template <unsigned half>
Value unpacked_word(Lowering& x, unsigned i) {
  if (x.lane_bits() == 64) return unpacked_lane<half>(x, i);
  Packed packed(x, x.lane_bits());
  const unsigned quarter = beside(2 * i, 32, 2 * half + i % 2);
  const Value even = packed.widen(element(x, first(x), quarter, 32));
  return x.join(even, packed.widen(element(x, second(x), quarter, 32)), x.lane_bits());
}

template <unsigned half>
void unpack(Lowering& x) {
  words_or_lanes<unpacked_word<half>, unpacked_lane<half>>(x);
}

template <Sign result>
Value narrowed(Lowering& x, unsigned i) {
  const unsigned bits = x.lane_bits();
  const unsigned count = 64 / bits;  // From each source.
  const Word vector = i / count % 2 == 0 ? first(x) : second(x);
  return saturate(x, element(x, vector, i / (2 * count) * count + i % count, 2 * bits, kSigned), bits, result);
}

// Lanes that an immediate picks.

// Picks the four lanes from `start` on, and copies any others.
template <unsigned bits, unsigned start>
Value shuffled(Lowering& x, unsigned i) {
  const unsigned place = i % (128 / bits) - start;
  return element(x, second(x), place < 4 ? beside(i, bits, start + (immediate(x) >> 2 * place & 3)) : i, bits);
}

unsigned picked_by_immediate(const Lowering& x, unsigned i) {
  return x.lane_bits() == 64 ? beside(i, 64, immediate(x) >> i & 1) : beside(i, 32, immediate(x) >> i % 4 * 2 & 3);
}

Value shuffled_of_two(Lowering& x, unsigned i) {
  const bool is_low = i * x.lane_bits() / 64 % 2 == 0;
  return element(x, is_low ? first(x) : second(x), picked_by_immediate(x, i), x.lane_bits());
}

Value shuffled_of_one(Lowering& x, unsigned i) {
  return element(x, second(x), picked_by_immediate(x, i), x.lane_bits());
}
Value permuted_word(Lowering& x, unsigned i) { return element(x, second(x), immediate(x) >> 2 * i & 3, 64); }

Value permuted_block(Lowering& x, unsigned i) {
  const unsigned choice = immediate(x) >> i / 2 * 4;
  if ((choice & 8) != 0) return x.constant(0);
  return element(x, (choice & 2) == 0 ? first(x) : second(x), choice % 2 * 2 + i % 2, 64);
}

template <unsigned bits, unsigned odd>
Value duplicated(Lowering& x, unsigned i) {
  return element(x, second(x), i / 2 * 2 + odd, bits);
}

template <unsigned bits = 0>
Value blended(Lowering& x, unsigned i) {
  const unsigned size = bits != 0 ? bits : x.lane_bits();
  Word taken = 0;
  for (unsigned n = 0; n < 64 / size; ++n)
    taken |= (immediate(x) >> (i * 64 / size + n) % 8 & 1) * bits_below(size) << n * size;
  if (taken == 0 || taken == kAllOnes) return element(x, taken == 0 ? first(x) : second(x), i, 64);
  const Value kept = x.apply(Op::kAnd, element(x, first(x), i, 64), ~taken);
  return x.apply(Op::kOr, kept, x.apply(Op::kAnd, element(x, second(x), i, 64), taken));
}

// Shifts by whole bytes.

// Word `i` of `high`:`low` >> 8 * `bytes`, in each 128 bits. A vector that is missing is zero.
Value funnelled(Lowering& x, std::optional<Word> high, std::optional<Word> low, unsigned bytes, unsigned i) {
  const auto word = [&](unsigned place) {
    const std::optional<Word> vector = place < 2 ? low : place < 4 ? high : std::nullopt;
    return vector ? element(x, *vector, beside(i, 64, place % 2), 64) : x.constant(0);
  };
  const unsigned place = i % 2 + bytes / 8;
  const Value lower = x.apply(Op::kShiftRight, word(place), bytes % 8 * 8);
  return bytes % 8 == 0 ? lower : x.join(lower, word(place + 1), 64 - bytes % 8 * 8);
}

Value aligned_right(Lowering& x, unsigned i) { return funnelled(x, first(x), second(x), immediate(x), i); }

template <bool left>
Value byte_shifted_word(Lowering& x, unsigned i) {
  if (left) return funnelled(x, first(x), std::nullopt, 16 - std::min(immediate(x), 16U), i);
  return funnelled(x, std::nullopt, first(x), immediate(x), i);
}

unsigned byte_shift_lane_bits(const Lowering& x) { return 8U << std::countr_zero(immediate(x) | 8); }

template <bool left>
Value byte_shifted_lane(Lowering& x, unsigned i) {
  const unsigned bits = byte_shift_lane_bits(x);
  const unsigned from = left ? i - 8 * immediate(x) / bits : i + 8 * immediate(x) / bits;
  return from < 128 / bits ? element(x, first(x), from, bits) : x.constant(0);
}

template <bool left>
void shift_bytes(Lowering& x) {
  if (!x.is_first_release()) return words<byte_shifted_word<left>>(x);
  build(x, byte_shift_lane_bits(x), 128 / byte_shift_lane_bits(x), byte_shifted_lane<left>);
}

// Lanes that another vector picks.

// The lane of the first source's 128 bits, or the second's, that the low bits of `choice` name.
Value look_up(Lowering& x, Word vector, unsigned block, Value choice, unsigned bits) {
  const Value is_high = x.apply(Op::kAnd, choice, 64 / bits);
  const Value low = element(x, vector, 2 * block, 64);
  const Value word = x.if_else(is_high, element(x, vector, 2 * block + 1, 64), low);
  return bits == 64 ? word : x.apply(Op::kShiftRight, word, x.apply(Op::kMultiply, choice, bits));
}

Value shuffled_byte(Lowering& x, unsigned i) {
  const Value choice = x.apply(Op::kShiftRight, element(x, second(x), i / 8, 64), i % 8 * 8);
  const Value found = look_up(x, first(x), i / 16, choice, 8);
  const Value is_cleared = x.apply(Op::kAnd, choice, 0x80);
  return x.if_else(is_cleared, x.constant(0), found);
}

Value permuted_in_block(Lowering& x, unsigned i) {
  const unsigned bits = x.lane_bits();
  const Value choice = x.apply(Op::kShiftRight, element(x, second(x), i, bits), bits / 64);
  return look_up(x, first(x), i * bits / 128, choice, bits);
}

Value permuted_anywhere(Lowering& x, unsigned i) {
  const Value choice = element(x, first(x), i, 32);
  const Value low = look_up(x, second(x), 0, choice, 32);
  const Value high = look_up(x, second(x), 1, choice, 32);
  return x.if_else(x.apply(Op::kAnd, choice, 4), high, low);
}

// The legacy forms take their choices from XMM0.
template <unsigned bits = 0>
Value blended_by_sign(Lowering& x, unsigned i) {
  const Value choices = element(x, x.is_vex() ? x.operand(2).number : 0, i, 64);
  const Value kept = element(x, first(x), i, 64);
  return Packed(x, bits != 0 ? bits : x.lane_bits()).select(choices, element(x, second(x), i, 64), kept);
}

// clang-format off
constexpr Row kShuffleRows[] = {
  {"punpckl<bw>", "vec, vec/mem", kOld3, unpack<0>},
  {"punpckh<bw>", "vec, vec/mem", kOld3, unpack<1>},
  {"unpckl<ps>",  "vec, vec/mem", kOld3, unpack<0>},
  {"unpckh<ps>",  "vec, vec/mem", kOld3, unpack<1>},
  {"packss<wb>",  "vec, vec/mem", kOld3, lanes<narrowed<kSigned>>},
  {"packus<wb>",  "vec, vec/mem", kOld3, lanes<narrowed<kUnsigned>>},

  {"pshufd",        "vec, vec/mem, imm8",  kOld2,   lanes<shuffled<32, 0>, 32>},
  {"pshuflw",       "vec, vec/mem, imm8",  kOld2,   lanes<shuffled<16, 0>, 16>},
  {"pshufhw",       "vec, vec/mem, imm8",  kOld2,   lanes<shuffled<16, 4>, 16>},
  {"shuf<ps>",      "vec, vec/mem, imm8",  kOld3,   lanes<shuffled_of_two>},
  {"vpermil<ps>",   "vec, vec/mem, imm8",  {},      lanes<shuffled_of_one>},
  {"vpermq",        "ymm, ymm/m256, imm8", {},      words<permuted_word>},
  {"vpermpd",       "ymm, ymm/m256, imm8", {},      words<permuted_word>},
  {"vperm2<block>", "ymm, ymm/m256, imm8", kOnlyV3, words<permuted_block>},
  {"movsldup",      "vec, vec/mem",        kV2,     lanes<duplicated<32, 0>, 32>},
  {"movshdup",      "vec, vec/mem",        kV2,     lanes<duplicated<32, 1>, 32>},
  {"vmovddup",      "ymm, ymm/m256",       {},      words<duplicated<64, 0>>},
  {"blend<ps>",     "vec, vec/mem, imm8",  kV3,     words<blended<>>},
  {"pblendw",       "vec, vec/mem, imm8",  kV3,     words<blended<16>>},
  {"vpblendd",      "vec, vec/mem, imm8",  kOnlyV3, words<blended<32>>},
  {"palignr",       "vec, vec/mem, imm8",  kV3,     words<aligned_right>},
  {"pslldq",        "vec, imm8",           kOld3,   shift_bytes<true>},
  {"psrldq",        "vec, imm8",           kOld3,   shift_bytes<false>},

  {"pshufb",      "vec, vec/mem",      kV3,     lanes<shuffled_byte, 8>},
  {"vpermil<ps>", "vec, vec/mem",      kOnlyV3, lanes<permuted_in_block>},
  {"vpermd",      "ymm, ymm/m256",     kOnlyV3, lanes<permuted_anywhere, 32>},
  {"vpermps",     "ymm, ymm/m256",     kOnlyV3, lanes<permuted_anywhere, 32>},
  {"blendv<ps>",  "xmm, xmm/m128",     {},      words<blended_by_sign<>>},
  {"pblendvb",    "xmm, xmm/m128",     {},      words<blended_by_sign<8>>},
  {"vblendv<ps>", "vec, vec/mem, vec", kOnlyV3, words<blended_by_sign<>>},
  {"vpblendvb",   "vec, vec/mem, vec", kOnlyV3, words<blended_by_sign<8>>},
};
// clang-format on

}  // namespace
}  // namespace sse

const std::span<const Row> kShuffles = sse::kShuffleRows;

}  // namespace ravel::isa::x86
