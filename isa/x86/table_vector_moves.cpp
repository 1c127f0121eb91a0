// Loads, stores and moves of vectors and of their parts.
#include "isa/x86/packed.hpp"
#include "isa/x86/vectors.hpp"

namespace ravel::isa::x86 {
namespace sse {
namespace {

enum class Move : std::uint8_t { kLoose, kAligned, kAtomic, kNonTemporal };

Value same_word(Lowering& x, unsigned i) { return element(x, second(x), i, 64); }

// With AVX, the manual makes the 16 bytes of MOVAPS, MOVAPD and MOVDQA one access.
template <Move move>
void move_whole(Lowering& x) {
  const Operand& memory = x.operand(is_vector(x, 0) ? 1 : 0);
  if (memory.kind == Operand::kVector) return build(x, 64, x.vector_bits() / 64, same_word);
  if (move != Move::kLoose) x.require_alignment(memory, memory.bits / 8);
  const AccessKind kind{.indivisible = move == Move::kAtomic && memory.bits == 128 && x.has_atomic_pairs(),
                        .unordered = move == Move::kNonTemporal,
                        .streams = move == Move::kNonTemporal};
  if (!is_vector(x, 0)) return store_words(x, x.operand(1).number, kind);
  fetch_unaligned(x, kind);
  for (unsigned i = 0; i < memory.bits / 64; ++i)
    x.set(word_of(x, kPartialVector, i), x.latest(word_of(x, kOperandVector, i)));
  write_partial(x, memory.bits / 64);
}

template <unsigned bits>
void move_low(Lowering& x) {
  const Value value = scalar(x, bits);
  is_vector(x, 0) ? write_words(x, {value}) : x.write(x.operand(0), value);
}

template <unsigned bits>
void merge_low(Lowering& x) {
  replace_lane(x, 0, bits, scalar(x, bits));
}

template <unsigned to, unsigned from>
void move_half(Lowering& x) {
  const Value value = scalar(x, 64, from);
  is_vector(x, 0) ? replace_lane(x, to, 64, value) : x.write(x.operand(0), value);
}

void duplicate_low(Lowering& x) {
  const Value value = scalar(x, 64);
  write_words(x, {value, value});
}

template <unsigned bits>
void insert(Lowering& x) {
  replace_lane(x, immediate(x) % (128 / bits), bits, scalar(x, bits));
}

template <unsigned bits>
void extract(Lowering& x) {
  x.write(x.operand(0), scalar(x, bits, immediate(x) % (128 / bits)));
}

Value inserted_float(Lowering& x, unsigned i) {
  if ((immediate(x) >> i & 1) != 0) return x.constant(0);
  if (i != (immediate(x) >> 4 & 3)) return element(x, first(x), i, 32);
  return element(x, second(x), is_vector(x, 1) ? immediate(x) >> 6 : 0, 32);
}

Value inserted_block(Lowering& x, unsigned i) {
  return i / 2 == immediate(x) % 2 ? element(x, second(x), i % 2, 64) : element(x, first(x), i, 64);
}

Value extracted_word(Lowering& x, unsigned i) { return element(x, second(x), immediate(x) % 2 * 2 + i, 64); }
void extract_block(Lowering& x) { build(x, 64, 2, extracted_word); }

Value broadcast(Lowering& x, unsigned) { return repeat(x, element(x, second(x), 0, x.lane_bits()), x.lane_bits()); }
Value broadcast_block(Lowering& x, unsigned i) { return element(x, second(x), i % 2, 64); }

template <unsigned from, Sign sign>
Value extended(Lowering& x, unsigned i) {
  return element(x, second(x), i, from, sign);
}

template <unsigned bits>
void gather_signs(Lowering& x) {
  const auto signs_of = [&](unsigned word) {
    Packed packed(x, bits);
    const Value tops = packed.tops();
    return packed.gather_tops(x.apply(Op::kAnd, scalar(x, 64, word), tops));
  };
  Value signs = signs_of(0);
  for (unsigned i = 1; i < x.vector_bits() / 64; ++i) signs = x.join(signs, signs_of(i), i * 64 / bits);
  x.write(x.operand(0), signs);
}

template <unsigned first_word>
void clear_vectors(Lowering& x) {
  for (unsigned i = first_word; i < 4; ++i) {
    x.fit([&](Lowering& y) {
      for (unsigned vector = 0; vector < y.word_bits() / 4; ++vector) y.set(word_of(y, vector, i), y.constant(0));
    });
  }
}

constexpr Variants kStreaming{kUnsized, kHasVex | kOnlyCompiled};
constexpr Variants kToGeneral{32 | 64, kHasVex | kInFirstRelease};

// clang-format off
constexpr Row kVectorMoveRows[] = {
  {"mov<aligned>", "vec, vec/mem",     kOld2,      move_whole<Move::kAtomic>},
  {"mov<aligned>", "vmem, vec",        kOld2,      move_whole<Move::kAtomic>},
  {"mov<loose>",   "vec, vec/mem",     kOld2,      move_whole<Move::kLoose>},
  {"mov<loose>",   "vmem, vec",        kOld2,      move_whole<Move::kLoose>},
  {"lddqu",        "vec, vmem",        kV2,        move_whole<Move::kLoose>},
  {"movntdqa",     "vec, vmem",        kStreaming, move_whole<Move::kAligned>},
  {"movntdq",      "vmem, vec",        kStreaming, move_whole<Move::kNonTemporal>},
  {"movnt<any>",   "vmem, vec",        kStreaming, move_whole<Move::kNonTemporal>},
  {"movd",         "xmm, r32/m32",     kOld2,      move_low<32>},
  {"movd",         "r32/m32, xmm",     kOld2,      move_low<32>},
  {"movq",         "xmm, xmm/r64/m64", kOld2,      move_low<64>},
  {"movq",         "r64/m64, xmm",     kOld2,      move_low<64>},
  {"movss",        "xmm, m32",         kOld2,      move_low<32>},
  {"movss",        "m32, xmm",         kOld2,      move_low<32>},
  {"movss",        "xmm, xmm",         kOld3,      merge_low<32>},
  {"movsd",        "xmm, m64",         kOld2,      move_low<64>},
  {"movsd",        "m64, xmm",         kOld2,      move_low<64>},
  {"movsd",        "xmm, xmm",         kOld3,      merge_low<64>},
  {"movl<ps>",     "xmm, m64",         kOld3,      move_half<0, 0>},
  {"movl<ps>",     "m64, xmm",         kOld2,      move_half<0, 0>},
  {"movh<ps>",     "xmm, m64",         kOld3,      move_half<1, 1>},
  {"movh<ps>",     "m64, xmm",         kOld2,      move_half<1, 1>},
  {"movlhps",      "xmm, xmm",         kOld3,      move_half<1, 0>},
  {"movhlps",      "xmm, xmm",         kOld3,      move_half<0, 1>},
  {"movddup",      "xmm, xmm/m64",     kOld2,      duplicate_low},
  {"pmovmskb",     "reg, vec",         kToGeneral, gather_signs<8>},
  {"movmskps",     "reg, vec",         kToGeneral, gather_signs<32>},
  {"movmskpd",     "reg, vec",         kToGeneral, gather_signs<64>},
  {"vzeroupper",   "",                 {},         clear_vectors<2>},
  {"vzeroall",     "",                 {},         clear_vectors<0>},

  {"pinsrb",             "xmm, r32/m8, imm8",   kOld3,   insert<8>},
  {"pinsrw",             "xmm, r32/m16, imm8",  kOld3,   insert<16>},
  {"pinsrd",             "xmm, r32/m32, imm8",  kOld3,   insert<32>},
  {"pinsrq",             "xmm, r64/m64, imm8",  kOld3,   insert<64>},
  {"insertps",           "xmm, xmm/m32, imm8",  kV3,     lanes<inserted_float, 32>},
  {"vinsert<block>",     "ymm, xmm/m128, imm8", kOnlyV3, words<inserted_block>},
  {"pextrb",             "r32/m8, xmm, imm8",   kOld2,   extract<8>},
  {"pextrw",             "r32/m16, xmm, imm8",  kOld2,   extract<16>},
  {"pextrd",             "r32/m32, xmm, imm8",  kOld2,   extract<32>},
  {"pextrq",             "r64/m64, xmm, imm8",  kOld2,   extract<64>},
  {"extractps",          "r32/m32, xmm, imm8",  kV2,     extract<32>},
  {"vextract<block>",    "xmm/m128, ymm, imm8", {},      extract_block},
  {"vpbroadcast<bwdq>",  "vec, xmm/lane",       {},      words<broadcast>},
  {"vbroadcast<single>", "vec, xmm/m32",        {},      words<broadcast>},
  {"vbroadcastsd",       "ymm, xmm/m64",        {},      words<broadcast>},
  {"vbroadcast<block>",  "ymm, m128",           {},      words<broadcast_block>},

  {"pmovzxbw", "vec, xmm/half",    kV2, lanes<extended<8, kUnsigned>, 16>},
  {"pmovzxbd", "vec, xmm/quarter", kV2, lanes<extended<8, kUnsigned>, 32>},
  {"pmovzxbq", "vec, xmm/eighth",  kV2, lanes<extended<8, kUnsigned>, 64>},
  {"pmovzxwd", "vec, xmm/half",    kV2, lanes<extended<16, kUnsigned>, 32>},
  {"pmovzxwq", "vec, xmm/quarter", kV2, lanes<extended<16, kUnsigned>, 64>},
  {"pmovzxdq", "vec, xmm/half",    kV2, lanes<extended<32, kUnsigned>, 64>},
  {"pmovsxbw", "vec, xmm/half",    kV2, lanes<extended<8, kSigned>, 16>},
  {"pmovsxbd", "vec, xmm/quarter", kV2, lanes<extended<8, kSigned>, 32>},
  {"pmovsxbq", "vec, xmm/eighth",  kV2, lanes<extended<8, kSigned>, 64>},
  {"pmovsxwd", "vec, xmm/half",    kV2, lanes<extended<16, kSigned>, 32>},
  {"pmovsxwq", "vec, xmm/quarter", kV2, lanes<extended<16, kSigned>, 64>},
  {"pmovsxdq", "vec, xmm/half",    kV2, lanes<extended<32, kSigned>, 64>},
};
// clang-format on

}  // namespace
}  // namespace sse

const std::span<const Row> kVectorMoves = sse::kVectorMoveRows;

}  // namespace ravel::isa::x86
