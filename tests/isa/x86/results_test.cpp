// Every row on random operands, against this machine's processor or Unicorn.
#include <gtest/gtest.h>

#include <bit>
#include <map>

#include "tests/isa/interpreter.hpp"
#include "tests/isa/x86/executors.hpp"

namespace ravel::isa::x86 {
namespace {

constexpr Word kCf = 0x1;
constexpr Word kPf = 0x4;
constexpr Word kZf = 0x40;
constexpr Word kSf = 0x80;
constexpr Word kOf = 0x800;
constexpr Word kFlags = kCf | kPf | kZf | kSf | kOf;

constexpr Word translate(Word value, Word from, Word to) { return (value & from) != 0 ? to : 0; }

// The bits that do not count are random.
Machine machine_for(const State& state, std::mt19937_64& random) {
  Machine machine;
  std::ranges::copy(state.registers, machine.registers.begin());
  machine.registers[kStatus] = translate(state.eflags, kSf, kSignFlag) | translate(state.eflags, kZf, kZeroFlag) |
                               translate(state.eflags, kOf, kOverflowFlag) | (random() & kCarryFlag);
  machine.registers[kCarry] = translate(state.eflags, kCf, kCarryFlag) | (random() & 15 & ~kCarryFlag);
  machine.registers[kParity] = translate(state.eflags, kPf, 1) | random() << 8;
  return machine;
}

Word eflags_of(const Machine& machine) {
  const Word status = machine.registers[kStatus];
  return translate(status, kSignFlag, kSf) | translate(status, kZeroFlag, kZf) | translate(status, kOverflowFlag, kOf) |
         translate(machine.registers[kCarry], kCarryFlag, kCf) |
         translate(std::popcount(machine.registers[kParity] & 0xff), 1, kPf);
}

Word defined_flags(const Sample& sample, const State& before) {
  const std::string_view name = sample.row->mnemonic;
  if (name == "imul") return kCf | kOf;
  if (name.starts_with("bt")) return kCf | kZf;
  if (!name.starts_with("sh") && !name.starts_with("sa")) return kFlags;
  const Word written = sample.row->operand_count() == 1 ? 1 : sample.count.value_or(before.registers[kCx]);
  const Word count = written % (sample.bits == 64 ? 64 : 32);
  return kFlags & ~(count > 1 ? kOf : 0) & ~(count >= sample.bits && name != "sar" ? kCf : 0);
}

State random_state(const Sample& sample, Mode mode, std::mt19937_64& random) {
  State state{.eflags = (random() & kFlags) | 2};
  // Equal operands matter to comparisons.
  const Word common = edgy_word(random);
  const auto word = [&] { return random() % 4 == 0 ? common : edgy_word(random); };
  for (Word& value : state.registers) value = word();
  state.registers[kSp] = kVariable;
  for (const auto& [number, value] : sample.pinned) state.registers[number] = value;
  for (Word& value : state.registers) value = zero_extend(value, word_bits(mode));
  for (std::size_t i = 0; i < kData.size; i += 8) {
    const Word value = word();
    for (std::size_t j = 0; j < 8; ++j) state.data[i + j] = static_cast<std::uint8_t>(value >> 8 * j);
  }
  return state;
}

// Returns false if the instruction leaves kData, which the executors cannot do.
bool run(const MicroOps& ops, Footprint instruction, const State& before, Machine& machine) {
  // A first run shows which bytes are touched.
  Machine probe = machine;
  probe.run(ops);
  for (const auto& [address, byte] : probe.memory) {
    if (!kData.contains({address, 1})) return false;
    machine.memory[address] = before.data[address - kData.address];
  }
  machine.pc = instruction.address;
  machine.run(ops, static_cast<unsigned>(instruction.size));
  return true;
}

bool branches(const Sample& sample) {
  const Slot* const first = sample.row->slots[0];
  return sample.row->mnemonic == "ret" || (first != nullptr && first->role == Slot::Role::kTarget);
}

enum class Oracle : std::uint8_t { kProcessor, kUnicorn };

void compare(Mode mode, Oracle oracle, std::size_t per_row, std::size_t states, bool (*wanted)(const Sample&)) {
  std::mt19937_64 random(1);
  std::vector<Sample> samples = make_samples(mode, per_row, random);
  std::erase_if(samples, [&](const Sample& sample) { return !wanted(sample); });
  const Image image(samples, mode);
  const auto executor = oracle == Oracle::kProcessor ? make_processor(image) : make_unicorn(image, mode);

  std::map<const Row*, int> balance;  // Runs compared, less runs skipped.
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const Sample& sample = samples[i];
    SCOPED_TRACE(sample.att);
    const Footprint instruction = image.instruction(i);
    const MicroOps ops = assemble(sample.att, mode, instruction.end(), Image::label(i));
    for (std::size_t n = 0; n < states; ++n) {
      State before = random_state(sample, mode, random);
      Machine machine = machine_for(before, random);
      const bool stays_inside = run(ops, instruction, before, machine);
      balance[sample.row] += stays_inside ? 1 : -1;
      if (!stays_inside) continue;

      State expected = before;
      executor->step(instruction, expected);
      for (std::size_t r = 0; r < expected.registers.size(); ++r) {
        ASSERT_EQ(machine.registers[r], expected.registers[r]) << canonical_name(r, Mode::k64);
      }
      const Word defined = defined_flags(sample, before);
      ASSERT_EQ(eflags_of(machine) & defined, expected.eflags & defined);
      ASSERT_LT(machine.registers[kStatus] | machine.registers[kCarry], 16U);
      ASSERT_EQ(machine.pc, expected.pc);
      for (const auto& [address, byte] : machine.memory) before.data[address - kData.address] = byte;
      ASSERT_EQ(before.data, expected.data);
    }
  }
  ASSERT_FALSE(balance.empty());
  for (const auto& [row, runs] : balance) EXPECT_GT(runs, 0) << row->mnemonic;
}

TEST(Results, SixtyFourBitRowsAgreeWithThisProcessor) {
#ifndef __x86_64__
  GTEST_SKIP() << "this machine is not x86-64";
#endif
  compare(Mode::k64, Oracle::kProcessor, 250, 20, [](const Sample& sample) { return !branches(sample); });
}

TEST(Results, SixtyFourBitBranchesAgreeWithUnicorn) { compare(Mode::k64, Oracle::kUnicorn, 60, 10, branches); }

TEST(Results, ThirtyTwoBitRowsAgreeWithUnicorn) {
  // Unicorn gets the flags of LOCK NEG wrong. The processor checks that form.
  compare(Mode::k32, Oracle::kUnicorn, 60, 10,
          [](const Sample& sample) { return !sample.att.starts_with("lock neg"); });
}

}  // namespace
}  // namespace ravel::isa::x86
