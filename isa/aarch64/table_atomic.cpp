// The instruction table: exclusives and atomics.
//
// The edges between these micro-ops are what the memory models see as dependencies, so each one is deliberate.
#include "isa/aarch64/lowering.hpp"

namespace ravel::isa::aarch64 {
namespace {

Strength strength_if(bool ordered) { return ordered ? Strength::kSequentiallyConsistent : Strength::kNone; }

Word rt(const Fields& fields, unsigned element) { return element == 0 ? fields.rt : fields.rt2; }
Word rs(const Fields& fields, unsigned element) { return element == 0 ? fields.rs : fields.rs2; }

Value address_of(Steps& ops, const Fields& fields, unsigned element) {
  return ops.apply(Op::kAdd, read(ops, fields.rn), Word{element} * fields.bytes());
}

// Without LSE2, a pair of doublewords is read as one only if the store-exclusive after it succeeds. herd7 assumes LSE2.
template <Elements elements>
void load_exclusive(Steps& ops, const Fields& fields) {
  const bool may_tear = fields.bytes() == 8 && !ops.is_litmus() && !ops.is_first_release();
  const AccessKind kind{.acquire = strength_if(fields.acquire != 0),
                        .atomicity = Atomicity::kExclusive,
                        .indivisible = elements == kPair && !may_tear};
  for (unsigned i = 0; i < elements; ++i) {
    write(ops, rt(fields, i), ops.load(address_of(ops, fields, i), fields.bytes(), kind));
  }
}

// The status depends on nothing: not on the address, the data or the paired load.
template <Elements elements>
void store_exclusive(Steps& ops, const Fields& fields) {
  const AccessKind kind{.release = strength_if(fields.release != 0),
                        .atomicity = Atomicity::kExclusive,
                        .indivisible = elements == kPair};
  const Value success = ops.exclusive_success();
  for (unsigned i = 0; i < elements; ++i) {
    const Value address = address_of(ops, fields, i);
    ops.store_if(success, address, read(ops, rt(fields, i)), fields.bytes(), kind);
  }
  write(ops, fields.rs, ops.apply(Op::kXor, success, 1));
}

struct AtomicKinds {
  AccessKind load;
  AccessKind store;
};

// An atomic that discards what it reads does not acquire. One that both acquires and releases holds back later
// accesses until its store has propagated.
AtomicKinds atomic_kinds(const Fields& fields, bool no_return) {
  const bool acquire = fields.acquire != 0 && !no_return;
  const bool release = fields.release != 0;
  return {.load = {.acquire = strength_if(acquire), .atomicity = Atomicity::kAtomic, .no_return = no_return},
          .store = {.acquire = strength_if(acquire && release),
                    .release = strength_if(release),
                    .atomicity = Atomicity::kAtomic}};
}

// What an atomic stores, given what it loaded and Rs.
using Update = Value (*)(Steps& ops, Value loaded, Value operand, unsigned bits);

Value swapped(Steps&, Value, Value operand, unsigned) { return operand; }

template <Op op>
Value combined(Steps& ops, Value loaded, Value operand, unsigned) {
  return ops.apply(op, loaded, operand);
}

Value cleared(Steps& ops, Value loaded, Value operand, unsigned) {
  return ops.apply(Op::kAnd, loaded, invert(ops, operand));
}

template <Extreme which, Sign sign>
Value bounded(Steps& ops, Value loaded, Value operand, unsigned bits) {
  return extreme(ops, which, loaded, operand, bits, sign);
}

template <Update update>
void atomic(Steps& ops, const Fields& fields) {
  const AtomicKinds kinds = atomic_kinds(fields, fields.rt == kZr);
  const Value address = read(ops, fields.rn);
  const Value operand = read(ops, fields.rs);
  const Value loaded = ops.load(address, fields.bytes(), kinds.load);
  ops.store(address, update(ops, loaded, operand, 8 * fields.bytes()), fields.bytes(), kinds.store);
  write(ops, fields.rt, loaded);
}

// The comparison may be predicted. If it succeeds, the old Rs equals the loaded value, so either may be the result.
template <Elements elements>
void compare_and_swap(Steps& ops, const Fields& fields) {
  AtomicKinds kinds = atomic_kinds(fields, fields.rs == kZr && fields.rs2 == kZr);
  kinds.load.indivisible = kinds.store.indivisible = elements == kPair;
  std::array<Value, elements> expected;
  std::array<Value, elements> loaded;
  Value all_equal;
  for (unsigned i = 0; i < elements; ++i) {
    expected[i] = read(ops, rs(fields, i), 8 * fields.bytes());
    loaded[i] = ops.load(address_of(ops, fields, i), fields.bytes(), kinds.load);
    const Value same = ops.apply(Op::kEqual, loaded[i], expected[i]);
    all_equal = i == 0 ? same : ops.apply(Op::kAnd, all_equal, same);
  }
  const Value equal = ops.guess(all_equal);
  for (unsigned i = 0; i < elements; ++i) {
    const Value address = address_of(ops, fields, i);
    ops.store_if(equal, address, read(ops, rt(fields, i)), fields.bytes(), kinds.store);
    write(ops, rs(fields, i), ops.either(loaded[i], expected[i], equal));
  }
}

// clang-format off
constexpr Row kAtomicRows[] = {
  // Exclusives.
  {"st<l>xr<size>",    "Ws, Rt, [Xn|SP{, #0}]",      "zz 001000 0 0 0 sssss L 11111 nnnnn ttttt", store_exclusive<kSingle>},
  {"ld<a>xr<size>",    "Rt, [Xn|SP{, #0}]",          "zz 001000 0 1 0 11111 A 11111 nnnnn ttttt", load_exclusive<kSingle>},
  {"st<l>xp",          "Ws, Rt, Rt2, [Xn|SP{, #0}]", "1x 001000 0 0 1 sssss L uuuuu nnnnn ttttt", store_exclusive<kPair>},
  {"ld<a>xp",          "Rt, Rt2, [Xn|SP{, #0}]",     "1x 001000 0 1 1 11111 A uuuuu nnnnn ttttt", load_exclusive<kPair>},
  {"clrex",            "#crm",                       "1101010100 0 00 011 0011 pppp 010 11111", clear_exclusive},
  {"clrex",            "",                           "1101010100 0 00 011 0011 1111 010 11111", clear_exclusive, kAlias},

  // Compare and swap.
  {"cas<al><size>",    "Rs, Rt, [Xn|SP{, #0}]",             "zz 001000 1 A 1 sssss L 11111 nnnnn ttttt", compare_and_swap<kSingle>},
  {"casp<al>",         "Rs, Rs+1, Rt, Rt+1, [Xn|SP{, #0}]", "0x 001000 0 A 1 sssss L 11111 nnnnn ttttt", compare_and_swap<kPair>},

  // Atomic memory operations.
  {"swp<al><size>",    "Rs, Rt, [Xn|SP{, #0}]", "zz 111 0 00 A L 1 sssss 1 000 00 nnnnn ttttt", atomic<swapped>},
  {"ldadd<al><size>",  "Rs, Rt, [Xn|SP{, #0}]", "zz 111 0 00 A L 1 sssss 0 000 00 nnnnn ttttt", atomic<combined<Op::kAdd>>},
  {"ldclr<al><size>",  "Rs, Rt, [Xn|SP{, #0}]", "zz 111 0 00 A L 1 sssss 0 001 00 nnnnn ttttt", atomic<cleared>},
  {"ldeor<al><size>",  "Rs, Rt, [Xn|SP{, #0}]", "zz 111 0 00 A L 1 sssss 0 010 00 nnnnn ttttt", atomic<combined<Op::kXor>>},
  {"ldset<al><size>",  "Rs, Rt, [Xn|SP{, #0}]", "zz 111 0 00 A L 1 sssss 0 011 00 nnnnn ttttt", atomic<combined<Op::kOr>>},
  {"ldsmax<al><size>", "Rs, Rt, [Xn|SP{, #0}]", "zz 111 0 00 A L 1 sssss 0 100 00 nnnnn ttttt", atomic<bounded<kMax, kSigned>>},
  {"ldsmin<al><size>", "Rs, Rt, [Xn|SP{, #0}]", "zz 111 0 00 A L 1 sssss 0 101 00 nnnnn ttttt", atomic<bounded<kMin, kSigned>>},
  {"ldumax<al><size>", "Rs, Rt, [Xn|SP{, #0}]", "zz 111 0 00 A L 1 sssss 0 110 00 nnnnn ttttt", atomic<bounded<kMax, kUnsigned>>},
  {"ldumin<al><size>", "Rs, Rt, [Xn|SP{, #0}]", "zz 111 0 00 A L 1 sssss 0 111 00 nnnnn ttttt", atomic<bounded<kMin, kUnsigned>>},
  {"stadd<l><size>",   "Rs, [Xn|SP{, #0}]",     "zz 111 0 00 0 L 1 sssss 0 000 00 nnnnn 11111", atomic<combined<Op::kAdd>>, kAlias},
  {"stclr<l><size>",   "Rs, [Xn|SP{, #0}]",     "zz 111 0 00 0 L 1 sssss 0 001 00 nnnnn 11111", atomic<cleared>, kAlias},
  {"steor<l><size>",   "Rs, [Xn|SP{, #0}]",     "zz 111 0 00 0 L 1 sssss 0 010 00 nnnnn 11111", atomic<combined<Op::kXor>>, kAlias},
  {"stset<l><size>",   "Rs, [Xn|SP{, #0}]",     "zz 111 0 00 0 L 1 sssss 0 011 00 nnnnn 11111", atomic<combined<Op::kOr>>, kAlias},
  {"stsmax<l><size>",  "Rs, [Xn|SP{, #0}]",     "zz 111 0 00 0 L 1 sssss 0 100 00 nnnnn 11111", atomic<bounded<kMax, kSigned>>, kAlias},
  {"stsmin<l><size>",  "Rs, [Xn|SP{, #0}]",     "zz 111 0 00 0 L 1 sssss 0 101 00 nnnnn 11111", atomic<bounded<kMin, kSigned>>, kAlias},
  {"stumax<l><size>",  "Rs, [Xn|SP{, #0}]",     "zz 111 0 00 0 L 1 sssss 0 110 00 nnnnn 11111", atomic<bounded<kMax, kUnsigned>>, kAlias},
  {"stumin<l><size>",  "Rs, [Xn|SP{, #0}]",     "zz 111 0 00 0 L 1 sssss 0 111 00 nnnnn 11111", atomic<bounded<kMin, kUnsigned>>, kAlias},
};
// clang-format on

}  // namespace

const std::span<const Row> kAtomics = kAtomicRows;

}  // namespace ravel::isa::aarch64
