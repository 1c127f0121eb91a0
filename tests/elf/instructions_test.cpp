// Random machine code, which no table suggests: what decodes must run as in Unicorn, and as its own text does.
#include <Zydis/Zydis.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>
#include <unicorn/unicorn.h>

#include <random>

#include "tests/isa/interpreter.hpp"
#include "tests/isa/samples.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

using Bytes = std::vector<std::uint8_t>;

constexpr Address kMapped = 0x40'0000;
constexpr Address kCodeAddress = 0x20'0000;
constexpr Address kAnnex = 0x1000'0000;

struct Emulated {
  const InstructionSet& isa;
  uc_arch architecture;
  uc_mode mode;
  int model;
  std::vector<int> generals;  // In ravel's order.
  int first_vector;
  unsigned vector_count;
};

// Lanes are often near a limit, or equal.
Word random_lanes(std::mt19937_64& random) {
  constexpr std::uint8_t kEdges[] = {0, 0, 0, 1, 3, 0x7f, 0x80, 0xff, 0xff};
  if (random() % 2 == 0) return random();
  Word value = 0;
  for (int i = 0; i < 8; ++i) value = value << 8 | kEdges[random() % std::size(kEdges)];
  return value >> (random() % 4 == 0 ? 56 : 0);
}

// With every size spelt out. Empty for an encoding that assemblers have no text for, or whose prefix means nothing, and
// for what only an executable may have.
std::string x86_text(const Bytes& code) {
  ZydisDisassembledInstruction found;
  ZydisDisassembleIntel(ZYDIS_MACHINE_MODE_LONG_64, kCodeAddress, code.data(), code.size(), &found);
  for (const ZydisMnemonic mnemonic : {ZYDIS_MNEMONIC_EMMS, ZYDIS_MNEMONIC_MOVNTDQ, ZYDIS_MNEMONIC_MASKMOVDQU}) {
    if (found.info.mnemonic == mnemonic) return "";
  }
  const bool extends = found.info.mnemonic == ZYDIS_MNEMONIC_MOVZX || found.info.mnemonic == ZYDIS_MNEMONIC_MOVSX;
  if (extends && found.operands[0].size == found.operands[1].size) return "";
  if ((found.info.attributes & (ZYDIS_ATTRIB_HAS_XACQUIRE | ZYDIS_ATTRIB_HAS_XRELEASE | ZYDIS_ATTRIB_HAS_REPNE)) != 0)
    return "";
  ZydisFormatter formatter;
  ZydisFormatterInit(&formatter, ZYDIS_FORMATTER_STYLE_INTEL);
  ZydisFormatterSetProperty(&formatter, ZYDIS_FORMATTER_PROP_FORCE_SIZE, ZYAN_TRUE);
  ZydisFormatterSetProperty(&formatter, ZYDIS_FORMATTER_PROP_IMM_SIGNEDNESS, ZYDIS_SIGNEDNESS_AUTO);
  ZydisFormatterFormatInstruction(&formatter, &found.info, found.operands, found.info.operand_count_visible, found.text,
                                  sizeof found.text, kCodeAddress, nullptr);
  return found.text;
}

class Comparison {
 public:
  explicit Comparison(Emulated target) : target_(std::move(target)) {
    uc_open(target_.architecture, target_.mode, &engine_);
    uc_ctl_set_cpu_model(engine_, target_.model);
    uc_mem_map(engine_, 0, kMapped, UC_PROT_ALL);
  }
  Comparison(const Comparison&) = delete;
  ~Comparison() { uc_close(engine_); }

  // False if either side does not run the instruction.
  bool check(const Bytes& code, bool uses_small_values) {
    unsigned size = 0;
    const isa::Code steps = isa::decode_steps(target_.isa, code, kCodeAddress, kAnnex, size);
    if (steps[0].trap) return false;

    isa::Machine before;
    for (std::size_t i = 0; i < target_.generals.size(); ++i) {
      before.registers[i] = uses_small_values ? 16 * (0x100 + random_() % 0x100) : random_lanes(random_);
    }
    for (unsigned i = isa::kFirstVector; i < kMaxRegisters; ++i) before.registers[i] = random_lanes(random_);
    isa::Machine ours = before;
    if (!ours.run_steps(steps)) return false;
    for (const auto& entry : ours.memory) {
      if (entry.first >= kMapped || entry.first - kCodeAddress < 16) return false;
      before.memory[entry.first] = static_cast<std::uint8_t>(random_());
    }
    ours = before;
    isa::Machine theirs = before;
    if (!ours.run_steps(steps) || !emulate(std::span(code).first(size), theirs)) return false;
    const std::string text = fmt::format("{:02x}", fmt::join(std::span(code).first(size), " "));
    for_each_register([&](int, unsigned first, unsigned count) {
      for (unsigned i = first; i < first + count; ++i) EXPECT_EQ(ours.registers[i], theirs.registers[i]) << text;
    });
    EXPECT_TRUE(ours.memory == theirs.memory) << text;

    const std::string assembly =
        target_.architecture == UC_ARCH_X86 ? x86_text(code) : target_.isa.disassemble(code, kCodeAddress).value();
    // A litmus test has room for only four steps of an AArch64 instruction.
    if (assembly.empty() || (target_.architecture == UC_ARCH_ARM64 && steps.size() > 4)) return true;
    EmptyScope scope;
    try {
      EXPECT_TRUE(before.run_steps(isa::assemble_steps(target_.isa, assembly, scope, kCodeAddress))) << assembly;
      for_each_register([&](int, unsigned first, unsigned count) {
        for (unsigned i = first; i < first + count; ++i) EXPECT_EQ(before.registers[i], ours.registers[i]) << assembly;
      });
      EXPECT_TRUE(before.memory == ours.memory) << assembly;
    } catch (const InputError& error) {
      ADD_FAILURE() << assembly << ": " << error.what();
    }
    return true;
  }

 private:
  template <typename Visit>
  void for_each_register(Visit visit) {
    for (unsigned i = 0; i < target_.generals.size(); ++i) visit(target_.generals[i], i, 1);
    for (unsigned i = 0; i < target_.vector_count; ++i) {
      visit(target_.first_vector + static_cast<int>(i), isa::kFirstVector + 2 * i, 2);
    }
  }

  bool emulate(std::span<const std::uint8_t> code, isa::Machine& machine) {
    for_each_register([&](int id, unsigned at, unsigned) { uc_reg_write(engine_, id, &machine.registers[at]); });
    for (const auto& [address, byte] : machine.memory) uc_mem_write(engine_, address, &byte, 1);
    uc_mem_write(engine_, kCodeAddress, code.data(), code.size());
    uc_ctl_remove_cache(engine_, kCodeAddress, kCodeAddress + 16);
    const bool is_x86 = target_.architecture == UC_ARCH_X86;
    const Word no_flags = 2;
    if (is_x86) uc_reg_write(engine_, UC_X86_REG_RFLAGS, &no_flags);
    if (!is_x86) uc_reg_write(engine_, UC_ARM64_REG_NZCV, &no_flags);
    const uc_err error = uc_emu_start(engine_, kCodeAddress, kCodeAddress + code.size(), 0, 0);
    // It does not report every exception.
    uc_reg_read(engine_, is_x86 ? int{UC_X86_REG_RIP} : int{UC_ARM64_REG_PC}, &machine.pc);
    if (error != UC_ERR_OK || machine.pc != kCodeAddress + code.size()) return false;
    for_each_register([&](int id, unsigned at, unsigned) { uc_reg_read(engine_, id, &machine.registers[at]); });
    for (auto& [address, byte] : machine.memory) uc_mem_read(engine_, address, &byte, 1);
    return true;
  }

  Emulated target_;
  uc_engine* engine_ = nullptr;
  std::mt19937_64 random_{1};
};

TEST(CompiledInstructions, AArch64VectorsMatchUnicorn) {
  std::vector<int> generals;
  for (int id = UC_ARM64_REG_X0; id <= UC_ARM64_REG_X28; ++id) generals.push_back(id);
  generals.insert(generals.end(), {UC_ARM64_REG_X29, UC_ARM64_REG_X30, UC_ARM64_REG_SP});
  Comparison comparison({instruction_set_of(Architecture::kAArch64), UC_ARCH_ARM64, UC_MODE_ARM, UC_CPU_ARM64_A72,
                         generals, UC_ARM64_REG_Q0, 32});
  std::mt19937_64 random(2);
  std::uint64_t compared = 0;
  for (std::uint64_t i = 0; i < seeds(100'000) && !HasFailure(); ++i) {
    // Loads and stores take up most encodings, so they get fewer tries.
    const bool accesses = i % 64 == 0;
    auto word = static_cast<std::uint32_t>(random());
    word = accesses ? (word | 0x0c00'0000) & ~0x0200'0000U : (word | 0x0e00'0000) & (i % 16 == 1 ? ~0U : ~0x8000'0000U);
    const Bytes code{std::uint8_t(word), std::uint8_t(word >> 8), std::uint8_t(word >> 16), std::uint8_t(word >> 24)};
    compared += comparison.check(code, accesses) ? 1 : 0;
  }
  EXPECT_GT(compared, 3000);
}

TEST(CompiledInstructions, X86MatchesUnicorn) {
  std::vector<int> generals{UC_X86_REG_RAX, UC_X86_REG_RBX, UC_X86_REG_RCX, UC_X86_REG_RDX,
                            UC_X86_REG_RSI, UC_X86_REG_RDI, UC_X86_REG_RBP, UC_X86_REG_RSP};
  for (int id = UC_X86_REG_R8; id <= UC_X86_REG_R15; ++id) generals.push_back(id);
  Comparison comparison({*instruction_set_of(Architecture::kX86).with_syntax("intel"), UC_ARCH_X86, UC_MODE_64,
                         UC_CPU_X86_HASWELL, generals, UC_X86_REG_XMM0, 16});
  std::vector<Bytes> opcodes{{0x98}, {0x99}, {0xc9}, {0xf6}, {0xf7}, {0xc0}, {0xc1}, {0xd1}, {0xd3},
                             {0xa4}, {0xa5}, {0xab}, {0x63}, {0x69}, {0x88}, {0x8d}, {0x81}, {0x0f, 0x38, 0x40}};
  for (const std::uint8_t last : {0x14, 0x16, 0x20, 0x22}) opcodes.push_back({0x0f, 0x3a, last});
  // Unicorn's estimates and its choice of NaNs are not a processor's, so tests/isa/x86 has floating-point arithmetic.
  const std::pair<int, int> ranges[] = {{0x10, 0x17}, {0x28, 0x29}, {0x50, 0x50}, {0x54, 0x57}, {0x60, 0x7b},
                                        {0x7e, 0x7f}, {0xb6, 0xbb}, {0xbe, 0xbf}, {0xc4, 0xc8}, {0xd1, 0xfe}};
  for (const auto& [first, last] : ranges) {
    for (int second = first; second <= last; ++second) opcodes.push_back({0x0f, std::uint8_t(second)});
  }
  std::mt19937_64 random(3);
  std::uint64_t compared = 0;
  for (std::uint64_t i = 0; i < seeds(12'000); ++i) {
    const Bytes prefixes[] = {{}, {0x66}, {0x66}, {0xf3}, {0xf2}};
    Bytes code = prefixes[random() % std::size(prefixes)];
    if (random() % 2 == 0) code.push_back(0x40 + random() % 16);
    const Bytes& opcode = opcodes[random() % opcodes.size()];
    code.insert(code.end(), opcode.begin(), opcode.end());
    const bool accesses = random() % 3 == 0;
    code.push_back(accesses ? random() % 64 : random() | 0xc0);
    code.push_back(random() % (i % 2 == 0 ? 256 : 20));
    code.resize(15);
    compared += comparison.check(code, accesses) ? 1 : 0;
  }
  EXPECT_GT(compared, 3000);
}

}  // namespace
}  // namespace ravel::testing
