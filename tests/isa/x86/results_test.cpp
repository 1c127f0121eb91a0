// Every row on random operands, from its text and from GNU as's bytes, against this machine's processor or Unicorn.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <cstring>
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
constexpr Word kFlags = kCf | kPf | kZf | kSf | kOf | kDirectionFlag;

constexpr Word translate(Word value, Word from, Word to) { return (value & from) != 0 ? to : 0; }

// Ravel's registers from the x87's stack up, with 0 for those that are not floating point's.
std::vector<Word> float_registers(const State& state) {
  std::vector<Word> registers(kMaxRegisters);
  const FloatState& floats = state.floats;
  std::ranges::copy(floats.vectors, &registers[kFirstVector]);
  std::ranges::copy(state.upper_vectors, &registers[kFirstVector + 32]);
  for (unsigned i = 0; i < kX87Depth; ++i) {
    const Word is_occupied = floats.occupied >> (i + (floats.status >> kX87TopBit)) % kX87Depth & 1;
    registers[x87_significand(i)] = floats.stack[2 * i];
    registers[x87_exponent(i)] = floats.stack[2 * i + 1] | is_occupied << kX87OccupiedBit;
  }
  registers[kX87Status] = floats.status & 0xffc0;
  registers[kFloatControl] = ((floats.mxcsr ^ 0x1f80) & 0xffc0) | (floats.control ^ Word{0x37f}) << 16;
  registers[kFloatStatus] = (floats.mxcsr & 0x3f) | (floats.status & Word{0x3f}) << 16;
  return {registers.begin() + x87_significand(0), registers.end()};
}

bool is_float_register(std::size_t number) {
  return number <= kX87Status || number == kFloatControl || number == kFloatStatus ||
         (number >= kFirstVector && number < kFirstVector + 2 * kPartialVector);
}

// The bits that do not count are random.
Machine machine_for(const State& state, std::mt19937_64& random) {
  Machine machine;
  std::ranges::copy(state.registers, machine.registers.begin());
  std::ranges::copy(float_registers(state), &machine.registers[x87_significand(0)]);
  machine.registers[kOtherFlags] = state.eflags & kDirectionFlag;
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
         translate(std::popcount(machine.registers[kParity] & 0xff), 1, kPf) |
         (machine.registers[kOtherFlags] & kDirectionFlag);
}

Word count_of(const Sample& sample, const State& before) {
  const Word written = operand_count(*sample.row) == 1 ? 1 : sample.count.value_or(before.registers[kCx]);
  return written % (sample.bits == 64 ? 64 : 32);
}

bool is_defined(const Sample& sample, const State& before) {
  return (sample.row->stem() != "shld" && sample.row->stem() != "shrd") || count_of(sample, before) <= sample.bits;
}

Word defined_flags(const Sample& sample, const State& before) {
  const std::string_view name = sample.row->stem();
  if (name == "imul" || name == "mul") return kCf | kOf;
  if (name.ends_with("div")) return 0;
  if (name == "bsf" || name == "bsr") return kZf;
  if (name.starts_with("bt") || name.ends_with("zcnt")) return kCf | kZf;
  if (name == "bextr") return kCf | kZf | kOf;
  if (name == "andn" || name == "bzhi" || name.starts_with("bls")) return kFlags & ~kPf;
  if (name.ends_with('x') || name == "sahf") return kFlags;
  if (name.starts_with("rc")) return kFlags & ~(count_of(sample, before) > 1 ? kOf : 0);
  if (!name.starts_with("shl") && !name.starts_with("shr") && !name.starts_with("sa") && name != "rol" && name != "ror")
    return kFlags;
  const Word count = count_of(sample, before);
  return kFlags & ~(count > 1 ? kOf : 0) & ~(count >= sample.bits && name != "sar" && name[0] != 'r' ? kCf : 0);
}

// The x87's condition codes that the manuals leave open, or on which they differ.
Word undefined_codes(const Sample& sample, const FloatState& after) {
  constexpr Refusal kSetsAll[] = {{"", "fcom fcomp fcompp fucom fucomp fucompp ficom* ftst fxam fprem* fldenv fninit"}};
  constexpr Refusal kSetsNone[] = {{"", "fcomi* fucomi* fcmov ffree* fldcw fnst* fnclex fnop fwait"}};
  const std::string_view name = sample.row->stem();
  const bool has_quotient = (after.status & 0x400) == 0 && (after.stack[1] & 0x7fff) != 0x7fff;
  if (name.starts_with("fprem") && !has_quotient) return 0x4300;
  if (!is_x87(*sample.row) || find_refusal(kSetsAll, name) != nullptr) return 0;
  return find_refusal(kSetsNone, name) != nullptr ? 0x4700 : 0x4500;
}

// Estimates may differ by 1.5 parts in 2^12, also where one is flushed to zero, and dot products in their NaNs.
bool may_differ(const Sample& sample, Word ours, Word theirs) {
  const std::string_view name = sample.row->stem();
  if (name == "dppd") return std::isnan(std::bit_cast<double>(ours)) && std::isnan(std::bit_cast<double>(theirs));
  const auto is_close = [&](int position) {
    const auto a = static_cast<std::uint32_t>(ours >> position), b = static_cast<std::uint32_t>(theirs >> position);
    const double exact = std::bit_cast<float>(a), other = std::bit_cast<float>(b);
    if (a == b || name == "dp") return a == b || (std::isnan(exact) && std::isnan(other));
    const bool is_tiny = a >> 31 == b >> 31 && std::abs(exact + other) < 0x1.002p-126;
    return (name == "rcp" || name == "rsqrt") && (is_tiny || std::abs(other / exact - 1) <= 0x1.801p-12);
  };
  return is_close(0) && is_close(32);
}

bool is_transcendental(const Sample& sample) {
  return sample.row->stem() == "f2xm1" || sample.row->stem().starts_with("fyl2x");
}

// A finite result may differ by one in its last place, and so in what is said of its rounding.
void forgive_last_place(const Machine& ours, FloatState& theirs) {
  const auto rank = [](Word significand, Word exponent) {
    return __uint128_t{zero_extend(exponent, 16)} << 63 | zero_extend(significand, 63);
  };
  const Word significand = ours.registers[x87_significand(0)];
  const Word exponent = zero_extend(ours.registers[x87_exponent(0)], 16);
  const bool is_near = rank(significand, exponent) - rank(theirs.stack[0], theirs.stack[1]) + 1 <= 2;
  if (is_near && zero_extend(exponent, 15) != 0x7fff) theirs.stack[0] = significand, theirs.stack[1] = exponent;
  constexpr Word kOpenFlags = 0x32;  // Inexact, underflow and subnormal.
  const Word status = ours.registers[kX87Status] | ours.registers[kFloatStatus] >> 16;
  theirs.status = (theirs.status & ~(kOpenFlags | 0x200)) | (status & (kOpenFlags | 0x200));
}

// The bits of memory, by their offset from the operand, in which processors differ.
std::vector<std::array<int, 2>> own_bits(const Sample& sample) {
  std::vector<std::array<int, 2>> bits;
  const auto add = [&](int first, int end) {
    for (int offset = first; offset < end; ++offset) bits.push_back({offset, 0xff});
  };
  if (sample.row->stem().starts_with("fxsave")) add(6, 24), add(28, 32);
  if (sample.row->stem() == "fnstenv") add(12, 26);
  return bits;
}

State random_state(const Sample& sample, Mode mode, std::mt19937_64& random) {
  State state{.eflags = (random() & kFlags) | 2};
  // Equal operands matter to comparisons.
  const Word common = edgy_word(random);
  const bool has_floats = (is_x87(*sample.row) && sample.lane_bits != 0) ||
                          std::ranges::any_of(kFloats, [&](const Row& row) { return &row == sample.row; });
  const auto word = [&] {
    if (random() % 4 == 0) return common;
    if (has_floats && random() % 8 != 0)
      return edgy_floats(random() % 4 == 0 ? 16U << random() % 3 : sample.lane_bits, random);
    return has_vectors(*sample.row) && random() % 2 == 0 ? edgy_lanes(random) : edgy_word(random);
  };
  for (Word& value : state.registers) value = word();
  for (Word& value : state.floats.vectors) value = word();
  for (Word& value : state.upper_vectors) value = word();
  for (std::size_t i = 0; i < kX87Depth; ++i) std::ranges::copy(edgy_extended(random), &state.floats.stack[2 * i]);
  if (random() % 8 == 0) std::copy_n(state.floats.stack.begin(), 2, &state.floats.stack[2]);
  if (is_transcendental(sample) && random() % 2 == 0) {
    state.floats.stack[0] |= bit(63);
    state.floats.stack[1] = (state.floats.stack[1] & 0x8000) | (0x3fff - random() % 8);
  }
  state.floats.status = random() & (random() % 4 == 0 ? 0x7f3f : 0x7f00);
  const auto places = static_cast<std::uint8_t>(random() % 8 == 0 ? random() : (random() & 0x7f) | 0xf);
  state.floats.occupied = std::rotl(places, state.floats.status >> kX87TopBit);
  state.floats.mxcsr |= random() & 0xe040;
  state.floats.mxcsr |= random() % 4 == 0 ? random() & 0x3f : 0;
  state.floats.control = 0x7f | (random() & 0xc00) | (random() % 2 == 0 ? 0x300 : random() % 2 * 0x200);
  state.registers[kSp] = kVariable;
  for (const auto& [number, value] : sample.pinned) state.registers[number] = value;
  for (Word& value : state.registers) value = zero_extend(value, word_bits(mode));
  for (std::size_t i = 0; i < kData.size; i += 8) {
    const Word value = word();
    for (std::size_t j = 0; j < 8; ++j) state.data[i + j] = static_cast<std::uint8_t>(value >> 8 * j);
  }
  for (std::size_t i = 0; sample.indices && i < 4; ++i) {
    const bool are_wide = sample.att.find("gatherq") != std::string::npos;
    const Word low = random() % 16 - 8;
    (i < 2 ? state.floats.vectors : state.upper_vectors)[2 * *sample.indices + i % 2] =
        are_wide ? low : zero_extend(low, 32) | (random() % 16 - 8) << 32;
  }
  // What these load must ask for no mode that is not modelled.
  const std::string_view name = sample.row->stem();
  const auto place = [&](const auto& value, Word offset = 0) {
    std::memcpy(&state.data[sample.address + offset - kData.address], &value, sizeof value);
  };
  if (name.ends_with("ldmxcsr")) place(static_cast<std::uint32_t>(0x1f80 | (random() & 0x603f)));
  if (name == "fldcw" || name == "fldenv") place(static_cast<std::uint16_t>(0x23f | (random() & 0xfdc0)));
  if (name == "popfq")
    state.data[kVariable + 1 - kData.address] &= 0xfe, state.data[kVariable + 2 - kData.address] &= 0xfb;
  if (name.starts_with("fxrstor")) {
    place(random_state({.row = X86::table().rows()[0]}, mode, random).floats);
  }
  return state;
}

// They end where the instruction does.
Code decoded_steps(const Image& image, Footprint instruction, bool is_first_release) {
  const auto* const start = reinterpret_cast<const std::uint8_t*>(image.bytes().data()) + (instruction.address - kCode);
  const auto steps_from = [&](Address first) {
    Code code;
    StepList out{.code = code, .start = first, .step_size = 1, .is_first_release = is_first_release};
    EXPECT_EQ(decode({start, instruction.size}, instruction.address, out), instruction.size);
    return code;
  };
  Code code = steps_from(instruction.end() - steps_from(0).size());
  for (const Instruction& step : code) {
    EXPECT_LE(step.ops.size(), kMaxMicroOps);
    for (const Op access : {Op::kLoad, Op::kStore}) EXPECT_LE(std::ranges::count(step.ops, access, &MicroOp::op), 2);
  }
  return code;
}

// Returns false if the instruction traps or leaves kData, which the executors cannot do.
bool run(const Code& code, const State& before, Machine& machine) {
  // Each run shows which bytes are touched, and the last has them all.
  for (std::size_t known = 0;; known = machine.memory.size()) {
    Machine probe = machine;
    const bool ends = probe.run_steps(code);
    for (const auto& [address, byte] : probe.memory) {
      if (!kData.contains({address, 1})) return false;
      machine.memory[address] = before.data[address - kData.address];
    }
    if (machine.memory.size() != known) continue;
    machine = probe;
    return ends;
  }
}

bool branches(const Sample& sample) { return sample.row->stem() == "ret" || sample.row->syntax.starts_with("label"); }

// Whether it is newer than x86-64 itself.
bool is_recent(const Sample& sample) {
  constexpr Refusal kRecent[] = {{"",
                                  "v* prefetch prefetchw* cldemote movbe crc32 mulx adcx adox andn bls* bzhi bextr "
                                  "pdep pext shlx shrx sarx rorx lzcnt tzcnt"}};
  return has_vectors(*sample.row) || find_refusal(kRecent, sample.att.substr(0, 1)) != nullptr ||
         find_refusal(kRecent, sample.row->stem()) != nullptr;
}

enum class Oracle : std::uint8_t { kProcessor, kUnicorn };

void compare(Mode mode, Oracle oracle, std::size_t per_row, std::size_t states, bool (*wanted)(const Sample&)) {
  std::mt19937_64 random(1);
  std::vector<Sample> samples = make_samples(mode, per_row, random);
  std::erase_if(samples, [&](const Sample& sample) {
    // These trap or ask the system, or the processor's answer is its own.
    constexpr Refusal kLeftOut[] = {
        {"", "ud* int3 hlt incssp* syscall cpuid xgetbv rdtsc* rdfsbase prefetchwt1 clflushopt clwb"}};
    return !wanted(sample) || find_refusal(kLeftOut, sample.row->stem()) != nullptr;
  });
  const Image image(samples, mode);
  const auto executor = oracle == Oracle::kProcessor ? make_processor(image) : make_unicorn(image, mode);

  std::map<const Row*, int> balance;  // Positive if over a quarter of its runs are compared.
  const auto check = [&](std::size_t i) {
    const Sample& sample = samples[i];
    SCOPED_TRACE(sample.att);
    const Footprint instruction = image.instruction(i);
    std::vector<Code> readings;
    if (mode == Mode::k64) readings.push_back(decoded_steps(image, instruction, false));
    if (mode == Mode::k64 && i % 4 == 0 && !sample.row->stem().ends_with("div"))
      readings.push_back(decoded_steps(image, instruction, true));
    if (!has(*sample.row, kOnlyCompiled))
      readings.push_back(steps_of(sample.att, mode, instruction.end(), Image::label(i)));
    for (std::size_t n = 0; n < states; ++n) {
      State before = random_state(sample, mode, random);
      if (n % readings.size() != 0 || mode == Mode::k32) before.eflags &= ~kDirectionFlag;  // As in any litmus test.
      Machine machine = machine_for(before, random);
      const bool stays_inside = is_defined(sample, before) && run(readings[n % readings.size()], before, machine);
      balance[sample.row] += stays_inside ? 3 : -1;
      if (!stays_inside) continue;

      State expected = before;
      executor->step(instruction, expected);
      for (std::size_t r = 0; r < expected.registers.size(); ++r) {
        ASSERT_EQ(machine.registers[r], expected.registers[r]) << canonical_name(r, Mode::k64);
      }
      if (is_transcendental(sample)) forgive_last_place(machine, expected.floats);
      const Word open_codes = undefined_codes(sample, expected.floats);
      expected.floats.status = (expected.floats.status & ~open_codes) | (machine.registers[kX87Status] & open_codes);
      const std::vector<Word> floats = float_registers(expected);
      for (std::size_t r = x87_significand(0); r < kMaxRegisters; ++r) {
        if (!is_float_register(r) || machine.registers[r] == floats[r - x87_significand(0)]) continue;
        if (r >= kFirstVector && may_differ(sample, machine.registers[r], floats[r - x87_significand(0)])) continue;
        FAIL() << fmt::format("register {} is {:#x}, not {:#x}", r, machine.registers[r],
                              floats[r - x87_significand(0)]);
      }
      const Word defined = defined_flags(sample, before);
      ASSERT_EQ(eflags_of(machine) & defined, expected.eflags & defined);
      ASSERT_LT(machine.registers[kStatus] | machine.registers[kCarry], 16U);
      ASSERT_EQ(machine.pc, expected.pc);
      for (const auto& [address, byte] : machine.memory) before.data[address - kData.address] = byte;
      for (const auto [offset, mask] : own_bits(sample)) {
        const std::size_t index = sample.address + offset - kData.address;
        expected.data[index] = (expected.data[index] & ~mask) | (before.data[index] & mask);
      }
      ASSERT_EQ(before.data, expected.data);
    }
  };
  // One failure is enough for a row.
  const Row* failed = nullptr;
  const auto failures = [] {
    return testing::UnitTest::GetInstance()->current_test_info()->result()->total_part_count();
  };
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const int before = failures();
    if (samples[i].row != failed) check(i);
    if (failures() != before) failed = samples[i].row;
  }
  ASSERT_FALSE(balance.empty());
  for (const auto& [row, runs] : balance) EXPECT_GT(runs, 0) << row->mnemonic;
}

TEST(Results, SixtyFourBitRowsAgreeWithThisProcessor) {
#ifndef __x86_64__
  GTEST_SKIP() << "this machine is not x86-64";
#endif
  compare(Mode::k64, Oracle::kProcessor, 60, 20,
          [](const Sample& sample) { return !branches(sample) && (processor_has_v3() || !is_recent(sample)); });
}

TEST(Results, ADivisionThatWouldFaultTraps) {
  constexpr Word kLeast = Word{1} << 63;
  constexpr struct {
    std::string_view text;
    Word rdx, rax, rbx;
    std::string_view cause;
  } kCases[] = {
      {"div rbx", 0, 1, 0, "the program divides by zero"},
      {"idiv bl", 0, 1, 0x100, "the program divides by zero"},
      {"div ebx", 2, 0, 2, "the quotient of a division is too large"},
      {"idiv bl", 0, 0xff80, 0xff, "the quotient of a division is too large"},
      {"idiv rbx", ~Word{0}, kLeast, ~Word{0}, "the quotient of a division is too large"},
      {"idiv rbx", 0, kLeast, 1, "the quotient of a division is too large"},
      {"div rbx", 5, 0, 5, "the quotient of a division is too large"},
  };
  for (const auto& [text, rdx, rax, rbx, cause] : kCases) {
    const Code code = steps_of(text, Mode::k64);
    Machine machine{.registers = {rax, rbx, 0, rdx}};
    ASSERT_FALSE(machine.run_steps(code)) << text;
    EXPECT_EQ(std::ranges::find(code, machine.pc, &Instruction::address)->trap->cause, cause) << text;
  }
}

TEST(Results, SixtyFourBitBranchesAgreeWithUnicorn) { compare(Mode::k64, Oracle::kUnicorn, 60, 10, branches); }

TEST(Results, ThirtyTwoBitRowsAgreeWithUnicorn) {
  // Unicorn gets the flags of LOCK NEG wrong. The processor checks that form.
  // Its default processor lacks the newer instructions, and it counts each round of REP as one.
  compare(Mode::k32, Oracle::kUnicorn, 60, 10, [](const Sample& sample) {
    const std::string_view name = sample.row->stem();
    return !sample.att.starts_with("lock neg") && !sample.att.starts_with("rep") && !has_vectors(*sample.row) &&
           !name.ends_with("cnt") && !is_recent(sample) && !name.ends_with("mxcsr");
  });
}

}  // namespace
}  // namespace ravel::isa::x86
