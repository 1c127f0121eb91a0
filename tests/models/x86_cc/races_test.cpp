// The data-race check agrees with the paper's definition, and a program that passes it is sequentially consistent.
#include "src/analysis/races/races.hpp"

#include <gtest/gtest.h>

#include <map>

#include "litmus/litmus.hpp"
#include "tests/models/x86_cc/view_orders.hpp"

namespace ravel::testing {
namespace {

RaceCheck check(const std::vector<std::string>& threads, const ExploreOptions& options = {}) {
  return find_race(parse_litmus(x86_litmus(threads)).program, options);
}

TEST(Races, AreFoundOrRuledOut) {
  const std::string lock = "a:;MOV EAX,$1;XCHG [y],EAX;CMP EAX,$0;JNE a;";
  const std::string locked_increment = lock + "INC [x];MOV [y],$0;";
  const std::string locked_thrice = "MOV ECX,$3;b:;" + locked_increment + "LOOP b";
  const struct {
    const char* name;
    std::vector<std::string> threads;
    bool races;
  } cases[] = {
      {"read and write", {"MOV EAX,[x]", "MOV [x],$1"}, true},
      {"plain read and locked write", {"MOV EAX,[x]", "LOCK INC [x]"}, true},
      {"locked read and plain write", {"XCHG [x],EAX", "MOV [x],$1"}, false},
      {"two writes", {"MOV [x],$1", "MOV [x],$2"}, false},
      {"two reads", {"MOV EAX,[x]", "MOV EAX,[x]"}, false},
      {"two locked instructions", {"LOCK INC [x]", "LOCK INC [x]"}, false},
      {"fences do not help", {"MFENCE;MOV EAX,[x];MFENCE", "MFENCE;MOV [x],$1;MFENCE"}, true},
      {"shared bytes", {"MOV EAX,[x]", "MOV [x+3],AL"}, true},
      {"neighbouring bytes", {"MOV AL,[x]", "MOV [x+1],AL"}, false},
      {"a write that never runs", {"MOV EAX,[x]", "MOV EAX,[y];CMP EAX,$0;JE a;MOV [x],$1;a:"}, false},
      {"spinlock", {locked_increment, locked_increment, locked_increment}, false},
      {"spinlock in a counted loop", {locked_thrice, locked_thrice}, false},
      {"use after unlocking", {locked_increment, lock + "MOV [y],$0;INC [x]"}, true},
      {"a spinning plain read", {"a:;CMP [x],$0;JE a", "MOV [x],$1"}, true},
      {"a thread that never ends", {"a:;JMP a;MOV EAX,[x]", "MOV [x],$1"}, false},
      {"after a long local loop", {"MOV ECX,$5000;a:;LOOP a;MOV EAX,[x]", "MOV [x],$1"}, true},
      {"only after a torn write",
       {"MOV AX,$257;MOV [x+1],AX", "XCHG [x],EAX;CMP EAX,$256;JNE a;MOV EBX,[y];a:", "MOV [y],$1"},
       true},
  };
  for (const auto& [name, threads, races] : cases) {
    const RaceCheck result = check(threads);
    EXPECT_EQ(result.race.has_value(), races) << name;
    EXPECT_FALSE(result.cuts.any()) << name;
  }
}

TEST(Races, ALimitIsReportedAsACut) {
  const std::vector<std::string> counts_to_five = {"a:;INC [y];CMP [y],$5;JNE a;MOV EAX,[x]", "MOV [x],$1"};
  EXPECT_TRUE(check(counts_to_five, {.unroll = 3}).cuts.loop_bound);
  EXPECT_TRUE(check(counts_to_five, {.unroll = 4}).race);
  EXPECT_TRUE(check({"a:;INC EAX;JMP a"}).cuts.run_length);
  const std::vector<std::string> endless = {"a:;INC [x];JMP a", "a:;INC [y];JMP a"};
  EXPECT_TRUE(check(endless, {.timeout = std::chrono::milliseconds(10)}).cuts.timeout);
  EXPECT_TRUE(check(endless, {.max_memory = 100'000}).cuts.memory);
}

TEST(Races, AFaultIsAnError) {
  EXPECT_THROW(check({"MOV EAX,[EBX]"}), InputError);
  EXPECT_THROW(check({"JMP EAX"}), InputError);
}

void expect_sequential(const Race& race) {
  std::map<Address, Word> memory;
  for (const MemoryEvent& event : race.schedule) {
    if (event.is_write) memory[event.footprint.address] = event.value;
    EXPECT_EQ(event.value, memory[event.footprint.address]);
  }
  EXPECT_NE(race.read.thread, race.write.thread);
  EXPECT_EQ(race.read.footprint, race.write.footprint);
}

TEST(Races, ExistExactlyIfEventsCompeteInAValidExecution) {
  const std::uint64_t seeds = count_seeds(1000);
  std::uint64_t race_free = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    const StraightProgram source = random_straight_program(seed, true);
    const RaceCheck result = find_race(assemble(source));
    ASSERT_FALSE(result.cuts.any()) << to_litmus(source);
    ASSERT_EQ(result.race.has_value(), valid_executions(source).has_race) << to_litmus(source);
    race_free += result.race ? 0 : 1;
  }
  EXPECT_GT(race_free, seeds / 10);
}

// Theorem 4.
TEST(Races, ARaceFreeProgramIsSequentiallyConsistent) {
  const std::uint64_t seeds = count_seeds(400);
  std::uint64_t communicating = 0;
  std::uint64_t racy = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    const std::string text = random_locking_litmus(seed);
    SCOPED_TRACE(text);
    const Program program = parse_litmus(text).program;
    const RaceCheck result = find_race(program);
    ASSERT_FALSE(result.cuts.any());
    if (result.race) {
      expect_sequential(*result.race);
      ++racy;
      continue;
    }
    const std::vector<Outcome> sequential = outcomes_of(program, "sc");
    ASSERT_EQ(outcomes_of(program, "x86-cc"), sequential);
    // Which threads get the lock accounts for fewer outcomes than this, so their order must matter too.
    communicating += sequential.size() >= bit(program.threads.size()) ? 1 : 0;
  }
  EXPECT_GT(communicating, seeds / 5);
  EXPECT_GT(racy, seeds / 5);
}

}  // namespace
}  // namespace ravel::testing
