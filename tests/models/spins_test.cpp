// Executions that never end have no final state, so each model and engine must warn of them.
#include <gmock/gmock.h>

#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

const ExploreOptions kWeak[] = {{.model = "flat"},
                                {.model = "flat", .engine = Engine::kRules},
                                {.model = "flat", .engine = Engine::kGraphs},
                                {.model = "iflat"},
                                {.model = "pop"},
                                {.model = "flowing"},
                                {.model = "reorder-armv8"},
                                {.model = "armv8.cat"}};
const ExploreOptions kStrong[] = {{.model = "sc"}, {.model = "reorder-sc"}, {.model = "sc.cat"}};

// Each as the thread, and the instruction that its loop begins with.
std::vector<std::string> spins_of(const std::vector<std::string_view>& threads, const ExploreOptions& options) {
  const std::string text = litmus_text(threads, "x=0");
  std::vector<std::string> spins;
  for (const Warning& warning : run_litmus(text, options).exploration.warnings) {
    EXPECT_EQ(warning.kind, Warning::Kind::kSpin);
    spins.push_back(warning.thread
                        ? std::to_string(*warning.thread) + ": " + text.substr(warning.span.offset, warning.span.length)
                        : warning.message);
  }
  return spins;
}

void for_every_model(const auto& check) {
  for (const std::span<const ExploreOptions> some :
       {std::span<const ExploreOptions>(kWeak), std::span<const ExploreOptions>(kStrong)}) {
    for (const ExploreOptions& options : some) {
      SCOPED_TRACE(options.model);
      check(options);
    }
  }
}

TEST(Spins, OnAFlagThatIsTakenBackAreReported) {
  for_every_model([](const ExploreOptions& options) {
    EXPECT_THAT(spins_of({"MOV W0,#1; STR W0,[X10]; STR WZR,[X10]", "NOP; L:; LDR W0,[X10]; CBZ W0,L"}, options),
                ElementsAre("1: LDR W0,[X10]"));
  });
}

TEST(Spins, OnALockThatEitherThreadMayKeepNameBoth) {
  constexpr std::string_view kKeeper =
      "MOV W1,#1; L:; LDAXR W0,[X10]; CBNZ W0,L; STXR W2,W1,[X10]; CBNZ W2,L; LDR W3,[X11]; CBZ W3,E; STLR WZR,[X10]; "
      "E:";
  for_every_model([&](const ExploreOptions& options) {
    EXPECT_THAT(spins_of({kKeeper, kKeeper, "MOV W0,#1; STR W0,[X11]"}, options),
                ElementsAre("0: LDAXR W0,[X10]", "1: LDAXR W0,[X10]"));
  });
}

TEST(Spins, ThatAlwaysEndAreNot) {
  constexpr std::string_view kIncrement = "L:; LDXR W0,[X10]; ADD W0,W0,#1; STXR W1,W0,[X10]; CBNZ W1,L";
  for_every_model([&](const ExploreOptions& options) {
    EXPECT_THAT(spins_of({"MOV W0,#1; STR W0,[X10]", "L:; LDR W0,[X10]; CBZ W0,L"}, options), IsEmpty());
    EXPECT_THAT(spins_of({kIncrement, kIncrement}, options), IsEmpty());
  });
}

// The sleeper announces itself and then looks for work. The waker adds work and then looks for a sleeper.
TEST(Spins, AfterALostWakeUpNeedAWeakModel) {
  const std::vector<std::string_view> threads = {
      "MOV W0,#1; STR W0,[X10]; LDR W1,[X11]; CBNZ W1,E; L:; LDR W2,[X12]; CBZ W2,L; E:",
      "MOV W0,#1; STR W0,[X11]; LDR W1,[X10]; CBZ W1,E; STR W0,[X12]; E:"};
  for (const ExploreOptions& options : kWeak)
    EXPECT_THAT(spins_of(threads, options), ElementsAre("0: LDR W2,[X12]")) << options.model;
  for (const ExploreOptions& options : kStrong) EXPECT_THAT(spins_of(threads, options), IsEmpty()) << options.model;
}

// The loop's own read is not what keeps it going, so the first search never stalls.
TEST(Spins, OnAnEarlierValueAreReported) {
  for_every_model([](const ExploreOptions& options) {
    EXPECT_THAT(spins_of({"MOV W0,#1; STR W0,[X10]", "LDR W0,[X10]; L:; LDAR W1,[X11]; CBZ W0,L"}, options),
                ElementsAre("1: LDAR W1,[X11]"));
  });
}

// The first search shows that, where a second would be too long.
TEST(Spins, AreNoneInALockOfManyThreads) {
  constexpr std::string_view kLock =
      "MOV W2,#1; L:; LDAXR W0,[X10]; CBNZ W0,L; STXR W0,W2,[X10]; CBNZ W0,L; LDR W1,[X11]; ADD W1,W1,#1; STR "
      "W1,[X11]; STLR WZR,[X10]";
  EXPECT_THAT(spins_of(std::vector(10, kLock), {}), IsEmpty());
}

TEST(Spins, WithNoAccessAreReported) {
  for_every_model([](const ExploreOptions& options) {
    // With no loop bound the reorder models run such a loop until they give up, and then say that they cannot tell.
    if (options.model.starts_with("reorder")) return;
    EXPECT_THAT(spins_of({"MOV W0,#1; STR W0,[X10]", "LDR W0,[X10]; L:; CBZ W0,L"}, options),
                ElementsAre("1: CBZ W0,L"));
  });
}

}  // namespace
}  // namespace ravel::testing
