// Results that Unicorn cannot give: rows that it lacks or gets wrong, and operands that have no encoding.
// Each is worked out from the definition in the Arm manual.
#include <gtest/gtest.h>

#include "tests/isa/aarch64/samples.hpp"
#include "tests/isa/interpreter.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr Word kMinusOne = ~Word{0};
constexpr Word kTopBit = Word{1} << 63;

struct ValueCase {
  std::string_view text;
  Word x1, x2;
  Word x0;  // The result.
};

constexpr ValueCase kValueCases[] = {
    {"abs x0, x1", 0 - Word{5}, 0, 5},
    {"abs x0, x1", 0xffffffff, 0, 0xffffffff},
    {"abs x0, x1", kTopBit, 0, kTopBit},
    {"abs w0, w1", 0xffffffff, 0, 1},
    {"abs w0, w1", 0x80000000, 0, 0x80000000},
    {"cnt x0, x1", kMinusOne, 0, 64},
    {"cnt w0, w1", 0xff00000005, 0, 2},
    {"ctz x0, x1", 0, 0, 64},
    {"ctz x0, x1", kTopBit, 0, 63},
    {"ctz w0, w1", 0x1000000000, 0, 32},
    {"ctz w0, w1", 0x28, 0, 3},
    {"smax x0, x1, x2", kMinusOne, 1, 1},
    {"smax w0, w1, w2", 0xfffffffe, 0xffffffff, 0xffffffff},
    {"smin x0, x1, x2", 0xffffffff, 1, 1},
    {"smin w0, w1, w2", 0xffffffff, 1, 0xffffffff},
    {"umax x0, x1, x2", 1, kMinusOne, kMinusOne},
    {"umax w0, w1, w2", 0x100000001, 2, 2},
    {"umin x0, x1, x2", kMinusOne, 1, 1},
    {"umin w0, w1, w2", 0x100000001, 2, 1},
    {"smax w0, w1, #-3", 0xfffffff0, 0, 0xfffffffd},
    {"smin x0, x1, #-128", 0, 0, 0 - Word{128}},
    {"umax w0, w1, #255", 0x100000001, 0, 255},
    {"umin x0, x1, #200", kMinusOne, 0, 200},

    {"MOV W0,#0x12345678", 0, 0, 0x12345678},
    {"MOV W0,#-70000", 0, 0, 0xfffeee90},
    {"MOV X0,0xffffffffffffffff", 0, 0, kMinusOne},
    {"MOV X0,#010", 0, 0, 10},
    {"ADD X0,X1,#-44", 50, 0, 6},
    {"ADD W0,WZR,#4097", 0, 0, 4097},
    {"AND W0,W1,#5", 7, 0, 5},
    {"ADD X0,X1,W2,SXTB 6", 100, 0xff, 36},
    {"ADD X0,X1,W2", 1, kMinusOne, 0x100000000},
    {"ADD X0,X1,%r", 1, 0, kTopBit + 8},
    {"ADD X0,X1,W%r,UXTW", 1, 0, 8},
    {"ADRP X0,x", 0, 0, kVariable & ~Word{0xfff}},
};

TEST(Results, OfArithmetic) {
  for (const ValueCase& row : kValueCases) {
    Machine machine{.registers = {0xbad, row.x1, row.x2}};
    machine.registers[kRegisterCount] = kTopBit + 7;  // The symbolic one.
    machine.run(assemble(row.text));
    EXPECT_EQ(machine.registers[0], row.x0) << row.text;
  }
}

// Beforehand X0 is 0xa, X1 is 0xb, X2 is 16 and X3 is 2, and the byte at each address is that address.
struct AccessCase {
  std::string_view text;
  Word x0, x1, x2;
  Address address;  // Of eight bytes to look at afterwards.
  Word bytes;
};

constexpr AccessCase kAccessCases[] = {
    {"ldapr w0, [x2], #4", 0x13121110, 0xb, 20, 16, 0x1716151413121110},
    {"stlr w0, [x2, #-4]!", 0xa, 0xb, 12, 12, 0x131211100000000a},
    {"ldiapp w0, w1, [x2]", 0x13121110, 0x17161514, 16, 16, 0x1716151413121110},
    {"ldiapp x0, x1, [x2], #16", 0x1716151413121110, 0x1f1e1d1c1b1a1918, 32, 16, 0x1716151413121110},
    {"stilp w0, w1, [x2]", 0xa, 0xb, 16, 16, 0x0000000b0000000a},
    {"stilp w0, w1, [x2, #-8]!", 0xa, 0xb, 8, 8, 0x0000000b0000000a},
    {"LDRB W0,[X2,X3,UXTW]", 0x12, 0xb, 16, 16, 0x1716151413121110},
    {"STRB W0,[X2,X3,LSL 1]", 0xa, 0xb, 16, 16, 0x1716150a13121110},
    {"LDRB W0,[X2],#1000", 0x10, 0xb, 1016, 16, 0x1716151413121110},
    {"LDP W0,W1,[X2,#1]", 0x14131211, 0x18171615, 16, 16, 0x1716151413121110},
};

TEST(Results, OfAccesses) {
  for (const AccessCase& row : kAccessCases) {
    SCOPED_TRACE(row.text);
    Machine machine{.registers = {0xa, 0xb, 16, 2}};
    for (Address address = 0; address < 32; ++address) machine.store(address, 1, address);
    machine.run(assemble(row.text));
    EXPECT_EQ(machine.registers[0], row.x0);
    EXPECT_EQ(machine.registers[1], row.x1);
    EXPECT_EQ(machine.registers[2], row.x2);
    EXPECT_EQ(machine.load(row.address, 8), row.bytes);
  }
}

struct AtomicCase {
  std::string_view text;
  Word old_memory, x1;
  Word new_memory, x0;
};

constexpr AtomicCase kNarrowAtomicCases[] = {
    {"ldsmaxb w1, w0, [x2]", 0x1280, 0x1, 0x1201, 0x80},
    {"ldsmaxh w1, w0, [x2]", 0x7fff, 0x18000, 0x7fff, 0x7fff},
    {"ldsmax w1, w0, [x2]", 0xffffffff, 0x1, 0x1, 0xffffffff},
    {"ldsminb w1, w0, [x2]", 0x1, 0xff, 0xff, 0x1},
    {"ldsminh w1, w0, [x2]", 0x8000, 0x1, 0x8000, 0x8000},
    {"ldsmin w1, w0, [x2]", 0x1, 0x80000000, 0x80000000, 0x1},
    {"ldumaxb w1, w0, [x2]", 0x2, 0x101, 0x2, 0x2},
    {"ldumaxh w1, w0, [x2]", 0x1, 0x8000, 0x8000, 0x1},
    {"ldumax w1, w0, [x2]", 0x2, 0x100000001, 0x2, 0x2},
    {"lduminb w1, w0, [x2]", 0x2, 0x101, 0x1, 0x2},
    {"lduminh w1, w0, [x2]", 0x8000, 0x1, 0x1, 0x8000},
    {"ldumin w1, w0, [x2]", 0x2, 0x100000001, 0x1, 0x2},
};

TEST(Results, OfNarrowAtomicMinimumAndMaximum) {
  for (const AtomicCase& row : kNarrowAtomicCases) {
    Machine machine{.registers = {0xbad, row.x1, 0}};
    machine.store(0, 8, row.old_memory);
    machine.run(assemble(row.text));
    EXPECT_EQ(machine.load(0, 8), row.new_memory) << row.text;
    EXPECT_EQ(machine.registers[0], row.x0) << row.text;
  }
}

}  // namespace
}  // namespace ravel::isa::aarch64
