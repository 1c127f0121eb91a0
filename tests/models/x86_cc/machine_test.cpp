// The x86-CC machine gives the paper's verdicts, and agrees with its axiomatic definition.
#include <gtest/gtest.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "litmus/litmus.hpp"
#include "tests/models/x86_cc/view_orders.hpp"
#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

constexpr Reductions kLiteralStorage = {.lazy_storage = false};

TEST(X86Cc, GivesThePapersVerdicts) {
  const std::string folder = RAVEL_SOURCE_DIR "/examples/x86/";
  std::ifstream table(folder + "verdicts.tsv");
  unsigned checked = 0;
  for (std::string file, model, verdict, reason; table >> file >> model >> verdict && std::getline(table, reason);) {
    if (model != "x86-cc") continue;
    std::ostringstream text;
    text << std::ifstream(folder + file).rdbuf();
    for (const Reductions reductions : {Reductions{}, Reductions::none()}) {
      EXPECT_EQ(run_litmus(text.str(), {.model = model, .reductions = reductions}).satisfiable, verdict == "Allowed")
          << file;
    }
    ++checked;
  }
  EXPECT_GE(checked, 20U);
}

// The literal machine's states grow exponentially with this.
std::size_t count_dequeues(const StraightProgram& program) {
  std::size_t writes = 0;
  for (const std::vector<Operation>& thread : program) {
    for (const Operation& operation : thread) writes += operation.kind != Operation::Kind::kLoad ? 1 : 0;
  }
  return writes * program.size();
}

// Theorem 6.
void expect_machine_equals_view_orders(bool with_locks) {
  const std::uint64_t seeds = count_seeds(300);
  std::uint64_t relaxed = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    const StraightProgram source = random_straight_program(seed, with_locks);
    SCOPED_TRACE(to_litmus(source));
    const Program program = assemble(source);
    const std::vector<Outcome> valid = valid_executions(source).outcomes;
    ASSERT_EQ(outcomes_of(program, "x86-cc"), valid);
    if (count_dequeues(source) <= 12) {
      ASSERT_EQ(outcomes_of(program, "x86-cc", kLiteralStorage), valid);
    }
    const std::vector<Outcome> sequential = outcomes_of(program, "sc");
    ASSERT_TRUE(std::ranges::includes(valid, sequential));
    relaxed += valid != sequential ? 1 : 0;
  }
  EXPECT_GT(relaxed, seeds / 20);
}

TEST(X86Cc, EqualsTheViewOrders) { expect_machine_equals_view_orders(false); }
TEST(X86Cc, EqualsTheViewOrdersWithLocks) { expect_machine_equals_view_orders(true); }

TEST(X86Cc, LazyEqualsLiteralAndContainsScWithMixedSizes) {
  for (std::uint64_t seed = 0; seed < count_seeds(60); ++seed) {
    const std::string text = random_mixed_litmus(seed);
    SCOPED_TRACE(text);
    const Program program = parse_litmus(text).program;
    const std::vector<Outcome> lazy = outcomes_of(program, "x86-cc");
    ASSERT_EQ(lazy, outcomes_of(program, "x86-cc", kLiteralStorage));
    ASSERT_TRUE(std::ranges::includes(lazy, outcomes_of(program, "sc")));
  }
}

TEST(X86Cc, RefusesMoreWritesThanItHolds) {
  const auto writes = [](const std::string& count) {
    return x86_litmus({"MOV ECX,$" + count + ";again:;MOV [x],ECX;LOOP again"});
  };
  EXPECT_EQ(run_litmus(writes("63"), {.model = "x86-cc"}).states.size(), 1U);
  EXPECT_THROW(run_litmus(writes("64"), {.model = "x86-cc"}), InputError);
}

}  // namespace
}  // namespace ravel::testing
