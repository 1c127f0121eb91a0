// The registers, memory and next address of each row that qemu_test.cpp leaves, against the Unicorn emulator.
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <unicorn/unicorn.h>

#include <memory>

#include "tests/isa/interpreter.hpp"
#include "tests/isa/riscv/samples.hpp"

namespace ravel::isa::riscv {
namespace {

constexpr Address kReach = 0x200000;  // Mapped on each side of kHere: more than a jump can reach.
constexpr Address kData = kHere + 0x180000;
constexpr Address kMargin = 16;  // Compared on each side of an access.

class Emulator {
 public:
  Emulator() {
    uc_engine* engine = nullptr;
    EXPECT_EQ(uc_open(UC_ARCH_RISCV, UC_MODE_RISCV64, &engine), UC_ERR_OK);
    engine_.reset(engine);
    EXPECT_EQ(uc_mem_map(engine, kHere - kReach, 2 * kReach, UC_PROT_ALL), UC_ERR_OK);
    const Word floats_are_on = 0x6000;
    uc_reg_write(engine, UC_RISCV_REG_MSTATUS, &floats_are_on);
  }

  // Runs the word at kHere, and updates the registers and the bytes that the machine has. A `prelude` runs before it,
  // in the same go.
  uc_err run(std::optional<std::uint32_t> prelude, std::uint32_t word, Machine& machine) {
    uc_engine* const engine = engine_.get();
    for (Register name = 1; name < kRegisterCount; ++name) uc_reg_write(engine, id(name), &machine.registers[name]);
    for (int n = 0; n < 32; ++n) uc_reg_write(engine, UC_RISCV_REG_F0 + n, &machine.registers[kFirstVector + 2 * n]);
    for (const auto& [address, byte] : machine.memory) uc_mem_write(engine, address, &byte, 1);
    const std::uint32_t code[] = {prelude.value_or(0), word};
    uc_mem_write(engine, kHere - 4, code, sizeof code);
    uc_ctl_remove_cache(engine, kHere - 4, kHere + 8);
    const uc_err error = uc_emu_start(engine, prelude ? kHere - 4 : kHere, 0, 0, prelude ? 2 : 1);
    for (Register name = 1; name < kRegisterCount; ++name) uc_reg_read(engine, id(name), &machine.registers[name]);
    for (int n = 0; n < 32; ++n) uc_reg_read(engine, UC_RISCV_REG_F0 + n, &machine.registers[kFirstVector + 2 * n]);
    for (auto& [address, byte] : machine.memory) uc_mem_read(engine, address, &byte, 1);
    uc_reg_read(engine, UC_RISCV_REG_PC, &machine.pc);
    return error;
  }

 private:
  static int id(Register name) { return UC_RISCV_REG_X0 + name; }

  std::unique_ptr<uc_engine, decltype(&uc_close)> engine_{nullptr, uc_close};
};

// A random state in which the instruction accesses, or jumps to, mapped memory. Empty if there is none.
std::optional<Machine> random_machine(const Statement& statement, std::mt19937_64& random) {
  const Fields& fields = statement.fields;
  Machine machine{.pc = kHere, .exclusives_succeed = random() % 2 == 0};
  for (Register name = 1; name < kRegisterCount; ++name) machine.registers[name] = random_integer(random);
  for (int n = 0; n < 32; ++n) machine.registers[kFirstVector + 2 * n] = random_integer(random);
  if (fields.rs2 != kZero && random() % 8 == 0) machine.registers[fields.rs2] = machine.registers[fields.rs1];

  Machine probe = machine;
  probe.run(lowered(statement));
  const bool is_indirect = statement.row->stem().ends_with("jalr") || statement.row->stem() == "c.jr";
  if (probe.memory.empty() && !is_indirect) return machine;
  if (fields.rs1 == kZero) return std::nullopt;
  machine.registers[fields.rs1] = kData - fields.imm + (is_indirect ? random() % 4 : 0);
  for (Address at = kData - kMargin; at < kData + kMargin; at += 8) machine.store(at, 8, random_integer(random));
  // Unicorn 2.0 extends the operands of a word's minimum or maximum wrongly. lowering_test.cpp has cases for that.
  if (statement.row->stem().starts_with("amom") && fields.wd == 0) {
    machine.registers[fields.rs2] = zero_extend(machine.registers[fields.rs2], 31);
    machine.store(kData, 4, zero_extend(machine.load(kData, 4), 31));
  }
  return machine;
}

// What makes an sc succeed or fail: an lr of its address, or an sc that ends any reservation and changes nothing.
std::optional<std::uint32_t> reservation(const Statement& statement, bool succeed) {
  const std::string_view name = statement.row->stem();
  if (!name.starts_with("sc.")) return std::nullopt;
  return encode(parse(succeed ? fmt::format("lr.{} x0, (x{})", "wd"[statement.fields.wd], statement.fields.rs1)
                              : "sc.w x0, x0, (x0)"));
}

TEST(Unicorn, GivesTheSameResultsForEveryRow) {
  constexpr std::size_t kSamples = 300;
  std::mt19937_64 random(1);
  Emulator emulator;
  for (const Row* each : RiscV::table().rows()) {
    const Row& row = *each;
    const unsigned size = row.encoding.size();
    // Other tests have cases for these.
    if (row.lower == trap_deliberately<Fields> || is_in(kKernel, row) || is_for_qemu(row)) continue;
    std::size_t compared = 0;
    for (const Sample& sample : texts_of(row, kSamples, random)) {
      const Statement decoded = decode(sample.word).value();
      const std::optional<Machine> start = random_machine(decoded, random);
      if (!start) continue;
      Machine expected = *start;
      ASSERT_EQ(emulator.run(reservation(decoded, start->exclusives_succeed), sample.word, expected), UC_ERR_OK)
          << sample.text;
      for (const Statement& statement : {decoded, parse(sample.text)}) {
        Machine actual = *start;
        actual.run(lowered(statement, size), size);
        ASSERT_EQ(actual.registers, expected.registers) << sample.text;
        ASSERT_EQ(actual.memory, expected.memory) << sample.text;
        ASSERT_EQ(actual.pc, expected.pc) << sample.text;
      }
      ++compared;
    }
    EXPECT_GT(compared, kSamples / 2) << row.stem();
  }
}

}  // namespace
}  // namespace ravel::isa::riscv
