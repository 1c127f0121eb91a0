// Every row's registers, flags, memory and next address, against the Unicorn emulator.
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <unicorn/unicorn.h>

#include <memory>

#include "tests/isa/aarch64/samples.hpp"
#include "tests/isa/interpreter.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr Address kReach = 0x200000;  // Mapped on each side of kHere: more than a literal load can reach.
constexpr Address kData = kHere + 0x8000;
constexpr Address kMargin = 16;  // Compared on each side of an access, which has up to four times as many bytes.
constexpr unsigned kFlagsPosition = 28;

class Emulator {
 public:
  Emulator() {
    uc_engine* engine = nullptr;
    EXPECT_EQ(uc_open(UC_ARCH_ARM64, UC_MODE_ARM, &engine), UC_ERR_OK);
    engine_.reset(engine);
    EXPECT_EQ(uc_ctl_set_cpu_model(engine, UC_CPU_ARM64_MAX), UC_ERR_OK);
    EXPECT_EQ(uc_mem_map(engine, kHere - kReach, 2 * kReach, UC_PROT_ALL), UC_ERR_OK);
  }

  // Runs the word at kHere, and updates the registers and the bytes that the machine has.
  uc_err run(std::uint32_t word, Machine& machine) {
    uc_engine* const engine = engine_.get();
    machine.registers[kNzcv] <<= kFlagsPosition;
    for (Register name = 0; name < kRegisterCount; ++name) uc_reg_write(engine, id(name), &machine.registers[name]);
    for (int n = 0; n < 32; ++n) uc_reg_write(engine, UC_ARM64_REG_Q0 + n, &machine.registers[kFirstVector + 2 * n]);
    uc_reg_write(engine, UC_ARM64_REG_TPIDR_EL0, &machine.registers[kThreadPointer]);
    uc_reg_write(engine, UC_ARM64_REG_FPCR, &machine.registers[kFloatControl]);
    uc_reg_write(engine, UC_ARM64_REG_FPSR, &machine.registers[kFloatStatus]);
    for (const auto& [address, byte] : machine.memory) uc_mem_write(engine, address, &byte, 1);
    uc_mem_write(engine, kHere, &word, sizeof word);
    uc_ctl_remove_cache(engine, kHere, kHere + sizeof word);
    const uc_err error = uc_emu_start(engine, kHere, 0, 0, 1);
    for (Register name = 0; name < kRegisterCount; ++name) uc_reg_read(engine, id(name), &machine.registers[name]);
    machine.registers[kNzcv] = machine.registers[kNzcv] >> kFlagsPosition & 15;
    for (int n = 0; n < 32; ++n) uc_reg_read(engine, UC_ARM64_REG_Q0 + n, &machine.registers[kFirstVector + 2 * n]);
    uc_reg_read(engine, UC_ARM64_REG_TPIDR_EL0, &machine.registers[kThreadPointer]);
    uc_reg_read(engine, UC_ARM64_REG_FPSR, &machine.registers[kFloatStatus]);
    for (auto& [address, byte] : machine.memory) uc_mem_read(engine, address, &byte, 1);
    uc_reg_read(engine, UC_ARM64_REG_PC, &machine.pc);
    return error == UC_ERR_FETCH_UNMAPPED ? UC_ERR_OK : error;  // A branch may leave the mapping.
  }

 private:
  static int id(Register name) {
    switch (name) {
      case 29: return UC_ARM64_REG_X29;
      case kLink: return UC_ARM64_REG_X30;
      case kSp: return UC_ARM64_REG_SP;
      case kNzcv: return UC_ARM64_REG_NZCV;
      default: return UC_ARM64_REG_X0 + name;
    }
  }

  std::unique_ptr<uc_engine, decltype(&uc_close)> engine_{nullptr, uc_close};
};

// Often near a power of two, where carries, overflows and signs change.
Word random_value(std::mt19937_64& random) {
  if (random() % 4 == 0) return random() & 0x8181818181818181 * (random() % 2 == 0 ? 1 : 15);  // Lanes at their limits.
  constexpr unsigned kEdges[] = {0, 0, 7, 8, 15, 16, 31, 31, 32, 63, 63};
  if (random() % 3 == 0) return random();
  const Word near_edge = (Word{1} << kEdges[random() % std::size(kEdges)]) + random() % 3 - 1;
  return random() % 3 == 0 ? 0 - near_edge : near_edge;
}

// Often a zero, an infinity, a NaN, a number at either end of the range, or one near a small integer or its limit.
Word random_float(unsigned bits, std::mt19937_64& random) {
  const unsigned fraction_bits = bits == 64 ? 52 : bits == 32 ? 23 : 10;
  const Word top = bits_below(bits - 1 - fraction_bits);
  const Word one = top / 2;
  const Word exponents[] = {0,
                            0,
                            1,
                            top,
                            top,
                            top - 1 - random() % 3,
                            one - 1,
                            one,
                            one,
                            one + 1,
                            one + 31,
                            one + 63,
                            random(),
                            one + random() % 66,
                            one - random() % 160};
  const Word any = random();
  const Word fractions[] = {
      0, 0, ~Word{0}, any, any, any >> random() % 64, any << random() % fraction_bits, bit(random() % fraction_bits)};
  const Word exponent = exponents[random() % std::size(exponents)] & top;
  const Word fraction = zero_extend(fractions[random() % std::size(fractions)], fraction_bits);
  return random() % 2 << (bits - 1) | exponent << fraction_bits | fraction;
}

// Gives the vector operands lanes that suit the instruction. Different operands often have the same.
void choose_lanes(const Sample& sample, Machine& machine, std::mt19937_64& random) {
  const Fields& fields = sample.statement.fields;
  const bool is_float = sample.text.starts_with('f');
  const bool is_lookup = sample.text.starts_with("tb");
  if (fields.size > 3 || random() % 4 == 0) return;
  unsigned bits = fields.lane_bits();
  if (sample.statement.row->syntax.ends_with("Hn")) bits = 16;
  if (sample.statement.row->syntax.find("n.Ta") != std::string_view::npos) bits *= 2;
  if (sample.statement.row->syntax.find("Fna") != std::string_view::npos) bits *= 2;
  const auto random_lane = [&]() -> Word {
    if (is_float) return random_float(bits, random);
    if (is_lookup) return random() % 70;
    const Word edges[] = {0, bit(bits - 1), bit(bits / 2), bit(bits / 2 - 1), random() % bits, bits, random()};
    const Word value = edges[random() % std::size(edges)] + (random() % 2 == 0 ? 0 : random() % 3 - 1);
    return random() % 2 == 0 ? value : 0 - value;
  };
  for (Word half = 0; half < 2; ++half) {
    std::array<Word, 4> words{};
    for (unsigned at = 0; at < 64; at += bits) {
      const Word shared = random_lane();
      for (Word& word : words) word |= zero_extend(random() % 3 == 0 ? shared : random_lane(), bits) << at;
    }
    for (std::size_t i = 0; const Word vector : {fields.rd, fields.rn, fields.rm, fields.ra}) {
      if (vector < 32) machine.registers.at(kFirstVector + 2 * vector + half) = words.at(i++);
    }
  }
}

// results_test.cpp has cases for the rows that Unicorn lacks: FEAT_LRCPC3, FEAT_CSSC and FEAT_XS.
bool unicorn_knows(const Row& row) {
  for (const std::string_view cssc : {"abs", "cnt", "ctz", "smax", "smin", "umax", "umin"}) {
    if (row.mnemonic == cssc && row.syntax.starts_with('R')) return false;
  }
  return !is_lrcpc3(row) && !row.syntax.ends_with("nXS");
}

// system_test.cpp has cases for the rows that trap, or whose result is the processor's own choice.
bool is_up_to_the_system(const Row& row) {
  for (const std::string_view name : {"CTR_EL0", "DCZID_EL0", "MIDR_EL1", "CNT", "ZVA", "FPCR, Xt", "FPSR, Xt"}) {
    if (row.syntax.find(name) != std::string_view::npos) return true;
  }
  return row.mnemonic == "brk" || row.mnemonic == "svc" || row.mnemonic == "udf" || row.mnemonic.starts_with("xpac");
}

// Unicorn 2.0 compares more bits than a narrow atomic minimum or maximum has. results_test.cpp has cases for those.
bool unicorn_is_wrong(const Sample& sample) {
  const std::string_view mnemonic = sample.statement.row->mnemonic;
  return sample.statement.fields.size < 3 && (mnemonic.starts_with("ld") || mnemonic.starts_with("st")) &&
         (mnemonic.find("min<") == 3 || mnemonic.find("max<") == 3);
}

// The lowest address that the micro-ops access, if any.
std::optional<Address> accessed_address(const Code& code, Machine machine) {
  machine.run_steps(code);
  return machine.memory.empty() ? std::nullopt : std::optional(machine.memory.begin()->first);
}

// A random state in which the instruction accesses mapped memory, away from itself. Empty if there is none.
std::optional<Machine> random_machine(const Code& code, const Fields& fields, std::mt19937_64& random) {
  Machine machine{.pc = kHere, .exclusives_succeed = random() % 2 == 0};
  for (Word& value : machine.registers) value = random_value(random);
  machine.registers[kNzcv] = random() % 16;
  if (const MicroOps& ops = code[0].ops; !ops.empty() && ops.back().op >= Op::kCall) {
    for (Word& value : machine.registers) value = value % 0x10000 * kInstructionSize + kData;
    machine.registers[kNzcv] = 0;
  }
  machine.registers[kFloatControl] = random() % 2 == 0 ? 0 : random() & 0x02c0'0000;
  machine.registers[kFloatStatus] = random() % 4 == 0 ? random() & 0x0800'009f : 0;
  std::optional<Address> address = accessed_address(code, machine);
  if (!address) return machine;
  if (fields.rn != kZr) {
    machine.registers.at(fields.rn) += kData - *address;
    address = accessed_address(code, machine);
    if (address != kData) return std::nullopt;  // The base is also the index.
  }
  if (Footprint{*address - kMargin, 6 * kMargin}.overlaps({kHere, kInstructionSize})) return std::nullopt;
  for (Address at = *address - kMargin; at < *address + 5 * kMargin; at += 8)
    machine.store(at, 8, random_value(random));
  // Lets a compare-and-swap succeed, or fail in one half.
  for (const auto& [name, offset] : {std::pair{fields.rs, 0U}, {fields.rs2, fields.bytes()}}) {
    if (name != kZr && random() % 2 == 0) machine.store(*address + offset, fields.bytes(), machine.registers.at(name));
  }
  return machine;
}

// The instruction that makes a store-exclusive succeed or fail.
std::string monitor_setup(const Sample& sample, bool succeed) {
  if (!succeed) return "clrex";
  const Fields& fields = sample.statement.fields;
  const std::string base = assembly_name({static_cast<Register>(fields.rn)});
  const std::string zero = assembly_name({kZr, fields.wide != 0});
  if (sample.statement.row->mnemonic == "st<l>xp") return fmt::format("ldxp {0}, {0}, [{1}]", zero, base);
  return fmt::format("ldxr{} {}, [{}]", fields.size == 0 ? "b" : fields.size == 1 ? "h" : "", zero, base);
}

// However many they are, they end where the instruction does.
Code executable_steps(std::uint32_t word) {
  Code code = decode_word(instruction_set(), word);
  if (code.size() <= kInstructionSize) return code;
  unsigned size = 0;
  const auto bytes = std::bit_cast<std::array<std::uint8_t, kInstructionSize>>(word);
  return decode_steps(instruction_set(), bytes, kHere, kHere + kInstructionSize - code.size(), size);
}

// Whether the sample could run.
bool compare(Emulator& emulator, const Sample& sample, std::mt19937_64& random) {
  if (unicorn_is_wrong(sample)) return false;
  const Code decoded = executable_steps(sample.word);
  if (decoded[0].trap) return false;  // It writes a register twice.
  if (const Fields& fields = sample.statement.fields;
      fields.rt2 != kZr && fields.rt == fields.rt2 && decoded.size() == 2)
    return false;  // So does this.
  std::optional<Machine> start = random_machine(decoded, sample.statement.fields, random);
  if (!start) return false;
  choose_lanes(sample, *start, random);

  Machine expected = *start;
  if (sample.statement.row->mnemonic.starts_with("st<l>x")) {
    EXPECT_EQ(emulator.run(encode(monitor_setup(sample, start->exclusives_succeed)).value(), expected), UC_ERR_OK);
  }
  EXPECT_EQ(emulator.run(sample.word, expected), UC_ERR_OK) << sample.text;
  std::vector<Code> lowerings{decoded};
  try {
    lowerings.push_back(steps_of(sample.text));
  } catch (const InputError& error) {
    EXPECT_GT(decoded.size(), kInstructionSize) << sample.text << ": " << error.what();
  }
  for (const Code& code : lowerings) {
    Machine actual = *start;
    EXPECT_TRUE(actual.run_steps(code)) << sample.text;
    for (const Instruction& step : code) EXPECT_LE(step.ops.size(), kMaxMicroOps) << sample.text;
    std::copy_n(&expected.registers[kFirstVector + 2 * kPartialVector], 4,
                &actual.registers[kFirstVector + 2 * kPartialVector]);
    for (std::size_t n = 0; actual.registers != expected.registers && n < kMaxRegisters; ++n) {
      EXPECT_EQ(actual.registers[n], expected.registers[n]) << sample.text << ", register " << n;
    }
    EXPECT_EQ(actual.memory, expected.memory) << sample.text;
    EXPECT_EQ(actual.pc, expected.pc) << sample.text;
  }
  return true;
}

class Unicorn : public testing::TestWithParam<const Row*> {};

TEST_P(Unicorn, GivesTheSameResults) {
  constexpr std::size_t kSamples = 200;
  std::mt19937_64 random(GetParam()->encoding.fixed_bits);
  Emulator emulator;
  std::size_t compared = 0;
  for (const Sample& sample : samples_of(*GetParam(), kSamples, random)) {
    if (compare(emulator, sample, random)) ++compared;
    ASSERT_FALSE(HasFailure()) << name_of(*GetParam());
  }
  EXPECT_GT(compared, kSamples / 8) << name_of(*GetParam());
}

std::vector<const Row*> emulated_rows() {
  std::vector<const Row*> rows(all_rows().begin(), all_rows().end());
  std::erase_if(rows, [](const Row* row) { return !unicorn_knows(*row) || is_up_to_the_system(*row); });
  return rows;
}

INSTANTIATE_TEST_SUITE_P(EveryRow, Unicorn, testing::ValuesIn(emulated_rows()));

}  // namespace
}  // namespace ravel::isa::aarch64
