// Each kind of fault is found in a faulty program, on each architecture, and its correct twin is proved.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <span>

#include "tests/process/support.hpp"

namespace ravel::testing {
namespace {

struct Twins {
  std::string_view name;
  std::string_view finding;
  std::string_view reason;
  bool needs_late_read = false;  // Which x86 does not have.
};

void expect_findings(std::string_view program, std::span<const Twins> rows) {
  for (const std::string_view target : kTargets) {
    const std::string link = target == "riscv64" ? "" : " -static";
    const auto executable = executable_of(program, {target, "-O2 -I" RAVEL_SOURCE_DIR "/include" + link});
    for (const Twins& row : rows) {
      SCOPED_TRACE(fmt::format("{} on {}: {}", row.name, target, row.reason));
      const std::string name(row.name);
      expect_proof(answer_for(executable, {.arguments = {name}}));
      const Answer faulty = answer_for(executable, {.arguments = {name, "faulty"}});
      if (row.needs_late_read && target == "x86_64") {
        expect_proof(faulty);
      } else {
        expect_answer(faulty, Status::kCheckFailed, std::string(row.finding));
      }
    }
  }
}

TEST(ProcessFindings, MemoryThatIsUsedOutsideItsLife) {
  constexpr Twins kRows[] = {
      {"use_after_free", "lives.c:.* thread 1 can read 4 bytes .* has been freed", "it is freed before the join"},
      {"late_read", "thread 1 can read .* has been freed", "a relaxed store can pass an earlier read", true},
      {"failed_try", "thread 1 can read .* has been freed", "a try that fails changes nothing, but it does read"},
      {"double_free", "frees a block that has been freed", "both threads can see the flag clear"},
      {"overrun", "can write 4 bytes .* outside its block", "the second to come takes slot 4 of 4"},
      {"dead_stack", "on the stack of a thread that has ended", "the owner has been joined"},
      {"returned_frame", "in the frame of a function that has returned", "the lender does not wait"},
      {"small_returned_frame", "in the frame of a function that has returned", "x86's red zone is no excuse"},
      {"own_frame_alone", "thread 0 .* function that has returned", "the pointer outlives its frame"},
      {"own_frame_in_thread", "thread 1 .* function that has returned", "the same, in the search"},
      {"junk", "assertion '.block == 0' fails", "malloc does not clear"},
      {"address_comes_back", "assertion '!is_unchanged' fails", "the new version can have the old one's address"},
      {"use_after_munmap", "thread 1 can read .* outside the program's memory", "it is unmapped before the join"},
  };
  expect_findings("lives.c", kRows);
}

TEST(ProcessFindings, WhatTheReductionsCouldHide) {
  constexpr Twins kRows[] = {
      {"gives_up", "assertion '.*data.*' fails", "a wait of 10,000 tries needs no bound, and can run out"},
      {"count_is_tested", "assertion 'tries != .*' fails", "the flag can rise at any try"},
      {"count_is_kept", "assertion 'kept != .*' fails", "the count outlasts the threads"},
      {"two_counts", "assertion 'ones != .*' fails", "one wait can see both values, each for several tries"},
      {"long_private_run", "assertion '.*churned.*' fails", "millions of instructions give what they do alone"},
      {"streamed_store", "assertion '.*data.*' fails", "even on x86, a later store passes a non-temporal one"},
  };
  expect_findings("waits.c", kRows);
}

TEST(ProcessFindings, AreNotHiddenByTheImitatedLibrary) {
  const auto executable = compile_text(R"(#include <assert.h>
int is_open;
__attribute__((destructor)) void check(void) { assert(!is_open); }
int main(void) { is_open = 1; })",
                                       {});
  expect_answer(answer_for(executable, {}, {.engine = Engine::kRules}), Status::kCheckFailed, "!is_open");
  expect_answer(answer_for(executable, {}, {.model = "pop"}), Status::kCheckFailed, "!is_open");
  expect_answer(answer_for(executable, {.library = OpenOptions::Library::kImitated}), Status::kComplete,
                "Assumed library: it is imitated, which hides some bugs");
}

TEST(ProcessFindings, WaitsThatEndTooSoonOrNever) {
  constexpr Twins kRows[] = {
      {"signal_wakes_one", "threads.c:.* thread [12] .* for ever", "two wait, and a spurious wake-up is no progress"},
      {"spurious_wake_up", "assertion 'flag' fails", "POSIX lets a wait return for no reason"},
      {"wait_expires", "assertion 'flag .*' fails", "the other thread can take longer than any deadline"},
      {"nobody_signals", "thread 1 .* for ever", "only a timed wait ends by itself"},
      {"futex_address", "thread 1 .* for ever", "a wake at another address wakes nobody"},
      {"futex_count", "thread [12] .* for ever", "two sleep, and one is woken"},
      {"futex_bits", "thread 1 .* for ever", "the bit sets have nothing in common"},
      {"fence_every_thread", "assertion 'mine .. seen' fails", "without membarrier only one side has a fence"},
      {"exit_ends_all", "thread 0 .* for ever", "exit ends a thread that waits, and a return does not"},
      {"many_threads", "assertion 'seen == 70 - is_faulty' fails", "the limit is on threads at once"},
      {"lone_spin", "thread 0 can spin for ever", "there never was another thread"},
      {"last_thread_spins", "thread 0 can spin for ever", "the other thread has ended"},
  };
  expect_findings("threads.c", kRows);
}

TEST(ProcessFindings, ErrorsThatAHarnessReaches) {
  constexpr Twins kRows[] = {
      {"assumption", "reaches an error", "only the assumption rules out the early read"},
      {"narrow_choice", "reaches an error", "every value of a byte is tried"},
      {"bounded_choice", "reaches an error", "the assumption lets -4 through"},
      {"atomic_section", "reaches an error", "without the section an update can be lost"},
      {"choice_before_thread", "reaches an error", "main goes on after the thread has ended"},
      {"exit_status", "exits with status 3", "test frameworks report in this way"},
  };
  expect_findings("harness.c", kRows);
}

}  // namespace
}  // namespace ravel::testing
