// Encoding and decoding, against GNU as.
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "tests/isa/aarch64/samples.hpp"

namespace ravel::isa::aarch64 {
namespace {

// The words that GNU as makes of the lines, linked at kHere so that ADRP is resolved.
std::vector<std::uint32_t> gnu_words(const std::vector<std::string>& lines) {
  const std::filesystem::path folder = std::filesystem::path(testing::TempDir()) / fmt::format("ravel-as-{}", getpid());
  std::filesystem::create_directories(folder);
  {
    std::ofstream source(folder / "all.s");
    for (const std::string& line : lines) source << line << '\n';
  }
  const std::string command = fmt::format(
      "cd '{0}' && aarch64-linux-gnu-as -W -march=armv8.8-a+cssc all.s -o all.o && "
      "aarch64-linux-gnu-ld -Ttext={1:#x} -e {1:#x} all.o -o all && aarch64-linux-gnu-objcopy -O binary all all.bin",
      folder.string(), kHere);
  EXPECT_EQ(std::system(command.c_str()), 0) << "this test needs binutils-aarch64-linux-gnu: " << command;
  std::vector<std::uint32_t> words(lines.size());
  std::ifstream(folder / "all.bin", std::ios::binary)
      .read(reinterpret_cast<char*>(words.data()), static_cast<std::streamsize>(words.size() * kInstructionSize));
  std::filesystem::remove_all(folder);
  return words;
}

bool gnu_knows(const Row& row) { return !is_lrcpc3(row) && (row.mnemonic == "bic" || !row.syntax.ends_with("#~mask")); }

// Texts that printing never produces.
constexpr std::string_view kOtherSpellings[] = {
    "beq .+8",
    "b.hs . - 8",
    "b.lo .",
    "ADD X0,X1,#0x5000",
    "add x0, sp, x1",
    "add w0, wsp, w1, lsl 2",
    "cmp sp, x1",
    "mov fp, lr",
    "mov ip0, ip1",
    "mov w0, #-1",
    "and w0, w1, #-2",
    "mov x0, 0b101",
    "ldr x0, [x1, #0]",
    "ldar w0, [x1, #0]",
    "ldr x0, [x1, x2, lsl #0]",
    "tbz x0, #3, .+4",
    "csel x0, x1, x2, hs",
    "ldrb w0, [x1, w2, sxtw #0]",
    "dmb #11",
    "movz x0, #1, lsl #0",
    "ldr x0, [x1, #+8]",
    "fmov d0, 1.0e+0",
    "fmov s0, #-1.25e-1",
    "ld1 {v0.4s-v2.4s}, [x0]",
    "movi v0.16b, -1",
    "MOVI V0.4S, 0",
    "fcmp d0, #0",
    "fcmeq v0.4s, v1.4s, 0",
    "ld3 {v0.s-v2.s}[1], [x0]",
    "tbl v0.8b, {v1.16b-v4.16b}, v2.8b",
};

TEST(Encoding, EveryRowAgreesWithGnuAsInBothDirections) {
  std::mt19937_64 random(1);
  std::vector<std::string> lines(std::begin(kOtherSpellings), std::end(kOtherSpellings));
  std::vector<std::optional<std::uint32_t>> origins(lines.size());  // The word that a line was printed from.
  for (const Row* row : all_rows()) {
    if (!gnu_knows(*row)) continue;
    for (const Sample& sample : samples_of(*row, 120, random)) {
      // An alias's text may prefer another word, and a bitmask or a source lane has bits that mean nothing.
      const bool exact = row->role == kPrimary && !row->syntax.ends_with("#mask") && !row->syntax.ends_with("[j]");
      const std::optional<std::string> disassembled = disassemble(sample.word, kHere);
      ASSERT_TRUE(disassembled) << sample.text;
      lines.insert(lines.end(), {sample.text, *disassembled});
      origins.insert(origins.end(), 2, exact ? std::optional(sample.word) : std::nullopt);
    }
  }
  const std::vector<std::uint32_t> words = gnu_words(lines);
  ASSERT_FALSE(HasFailure());
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Address address = kHere + i * kInstructionSize;
    ASSERT_EQ(encode(lines[i], address), words[i]) << lines[i];
    ASSERT_EQ(origins[i].value_or(words[i]), words[i]) << lines[i];
    ASSERT_EQ(encode(disassemble(words[i], address).value_or("?"), address), words[i]) << lines[i];
  }
}

struct WordCase {
  std::string_view text;
  std::uint32_t word;
};

// Grouped as size, 011001, opc, Rt2, opc2, 10, Rn, Rt.
constexpr WordCase kLrcpc3Words[] = {
    {"stlr w1, [x2, #-4]!", 0b10'011001'100'00000'0000'10'00010'00001},
    {"stlr x1, [sp, #-8]!", 0b11'011001'100'00000'0000'10'11111'00001},
    {"ldapr w1, [x2], #4", 0b10'011001'110'00000'0000'10'00010'00001},
    {"ldapr xzr, [x2], #8", 0b11'011001'110'00000'0000'10'00010'11111},
    {"stilp w1, w3, [x2]", 0b10'011001'000'00011'0001'10'00010'00001},
    {"stilp x1, x3, [x2, #-16]!", 0b11'011001'000'00011'0000'10'00010'00001},
    {"ldiapp x1, x3, [x2]", 0b11'011001'010'00011'0001'10'00010'00001},
    {"ldiapp w1, w3, [x2], #8", 0b10'011001'010'00011'0000'10'00010'00001},
};

TEST(Encoding, RowsTooNewForGnuAsMatchTheManual) {
  for (const auto& [text, word] : kLrcpc3Words) {
    EXPECT_EQ(encode(text), word) << text;
    EXPECT_EQ(disassemble(word, kHere), text);
  }
}

TEST(Encoding, OtherSpellingsGiveTheSameWord) {
  constexpr std::pair<std::string_view, std::string_view> kCases[] = {
      {"orn w0, w1, #1", "orr w0, w1, #0xfffffffe"},
      {"eon x0, x1, #-4", "eor x0, x1, #3"},
      {"bics x0, x1, #-4", "ands x0, x1, #3"},
      {"b next", "b .+4"},
      {"adr x0, x+8", "adr x0, .+0x5680"},
      {"adrp x0, x", "adrp x0, .+0x5000"},
      {"add x0, x0, #:lo12:x", "add x0, x0, #0x678"},
      {"ldr x0, [x0, :lo12:x]", "ldr x0, [x0, #0x678]"},
      {"ldr w0, [x1, w2]", "ldr w0, [x1, w2, uxtw]"},
  };
  for (const auto& [text, usual] : kCases) EXPECT_EQ(encode(text).value_or(0), encode(usual)) << text;
}

TEST(Encoding, SomeAcceptedOperandsHaveNone) {
  for (const std::string_view text :
       {"MOV W0,#0x1010102", "ADD X1,X1,#-44", "ADD X1,X1,#4097", "AND W0,W1,#5", "ORR W0,W1,#0", "ADD X0,XZR,#1",
        "STRB W0,[X1,X2,LSL 1]", "LDR W0,[X1,W2,SXTB]", "ADD X0,X1,W2,SXTB 5", "LDR W0,[X1,#16384]", "LDR W0,[X1],#256",
        "LDP W0,W1,[X2,#2]", "LDIAPP W0,W1,[X2],#16", "CASP W1,W2,W4,W5,[X0]", "CASP W0,W3,W4,W5,[X6]", "B .+2",
        "TBZ W0,#1,.+32768", "CCMP W0,#32,#0,EQ", "MOV X0,%r"}) {
    EXPECT_EQ(encode(text), std::nullopt) << text;
  }
}

TEST(Encoding, DisassemblyPrefersTheManualsAliases) {
  for (const std::string_view text : {"cmp w0, #1", "mov x0, x1", "mov x0, sp", "mov w0, #-2", "orr x0, xzr, #1",
                                      "lsl w0, w1, #3", "ubfx x0, x1, #4, #8", "cset w0, eq", "stadd w0, [x1]", "ret",
                                      "nop", "b.ne .-8", "ldur x0, [x1, #-8]", "and w0, w1, #0xff", "dmb ishld"}) {
    EXPECT_EQ(disassemble(encode(text).value_or(0), kHere), text);
  }
}

TEST(Encoding, NoWordHasTwoPrimaryRows) {
  std::mt19937_64 random(1);
  for (const Row* a : all_rows()) {
    for (const Sample& sample : samples_of(*a, a->role == kPrimary ? 100 : 0, random)) {
      for (const Row* b : all_rows()) {
        ASSERT_TRUE(a == b || b->role != kPrimary || !decode(*b, sample.word, kHere))
            << sample.text << " is also " << name_of(*b);
      }
    }
  }
}

TEST(Encoding, ReservedAndUnsupportedWordsDoNotDecode) {
  constexpr WordCase kCases[] = {
      {"HVC", 0b11010100'000'0000000000000000'000'10},
      {"a vector load of 128 bytes", 0b11'111'1'01'11'000000000000'00001'00000},
      {"ADD with ROR", 0b1'0'0'01011'11'0'00010'000001'00001'00000},
      {"a W register shifted by 32", 0b0'0'0'01011'00'0'00010'100000'00001'00000},
      {"a bitmask of all ones", 0b1'00'100100'1'000000'111111'00001'00000},
      {"UBFM with N unlike sf", 0b1'10'100110'0'000000'000111'00001'00000},
      {"a dot product of doublewords", 0b0'1'0'01111'11'0'0'0010'1110'0'0'00001'00000},
      {"FADD of one doubleword", 0b0'0'0'01110'01'1'00010'11010'1'00001'00000},
      {"LD2 of one doubleword", 0b0'0'0011000'1'000000'1000'11'00001'00000},
      {"CASP with an odd register", 0b00'001000'0'0'1'00001'0'11111'00100'00010},
  };
  for (const auto& [what, word] : kCases) EXPECT_FALSE(decode<AArch64>(word, kHere)) << what;
}

}  // namespace
}  // namespace ravel::isa::aarch64
