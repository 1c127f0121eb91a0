// The instruction table: loads and stores of vector and floating-point registers.
//
// A register of 16 bytes is two accesses, and each register of a pair or a list is a step of its own.
#include <utility>

#include "isa/aarch64/lowering.hpp"
#include "isa/common/lanes.hpp"

namespace ravel::isa::aarch64 {
namespace {

using Transfer = void (*)(Steps& ops, Word vector, Value address, unsigned bytes);

template <Transfer transfer, Mode mode>
void one_vector(Steps& ops, const Fields& fields) {
  transfer(ops, fields.rt, address_and_writeback(ops, fields, mode), fields.bytes());
}

// Only the last step may write the base back.
Value part_address(Steps& ops, const Fields& fields, Mode mode, Word offset, bool is_last) {
  if (is_last) return ops.apply(Op::kAdd, address_and_writeback(ops, fields, mode), offset);
  return ops.apply(Op::kAdd, read(ops, fields.rn), offset + (mode == kAtOffset || mode == kPreIndex ? fields.imm : 0));
}

template <Transfer transfer, Mode mode>
void vector_pair(Steps& ops, const Fields& fields) {
  transfer(ops, fields.rt, part_address(ops, fields, mode, 0, false), fields.bytes());
  ops.end_step();
  transfer(ops, fields.rt2, part_address(ops, fields, mode, fields.bytes(), true), fields.bytes());
}

template <Transfer transfer, Mode mode>
void vector_list(Steps& ops, const Fields& fields) {
  const unsigned bytes = 8U << fields.full;
  for (Word i = 0; i < fields.count; ++i) {
    if (i != 0) ops.end_step();
    transfer(ops, (fields.rt + i) % 32, part_address(ops, fields, mode, i * bytes, i + 1 == fields.count), bytes);
  }
}

// Structures. Element n of each is in register n of the list.

Word listed(const Fields& fields, Word n) { return (fields.rt + n) % 32; }

// Calls access(address, n) for each of `count` adjacent pieces of memory, with `in_a_step` of them in each step.
void for_pieces(Steps& ops, const Fields& fields, Mode mode, Word count, Word bytes, Word in_a_step,
                const auto& access) {
  for (Word first = 0; first < count; first += in_a_step) {
    if (first != 0) ops.end_step();
    const Word end = std::min(first + in_a_step, count);
    const Value base = end == count ? address_and_writeback(ops, fields, mode) : read(ops, fields.rn);
    for (Word n = first; n < end; ++n) access(plus(ops, base, n * bytes), n);
  }
}

void for_elements(Steps& ops, const Fields& fields, Mode mode, const auto& access) {
  for_pieces(ops, fields, mode, fields.count, fields.bytes(), 2,
             [&](Value address, Word n) { access(address, listed(fields, n)); });
}

template <Mode mode>
void load_lane(Steps& ops, const Fields& fields) {
  for_elements(ops, fields, mode, [&](Value address, Word vector) {
    set_lane(ops, vector, fields.index, fields.lane_bits(), ops.load(address, fields.bytes()));
  });
}

template <Mode mode>
void store_lane(Steps& ops, const Fields& fields) {
  for_elements(ops, fields, mode, [&](Value address, Word vector) {
    ops.store(address, lane(ops, vector, fields.index, fields.lane_bits()), fields.bytes());
  });
}

template <Mode mode>
void load_and_replicate(Steps& ops, const Fields& fields) {
  for_elements(ops, fields, mode, [&](Value address, Word vector) {
    const Value half = repeat(ops, ops.load(address, fields.bytes()), fields.lane_bits());
    set_vector(ops, vector, half, fields.full != 0 ? half : ops.constant(0));
  });
}

// Whole registers of structures are accessed a doubleword at a time. Sorting one of bytes fills a step.
Word doublewords_in_a_step(const Fields& fields) { return fields.size == 0 ? 1 : 2; }

template <Mode mode>
void load_structures(Steps& ops, const Fields& fields) {
  const unsigned bits = fields.lane_bits();
  const Word count = fields.count << fields.full;
  std::array<std::optional<Value>, 8> halves;  // Those of the list that this step changes.
  for_pieces(ops, fields, mode, count, 8, doublewords_in_a_step(fields), [&](Value address, Word n) {
    const Value loaded = ops.load(address, 8);
    for (Word at = 0; at < 64; at += bits) {
      const Word element = (64 * n + at) / bits;
      const Word member = element % fields.count;
      const Word position = element / fields.count * bits;
      std::optional<Value>& half = halves.at(2 * member + position / 64);
      if (!half) half = position % 64 == 0 ? ops.constant(0) : lane(ops, listed(fields, member), position / 64, 64);
      const Value value = ops.zero_extend(ops.apply(Op::kShiftRight, loaded, at), bits);
      half = ops.apply(Op::kOr, *half, ops.apply(Op::kShiftLeft, value, position % 64));
    }
    if (n + 1 != count && (n + 1) % doublewords_in_a_step(fields) != 0) return;
    for (Word i = 0; i < 2 * fields.count; ++i) {
      if (n + 1 == count && fields.full == 0 && i % 2 == 1) halves.at(i) = ops.constant(0);
      if (const std::optional<Value> half = std::exchange(halves.at(i), std::nullopt)) {
        set_lane(ops, listed(fields, i / 2), i % 2, 64, *half);
      }
    }
  });
}

template <Mode mode>
void store_structures(Steps& ops, const Fields& fields) {
  const unsigned bits = fields.lane_bits();
  for_pieces(ops, fields, mode, fields.count << fields.full, 8, doublewords_in_a_step(fields),
             [&](Value address, Word n) {
               Value data = ops.constant(0);
               for (Word at = 0; at < 64; at += bits) {
                 const Word element = (64 * n + at) / bits;
                 const Value value = lane(ops, listed(fields, element % fields.count), element / fields.count, bits);
                 data = ops.apply(Op::kOr, data, ops.apply(Op::kShiftLeft, value, at));
               }
               ops.store(address, data, 8);
             });
}

// clang-format off
constexpr Row kVectorMemoryRows[] = {
  // One register.
  {"str",  "Ft, [Xn|SP{, #offset}]",            "z[1:0] 111 1 01 z[2] 0 iiiiiiiiiiii nnnnn ttttt",     one_vector<store_vector, kAtOffset>},
  {"ldr",  "Ft, [Xn|SP{, #offset}]",            "z[1:0] 111 1 01 z[2] 1 iiiiiiiiiiii nnnnn ttttt",     one_vector<load_vector, kAtOffset>},
  {"str",  "Ft, [Xn|SP, Wm|Xm{, extend {#n}}]", "z[1:0] 111 1 00 z[2] 0 1 mmmmm hhh S 10 nnnnn ttttt", one_vector<store_vector, kIndexed>},
  {"ldr",  "Ft, [Xn|SP, Wm|Xm{, extend {#n}}]", "z[1:0] 111 1 00 z[2] 1 1 mmmmm hhh S 10 nnnnn ttttt", one_vector<load_vector, kIndexed>},
  {"str",  "Ft, [Xn|SP], #simm",                "z[1:0] 111 1 00 z[2] 0 0 ooooooooo 01 nnnnn ttttt",   one_vector<store_vector, kPostIndex>},
  {"ldr",  "Ft, [Xn|SP], #simm",                "z[1:0] 111 1 00 z[2] 1 0 ooooooooo 01 nnnnn ttttt",   one_vector<load_vector, kPostIndex>},
  {"str",  "Ft, [Xn|SP, #simm]!",               "z[1:0] 111 1 00 z[2] 0 0 ooooooooo 11 nnnnn ttttt",   one_vector<store_vector, kPreIndex>},
  {"ldr",  "Ft, [Xn|SP, #simm]!",               "z[1:0] 111 1 00 z[2] 1 0 ooooooooo 11 nnnnn ttttt",   one_vector<load_vector, kPreIndex>},
  {"stur", "Ft, [Xn|SP{, #simm}]",              "z[1:0] 111 1 00 z[2] 0 0 ooooooooo 00 nnnnn ttttt",   one_vector<store_vector, kAtOffset>},
  {"ldur", "Ft, [Xn|SP{, #simm}]",              "z[1:0] 111 1 00 z[2] 1 0 ooooooooo 00 nnnnn ttttt",   one_vector<load_vector, kAtOffset>},
  {"str",  "Ft, [Xn|SP{, #simm}]",              "z[1:0] 111 1 00 z[2] 0 0 ooooooooo 00 nnnnn ttttt",   one_vector<store_vector, kAtOffset>, kSpelling},
  {"ldr",  "Ft, [Xn|SP{, #simm}]",              "z[1:0] 111 1 00 z[2] 1 0 ooooooooo 00 nnnnn ttttt",   one_vector<load_vector, kAtOffset>, kSpelling},
  {"ldr",  "Ft.SDQ, label",                     "yy 011 1 00 ooooooooooooooooooo ttttt",               one_vector<load_vector, kLiteral>},

  // Pairs.
  {"stnp", "Ft.SDQ, Ft2, [Xn|SP{, #offset}]", "yy 101 1 000 0 ooooooo uuuuu nnnnn ttttt", vector_pair<store_vector, kAtOffset>},
  {"ldnp", "Ft.SDQ, Ft2, [Xn|SP{, #offset}]", "yy 101 1 000 1 ooooooo uuuuu nnnnn ttttt", vector_pair<load_vector, kAtOffset>},
  {"stp",  "Ft.SDQ, Ft2, [Xn|SP{, #offset}]", "yy 101 1 010 0 ooooooo uuuuu nnnnn ttttt", vector_pair<store_vector, kAtOffset>},
  {"ldp",  "Ft.SDQ, Ft2, [Xn|SP{, #offset}]", "yy 101 1 010 1 ooooooo uuuuu nnnnn ttttt", vector_pair<load_vector, kAtOffset>},
  {"stp",  "Ft.SDQ, Ft2, [Xn|SP], #offset",   "yy 101 1 001 0 ooooooo uuuuu nnnnn ttttt", vector_pair<store_vector, kPostIndex>},
  {"ldp",  "Ft.SDQ, Ft2, [Xn|SP], #offset",   "yy 101 1 001 1 ooooooo uuuuu nnnnn ttttt", vector_pair<load_vector, kPostIndex>},
  {"stp",  "Ft.SDQ, Ft2, [Xn|SP, #offset]!",  "yy 101 1 011 0 ooooooo uuuuu nnnnn ttttt", vector_pair<store_vector, kPreIndex>},
  {"ldp",  "Ft.SDQ, Ft2, [Xn|SP, #offset]!",  "yy 101 1 011 1 ooooooo uuuuu nnnnn ttttt", vector_pair<load_vector, kPreIndex>},

  // One to four whole registers.
  {"st1",  "{Vt.T, ...}, [Xn|SP]",         "0 Q 0011000 0 0 00000 pppp zz nnnnn ttttt",       vector_list<store_vector, kAtOffset>},
  {"ld1",  "{Vt.T, ...}, [Xn|SP]",         "0 Q 0011000 1 0 00000 pppp zz nnnnn ttttt",       vector_list<load_vector, kAtOffset>},
  {"st1",  "{Vt.T, ...}, [Xn|SP], #bytes", "0 Q 0011001 0 0 11111 pppp zz nnnnn ttttt",       vector_list<store_vector, kPostIndex>},
  {"ld1",  "{Vt.T, ...}, [Xn|SP], #bytes", "0 Q 0011001 1 0 11111 pppp zz nnnnn ttttt",       vector_list<load_vector, kPostIndex>},
  {"st1",  "{Vt.T, ...}, [Xn|SP], Xm",     "0 Q 0011001 0 0 m[4:0]!=31 pppp zz nnnnn ttttt",  vector_list<store_vector, kPostRegister>},
  {"ld1",  "{Vt.T, ...}, [Xn|SP], Xm",     "0 Q 0011001 1 0 m[4:0]!=31 pppp zz nnnnn ttttt",  vector_list<load_vector, kPostRegister>},

  // Structures of two to four elements, to fill the registers.
  {"st<2-4>", "{Vt.T, Vt2.T, ...}, [Xn|SP]",         "0 Q 0011000 0 0 00000 E[1:0]!=3 00 zz nnnnn ttttt",      store_structures<kAtOffset>},
  {"ld<2-4>", "{Vt.T, Vt2.T, ...}, [Xn|SP]",         "0 Q 0011000 1 0 00000 E[1:0]!=3 00 zz nnnnn ttttt",      load_structures<kAtOffset>},
  {"st<2-4>", "{Vt.T, Vt2.T, ...}, [Xn|SP], #bytes", "0 Q 0011001 0 0 11111 E[1:0]!=3 00 zz nnnnn ttttt",      store_structures<kPostIndex>},
  {"ld<2-4>", "{Vt.T, Vt2.T, ...}, [Xn|SP], #bytes", "0 Q 0011001 1 0 11111 E[1:0]!=3 00 zz nnnnn ttttt",      load_structures<kPostIndex>},
  {"st<2-4>", "{Vt.T, Vt2.T, ...}, [Xn|SP], Xm",     "0 Q 0011001 0 0 m[4:0]!=31 E[1:0]!=3 00 zz nnnnn ttttt", store_structures<kPostRegister>},
  {"ld<2-4>", "{Vt.T, Vt2.T, ...}, [Xn|SP], Xm",     "0 Q 0011001 1 0 m[4:0]!=31 E[1:0]!=3 00 zz nnnnn ttttt", load_structures<kPostRegister>},

  // One structure, in one lane or in every lane.
  {"st<1-4>",  "{Vt.Ts}[i], [Xn|SP]",        "0 r 0011010 0 e[0] 00000 pp e[1] rrr nnnnn ttttt",       store_lane<kAtOffset>},
  {"ld<1-4>",  "{Vt.Ts}[i], [Xn|SP]",        "0 r 0011010 1 e[0] 00000 pp e[1] rrr nnnnn ttttt",       load_lane<kAtOffset>},
  {"st<1-4>",  "{Vt.Ts}[i], [Xn|SP], #size", "0 r 0011011 0 e[0] 11111 pp e[1] rrr nnnnn ttttt",       store_lane<kPostIndex>},
  {"ld<1-4>",  "{Vt.Ts}[i], [Xn|SP], #size", "0 r 0011011 1 e[0] 11111 pp e[1] rrr nnnnn ttttt",       load_lane<kPostIndex>},
  {"st<1-4>",  "{Vt.Ts}[i], [Xn|SP], Xm",    "0 r 0011011 0 e[0] m[4:0]!=31 pp e[1] rrr nnnnn ttttt",  store_lane<kPostRegister>},
  {"ld<1-4>",  "{Vt.Ts}[i], [Xn|SP], Xm",    "0 r 0011011 1 e[0] m[4:0]!=31 pp e[1] rrr nnnnn ttttt",  load_lane<kPostRegister>},
  {"ld<1-4>r", "{Vt.T}, [Xn|SP]",            "0 Q 0011010 1 e[0] 00000 11 e[1] 0 zz nnnnn ttttt",      load_and_replicate<kAtOffset>},
  {"ld<1-4>r", "{Vt.T}, [Xn|SP], #size",     "0 Q 0011011 1 e[0] 11111 11 e[1] 0 zz nnnnn ttttt",      load_and_replicate<kPostIndex>},
  {"ld<1-4>r", "{Vt.T}, [Xn|SP], Xm",        "0 Q 0011011 1 e[0] m[4:0]!=31 11 e[1] 0 zz nnnnn ttttt", load_and_replicate<kPostRegister>},
};
// clang-format on

}  // namespace

const std::span<const Row> kVectorMemory = kVectorMemoryRows;

}  // namespace ravel::isa::aarch64
