// GNU as reads the same text as ravel does, so the comparison with QEMU covers syntax as well as meaning.
#include "tests/isa/table_checks.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <random>

#include "ravel/limits.hpp"

namespace ravel::isa {
namespace {

constexpr Address kText = 0x10000000;
constexpr Address kSamplesStart = kText + 0x400;
constexpr Address kRecords = 0x20000000;
constexpr Address kSampleSize = 28;         // `before`, the setup, the instruction and `after`.
constexpr Address kInstructionOffset = 12;  // In a sample.
constexpr Address kTargetOffset = 8;        // From the instruction.
constexpr std::size_t kSamplesPerForm = 150;

struct Record {
  std::array<Word, 15> slots{};
  Word fell_through = 0;
  std::array<Word, 16> memory{};
};

// Often near a power of two, where carries, signs and the effects of shifts change.
Word random_value(std::mt19937_64& random) {
  constexpr unsigned kEdges[] = {0, 0, 0, 3, 5, 5, 6, 7, 8, 15, 16, 31, 31, 32, 63};
  if (random() % 3 == 0) return random();
  const Word near_edge = (Word{1} << kEdges[random() % std::size(kEdges)]) + random() % 3 - 1;
  return random() % 3 == 0 ? 0 - near_edge : near_edge;
}

std::string_view one_of(std::string_view choices, std::mt19937_64& random) {
  for (Word skip = random() % (std::ranges::count(choices, '|') + 1); skip > 0; --skip) {
    choices.remove_prefix(choices.find('|') + 1);
  }
  return choices.substr(0, choices.find('|'));
}

std::string random_text(const Target& target, const Outline& form, std::mt19937_64& random) {
  std::string text(form.stem);
  for (std::string_view rest = form.suffixes; !rest.empty(); rest.remove_prefix(rest.find('>') + 1)) {
    text += one_of(target.spellings(form, rest.substr(0, rest.find('>') + 1)), random);
  }
  text += ' ';
  for (const std::string_view operand : form.operands) text += one_of(target.spellings(form, operand), random);
  return text;
}

std::optional<Address> accessed_address(const MicroOps& ops, Machine machine) {
  machine.run(ops);
  return machine.memory.empty() ? std::nullopt : std::optional(machine.memory.begin()->first);
}

// Changes one register so that the instruction accesses `wanted`, if it accesses anything.
bool aim(const Target& target, const MicroOps& ops, Address wanted, Machine& machine) {
  const std::optional<Address> address = accessed_address(ops, machine);
  if (!address) return true;
  for (const auto& [name, bits, compared] : target.slots) {
    Machine aimed = machine;
    aimed.registers[name] = zero_extend(aimed.registers[name] + wanted - *address, bits);
    if (accessed_address(ops, aimed) != wanted) continue;
    machine = aimed;
    return true;
  }
  return false;
}

struct Sample {
  std::string text;
  std::string setup;
  Record before;
  Record after;  // According to ravel.
};

std::optional<Sample> random_sample(const Target& target, const Outline& form, std::size_t index,
                                    std::mt19937_64& random) {
  const Address address = kSamplesStart + index * kSampleSize + kInstructionOffset;
  const Address memory = kRecords + index * sizeof(Record) + offsetof(Record, memory);
  Sample sample{.text = random_text(target, form, random)};
  const MicroOps ops = assemble_one(target.isa, sample.text, address);
  EXPECT_LE(ops.size(), kMaxMicroOps) << sample.text;
  const bool jumps = !ops.empty() && ops.back().op >= Op::kCall;

  Machine machine{.pc = address, .exclusives_succeed = random() % 2 == 0};
  for (const Target::Slot& slot : target.slots) {
    machine.registers[slot.name] = zero_extend(jumps ? address + kTargetOffset : random_value(random), slot.bits);
  }
  if (!aim(target, ops, memory + sizeof(Record::memory) / 2, machine)) return std::nullopt;
  if (!target.is_defined(sample.text, machine)) return std::nullopt;
  for (std::size_t i = 0; i < sample.before.memory.size(); ++i) machine.store(memory + 8 * i, 8, random_value(random));
  sample.setup = target.setup(sample.text, machine.exclusives_succeed);

  const auto save = [&](Record& record) {
    for (std::size_t i = 0; i < target.slots.size(); ++i) {
      record.slots.at(i) = machine.registers[target.slots[i].name] & target.slots[i].compared;
    }
    for (std::size_t i = 0; i < record.memory.size(); ++i) record.memory[i] = machine.load(memory + 8 * i, 8);
  };
  save(sample.before);
  machine.run(ops);
  save(sample.after);
  sample.after.fell_through = machine.pc == address + target.isa.instruction_size() ? 1 : 0;
  EXPECT_TRUE(sample.after.fell_through == 1 || machine.pc == address + kTargetOffset) << sample.text;
  return sample;
}

void write_program(const Target& target, std::span<const Sample> samples, const std::filesystem::path& folder) {
  std::ofstream source(folder / "all.s");
  std::ofstream records(folder / "records.bin", std::ios::binary);
  source << fmt::format(".set SIZE, {}\n.globl _start\n{}\nb 1f\n.org {}\n1:\n", samples.size() * sizeof(Record),
                        target.first, kSamplesStart - kText);
  for (const Sample& sample : samples) {
    source << fmt::format("{}\n{}\n.set target, . + {}\n{}\n{}\n", target.before, sample.setup, kTargetOffset,
                          sample.text, target.after);
    records.write(reinterpret_cast<const char*>(&sample.before), sizeof(Record));
  }
  source << target.last << "\n.data\nrecords: .incbin \"records.bin\"\n";
}

std::vector<Record> run_in_qemu(const Target& target, std::span<const Sample> samples) {
  const std::filesystem::path folder = fmt::format("{}ravel-{}-{}", testing::TempDir(), target.isa.name(), getpid());
  std::filesystem::create_directories(folder);
  write_program(target, samples, folder);
  const std::string command =
      fmt::format("cd '{}' && {} all.s -o all.o && {} -Ttext={:#x} -Tdata={:#x} all.o -o all && {} all > results.bin",
                  folder.string(), target.assembler, target.linker, kText, kRecords, target.emulator);
  std::vector<Record> results(samples.size());
  if (std::system(command.c_str()) != 0) results.clear();
  std::ifstream(folder / "results.bin", std::ios::binary)
      .read(reinterpret_cast<char*>(results.data()), static_cast<std::streamsize>(results.size() * sizeof(Record)));
  std::filesystem::remove_all(folder);
  return results;
}

}  // namespace

MicroOps assemble_one(const InstructionSet& isa, std::string_view text, Address address) {
  TestScope scope(isa.register_count(), 0, address + kTargetOffset);
  return assemble_steps(isa, text, scope, address)[0].ops;
}

void expect_errors(const InstructionSet& isa, std::span<const ErrorCase> cases) {
  for (const ErrorCase& row : cases) {
    try {
      assemble_one(isa, row.text);
      ADD_FAILURE() << "no error for " << row.text;
    } catch (const InputError& error) {
      EXPECT_EQ(row.text.substr(error.span().offset, error.span().length), row.culprit) << row.text;
      EXPECT_THAT(error.what(), testing::HasSubstr(std::string(row.cause))) << row.text;
    }
  }
}

void expect_same_micro_ops(const InstructionSet& isa, std::string_view text, std::string_view other_text) {
  EXPECT_TRUE(same(assemble_one(isa, text), assemble_one(isa, other_text))) << text;
}

void expect_same_results_as_qemu(const Target& target, std::span<const Outline> forms) {
  std::mt19937_64 random(1);
  std::vector<Sample> samples;
  for (const Outline& form : forms) {
    const std::size_t start = samples.size();
    for (std::size_t i = 0; i < kSamplesPerForm; ++i) {
      if (std::optional<Sample> sample = random_sample(target, form, samples.size(), random)) {
        samples.push_back(std::move(*sample));
      }
    }
    EXPECT_GT(samples.size() - start, kSamplesPerForm / 4) << form.stem;
  }
  const std::vector<Record> results = run_in_qemu(target, samples);
  ASSERT_EQ(results.size(), samples.size()) << "this test needs " << target.assembler << " and " << target.emulator;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const Sample& sample = samples[i];
    ASSERT_EQ(sample.after.slots, results[i].slots) << sample.text << testing::PrintToString(sample.before.slots);
    ASSERT_EQ(sample.after.memory, results[i].memory) << sample.text;
    ASSERT_EQ(sample.after.fell_through, results[i].fell_through) << sample.text;
  }
}

}  // namespace ravel::isa
