// SSE: loads, stores, moves, shuffles, and integer arithmetic on lanes.
#include <algorithm>
#include <bit>

#include "elf/x86_instruction.hpp"

namespace ravel::elf {
namespace sse {
namespace {

using enum Extension;
using isa::x86::Operand;

class Context {
 public:
  Context(const X86Instruction& instruction, Routine& out, VectorUnit& unit, unsigned lane_bits)
      : v(unit), bits(lane_bits), count(128 / lane_bits), instruction_(instruction) {
    for (unsigned i = 0; i < 2; ++i) scalars_.at(i) = instruction.operand(i, out);
  }

  bool is_vector(unsigned position) const { return !scalars_.at(position); }
  bool is_memory(unsigned position) const {
    return !is_vector(position) && scalars_.at(position)->kind == Operand::kMemory;
  }
  bool is_immediate(unsigned position) const {
    return instruction_.operands.at(position).type == ZYDIS_OPERAND_TYPE_IMMEDIATE;
  }
  unsigned vector(unsigned position) const { return ZydisRegisterGetId(instruction_.operands.at(position).reg.value); }
  unsigned immediate() const { return instruction_.operands.at(instruction_.operand_count() - 1).imm.value.u & 0xff; }
  unsigned bytes(unsigned position) const { return instruction_.operands.at(position).size / 8; }

  Value address(unsigned position) const {
    const Operand& memory = *scalars_.at(position);
    Value sum = v.constant(memory.value);
    if (memory.base) sum = v.apply(Op::kAdd, sum, v.read_register(*memory.base));
    if (memory.index)
      sum = v.apply(Op::kAdd, sum, v.apply(Op::kMultiply, v.read_register(*memory.index), memory.scale));
    return v.zero_extend(sum, memory.address_bits);
  }

  // The second operand as a vector. From memory, that takes a step of its own.
  unsigned source() const {
    if (is_vector(1)) return vector(1);
    v.load_vector(kLoadedVector, address(1), bytes(1));
    v.end_step();
    return kLoadedVector;
  }

  // One lane's worth of the second operand, whatever its kind.
  Value scalar_source(unsigned index = 0) const {
    if (is_vector(1)) return v.lane(vector(1), index, bits);
    return is_memory(1) ? v.load(address(1), bits / 8) : v.zero_extend(v.read_register(scalars_[1]->number), bits);
  }

  void set_scalar(Value value) const {
    if (is_memory(0)) {
      v.store(address(0), value, bits / 8);
    } else {
      v.write_register(scalars_[0]->number, value);
    }
  }

  void build(const std::function<Value(unsigned)>& lane_value) const { v.build(vector(0), bits, count, lane_value); }

  VectorUnit& v;
  unsigned bits;  // Of a lane.
  unsigned count;

 private:
  const X86Instruction& instruction_;
  std::array<std::optional<Operand>, 2> scalars_;
};

// Moves.

void move_whole(const Context& c) {
  if (c.is_memory(0)) return c.v.store_vector(c.vector(1), c.address(0), 16);
  if (c.is_memory(1)) return c.v.load_vector(c.vector(0), c.address(1), 16);
  c.build([&](unsigned i) { return c.v.lane(c.vector(1), i, 64); });
}

void move_low(const Context& c) {
  const Value value = c.scalar_source();
  c.is_vector(0) ? c.v.set(c.vector(0), value) : c.set_scalar(value);
}

// Between two registers, MOVSS and MOVSD keep the other lanes.
void move_float(const Context& c) {
  c.is_vector(0) && c.is_vector(1) ? c.v.set_lane(c.vector(0), 0, c.bits, c.scalar_source()) : move_low(c);
}

template <unsigned to, unsigned from>
void move_half(const Context& c) {
  const Value value = c.scalar_source(from);
  c.is_vector(0) ? c.v.set_lane(c.vector(0), to, 64, value) : c.set_scalar(value);
}

void duplicate_low(const Context& c) {
  const Value value = c.scalar_source();
  c.v.set(c.vector(0), value, value);
}

void insert(const Context& c) { c.v.set_lane(c.vector(0), c.immediate() % c.count, c.bits, c.scalar_source()); }
void extract(const Context& c) { c.set_scalar(c.scalar_source(c.immediate() % c.count)); }

// A multiplication gathers the top bit of each lane of a half.
void gather_signs(const Context& c) {
  const unsigned lanes = 64 / c.bits;
  Word gatherer = 0;
  for (unsigned i = 0; i < lanes; ++i) gatherer |= bit(i * (c.bits - 1));
  const auto signs_of = [&](unsigned half) {
    const Value tops =
        c.v.apply(Op::kAnd, c.v.lane(c.vector(1), half, 64), c.v.repeat(c.v.constant(bit(c.bits - 1)), c.bits));
    return c.v.apply(Op::kShiftRight, c.v.apply(Op::kMultiply, tops, gatherer), 64 - lanes);
  };
  const Value low = signs_of(0);
  c.set_scalar(c.v.apply(Op::kOr, low, c.v.apply(Op::kShiftLeft, signs_of(1), lanes)));
}

// Shuffles.

template <bool high>
void unpack(const Context& c) {
  const unsigned source = c.source();
  c.build([&](unsigned i) {
    return c.v.lane(i % 2 == 0 ? c.vector(0) : source, i / 2 + (high ? c.count / 2 : 0), c.bits);
  });
}

// Picks the four lanes from `first` on, and copies any others.
template <unsigned first>
void shuffle(const Context& c) {
  const unsigned source = c.source();
  c.build([&](unsigned i) {
    return c.v.lane(source, i - first < 4 ? first + (c.immediate() >> 2 * (i - first) & 3) : i, c.bits);
  });
}

void shuffle_two(const Context& c) {
  const unsigned source = c.source();
  c.build([&](unsigned i) {
    return c.v.lane(i < c.count / 2 ? c.vector(0) : source, (c.immediate() >> i * (c.count / 2)) % c.count, c.bits);
  });
}

template <bool left>
void shift_bytes(const Context& c) {
  const unsigned bits = 8U << std::countr_zero(c.immediate() | 8);
  const unsigned lanes = 8 * c.immediate() / bits;
  c.v.build(c.vector(0), bits, 128 / bits, [&](unsigned i) {
    const unsigned from = left ? i - lanes : i + lanes;
    return from < 128 / bits ? c.v.lane(c.vector(0), from, bits) : c.v.constant(0);
  });
}

template <Extension result>
void pack_saturating(const Context& c) {
  const unsigned source = c.source();
  c.build([&](unsigned i) {
    const Value wide = c.v.lane(i < c.count / 2 ? c.vector(0) : source, i % (c.count / 2), 2 * c.bits, kSign);
    const Word most = bit(result == kSign ? c.bits - 1 : c.bits) - 1;
    const Value capped = c.v.combine(LaneOp::kMinimum, wide, c.v.constant(most), kSign);
    return c.v.combine(LaneOp::kMaximum, capped, c.v.constant(result == kSign ? ~most : 0), kSign);
  });
}

// Arithmetic.

template <LaneOp op, Extension extension = kZero>
void each(const Context& c) {
  // The usual way to clear a register should not keep its old value alive.
  if (op == LaneOp::kXor && c.is_vector(1) && c.vector(0) == c.vector(1)) return c.v.set(c.vector(0), c.v.constant(0));
  const unsigned source = c.source();
  const bool swaps = op == LaneOp::kAndNot;
  c.v.lanewise(op, c.vector(0), swaps ? source : c.vector(0), swaps ? c.vector(0) : source, c.bits, c.count, extension);
}

// Of PMULUDQ's lanes only the low halves count, and of PMULH's products only the high halves.
template <bool high, Extension extension>
void multiply_wide(const Context& c) {
  const unsigned source = c.source();
  c.build([&](unsigned i) {
    const auto factor = [&](unsigned vector) {
      return high ? c.v.lane(vector, i, c.bits, extension) : c.v.lane(vector, 2 * i, c.bits / 2, extension);
    };
    const Value first = factor(c.vector(0));
    return c.v.apply(Op::kShiftRight, c.v.apply(Op::kMultiply, first, factor(source)), high ? c.bits : 0);
  });
}

template <Op op>
void shift(const Context& c) {
  const std::optional<unsigned> source = c.is_immediate(1) ? std::nullopt : std::optional(c.source());
  c.build([&](unsigned i) {
    const Value places = source ? c.v.lane(*source, 0, 64) : c.v.constant(c.immediate());
    const Value old = c.v.lane(c.vector(0), i, c.bits, op == Op::kShiftRightSigned ? kSign : kZero);
    const Value gone = op == Op::kShiftRightSigned ? c.v.apply(op, old, 63) : c.v.constant(0);
    const Value moved = c.v.apply(op, old, places);
    return c.v.if_else(c.v.apply(Op::kLessUnsigned, places, c.bits), moved, gone);
  });
}

struct Row {
  std::string_view mnemonic;
  unsigned lane_bits;
  void (*lower)(const Context&);
};

// clang-format off
constexpr Row kRows[] = {
    {"movaps", 64, move_whole}, {"movups", 64, move_whole}, {"movapd", 64, move_whole}, {"movupd", 64, move_whole},
    {"movdqa", 64, move_whole}, {"movdqu", 64, move_whole},
    {"movd", 32, move_low}, {"movq", 64, move_low}, {"movss", 32, move_float}, {"movsd", 64, move_float},
    {"movlps", 64, move_half<0, 0>}, {"movlpd", 64, move_half<0, 0>},
    {"movhps", 64, move_half<1, 1>}, {"movhpd", 64, move_half<1, 1>},
    {"movlhps", 64, move_half<1, 0>}, {"movhlps", 64, move_half<0, 1>}, {"movddup", 64, duplicate_low},
    {"pinsrb", 8, insert}, {"pinsrw", 16, insert}, {"pinsrd", 32, insert}, {"pinsrq", 64, insert},
    {"pextrb", 8, extract}, {"pextrw", 16, extract}, {"pextrd", 32, extract}, {"pextrq", 64, extract},
    {"pmovmskb", 8, gather_signs}, {"movmskps", 32, gather_signs}, {"movmskpd", 64, gather_signs},

    {"punpcklbw", 8, unpack<false>}, {"punpcklwd", 16, unpack<false>}, {"punpckldq", 32, unpack<false>},
    {"punpcklqdq", 64, unpack<false>}, {"unpcklps", 32, unpack<false>}, {"unpcklpd", 64, unpack<false>},
    {"punpckhbw", 8, unpack<true>}, {"punpckhwd", 16, unpack<true>}, {"punpckhdq", 32, unpack<true>},
    {"punpckhqdq", 64, unpack<true>}, {"unpckhps", 32, unpack<true>}, {"unpckhpd", 64, unpack<true>},
    {"pshufd", 32, shuffle<0>}, {"pshuflw", 16, shuffle<0>}, {"pshufhw", 16, shuffle<4>},
    {"shufps", 32, shuffle_two}, {"shufpd", 64, shuffle_two},
    {"pslldq", 8, shift_bytes<true>}, {"psrldq", 8, shift_bytes<false>},
    {"packsswb", 8, pack_saturating<kSign>}, {"packssdw", 16, pack_saturating<kSign>},
    {"packuswb", 8, pack_saturating<kZero>}, {"packusdw", 16, pack_saturating<kZero>},

    {"pand", 64, each<LaneOp::kAnd>}, {"andps", 64, each<LaneOp::kAnd>}, {"andpd", 64, each<LaneOp::kAnd>},
    {"pandn", 64, each<LaneOp::kAndNot>}, {"andnps", 64, each<LaneOp::kAndNot>}, {"andnpd", 64, each<LaneOp::kAndNot>},
    {"por", 64, each<LaneOp::kOr>}, {"orps", 64, each<LaneOp::kOr>}, {"orpd", 64, each<LaneOp::kOr>},
    {"pxor", 64, each<LaneOp::kXor>}, {"xorps", 64, each<LaneOp::kXor>}, {"xorpd", 64, each<LaneOp::kXor>},
    {"paddb", 8, each<LaneOp::kAdd>}, {"paddw", 16, each<LaneOp::kAdd>},
    {"paddd", 32, each<LaneOp::kAdd>}, {"paddq", 64, each<LaneOp::kAdd>},
    {"psubb", 8, each<LaneOp::kSubtract>}, {"psubw", 16, each<LaneOp::kSubtract>},
    {"psubd", 32, each<LaneOp::kSubtract>}, {"psubq", 64, each<LaneOp::kSubtract>},
    {"pmullw", 16, each<LaneOp::kMultiply>}, {"pmulld", 32, each<LaneOp::kMultiply>},
    {"pmuludq", 64, multiply_wide<false, kZero>},
    {"pmulhw", 16, multiply_wide<true, kSign>}, {"pmulhuw", 16, multiply_wide<true, kZero>},
    {"pcmpeqb", 8, each<LaneOp::kEqual>}, {"pcmpeqw", 16, each<LaneOp::kEqual>},
    {"pcmpeqd", 32, each<LaneOp::kEqual>}, {"pcmpeqq", 64, each<LaneOp::kEqual>},
    {"pcmpgtb", 8, each<LaneOp::kGreater, kSign>}, {"pcmpgtw", 16, each<LaneOp::kGreater, kSign>},
    {"pcmpgtd", 32, each<LaneOp::kGreater, kSign>}, {"pcmpgtq", 64, each<LaneOp::kGreater, kSign>},
    {"pminub", 8, each<LaneOp::kMinimum>}, {"pminsw", 16, each<LaneOp::kMinimum, kSign>},
    {"pmaxub", 8, each<LaneOp::kMaximum>}, {"pmaxsw", 16, each<LaneOp::kMaximum, kSign>},
    {"pminsd", 32, each<LaneOp::kMinimum, kSign>}, {"pmaxsd", 32, each<LaneOp::kMaximum, kSign>},
    {"psllw", 16, shift<Op::kShiftLeft>}, {"pslld", 32, shift<Op::kShiftLeft>}, {"psllq", 64, shift<Op::kShiftLeft>},
    {"psrlw", 16, shift<Op::kShiftRight>}, {"psrld", 32, shift<Op::kShiftRight>}, {"psrlq", 64, shift<Op::kShiftRight>},
    {"psraw", 16, shift<Op::kShiftRightSigned>}, {"psrad", 32, shift<Op::kShiftRightSigned>},
};
// clang-format on

}  // namespace
}  // namespace sse

bool decode_x86_vector(const X86Instruction& instruction, Routine& out, VectorUnit& unit) {
  const auto* const row = std::ranges::find(sse::kRows, instruction.mnemonic(), &sse::Row::mnemonic);
  const auto is_foreign = [](const ZydisDecodedOperand& operand) {
    if (operand.type == ZYDIS_OPERAND_TYPE_MEMORY) return operand.mem.segment == ZYDIS_REGISTER_GS;
    return operand.type == ZYDIS_OPERAND_TYPE_REGISTER &&
           ZydisRegisterGetClass(operand.reg.value) == ZYDIS_REGCLASS_MMX;
  };
  if (row == std::end(sse::kRows) || std::ranges::any_of(std::span(instruction.operands).first(2), is_foreign))
    return false;
  row->lower(sse::Context(instruction, out, unit, row->lane_bits));
  return true;
}

}  // namespace ravel::elf
