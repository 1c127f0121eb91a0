// A summary must allow all that the real code does, and must still keep the function's promise.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <sstream>

#include "tests/process/support.hpp"

namespace ravel::testing {
namespace {

using ::testing::AllOf;
using ::testing::IsSubsetOf;
using ::testing::IsSupersetOf;
using ::testing::Not;

// An outcome is written as two digits, for seen[0] and seen[1].
struct Family {
  std::string_view name;
  std::string_view summary;  // As a proof names it.
  std::string_view sure;     // What any library gives, by interleaving alone.
  std::string_view may;      // What else the function's promise allows.
};

constexpr Family kFamilies[] = {
    {"mutex", "mutexes", "12 21", ""},
    {"lock_as_fence", "mutexes", "01 10 11", "00"},
    {"unlock_as_fence", "mutexes", "01 10 11", "00"},
    {"trylock", "mutexes", "01 10 12 21", ""},
    {"timedlock", "mutexes", "01 10 12 21", ""},
    {"other_mutexes", "mutexes", "12 21", ""},
    {"stream_lock", "mutexes", "12 21", ""},
    {"condition", "condition variables", "10", "00"},
    {"timed_condition", "condition variables", "01 10 11", "00"},
    {"signal_as_fence", "condition variables", "01 10 11", "00"},
    {"rwlock", "reader-writer locks", "00 11", ""},
    {"try_rwlock", "reader-writer locks", "01 10 11", ""},
    {"timed_rwlock", "reader-writer locks", "00 01 11", ""},
    {"rdlock_as_fence", "reader-writer locks", "01 10 11", "00"},
    {"barrier_of_two", "pthread_barrier_wait", "12 21", ""},
    {"semaphore", "sem_wait", "12 21", ""},
    {"sem_wait_as_fence", "sem_wait", "01 10 11", "00"},
    {"joining", "pthread_join", "02 12", ""},
    {"copying", "memcpy and memset", "00 01 11", "10"},
    {"filling", "memcpy and memset", "00 01 11", "10"},
    {"atomic_add", "outline atomics", "12 21", ""},
    {"swap_as_fence", "outline atomics", "01 10 11", "00"},
};

// A known difference. GCC 12 gave the compare-and-swap in Debian 12's glibc for RISC-V no ordering, so the real code
// of these breaks its promise. The summaries keep it.
constexpr std::string_view kMiscompiledForRiscV[] = {"mutex",         "trylock",      "timedlock",
                                                     "other_mutexes", "stream_lock",  "condition",
                                                     "rwlock",        "timed_rwlock", "semaphore"};

std::vector<Outcome> outcomes_in(const std::string& text) {
  std::vector<Outcome> outcomes;
  std::istringstream words(text);
  for (Word digits = 0; words >> digits;) outcomes.push_back({digits / 10, digits % 10});
  return outcomes;
}

void expect_summaries_to_allow_the_real_code(std::string_view target) {
  const auto executable = executable_of("summaries.c", {target, "-O2 -static"});
  for (const Family& row : kFamilies) {
    if (row.summary == "outline atomics" && target != "aarch64") continue;
    SCOPED_TRACE(row.name);
    const auto with = [&](OpenOptions::Library library) {
      return answer_for(executable, {.observe = {"seen"}, .library = library, .arguments = {std::string(row.name)}});
    };
    const Answer summarised = with(OpenOptions::Library::kSummarised);
    const Answer real = with(OpenOptions::Library::kReal);
    expect_answer(summarised, Status::kComplete, fmt::format("Assumed summaries: [^\n]*{}", row.summary));
    const std::vector<Outcome> sure = outcomes_in(std::string(row.sure));
    const std::vector<Outcome> promised = outcomes_in(fmt::format("{} {}", row.sure, row.may));
    EXPECT_THAT(summarised.outcomes, AllOf(IsSupersetOf(sure), IsSubsetOf(promised)));
    if (target != "riscv64" || std::ranges::count(kMiscompiledForRiscV, row.name) == 0) {
      expect_answer(real, Status::kComplete, "Assumed summaries: (the allocator|none)\n");
      EXPECT_THAT(real.outcomes, AllOf(IsSupersetOf(sure), IsSubsetOf(summarised.outcomes)));
    } else if (real.status == Status::kComplete) {
      EXPECT_THAT(real.outcomes, AllOf(IsSupersetOf(sure), Not(IsSubsetOf(promised))));
    } else {
      expect_answer(real, Status::kCheckFailed, "__owner == 0' fails|can spin for ever");
    }
  }
}

TEST(Summaries, AllowWhatTheRealCodeDoesOnAArch64) { expect_summaries_to_allow_the_real_code("aarch64"); }
TEST(Summaries, AllowWhatTheRealCodeDoesOnRiscV) { expect_summaries_to_allow_the_real_code("riscv64"); }
TEST(Summaries, AllowWhatTheRealCodeDoesOnX86) { expect_summaries_to_allow_the_real_code("x86_64"); }

}  // namespace
}  // namespace ravel::testing
