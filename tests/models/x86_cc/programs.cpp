#include "tests/models/x86_cc/programs.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <random>
#include <sstream>

#include "litmus/litmus.hpp"
#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

using enum Operation::Kind;

constexpr std::array kRegisters = {"EAX", "EBX", "ECX", "EDX"};  // Registers 0 to 3.
constexpr std::array<const char*, kLocations> kNames = {"x", "y"};

// The standard's distributions differ between platforms, but its engines do not.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}
  unsigned roll(std::size_t sides) { return static_cast<unsigned>(engine_() % sides); }

 private:
  std::mt19937_64 engine_;
};

std::string spell(const Operation& operation, std::string_view result) {
  const char* const name = kNames.at(operation.location);
  switch (operation.kind) {
    case kLoad: return fmt::format("MOV {},[{}];", result, name);
    case kStore: return fmt::format("MOV [{}],${};", name, operation.value);
    case kIncrement: return fmt::format("ADD [{}],${};", name, operation.value);
    case kExchange: return fmt::format("MOV {0},${1};XCHG [{2}],{0};", result, operation.value, name);
    case kLockedAdd: return fmt::format("MOV {0},${1};LOCK XADD [{2}],{0};", result, operation.value, name);
    case kFence: break;
  }
  return "MFENCE;";
}

}  // namespace

// Each thread's accesses mostly alternate between the locations, as only that can show a reordering.
StraightProgram random_straight_program(std::uint64_t seed, bool with_locks) {
  constexpr std::array kKinds = {kLoad,  kLoad,  kLoad,      kLoad,     kLoad,     kStore,     kStore,
                                 kStore, kStore, kIncrement, kExchange, kExchange, kLockedAdd, kFence};
  constexpr std::size_t kUnlockedKinds = 10;
  const std::vector<std::vector<unsigned>> shapes = {{2, 2}, {3, 2}, {3, 3}, {2, 2, 2}, {1, 2, 3}, {1, 1, 2, 2}};
  Dice dice(seed);
  StraightProgram program;
  Word value = 1;
  for (const unsigned length : shapes[dice.roll(shapes.size())]) {
    std::vector<Operation>& thread = program.emplace_back();
    unsigned location = program.size() % kLocations;
    for (unsigned n = 0; n < length; ++n) {
      Operation::Kind kind = kKinds.at(dice.roll(with_locks ? kKinds.size() : kUnlockedKinds));
      if (kind == kLoad && n == 0 && (length == 1 || dice.roll(2) == 0)) kind = kStore;
      thread.push_back({kind, location, value *= 2});
      if (dice.roll(5) != 0) location = (location + 1) % kLocations;
    }
  }
  return program;
}

std::string to_litmus(const StraightProgram& program) {
  std::vector<std::string> threads;
  for (const std::vector<Operation>& operations : program) {
    std::string& text = threads.emplace_back();
    for (std::size_t n = 0; n < operations.size(); ++n) text += spell(operations[n], kRegisters.at(n));
  }
  return x86_litmus(threads);
}

Program assemble(const StraightProgram& program) {
  const LitmusTest test = parse_litmus(to_litmus(program));
  Program result = test.program;
  result.observables.clear();
  for (ThreadId thread = 0; thread < program.size(); ++thread) {
    for (std::size_t n = 0; n < program[thread].size(); ++n) {
      const Operation::Kind kind = program[thread][n].kind;
      if (kind != kLoad && kind != kExchange && kind != kLockedAdd) continue;
      result.observables.push_back({.thread = thread, .name = static_cast<Register>(n)});
    }
  }
  for (const char* const name : kNames) {
    const Address address = std::ranges::find(test.symbols, name, &litmus::Symbol::name)->address;
    result.observables.push_back({.kind = Observable::Kind::kMemory, .memory = {address, 4}});
  }
  return result;
}

std::string random_locking_litmus(std::uint64_t seed) {
  Dice dice(seed);
  std::vector<std::string> threads(2 + dice.roll(2));
  Word value = 0;
  const auto any_of = [&](std::initializer_list<Operation::Kind> kinds, std::string_view result) {
    const Operation::Kind kind = kinds.begin()[dice.roll(kinds.size())];
    return spell({kind, dice.roll(kLocations), ++value}, result);
  };
  for (std::size_t id = 0; id < threads.size(); ++id) {
    std::string& text = threads[id];
    if (dice.roll(6) == 0) text += any_of({kStore, kExchange, kFence}, "EBX");
    text += fmt::format("MOV ESI,$1;XCHG [{}],ESI;CMP ESI,$0;JNE skip{};", dice.roll(12) == 0 ? "m" : "l", id);
    text += any_of({kStore, kStore, kIncrement, kLoad}, "EBX");
    text += any_of({kLoad, kLoad, kIncrement, kLockedAdd}, "EAX");
    text += fmt::format("MOV [l],$0;skip{}:;", id);
    if (dice.roll(6) == 0) text += any_of({kLoad, kStore, kLockedAdd}, "EBX");
  }
  return x86_litmus(threads);
}

std::string random_mixed_litmus(std::uint64_t seed) {
  struct Place {
    const char* memory;
    std::array<const char*, 2> registers;
  };
  constexpr std::array<Place, 6> kPlaces = {{{"[x]", {"EAX", "EBX"}},
                                             {"[x]", {"AL", "BL"}},
                                             {"[x+1]", {"AL", "BL"}},
                                             {"[x]", {"AX", "BX"}},
                                             {"[x+1]", {"AX", "BX"}},
                                             {"[y]", {"EAX", "EBX"}}}};
  Dice dice(seed);
  std::vector<std::string> threads(2 + dice.roll(2));
  for (std::size_t n = 0; n < 5; ++n) {
    const Place& place = kPlaces.at(dice.roll(kPlaces.size()));
    const char* const name = place.registers.at(n / threads.size() % 2);
    const unsigned kind = dice.roll(5);
    threads[n % threads.size()] +=
        kind < 2 ? fmt::format("MOV {},{};", name, place.memory)
                 : fmt::format("MOV E{}X,${};{} {},{};", name[name[0] == 'E' ? 1 : 0], 0x01010101 * (n + 1),
                               kind < 4 ? "MOV" : "XCHG", place.memory, name);
  }
  return x86_litmus(threads);
}

std::string x86_litmus(const std::vector<std::string>& threads) {
  std::vector<std::vector<std::string>> lines;
  std::string shown;
  for (const std::string& thread : threads) {
    shown += fmt::format("{0}:EAX; {0}:EBX; ", lines.size());
    lines.emplace_back();
    std::istringstream text(thread);
    for (std::string line; std::getline(text, line, ';');) lines.back().push_back(line);
  }
  return fmt::format("X86 case\n{{ x=0; y=0; }}\n{}locations [{}y;]\nexists (x=0)\n", columns(lines), shown);
}

std::vector<Outcome> outcomes_of(const Program& program, std::string_view model, Reductions reductions) {
  Exploration exploration = explore(program, {.model = model, .reductions = reductions});
  EXPECT_FALSE(exploration.cuts.any());
  return std::move(exploration.outcomes);
}

std::uint64_t count_seeds(std::uint64_t usual) {
  const char* const factor = std::getenv("RAVEL_SEEDS");
  return factor == nullptr ? usual : usual * std::stoull(factor);
}

}  // namespace ravel::testing
