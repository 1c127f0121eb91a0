// Floating point, its control registers and the bit instructions, against QEMU.
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "tests/isa/interpreter.hpp"
#include "tests/isa/riscv/samples.hpp"

namespace ravel::isa::riscv {
namespace {

constexpr std::size_t kWordsOfARow = 40;
constexpr std::size_t kRunsOfAWord = 60;
constexpr Register kFirstUsed = 5;

// Registers 5 to 7 of each file.
struct Record {
  std::array<Word, 3> integers{}, floats{};
  Word fcsr = 0;
  friend bool operator==(const Record&, const Record&) = default;
};

// `load` and `save` step through the records, and the last lines write them out.
constexpr std::string_view kQemuProgram = R"(
.macro each word
  li s1, {runs}
1:jal load; .word \word; jal save
  addi s1, s1, -1; bnez s1, 1b
.endm
load:
  ld x5, 0(s0); ld x6, 8(s0); ld x7, 16(s0); fld f5, 24(s0); fld f6, 32(s0); fld f7, 40(s0); ld a0, 48(s0); fscsr a0
  ret
save:
  sd x5, 0(s0); sd x6, 8(s0); sd x7, 16(s0); fsd f5, 24(s0); fsd f6, 32(s0); fsd f7, 40(s0); frcsr a0; sd a0, 48(s0)
  addi s0, s0, 56; ret
.globl _start
_start:
  la s0, records
{words}
  li a0, 1; la a1, records; sub a2, s0, a1; li a7, 64; ecall
  li a0, 0; li a7, 93; ecall
.data
records: .incbin "in"
)";

std::vector<Record> run_under_qemu(const std::vector<Statement>& statements, std::vector<Record> records) {
  const std::filesystem::path folder = std::filesystem::path(testing::TempDir()) / fmt::format("ravel-rv-{}", getpid());
  std::filesystem::create_directories(folder);
  std::string words;
  for (const Statement& statement : statements) words += fmt::format("each {}\n", encode(statement).value());
  std::ofstream(folder / "all.s") << fmt::format(kQemuProgram, fmt::arg("runs", kRunsOfAWord),
                                                 fmt::arg("words", words));
  auto* const bytes = reinterpret_cast<char*>(records.data());
  const auto size = static_cast<std::streamsize>(records.size() * sizeof(Record));
  std::ofstream(folder / "in", std::ios::binary).write(bytes, size);
  const std::string command = fmt::format(
      "cd '{}' && riscv64-linux-gnu-as -mno-relax -march=rv64imafd all.s -o all.o && riscv64-linux-gnu-ld all.o -o all "
      "&& qemu-riscv64 all > out",
      folder.string());
  EXPECT_EQ(std::system(command.c_str()), 0) << "this test needs binutils-riscv64-linux-gnu and qemu-user: " << command;
  EXPECT_TRUE(std::ifstream(folder / "out", std::ios::binary).read(bytes, size));
  std::filesystem::remove_all(folder);
  return records;
}

// A register that the text leaves out stays 0, and now and then so does an integer one that it names.
Statement with_recorded_registers(Statement statement, std::mt19937_64& random) {
  for (const Part part : statement.row->parts()) {
    const auto& operand = RiscV::operands[part.operand];
    if (part.mark != 0 || (operand.type != &kInteger && operand.type != &kFloat)) continue;
    statement.fields.*operand.field = operand.type == &kInteger && random() % 10 == 0 ? 0 : kFirstUsed + random() % 3;
  }
  return statement;
}

Record random_record(const Statement& statement, std::mt19937_64& random) {
  const std::string_view name = statement.row->mnemonic;
  const bool reads_singles = name == "fcvt.d.s" || (name != "fcvt.s.d" && statement.fields.wd == 0);
  Record record{.fcsr = random() % 5 << 5 | (random() % 4 == 0 ? random() % 32 : 0)};
  // QEMU 7.2's ctzw counts on into the upper word. lowering_test.cpp has a case for that.
  for (Word& integer : record.integers) integer = zero_extend(random_integer(random), name == "ctzw" ? 32 : 64);
  for (Word& number : record.floats) {
    number =
        reads_singles && random() % 32 != 0 ? random_float(random, 32) | ~bits_below(32) : random_float(random, 64);
  }
  return record;
}

// Empty if it traps.
std::optional<Record> run_here(const Code& code, Record record) {
  Machine machine;
  const auto swap_registers = [&] {
    for (std::size_t n = 0; n < 3; ++n) {
      std::swap(machine.registers[kFirstUsed + n], record.integers[n]);
      std::swap(machine.registers[kFirstVector + 2 * (kFirstUsed + n)], record.floats[n]);
    }
  };
  swap_registers();
  machine.registers[kFloatControl] = record.fcsr >> 5;
  machine.registers[kFloatStatus] = record.fcsr % 32;
  if (!machine.run_steps(code)) return std::nullopt;
  swap_registers();
  record.fcsr = machine.registers[kFloatControl] << 5 | machine.registers[kFloatStatus];
  return record;
}

std::string text_of(const std::optional<Record>& record) {
  if (!record) return "a trap";
  const auto& [x, f, fcsr] = *record;
  return fmt::format("x {:x} {:x} {:x}, f {:x} {:x} {:x}, fcsr {:x}", x[0], x[1], x[2], f[0], f[1], f[2], fcsr);
}

TEST(Qemu, GivesTheSameResultsAndFlagsForEveryRow) {
  std::mt19937_64 random(1);
  std::vector<Statement> statements;
  std::vector<Record> before;
  for (const Row* row : RiscV::table().rows()) {
    if (!is_for_qemu(*row) || row->stem().starts_with("czero")) continue;  // QEMU 7.2 lacks Zicond.
    for (const Sample& sample : texts_of(*row, kWordsOfARow, random)) {
      statements.push_back(with_recorded_registers(parse(sample.text), random));
      for (std::size_t n = 0; n < kRunsOfAWord; ++n) before.push_back(random_record(statements.back(), random));
    }
  }
  const std::vector<Record> after = run_under_qemu(statements, before);
  for (std::size_t i = 0; i < statements.size(); ++i) {
    TestScope scope(kRegisterCount, kVariable);
    const std::string text = print(statements[i]);
    for (const Code& code : {decode_word(instruction_set(), encode(statements[i]).value()),
                             assemble_steps(instruction_set(), text, scope)}) {
      for (std::size_t n = i * kRunsOfAWord; n < (i + 1) * kRunsOfAWord; ++n) {
        // A reserved mode traps here at once, and on a processor when it is used.
        const std::optional<Record> expected = after[n].fcsr >> 5 < 5 ? std::optional(after[n]) : std::nullopt;
        const std::optional<Record> actual = run_here(code, before[n]);
        ASSERT_TRUE(actual == expected) << text << " of " << text_of(before[n]) << "\ngives " << text_of(actual)
                                        << "\nnot " << text_of(expected);
      }
    }
  }
}

}  // namespace
}  // namespace ravel::isa::riscv
