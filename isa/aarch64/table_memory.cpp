// The instruction table: loads and stores of one register or a pair, plain or ordered.
//
// A pair is two accesses, each with its own register. A base's writeback depends on the old base alone.
#include "isa/aarch64/lowering.hpp"

namespace ravel::isa::aarch64 {
namespace {

enum Order : std::uint8_t { kPlain, kAcquire, kAcquirePc, kRelease };

constexpr AccessKind access_kind(Order order) {
  switch (order) {
    case kAcquire: return {.acquire = Strength::kSequentiallyConsistent};
    case kAcquirePc: return {.acquire = Strength::kProcessorConsistent};
    case kRelease: return {.release = Strength::kSequentiallyConsistent};
    default: return {};
  }
}

// The two accesses of an ordered pair are in program order.
constexpr AccessKind second_access_kind(Order order) {
  AccessKind kind = access_kind(order);
  kind.in_sequence = order != kPlain;
  return kind;
}

void write_loaded(Steps& ops, const Fields& fields, Word name, Value loaded, Sign sign) {
  write(ops, name, ops.zero_extend(extend(ops, loaded, 8 * fields.bytes(), sign), fields.bits()));
}

template <Mode mode, Sign sign = kUnsigned, Order order = kPlain>
void load(Steps& ops, const Fields& fields) {
  const Value address = address_and_writeback(ops, fields, mode);
  write_loaded(ops, fields, fields.rt, ops.load(address, fields.bytes(), access_kind(order)), sign);
}

template <Mode mode, Order order = kPlain>
void store(Steps& ops, const Fields& fields) {
  const Value data = read(ops, fields.rt);
  ops.store(address_and_writeback(ops, fields, mode), data, fields.bytes(), access_kind(order));
}

// With LSE2, two doublewords that are aligned to 16 bytes are single-copy atomic together. The branch on the address
// orders nothing that the access's own address dependency does not. Pairs on the stack are spared it, for speed.
void access_pair(Steps& ops, const Fields& fields, Mode mode, Order order, const auto& access) {
  if (!ops.has_atomic_pairs() || fields.size != 3 || fields.rn == kSp) {
    return access(access_kind(order), second_access_kind(order));
  }
  const Value address = plus(ops, read(ops, fields.rn), mode == kPostIndex ? 0 : fields.imm);
  branch_on(ops, kIfZero, ops.zero_extend(address, 4), ops.step_address(3));
  ops.end_step();
  access(access_kind(order), second_access_kind(order));
  ops.end_step();
  ops.branch(ops.constant(1), ops.step_address(2));
  ops.end_step();
  AccessKind whole = access_kind(order);
  whole.indivisible = true;
  access(whole, whole);
}

template <Mode mode, Sign sign = kUnsigned, Order order = kPlain>
void load_pair(Steps& ops, const Fields& fields) {
  access_pair(ops, fields, mode, order, [&](AccessKind first_kind, AccessKind second_kind) {
    const Value address = address_and_writeback(ops, fields, mode);
    const Value low = ops.load(address, fields.bytes(), first_kind);
    const Value high = ops.load(plus(ops, address, fields.bytes()), fields.bytes(), second_kind);
    write_loaded(ops, fields, fields.rt, low, sign);
    write_loaded(ops, fields, fields.rt2, high, sign);
  });
}

// STILP with pre-index pushes onto a stack, so it stores at the higher address first.
template <Mode mode, Order order = kPlain>
void store_both(Steps& ops, const Fields& fields, AccessKind first_kind, AccessKind second_kind) {
  const std::array data{read(ops, fields.rt), read(ops, fields.rt2)};
  const Value address = address_and_writeback(ops, fields, mode);
  const std::array addresses{address, plus(ops, address, fields.bytes())};
  const std::size_t first = order == kRelease && mode == kPreIndex && !first_kind.indivisible ? 1 : 0;
  ops.store(addresses[first], data[first], fields.bytes(), first_kind);
  ops.store(addresses[1 - first], data[1 - first], fields.bytes(), second_kind);
}

template <Mode mode, Order order = kPlain>
void store_pair(Steps& ops, const Fields& fields) {
  access_pair(ops, fields, mode, order,
              [&](AccessKind first, AccessKind second) { store_both<mode, order>(ops, fields, first, second); });
}

// LSE2 promises nothing of STNP.
void store_pair_apart(Steps& ops, const Fields& fields) { store_both<kAtOffset>(ops, fields, {}, {}); }

// clang-format off
constexpr Row kMemoryRows[] = {
  // Unsigned offset.
  {"str<size>",   "Rt, [Xn|SP{, #offset}]", "zz 111 0 01 00 iiiiiiiiiiii nnnnn ttttt", store<kAtOffset>},
  {"ldr<size>",   "Rt, [Xn|SP{, #offset}]", "zz 111 0 01 01 iiiiiiiiiiii nnnnn ttttt", load<kAtOffset>},
  {"ldrs<bh>",    "Rt, [Xn|SP{, #offset}]", "0z 111 0 01 1w iiiiiiiiiiii nnnnn ttttt", load<kAtOffset, kSigned>},
  {"ldrs<w>",     "Xt, [Xn|SP{, #offset}]", "10 111 0 01 10 iiiiiiiiiiii nnnnn ttttt", load<kAtOffset, kSigned>},

  // Register offset.
  {"str<size>",   "Rt, [Xn|SP, Wm|Xm{, extend {#n}}]", "zz 111 0 00 00 1 mmmmm hhh S 10 nnnnn ttttt", store<kIndexed>},
  {"ldr<size>",   "Rt, [Xn|SP, Wm|Xm{, extend {#n}}]", "zz 111 0 00 01 1 mmmmm hhh S 10 nnnnn ttttt", load<kIndexed>},
  {"ldrs<bh>",    "Rt, [Xn|SP, Wm|Xm{, extend {#n}}]", "0z 111 0 00 1w 1 mmmmm hhh S 10 nnnnn ttttt", load<kIndexed, kSigned>},
  {"ldrs<w>",     "Xt, [Xn|SP, Wm|Xm{, extend {#n}}]", "10 111 0 00 10 1 mmmmm hhh S 10 nnnnn ttttt", load<kIndexed, kSigned>},

  // Post-index and pre-index.
  {"str<size>",   "Rt, [Xn|SP], #simm",     "zz 111 0 00 00 0 ooooooooo 01 nnnnn ttttt", store<kPostIndex>},
  {"ldr<size>",   "Rt, [Xn|SP], #simm",     "zz 111 0 00 01 0 ooooooooo 01 nnnnn ttttt", load<kPostIndex>},
  {"ldrs<bh>",    "Rt, [Xn|SP], #simm",     "0z 111 0 00 1w 0 ooooooooo 01 nnnnn ttttt", load<kPostIndex, kSigned>},
  {"ldrs<w>",     "Xt, [Xn|SP], #simm",     "10 111 0 00 10 0 ooooooooo 01 nnnnn ttttt", load<kPostIndex, kSigned>},
  {"str<size>",   "Rt, [Xn|SP, #simm]!",    "zz 111 0 00 00 0 ooooooooo 11 nnnnn ttttt", store<kPreIndex>},
  {"ldr<size>",   "Rt, [Xn|SP, #simm]!",    "zz 111 0 00 01 0 ooooooooo 11 nnnnn ttttt", load<kPreIndex>},
  {"ldrs<bh>",    "Rt, [Xn|SP, #simm]!",    "0z 111 0 00 1w 0 ooooooooo 11 nnnnn ttttt", load<kPreIndex, kSigned>},
  {"ldrs<w>",     "Xt, [Xn|SP, #simm]!",    "10 111 0 00 10 0 ooooooooo 11 nnnnn ttttt", load<kPreIndex, kSigned>},

  // Unscaled offset. LDR and STR fall back on these for a negative or misaligned offset.
  {"stur<size>",  "Rt, [Xn|SP{, #simm}]",   "zz 111 0 00 00 0 ooooooooo 00 nnnnn ttttt", store<kAtOffset>},
  {"ldur<size>",  "Rt, [Xn|SP{, #simm}]",   "zz 111 0 00 01 0 ooooooooo 00 nnnnn ttttt", load<kAtOffset>},
  {"ldurs<bh>",   "Rt, [Xn|SP{, #simm}]",   "0z 111 0 00 1w 0 ooooooooo 00 nnnnn ttttt", load<kAtOffset, kSigned>},
  {"ldurs<w>",    "Xt, [Xn|SP{, #simm}]",   "10 111 0 00 10 0 ooooooooo 00 nnnnn ttttt", load<kAtOffset, kSigned>},
  {"str<size>",   "Rt, [Xn|SP{, #simm}]",   "zz 111 0 00 00 0 ooooooooo 00 nnnnn ttttt", store<kAtOffset>, kSpelling},
  {"ldr<size>",   "Rt, [Xn|SP{, #simm}]",   "zz 111 0 00 01 0 ooooooooo 00 nnnnn ttttt", load<kAtOffset>, kSpelling},
  {"ldrs<bh>",    "Rt, [Xn|SP{, #simm}]",   "0z 111 0 00 1w 0 ooooooooo 00 nnnnn ttttt", load<kAtOffset, kSigned>, kSpelling},
  {"ldrs<w>",     "Xt, [Xn|SP{, #simm}]",   "10 111 0 00 10 0 ooooooooo 00 nnnnn ttttt", load<kAtOffset, kSigned>, kSpelling},

  // Unprivileged. In user code these are ordinary accesses.
  {"sttr<size>",  "Rt, [Xn|SP{, #simm}]",   "zz 111 0 00 00 0 ooooooooo 10 nnnnn ttttt", store<kAtOffset>},
  {"ldtr<size>",  "Rt, [Xn|SP{, #simm}]",   "zz 111 0 00 01 0 ooooooooo 10 nnnnn ttttt", load<kAtOffset>},
  {"ldtrs<bh>",   "Rt, [Xn|SP{, #simm}]",   "0z 111 0 00 1w 0 ooooooooo 10 nnnnn ttttt", load<kAtOffset, kSigned>},
  {"ldtrs<w>",    "Xt, [Xn|SP{, #simm}]",   "10 111 0 00 10 0 ooooooooo 10 nnnnn ttttt", load<kAtOffset, kSigned>},

  // With pointer authentication, which leaves the base as it is.
  {"ldraa",       "Xt, [Xn|SP{, #offset}]", "11 111 0 00 0 o 1 ooooooooo 01 nnnnn ttttt", load<kAtOffset>},
  {"ldrab",       "Xt, [Xn|SP{, #offset}]", "11 111 0 00 1 o 1 ooooooooo 01 nnnnn ttttt", load<kAtOffset>},
  {"ldraa",       "Xt, [Xn|SP, #offset]!",  "11 111 0 00 0 o 1 ooooooooo 11 nnnnn ttttt", load<kPreIndex>},
  {"ldrab",       "Xt, [Xn|SP, #offset]!",  "11 111 0 00 1 o 1 ooooooooo 11 nnnnn ttttt", load<kPreIndex>},

  // Literal.
  {"ldr",         "Rt, label",              "0x 011 0 00 ooooooooooooooooooo ttttt", load<kLiteral>},
  {"ldrs<w>",     "Xt, label",              "10 011 0 00 ooooooooooooooooooo ttttt", load<kLiteral, kSigned>},

  // Pairs.
  {"stp",     "Rt, Rt2, [Xn|SP{, #offset}]", "x0 101 0 010 0 ooooooo uuuuu nnnnn ttttt", store_pair<kAtOffset>},
  {"ldp",     "Rt, Rt2, [Xn|SP{, #offset}]", "x0 101 0 010 1 ooooooo uuuuu nnnnn ttttt", load_pair<kAtOffset>},
  {"ldps<w>", "Xt, Xt2, [Xn|SP{, #offset}]", "01 101 0 010 1 ooooooo uuuuu nnnnn ttttt", load_pair<kAtOffset, kSigned>},
  {"stp",     "Rt, Rt2, [Xn|SP], #offset",   "x0 101 0 001 0 ooooooo uuuuu nnnnn ttttt", store_pair<kPostIndex>},
  {"ldp",     "Rt, Rt2, [Xn|SP], #offset",   "x0 101 0 001 1 ooooooo uuuuu nnnnn ttttt", load_pair<kPostIndex>},
  {"ldps<w>", "Xt, Xt2, [Xn|SP], #offset",  "01 101 0 001 1 ooooooo uuuuu nnnnn ttttt", load_pair<kPostIndex, kSigned>},
  {"stp",     "Rt, Rt2, [Xn|SP, #offset]!",  "x0 101 0 011 0 ooooooo uuuuu nnnnn ttttt", store_pair<kPreIndex>},
  {"ldp",     "Rt, Rt2, [Xn|SP, #offset]!",  "x0 101 0 011 1 ooooooo uuuuu nnnnn ttttt", load_pair<kPreIndex>},
  {"ldps<w>", "Xt, Xt2, [Xn|SP, #offset]!", "01 101 0 011 1 ooooooo uuuuu nnnnn ttttt", load_pair<kPreIndex, kSigned>},
  {"stnp",    "Rt, Rt2, [Xn|SP{, #offset}]", "x0 101 0 000 0 ooooooo uuuuu nnnnn ttttt", store_pair_apart},
  {"ldnp",    "Rt, Rt2, [Xn|SP{, #offset}]", "x0 101 0 000 1 ooooooo uuuuu nnnnn ttttt", load_pair<kAtOffset>},

  // Acquire and release.
  {"stlr<size>",   "Rt, [Xn|SP{, #0}]",     "zz 001000 1 0 0 11111 1 11111 nnnnn ttttt", store<kAtOffset, kRelease>},
  {"ldar<size>",   "Rt, [Xn|SP{, #0}]",     "zz 001000 1 1 0 11111 1 11111 nnnnn ttttt", load<kAtOffset, kUnsigned, kAcquire>},
  {"ldapr<size>",  "Rt, [Xn|SP{, #0}]",     "zz 111 0 00 1 0 1 11111 1 100 00 nnnnn ttttt", load<kAtOffset, kUnsigned, kAcquirePc>},
  {"stlur<size>",  "Rt, [Xn|SP{, #simm}]",  "zz 011001 00 0 ooooooooo 00 nnnnn ttttt", store<kAtOffset, kRelease>},
  {"ldapur<size>", "Rt, [Xn|SP{, #simm}]",  "zz 011001 01 0 ooooooooo 00 nnnnn ttttt", load<kAtOffset, kUnsigned, kAcquirePc>},
  {"ldapurs<bh>",  "Rt, [Xn|SP{, #simm}]",  "0z 011001 1w 0 ooooooooo 00 nnnnn ttttt", load<kAtOffset, kSigned, kAcquirePc>},
  {"ldapurs<w>",   "Xt, [Xn|SP{, #simm}]",  "10 011001 10 0 ooooooooo 00 nnnnn ttttt", load<kAtOffset, kSigned, kAcquirePc>},

  // Acquire and release with writeback or in pairs (FEAT_LRCPC3).
  {"stlr",   "Rt, [Xn|SP, #-size]!",        "1x 011001 1 0 0 00000 0000 10 nnnnn ttttt", store<kPreIndex, kRelease>},
  {"ldapr",  "Rt, [Xn|SP], #size",          "1x 011001 1 1 0 00000 0000 10 nnnnn ttttt", load<kPostIndex, kUnsigned, kAcquirePc>},
  {"stilp",  "Rt, Rt2, [Xn|SP{, #0}]",      "1x 011001 0 0 0 uuuuu 0001 10 nnnnn ttttt", store_pair<kAtOffset, kRelease>},
  {"stilp",  "Rt, Rt2, [Xn|SP, #-2*size]!", "1x 011001 0 0 0 uuuuu 0000 10 nnnnn ttttt", store_pair<kPreIndex, kRelease>},
  {"ldiapp", "Rt, Rt2, [Xn|SP{, #0}]",      "1x 011001 0 1 0 uuuuu 0001 10 nnnnn ttttt", load_pair<kAtOffset, kUnsigned, kAcquirePc>},
  {"ldiapp", "Rt, Rt2, [Xn|SP], #2*size",   "1x 011001 0 1 0 uuuuu 0000 10 nnnnn ttttt", load_pair<kPostIndex, kUnsigned, kAcquirePc>},
};
// clang-format on

}  // namespace

const std::span<const Row> kMemory = kMemoryRows;

}  // namespace ravel::isa::aarch64
