// Encoding and decoding, against GNU as.
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "tests/isa/riscv/samples.hpp"

namespace ravel::isa::riscv {
namespace {

bool is_compressed(const Sample& sample) { return sample.text.starts_with("c."); }

// Lines take four bytes each, and GNU as is not left to compress any.
void expect_gnu_agrees(const std::vector<Sample>& samples) {
  const std::filesystem::path folder = std::filesystem::path(testing::TempDir()) / fmt::format("ravel-rv-{}", getpid());
  std::filesystem::create_directories(folder);
  {
    std::ofstream source(folder / "all.s");
    for (const Sample& sample : samples) {
      source << (is_compressed(sample) ? ".option rvc; " + sample.text + "; .half 0; .option norvc" : sample.text)
             << '\n';
    }
  }
  const std::string command = fmt::format(
      "cd '{0}' && riscv64-linux-gnu-as -mno-relax -march=rv64imafd_zifencei_zihintpause_zba_zbb_zbs all.s -o all.o && "
      "riscv64-linux-gnu-ld -Ttext={1:#x} -e {1:#x} all.o -o all && riscv64-linux-gnu-objcopy -O binary all all.bin",
      folder.string(), kHere);
  EXPECT_EQ(std::system(command.c_str()), 0) << "this test needs binutils-riscv64-linux-gnu: " << command;
  std::ifstream words(folder / "all.bin", std::ios::binary);
  std::filesystem::remove_all(folder);
  for (const Sample& sample : samples) {
    std::uint32_t word = 0;
    words.read(reinterpret_cast<char*>(&word), sizeof word);
    ASSERT_EQ(sample.word, word) << sample.text;
  }
}

// GNU as makes two words of some pseudo-instructions, and has no text for an empty fence set or a short shift by 0.
// Version 2.40 lacks Zicond, and takes no rounding mode for an exact conversion.
bool gnu_knows(std::string_view text) {
  const Statement statement = parse(text);
  const std::string_view name = statement.row->stem();
  if (name == "fence") return statement.fields.pred != 0 && statement.fields.succ != 0;
  if (name == "c.slli" || name == "c.srli" || name == "c.srai") return statement.fields.imm != 0;
  if (name == "fcvt.d.w" || name == "fcvt.d.s" || name.starts_with("czero")) return false;
  return name != "la" && name != "lla" && name != "call" && name != "tail";
}

TEST(Encoding, EveryRowAgreesWithGnuAsInBothDirections) {
  std::mt19937_64 random(1);
  std::vector<Sample> samples;
  for (const Row* row : RiscV::table().rows()) {
    for (const Sample& sample : texts_of(*row, 100, random)) {
      const std::optional<Statement> decoded = decode(sample.word);
      ASSERT_TRUE(decoded) << sample.text;
      EXPECT_TRUE(row->role != kPrimary || decoded->row == row) << sample.text;
      samples.insert(samples.end(), {sample, {sample.word, print(*decoded)}});
    }
  }
  std::erase_if(samples, [](const Sample& sample) { return !gnu_knows(sample.text); });
  expect_gnu_agrees(samples);
}

TEST(Encoding, EveryRegisterNameAgreesWithGnuAs) {
  std::vector<std::string> names = {"zero", "ra", "sp", "gp", "tp", "fp"};
  for (const auto& [letter, count] : {std::pair{'x', 32}, {'t', 7}, {'s', 12}, {'a', 8}}) {
    for (int i = 0; i < count; ++i) names.push_back(fmt::format("{}{}", letter, i));
  }
  std::vector<Sample> samples;
  for (const std::string& name : names) {
    const std::string text = fmt::format("lw {0},({0})", name);
    samples.push_back({encode(parse(text)).value(), text});
  }
  for (const auto& [prefix, count] : {std::pair{"f", 32}, {"ft", 12}, {"fs", 12}, {"fa", 8}}) {
    for (int i = 0; i < count; ++i) {
      const std::string text = fmt::format("fld {}{},(x1)", prefix, i);
      samples.push_back({encode(parse(text)).value(), text});
    }
  }
  expect_gnu_agrees(samples);
}

TEST(Encoding, RoundingModesThatGoUnsaidAgreeWithGnuAs) {
  std::vector<Sample> samples;
  for (const std::string text : {"fadd.s f1,f2,f3", "fcvt.w.d x1,f2", "fcvt.s.d f1,f2", "fcvt.d.l f1,x2",
                                 "fcvt.d.s f1,f2", "fcvt.d.w f1,x2", "fcvt.d.wu f1,x2"}) {
    samples.push_back({encode(parse(text)).value(), text});
  }
  expect_gnu_agrees(samples);
}

TEST(Encoding, OtherSpellingsGiveTheSameWord) {
  constexpr std::pair<std::string_view, std::string_view> kCases[] = {
      {"AMOSWAP.W.AQ.RL X5,T1,0(A0)", "amoswap.w.aqrl x5, x6, (x10)"},
      {"lr.d.aq x5, 0 ( x6 )", "lr.d.aq x5, (x6)"},
      {"FENCE RW,W", "fence rw, w"},
      {"fence w, 0", "pause"},
      {"csrr x5, 2", "frrm x5"},
      {"call next", "jal x1, .+4"},
      {"tail next - 8", "jal x0, .-4"},
      {"lui x5, %hi(x)", "lui x5, 0x10006"},
      {"addi x5, x5, %lo(x+4)", "addi x5, x5, -0x540"},
      {"jalr %lo(x)(x5)", "jalr x1, -0x544(x5)"},
  };
  for (const auto& [text, usual] : kCases) EXPECT_EQ(encode(parse(text)).value_or(0), encode(parse(usual))) << text;
}

TEST(Encoding, SomeAcceptedOperandsHaveNone) {
  for (const std::string_view text :
       {"li x5,2048", "ori x5,x6,-2049", "lw.aq x5,0(x6)", "sw.rl x5,0(x6)", "beq x5,x6,.+4096", "j .+1", "mv x5,%r",
        "c.lw x5,0(x8)", "c.lw x8,2(x8)", "c.lui sp,1", "c.lui x5,32", "c.mv x5,x0", "c.addi16sp sp,0"}) {
    EXPECT_EQ(encode(parse(text)), std::nullopt) << text;
  }
}

TEST(Encoding, ReservedAndUnsupportedWordsDoNotDecode) {
  constexpr std::pair<std::string_view, std::uint32_t> kCases[] = {
      {"all ones", ~0U},
      {"a read of mhartid", 0xf14022f3},
      {"flq", 0b00001'100'00001'0000111},
      {"slliw by 32", 0b0000001'00000'00001'001'00001'0011011},
      {"lr with an rs2", 0b00010'00'00001'00001'010'00001'0101111},
      {"c.jr x0", 0b100'0'00000'00000'10},
      {"c.addiw x0", 0b001'0'00000'00001'01},
      {"c.lui of 0", 0b011'0'00101'00000'01},
      {"c.addi16sp of 0", 0b011'0'00010'00000'01},
      {"c.lwsp x0", 0b010'0'00000'00000'10},
      {"c.ldsp x0", 0b011'0'00000'00000'10},
      {"fadd.d with a reserved rounding mode", 0b0000001'00001'00010'101'00011'1010011},
  };
  for (const auto& [what, word] : kCases) EXPECT_FALSE(decode(word)) << what;
}

TEST(Encoding, DecodingIgnoresWhatTheManualSaysToIgnore) {
  constexpr std::pair<std::uint32_t, std::string_view> kCases[] = {
      {0b1000'0011'0001'00001'000'00010'0001111, "fence rw, w"},
      {0b0101'0011'0011'00000'000'00000'0001111, "fence rw, rw"},
      {0b1000'0011'0011'00001'000'00010'0001111, "fence.tso"},
      {0xffff0000 | 0b010'0'00101'00001'01, "c.li x5, 1"},
  };
  for (const auto& [word, text] : kCases) EXPECT_EQ(print(decode(word).value()), text);
}

TEST(Encoding, NoCompressedWordHasTwoRows) {
  for (std::uint32_t word = 0; word <= 0xffff; ++word) {
    const auto holds = [&](const Row* row) { return row->role == kPrimary && isa::decode(*row, word, kHere); };
    ASSERT_LE(std::ranges::count_if(RiscV::table().rows(), holds), 1) << word;
  }
}

}  // namespace
}  // namespace ravel::isa::riscv
