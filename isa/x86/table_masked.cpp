// Accesses of only those lanes whose mask is negative. Each lane takes two steps, and they go in any order.
#include "isa/x86/vectors.hpp"

namespace ravel::isa::x86 {
namespace sse {
namespace {

constexpr AccessKind kInAnyOrder{.unordered = true};

// Ends the step, and skips the next one unless the lane's mask is negative.
void skip_unless_chosen(Lowering& x, Word mask, unsigned i, unsigned bits) {
  x.branch(x.apply(Op::kLessSigned, x.constant(kAllOnes), element(x, mask, i, bits, kSigned)), x.step_address(2));
  x.end_step();
}

// Into kPartialVector, which holds the other lanes.
void load_chosen(Lowering& x, Word mask, unsigned count, const auto& offset_of) {
  const unsigned bits = x.lane_bits();
  for (unsigned i = 0; i < count; ++i) {
    skip_unless_chosen(x, mask, i, bits);
    const Value start = x.address(x.operand(1));
    const Value loaded = x.load(x.apply(Op::kAdd, start, offset_of(i)), bits / 8, kInAnyOrder);
    const Register word = word_of(x, kPartialVector, i * bits / 64);
    x.set(word, x.join(x.apply(Op::kAnd, x.latest(word), ~(bits_below(bits) << i * bits % 64)), loaded, i * bits % 64));
    x.end_step();
  }
  end_unordered_loads(x);
  write_partial(x, count * bits / 64);
}

void store_chosen(Lowering& x, const Operand& memory, Word data, Word mask, unsigned bits) {
  for (unsigned i = 0; i < x.vector_bits() / bits; ++i) {
    if (i != 0) x.end_step();
    skip_unless_chosen(x, mask, i, bits);
    const Value address = x.apply(Op::kAdd, x.address(memory), i * bits / 8);
    x.store(address, element(x, data, i, bits), bits / 8, kInAnyOrder);
  }
}

void load_masked(Lowering& x) {
  for (unsigned i = 0; i < x.vector_bits() / 64; ++i) x.set(word_of(x, kPartialVector, i), x.constant(0));
  load_chosen(x, first(x), x.vector_bits() / x.lane_bits(),
              [&](unsigned i) { return x.constant(i * x.lane_bits() / 8); });
}

void store_masked(Lowering& x) {
  begin_unordered_stores(x);
  store_chosen(x, x.operand(0), x.operand(2).number, x.operand(1).number, x.lane_bits());
}

// It is non-temporal, so not even earlier stores come first.
void store_bytes_masked(Lowering& x) {
  store_chosen(x, {.kind = Operand::kMemory, .base = kDi, .address_bits = 64}, x.operand(0).number, x.operand(1).number,
               8);
}

template <unsigned index_bits>
void gather_lanes(Lowering& x) {
  const Operand& memory = x.operand(1);
  const Word mask = x.operand(2).number;
  for (unsigned i = 0; i < 4; ++i) x.set(word_of(x, kPartialVector, i), element(x, x.operand(0).number, i, 64));
  load_chosen(x, mask, x.vector_bits() / std::max(index_bits, x.lane_bits()), [&](unsigned i) {
    return x.apply(Op::kMultiply, element(x, memory.number, i, index_bits, kSigned), memory.scale);
  });
  for (unsigned i = 0; i < 4; ++i) x.set(word_of(x, mask, i), x.constant(0));
}

constexpr Variants kMasking{kUnsized, kOnlyCompiled};
constexpr Variants kMaskingV3{kUnsized, kOnlyCompiled | kNamesFirstSource};

// clang-format off
constexpr Row kMaskedRows[] = {
  {"vmaskmov<ps>",  "vec, vmem",      kMaskingV3,                                             load_masked},
  {"vpmaskmov<dq>", "vec, vmem",      kMaskingV3,                                             load_masked},
  {"vmaskmov<ps>",  "vmem, vec, vec", kMasking,                                               store_masked},
  {"vpmaskmov<dq>", "vmem, vec, vec", kMasking,                                               store_masked},
  {"maskmovdqu",    "xmm, xmm",       {kUnsized, kOnlyCompiled | kHasVex | kImplicitAddress}, store_bytes_masked},

  {"vpgatherd<d>",      "vec, at vec, vec", kMasking, gather_lanes<32>},
  {"vgatherd<singles>", "vec, at vec, vec", kMasking, gather_lanes<32>},
  {"vpgatherdq",        "vec, at xmm, vec", kMasking, gather_lanes<32>},
  {"vgatherdpd",        "vec, at xmm, vec", kMasking, gather_lanes<32>},
  {"vpgatherq<d>",      "xmm, at vec, xmm", kMasking, gather_lanes<64>},
  {"vgatherq<singles>", "xmm, at vec, xmm", kMasking, gather_lanes<64>},
  {"vpgatherqq",        "vec, at vec, vec", kMasking, gather_lanes<64>},
  {"vgatherqpd",        "vec, at vec, vec", kMasking, gather_lanes<64>},
};
// clang-format on

}  // namespace
}  // namespace sse

const std::span<const Row> kMasked = sse::kMaskedRows;

}  // namespace ravel::isa::x86
