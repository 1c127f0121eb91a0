// The instruction table: loads and stores of vector and floating-point registers.
//
// A register of 16 bytes is two accesses, and each register of a pair or a list is a step of its own.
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

template <Mode mode>
void load_lane(Steps& ops, const Fields& fields) {
  const Value loaded = ops.load(address_and_writeback(ops, fields, mode), fields.bytes());
  set_lane(ops, fields.rt, fields.index, fields.lane_bits(), loaded);
}

template <Mode mode>
void store_lane(Steps& ops, const Fields& fields) {
  const Value address = address_and_writeback(ops, fields, mode);
  ops.store(address, lane(ops, fields.rt, fields.index, fields.lane_bits()), fields.bytes());
}

template <Mode mode>
void load_and_replicate(Steps& ops, const Fields& fields) {
  const Value half =
      repeat(ops, ops.load(address_and_writeback(ops, fields, mode), fields.bytes()), fields.lane_bits());
  set_vector(ops, fields.rt, half, fields.full != 0 ? half : ops.constant(0));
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

  // One lane, or one element to every lane.
  {"st1",  "{Vt.Ts}[i], [Xn|SP]",          "0 r 0011010 0 0 00000 pp0 r rr nnnnn ttttt",      store_lane<kAtOffset>},
  {"ld1",  "{Vt.Ts}[i], [Xn|SP]",          "0 r 0011010 1 0 00000 pp0 r rr nnnnn ttttt",      load_lane<kAtOffset>},
  {"st1",  "{Vt.Ts}[i], [Xn|SP], #size",   "0 r 0011011 0 0 11111 pp0 r rr nnnnn ttttt",      store_lane<kPostIndex>},
  {"ld1",  "{Vt.Ts}[i], [Xn|SP], #size",   "0 r 0011011 1 0 11111 pp0 r rr nnnnn ttttt",      load_lane<kPostIndex>},
  {"st1",  "{Vt.Ts}[i], [Xn|SP], Xm",      "0 r 0011011 0 0 m[4:0]!=31 pp0 r rr nnnnn ttttt", store_lane<kPostRegister>},
  {"ld1",  "{Vt.Ts}[i], [Xn|SP], Xm",      "0 r 0011011 1 0 m[4:0]!=31 pp0 r rr nnnnn ttttt", load_lane<kPostRegister>},
  {"ld1r", "{Vt.T}, [Xn|SP]",              "0 Q 0011010 1 0 00000 110 0 zz nnnnn ttttt",      load_and_replicate<kAtOffset>},
  {"ld1r", "{Vt.T}, [Xn|SP], #size",       "0 Q 0011011 1 0 11111 110 0 zz nnnnn ttttt",      load_and_replicate<kPostIndex>},
  {"ld1r", "{Vt.T}, [Xn|SP], Xm",          "0 Q 0011011 1 0 m[4:0]!=31 110 0 zz nnnnn ttttt", load_and_replicate<kPostRegister>},
};
// clang-format on

}  // namespace

const std::span<const Row> kVectorMemory = kVectorMemoryRows;

}  // namespace ravel::isa::aarch64
