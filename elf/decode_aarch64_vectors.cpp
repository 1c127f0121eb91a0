// Advanced SIMD and floating-point registers: loads, stores, moves, and integer arithmetic on lanes.
//
// Each function takes one encoding class of the Arm manual, and returns false for a member that it lacks.
#include <algorithm>
#include <bit>

#include "elf/decode.hpp"
#include "isa/aarch64/lowering.hpp"
#include "ravel/bytes.hpp"

namespace ravel::elf {
namespace neon {
namespace {

using enum Extension;

// The fields that most classes share.
struct Context {
  unsigned operator()(unsigned high, unsigned low) const { return field(word, high, low); }
  bool operator[](unsigned position) const { return field(word, position, position) != 0; }
  unsigned rd() const { return field(word, 4, 0); }
  unsigned rn() const { return field(word, 9, 5); }
  unsigned rm() const { return field(word, 20, 16); }
  unsigned lane_bits() const { return 8U << field(word, 23, 22); }
  bool is_scalar() const { return (*this)[28]; }
  unsigned lanes(unsigned bits) const { return is_scalar() ? 1 : ((*this)[30] ? 128 : 64) / bits; }
  Extension extension() const { return (*this)[29] ? kZero : kSign; }

  Value general(unsigned number) const { return number == 31 ? v.constant(0) : v.read_register(number); }
  void set_general(unsigned number, Value value) const {
    if (number != 31) v.write_register(number, value);
  }
  Value base_plus(Word offset) const { return v.apply(Op::kAdd, v.read_register(rn()), offset); }
  void fill(Value half) const { v.set(rd(), half, (*this)[30] ? half : v.constant(0)); }

  std::uint32_t word;
  Address address;
  VectorUnit& v;
};

// Loads and stores.

void transfer(const Context& c, unsigned vector, Value address, unsigned bytes) {
  c[22] ? c.v.load_vector(vector, address, bytes) : c.v.store_vector(vector, address, bytes);
}

unsigned access_scale(const Context& c) { return c(31, 30) + 4 * c(23, 23); }

bool at_unsigned_offset(const Context& c) {
  if (access_scale(c) > 4) return false;
  transfer(c, c.rd(), c.base_plus(Word{c(21, 10)} << access_scale(c)), 1U << access_scale(c));
  return true;
}

bool at_signed_offset(const Context& c) {
  if (access_scale(c) > 4 || c(11, 10) == 2) return false;
  const Word offset = sign_extend(c(20, 12), 9);
  transfer(c, c.rd(), c.base_plus(c(11, 10) == 1 ? 0 : offset), 1U << access_scale(c));
  if (c[10]) c.v.write_register(c.rn(), c.base_plus(offset));
  return true;
}

bool at_register_offset(const Context& c) {
  if (access_scale(c) > 4 || !c[14]) return false;
  const Value index = isa::aarch64::extended(
      c.v,
      {.rm = c.rm() == 31 ? isa::aarch64::kZr : c.rm(), .shift = c(15, 13), .amount = c[12] ? access_scale(c) : 0});
  transfer(c, c.rd(), c.v.apply(Op::kAdd, c.base_plus(0), index), 1U << access_scale(c));
  return true;
}

bool literal(const Context& c) {
  if (c(31, 30) == 3) return false;
  c.v.load_vector(c.rd(), c.v.constant(c.address + 4 * sign_extend(c(23, 5), 19)), 4U << c(31, 30));
  return true;
}

// A step for each register, as a step has at most two accesses.
bool pair(const Context& c) {
  if (c(31, 30) == 3) return false;
  const unsigned bytes = 4U << c(31, 30);
  const Word offset = sign_extend(c(21, 15), 7) * bytes;
  const Word start = c(24, 23) == 1 ? 0 : offset;
  transfer(c, c.rd(), c.base_plus(start), bytes);
  c.v.end_step();
  transfer(c, c(14, 10), c.base_plus(start + bytes), bytes);
  if (c[23]) c.v.write_register(c.rn(), c.base_plus(offset));
  return true;
}

void post_index(const Context& c, Word bytes) {
  if (!c[23]) return;
  c.v.write_register(c.rn(),
                     c.rm() == 31 ? c.base_plus(bytes) : c.v.apply(Op::kAdd, c.base_plus(0), c.general(c.rm())));
}

// LD1 and ST1 of whole registers.
bool whole_registers(const Context& c) {
  const unsigned opcode = c(15, 12);
  const unsigned count = opcode == 7 ? 1 : opcode == 10 ? 2 : opcode == 6 ? 3 : opcode == 2 ? 4 : 0;
  if (count == 0) return false;
  const unsigned bytes = c[30] ? 16 : 8;
  for (unsigned i = 0; i < count; ++i) {
    if (i != 0) c.v.end_step();
    transfer(c, (c.rd() + i) % 32, c.base_plus(i * bytes), bytes);
  }
  post_index(c, count * bytes);
  return true;
}

// LD1 and ST1 of one lane, and LD1R.
bool one_lane(const Context& c) {
  const bool replicates = c(15, 14) == 3;
  if (replicates && !c[22]) return false;
  const unsigned scale = replicates ? c(11, 10) : c(15, 14) == 2 ? 2 + c(10, 10) : c(15, 14);
  const unsigned bytes = 1U << scale;
  const unsigned index = (c(30, 30) << 3 | c(12, 10)) >> scale;
  const Value address = c.base_plus(0);
  if (replicates) {
    c.fill(c.v.repeat(c.v.load(address, bytes), 8 * bytes));
  } else if (c[22]) {
    c.v.set_lane(c.rd(), index, 8 * bytes, c.v.load(address, bytes));
  } else {
    c.v.store(address, c.v.lane(c.rd(), index, 8 * bytes), bytes);
  }
  post_index(c, bytes);
  return true;
}

// Moves.

Word float_immediate(unsigned imm8, unsigned bits) {
  const unsigned exponent_bits = bits == 64 ? 11 : 8;
  const unsigned fraction_bits = bits - exponent_bits - 1;
  const Word exponent = (imm8 & 0x40) != 0 ? bit(exponent_bits - 1) - 4 : bit(exponent_bits - 1);
  return Word{imm8 >> 7} << (bits - 1) | exponent << fraction_bits | Word{imm8 & 0x3f} << (fraction_bits - 4);
}

// MOVI, MVNI, ORR, BIC and FMOV.
bool modified_immediate(const Context& c) {
  const unsigned mode = c(15, 12);
  const Word imm8 = c(18, 16) << 5 | c(9, 5);
  const auto repeated = [&](Word value, unsigned bits) { return c.v.repeat(c.v.constant(value), bits); };
  if (mode >= 14) {
    const unsigned bits = c[29] ? 64 : 32;
    c.fill(mode == 15 ? repeated(float_immediate(imm8, bits), bits)
           : c[29]    ? c.v.constant(bits_of(imm8))
                      : repeated(imm8, 8));
    return true;
  }
  Value half = mode < 8    ? repeated(imm8 << mode / 2 * 8, 32)
               : mode < 12 ? repeated(imm8 << (mode & 2) * 4, 16)
                           : repeated(((imm8 + 1) << (mode - 11) * 8) - 1, 32);
  if (c[29]) half = c.v.apply(Op::kXor, half, ~Word{0});
  if (mode >= 12 || mode % 2 == 0) {
    c.fill(half);
  } else {
    c.v.build(c.rd(), 64, c.lanes(64),
              [&](unsigned i) { return c.v.apply(c[29] ? Op::kAnd : Op::kOr, c.v.lane(c.rd(), i, 64), half); });
  }
  return true;
}

// DUP, INS, SMOV and UMOV.
bool copy(const Context& c) {
  const unsigned scale = std::countr_zero(c.rm());
  if (scale > 3) return false;
  const unsigned bits = 8U << scale;
  const unsigned index = c.rm() >> (scale + 1);
  if (c[29]) {
    c.v.set_lane(c.rd(), index, bits, c.v.lane(c.rn(), c(14, 11) >> scale, bits));
    return true;
  }
  switch (c(14, 11)) {
    case 0:
      if (c.is_scalar()) {
        c.v.set(c.rd(), c.v.lane(c.rn(), index, bits));
      } else {
        c.fill(c.v.repeat(c.v.lane(c.rn(), index, bits), bits));
      }
      return true;
    case 1: c.fill(c.v.repeat(c.general(c.rn()), bits)); return true;
    case 3: c.v.set_lane(c.rd(), index, bits, c.general(c.rn())); return true;
    case 5: c.set_general(c.rd(), c.v.zero_extend(c.v.lane(c.rn(), index, bits, kSign), c[30] ? 64 : 32)); return true;
    case 7: c.set_general(c.rd(), c.v.lane(c.rn(), index, bits)); return true;
    default: return false;
  }
}

unsigned float_bits(const Context& c) { return c[22] ? 64 : 32; }

bool move_general(const Context& c) {
  if (c[16]) {
    c.v.set(c.rd(), c.v.zero_extend(c.general(c.rn()), float_bits(c)));
  } else {
    c.set_general(c.rd(), c.v.lane(c.rn(), 0, float_bits(c)));
  }
  return true;
}

bool move_high_half(const Context& c) {
  c[16] ? c.v.set_lane(c.rd(), 1, 64, c.general(c.rn())) : c.set_general(c.rd(), c.v.lane(c.rn(), 1, 64));
  return true;
}

bool move_float(const Context& c) {
  c.v.set(c.rd(), c.v.lane(c.rn(), 0, float_bits(c)));
  return true;
}

bool move_float_immediate(const Context& c) {
  c.v.set(c.rd(), c.v.constant(float_immediate(c(20, 13), float_bits(c))));
  return true;
}

// Lane `index` of Vm:Vn.
Value joined_lane(const Context& c, unsigned index, unsigned bits) {
  return c.v.lane(index < c.lanes(bits) ? c.rn() : c.rm(), index % c.lanes(bits), bits);
}

bool extract(const Context& c) {
  const unsigned bits = 8U << std::countr_zero(c(14, 11) | 8);
  c.v.build(c.rd(), bits, c.lanes(bits), [&](unsigned i) { return joined_lane(c, i + 8 * c(14, 11) / bits, bits); });
  return true;
}

// UZP, TRN and ZIP.
bool permute(const Context& c) {
  if (c(13, 12) == 0) return false;
  const unsigned count = c.lanes(c.lane_bits());
  const unsigned part = c(14, 14);
  c.v.build(c.rd(), c.lane_bits(), count, [&](unsigned i) {
    const unsigned index = c(13, 12) == 1   ? 2 * i + part
                           : c(13, 12) == 2 ? i % 2 * count + i - i % 2 + part
                                            : i % 2 * count + i / 2 + part * count / 2;
    return joined_lane(c, index, c.lane_bits());
  });
  return true;
}

// Arithmetic.

bool logic(const Context& c) {
  constexpr LaneOp kOps[] = {LaneOp::kAnd, LaneOp::kAndNot, LaneOp::kOr, LaneOp::kOrNot, LaneOp::kXor};
  const unsigned opcode = c(29, 29) << 2 | c(23, 22);
  c.v.build(c.rd(), 64, c.lanes(64), [&](unsigned i) {
    const Value n = c.v.lane(c.rn(), i, 64);
    if (opcode == 2 && c.rn() == c.rm()) return n;
    const Value m = c.v.lane(c.rm(), i, 64);
    if (opcode < std::size(kOps)) return c.v.combine(kOps[opcode], n, m, kZero);
    // BSL, BIT and BIF.
    const Value d = c.v.lane(c.rd(), i, 64);
    const auto [mask, set, clear] = opcode == 5   ? std::array{d, n, m}
                                    : opcode == 6 ? std::array{m, n, d}
                                                  : std::array{m, d, n};
    return c.v.apply(Op::kXor, clear, c.v.apply(Op::kAnd, c.v.apply(Op::kXor, clear, set), mask));
  });
  return true;
}

// SSHL and USHL shift right by a negative amount.
Value shift_by_lane(const Context& c, Value value, Value amount) {
  VectorUnit& v = c.v;
  amount = v.sign_extend(amount, 8);
  const Value right = v.apply(Op::kSubtract, v.constant(0), amount);
  const Value gone = c[29] ? v.constant(0) : v.apply(Op::kShiftRightSigned, value, 63);
  const Value lowered = v.apply(c[29] ? Op::kShiftRight : Op::kShiftRightSigned, value, right);
  const Value raised = v.apply(Op::kShiftLeft, value, amount);
  const Value past = v.if_else(v.apply(Op::kLessSigned, amount, 0), gone, v.constant(0));
  const Value not_left = v.if_else(v.apply(Op::kLessUnsigned, right, 64), lowered, past);
  return v.if_else(v.apply(Op::kLessUnsigned, amount, 64), raised, not_left);
}

bool three_same(const Context& c) {
  const unsigned bits = c.lane_bits();
  const unsigned count = c.lanes(bits);
  const auto each = [&](LaneOp op) {
    c.v.lanewise(op, c.rd(), c.rn(), c.rm(), bits, count, c.extension());
    return true;
  };
  const auto with = [&](auto operation, unsigned lanes_in_a_step = 4) {
    c.v.build(
        c.rd(), bits, count,
        [&](unsigned i) {
          const Value n = c.v.lane(c.rn(), i, bits, c.extension());
          return operation(i, n, c.v.lane(c.rm(), i, bits));
        },
        lanes_in_a_step);
    return true;
  };
  switch (c(15, 11)) {
    case 0b00110: return each(LaneOp::kGreater);
    case 0b00111: return each(LaneOp::kAtLeast);
    case 0b01000: return with([&](unsigned, Value n, Value m) { return shift_by_lane(c, n, m); }, 2);
    case 0b01100: return each(LaneOp::kMaximum);
    case 0b01101: return each(LaneOp::kMinimum);
    case 0b10000: return each(c[29] ? LaneOp::kSubtract : LaneOp::kAdd);
    case 0b10001:
      if (c[29]) return each(LaneOp::kEqual);
      return with([&](unsigned, Value n, Value m) {
        return c.v.apply(Op::kSubtract, c.v.apply(Op::kEqual, c.v.apply(Op::kAnd, n, m), 0), 1);
      });
    case 0b10010:
      return with([&](unsigned i, Value n, Value m) {
        const Value product = c.v.apply(Op::kMultiply, n, m);
        return c.v.apply(c[29] ? Op::kSubtract : Op::kAdd, c.v.lane(c.rd(), i, bits), product);
      });
    case 0b10011: return !c[29] && each(LaneOp::kMultiply);
    case 0b10111:
      c.v.build(c.rd(), bits, count, [&](unsigned i) {
        const Value even = joined_lane(c, 2 * i, bits);
        return c.v.apply(Op::kAdd, even, joined_lane(c, 2 * i + 1, bits));
      });
      return true;
    default: return false;
  }
}

// The long and wide forms of addition, subtraction and multiplication.
bool three_different(const Context& c) {
  const unsigned opcode = c(15, 12);
  const unsigned bits = c.lane_bits();
  if (bits == 64 || (opcode > 3 && opcode != 8 && opcode != 10 && opcode != 12)) return false;
  const unsigned count = 64 / bits;
  c.v.build(c.rd(), 2 * bits, count, [&](unsigned i) {
    const unsigned source = i + (c[30] ? count : 0);
    const Value n = opcode % 2 != 0 ? c.v.lane(c.rn(), i, 2 * bits) : c.v.lane(c.rn(), source, bits, c.extension());
    const Value m = c.v.lane(c.rm(), source, bits, c.extension());
    const Op op = c[13] ? Op::kSubtract : Op::kAdd;
    if (opcode <= 3) return c.v.apply(op, n, m);
    const Value product = c.v.apply(Op::kMultiply, n, m);
    return opcode == 12 ? product : c.v.apply(op, c.v.lane(c.rd(), i, 2 * bits), product);
  });
  return true;
}

// MUL, MLA and MLS by one lane, and their long forms.
bool by_element(const Context& c) {
  const unsigned bits = c.lane_bits();
  const unsigned opcode = c(15, 12);
  const bool is_long = opcode == 2 || opcode == 6 || opcode == 10;
  if ((bits != 16 && bits != 32) || !(is_long || (c[29] ? opcode == 0 || opcode == 4 : opcode == 8))) return false;
  const unsigned index = (c(11, 11) << 2 | c(21, 20)) >> (bits / 32);
  const unsigned result_bits = is_long ? 2 * bits : bits;
  const unsigned count = is_long ? 64 / bits : c.lanes(bits);
  c.v.build(c.rd(), result_bits, count, [&](unsigned i) {
    const Value n = c.v.lane(c.rn(), i + (is_long && c[30] ? count : 0), bits, c.extension());
    const Value product = c.v.apply(Op::kMultiply, n, c.v.lane(c.rm() % bits, index, bits, c.extension()));
    return c[15] ? product : c.v.apply(c[14] ? Op::kSubtract : Op::kAdd, c.v.lane(c.rd(), i, result_bits), product);
  });
  return true;
}

// Fills the low half with narrow lanes, or else the high half.
bool narrow(const Context& c, unsigned bits, unsigned shift) {
  if (bits == 64) return false;
  const unsigned kept = c[30] ? 64 / bits : 0;
  c.v.build(c.rd(), bits, kept + 64 / bits, [&](unsigned i) {
    return i < kept ? c.v.lane(c.rd(), i, bits)
                    : c.v.apply(Op::kShiftRight, c.v.lane(c.rn(), i - kept, 2 * bits), shift);
  });
  return true;
}

bool two_registers(const Context& c) {
  VectorUnit& v = c.v;
  const auto each = [&](unsigned bits, auto operation) {
    v.build(c.rd(), bits, c.lanes(bits), [&](unsigned i) { return operation(v.lane(c.rn(), i, bits, kSign)); });
    return true;
  };
  const auto with_zero = [&](LaneOp op, bool zero_first) {
    return each(c.lane_bits(), [&](Value n) {
      return zero_first ? v.combine(op, v.constant(0), n, kSign) : v.combine(op, n, v.constant(0), kSign);
    });
  };
  const unsigned bits = c.lane_bits();
  switch (c(29, 29) << 5 | c(16, 12)) {
    case 0b0'00000:
      v.build(c.rd(), bits, c.lanes(bits), [&](unsigned i) { return v.lane(c.rn(), i ^ (64 / bits - 1), bits); });
      return true;
    case 0b0'00010:
    case 0b1'00010:
      if (bits == 64) return false;
      v.build(c.rd(), 2 * bits, c.lanes(2 * bits), [&](unsigned i) {
        const Value even = v.lane(c.rn(), 2 * i, bits, c.extension());
        return v.apply(Op::kAdd, even, v.lane(c.rn(), 2 * i + 1, bits, c.extension()));
      });
      return true;
    case 0b0'00101: return each(8, [&](Value n) { return v.apply(Op::kCountOnes, v.zero_extend(n, 8)); });
    case 0b1'00101: return bits == 8 && each(64, [&](Value n) { return v.apply(Op::kXor, n, ~Word{0}); });
    case 0b0'01000: return with_zero(LaneOp::kGreater, false);
    case 0b1'01000: return with_zero(LaneOp::kAtLeast, false);
    case 0b0'01001: return with_zero(LaneOp::kEqual, false);
    case 0b1'01001: return with_zero(LaneOp::kAtLeast, true);
    case 0b0'01010: return with_zero(LaneOp::kGreater, true);
    case 0b0'01011:
      return each(bits, [&](Value n) {
        return v.combine(LaneOp::kMaximum, n, v.apply(Op::kSubtract, v.constant(0), n), kSign);
      });
    case 0b1'01011: return with_zero(LaneOp::kSubtract, true);
    case 0b0'10010: return narrow(c, bits, 0);
    default: return false;
  }
}

// ADDV, ADDLV, MAXV, MINV, and the scalar ADDP.
bool across_lanes(const Context& c) {
  const unsigned opcode = c(16, 12);
  if (opcode != 0b00011 && opcode != 0b11011 && opcode != 0b01010 && opcode != 0b11010) return false;
  const LaneOp op = opcode == 0b01010 ? LaneOp::kMaximum : opcode == 0b11010 ? LaneOp::kMinimum : LaneOp::kAdd;
  const unsigned bits = c.lane_bits();
  const unsigned count = c.is_scalar() ? 2 : c.lanes(bits);
  if (count * bits > 128 || (opcode == 0b00011 && bits == 64)) return false;
  Value total = c.v.lane(c.rn(), 0, bits, c.extension());
  for (unsigned i = 1; i < count; ++i) {
    if (i == 8) {
      c.v.set(kPartialVector, total);
      c.v.end_step();
      total = c.v.lane(kPartialVector, 0, 64);
    }
    total = c.v.combine(op, total, c.v.lane(c.rn(), i, bits, c.extension()), c.extension());
  }
  c.v.set(c.rd(), c.v.zero_extend(total, opcode == 0b00011 ? 2 * bits : bits));
  return true;
}

bool shift_by_immediate(const Context& c) {
  if (c(22, 19) == 0) return false;
  const unsigned bits = std::bit_floor(c(22, 16));
  const unsigned left = c(22, 16) - bits;
  const unsigned right = bits - left;
  VectorUnit& v = c.v;
  switch (c(15, 11)) {
    case 0b00000:
    case 0b00010:
      v.build(c.rd(), bits, c.lanes(bits), [&](unsigned i) {
        const Op op = c[29] ? Op::kShiftRight : Op::kShiftRightSigned;
        const Value almost = v.apply(op, v.lane(c.rn(), i, bits, c.extension()), right / 2);
        const Value shifted = v.apply(op, almost, right - right / 2);
        return c[12] ? v.apply(Op::kAdd, shifted, v.lane(c.rd(), i, bits)) : shifted;
      });
      return true;
    case 0b01010:
      if (c[29]) return false;
      v.build(c.rd(), bits, c.lanes(bits),
              [&](unsigned i) { return v.apply(Op::kShiftLeft, v.lane(c.rn(), i, bits), left); });
      return true;
    case 0b10000: return !c[29] && narrow(c, bits, right);
    case 0b10100:
      if (bits == 64) return false;
      v.build(c.rd(), 2 * bits, 64 / bits, [&](unsigned i) {
        return v.apply(Op::kShiftLeft, v.lane(c.rn(), i + (c[30] ? 64 / bits : 0), bits, c.extension()), left);
      });
      return true;
    default: return false;
  }
}

struct EncodingClass {
  Pattern pattern;
  bool (*decode)(const Context&);
};

// The first that matches is used.
// clang-format off
constexpr EncodingClass kClasses[] = {
    {"zz 111 1 01 pp iiiiiiiiiiii nnnnn ttttt",          at_unsigned_offset},
    {"zz 111 1 00 pp 0 iiiiiiiii xx nnnnn ttttt",        at_signed_offset},
    {"zz 111 1 00 pp 1 mmmmm ooo S 10 nnnnn ttttt",      at_register_offset},
    {"pp 011 1 00 iiiiiiiiiiiiiiiiiii ttttt",            literal},
    {"pp 101 1 0xx L iiiiiii uuuuu nnnnn ttttt",         pair},
    {"0 Q 001100 x L 0 mmmmm pppp zz nnnnn ttttt",       whole_registers},
    {"0 Q 001101 x L 0 mmmmm pp0 S zz nnnnn ttttt",      one_lane},
    {"0 Q p 0111100000 iii cccc 0 1 iiiii ddddd",        modified_immediate},
    {"0 Q p s 1110 000 iiiii 0 iiii 1 nnnnn ddddd",      copy},
    {"x 0011110 0t 1 00 11p 000000 nnnnn ddddd",         move_general},
    {"1 0011110 10 1 01 11p 000000 nnnnn ddddd",         move_high_half},
    {"0 0011110 0t 1 000000 10000 nnnnn ddddd",          move_float},
    {"0 0011110 0t 1 iiiiiiii 100 00000 ddddd",          move_float_immediate},
    {"0 Q 101110 00 0 mmmmm 0 iiii 0 nnnnn ddddd",       extract},
    {"0 Q 001110 zz 0 mmmmm 0 ppp 10 nnnnn ddddd",       permute},
    {"0 Q U 01110 pp 1 mmmmm 00011 1 nnnnn ddddd",       logic},
    {"0 Q U 01110 zz 1 mmmmm ppppp 1 nnnnn ddddd",       three_same},
    {"0 1 U 11110 11 1 mmmmm ppppp 1 nnnnn ddddd",       three_same},
    {"0 Q U 01110 zz 1 mmmmm pppp 00 nnnnn ddddd",       three_different},
    {"0 Q U 01110 zz 10000 ppppp 10 nnnnn ddddd",        two_registers},
    {"0 1 U 11110 11 10000 010pp 10 nnnnn ddddd",        two_registers},
    {"0 Q U 01110 zz 11000 ppppp 10 nnnnn ddddd",        across_lanes},
    {"0 1 0 11110 11 11000 11011 10 nnnnn ddddd",        across_lanes},
    {"0 Q U 01111 zz LM mmmm pppp H 0 nnnnn ddddd",      by_element},
    {"0 Q U 011110 hhhh bbb ppppp 1 nnnnn ddddd",        shift_by_immediate},
    {"0 1 U 111110 1hhh bbb 0pppp 1 nnnnn ddddd",        shift_by_immediate},
};
// clang-format on

}  // namespace
}  // namespace neon

bool decode_aarch64_vector(std::uint32_t word, Address address, VectorUnit& unit) {
  const auto* const found =
      std::ranges::find_if(neon::kClasses, [&](const auto& row) { return row.pattern.matches(word); });
  return found != std::end(neon::kClasses) && found->decode({word, address, unit});
}

}  // namespace ravel::elf
