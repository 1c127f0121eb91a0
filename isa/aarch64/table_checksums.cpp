// The instruction table: CRC32.
#include "isa/aarch64/lowering.hpp"
#include "isa/common/lanes.hpp"

namespace ravel::isa::aarch64 {
namespace {

// The polynomials, with the highest power in bit 0.
constexpr Word kCrc32 = 0x1'db71'0641, kCrc32c = 0x1'05ec'76f1;

// What to multiply the polynomial by, without carries, to leave 1 in the low 32 bits.
consteval Word inverse_of(Word polynomial) {
  Word inverse = 0;
  for (Word rest = 1, n = 0; n < 32; ++n) {
    if ((rest & bit(n)) == 0) continue;
    inverse |= bit(n);
    rest ^= polynomial << n;
  }
  return inverse;
}

// For each word of data, one step finds the multiple of the polynomial that clears the data's bits, and one adds it.
template <Word polynomial, unsigned data_bits>
void checksum(Steps& ops, const Fields& fields) {
  constexpr unsigned kBitsAtOnce = std::min(data_bits, 32U);
  for (unsigned done = 0; done < data_bits; done += kBitsAtOnce) {
    const Value data = ops.apply(Op::kShiftRight, read(ops, fields.rm), done);
    const Value before = done == 0 ? read(ops, fields.rn, 32) : lane(ops, kPartialVector, 0, 64);
    const Value sum = ops.apply(Op::kXor, before, ops.zero_extend(data, kBitsAtOnce));
    const Value inverse = ops.constant(zero_extend(inverse_of(polynomial), kBitsAtOnce));
    set_vector(ops, kPartialVector, sum,
               ops.zero_extend(carryless_product(ops, sum, inverse, kBitsAtOnce), kBitsAtOnce));
    ops.end_step();

    const Value factor = lane(ops, kPartialVector, 1, 64);
    const Value multiple = carryless_product(ops, factor, ops.constant(polynomial), kBitsAtOnce);
    const Value cleared = ops.apply(Op::kXor, multiple, lane(ops, kPartialVector, 0, 64));
    const Value after = ops.apply(Op::kShiftRight, cleared, kBitsAtOnce);
    if (done + kBitsAtOnce == data_bits) return write(ops, fields.rd, after);
    set_lane(ops, kPartialVector, 0, 64, after);
    ops.end_step();
  }
}

// clang-format off
constexpr Row kChecksumRows[] = {
  {"crc32b",  "Wd, Wn, Wm", "0 0 0 11010110 mmmmm 010 0 00 nnnnn ddddd", checksum<kCrc32, 8>},
  {"crc32h",  "Wd, Wn, Wm", "0 0 0 11010110 mmmmm 010 0 01 nnnnn ddddd", checksum<kCrc32, 16>},
  {"crc32w",  "Wd, Wn, Wm", "0 0 0 11010110 mmmmm 010 0 10 nnnnn ddddd", checksum<kCrc32, 32>},
  {"crc32x",  "Wd, Wn, Xm", "1 0 0 11010110 mmmmm 010 0 11 nnnnn ddddd", checksum<kCrc32, 64>},
  {"crc32cb", "Wd, Wn, Wm", "0 0 0 11010110 mmmmm 010 1 00 nnnnn ddddd", checksum<kCrc32c, 8>},
  {"crc32ch", "Wd, Wn, Wm", "0 0 0 11010110 mmmmm 010 1 01 nnnnn ddddd", checksum<kCrc32c, 16>},
  {"crc32cw", "Wd, Wn, Wm", "0 0 0 11010110 mmmmm 010 1 10 nnnnn ddddd", checksum<kCrc32c, 32>},
  {"crc32cx", "Wd, Wn, Xm", "1 0 0 11010110 mmmmm 010 1 11 nnnnn ddddd", checksum<kCrc32c, 64>},
};
// clang-format on

}  // namespace

const std::span<const Row> kChecksums = kChecksumRows;

}  // namespace ravel::isa::aarch64
