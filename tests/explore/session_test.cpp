// Stepping by hand, under each kind of storage.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/explore/support.hpp"

namespace ravel::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;
using Status = MachineView::Status;

struct WalkCase {
  std::string_view test, model;
  std::vector<std::string_view> transitions;
};

TEST(Session, ReachesTheWeakOutcomeInThePapersWords) {
  const WalkCase cases[] = {
      {"aarch64/MP",
       "flat",
       {"0 propagate write: W y=1", "1 satisfy read from memory: R y=1", "1 satisfy read from memory: R x=0",
        "0 propagate write: W x=1"}},
      {"riscv/SB",
       "flat",
       {"0 satisfy read from memory: R y=0", "1 satisfy read from memory: R x=0", "0 propagate write: W x=1",
        "1 propagate write: W y=1"}},
      {"x86/iwp2.3.a-amd4",
       "tso",
       {"0 propagate write: W x=1", "1 propagate write: W y=1", "0 satisfy read from memory: R y=0",
        "1 satisfy read from memory: R x=0", "s write from buffer to memory: W x=1",
        "s write from buffer to memory: W y=1"}},
      {"aarch64/MP",
       "pop",
       {"0 propagate write: W y=1", "1 issue read request: R x", "s propagate R x of thread 1 to thread 0",
        "s satisfy R x of thread 1 from memory, which gives 0", "s propagate W y=1 of thread 0 to thread 1",
        "1 issue read request: R y"}},
      {"aarch64/MP",
       "flowing",
       {"0 propagate write: W y=1", "1 issue read request: R x", "s flow R x of thread 1 to the queue of threads 0, 1",
        "s satisfy R x of thread 1 from memory, which gives 0",
        "s flow W y=1 of thread 0 to the queue of threads 0, 1"}},
      {"power/MP",
       "power",
       {"0 propagate write: W x=1", "0 propagate write: W y=1",
        "1 satisfy read from memory: R y=1, after propagating W y=1", "1 satisfy read from memory: R x=0"}},
  };
  for (const WalkCase& row : cases) {
    SCOPED_TRACE(std::string(row.test) + " under " + std::string(row.model));
    const auto input = open_example(row.test);
    Session session(input->test.program, *input->names, ExploreOptions{.model = row.model});
    for (const std::string_view transition : row.transitions) take(session, {transition});
    session.run({});
    ASSERT_EQ(session.view().status, Status::kFinal);
    EXPECT_TRUE(satisfies(*input, *session.view().outcome));
  }
}

TEST(Session, ShowsWhereEachTransitionHappens) {
  const auto input = open_example("x86/iwp2.3.a-amd4");
  Session session(input->test.program, *input->names);
  take(session, {"0 propagate write: W x=1"});
  const MachineView& view = session.view();
  const TransitionView& read = view.transitions.front();
  EXPECT_EQ(view.threads[*read.thread].instances[*read.instance].accesses[*read.access].text, "R y");
  const TransitionView& drain = view.transitions.back();
  EXPECT_EQ(view.storage.parts[*drain.part].entries[*drain.entry], "W x=1");
  EXPECT_THAT(view.storage.parts.back().entries, ElementsAre("x=0", "y=0"));
}

TEST(Session, TellsRestartedSpeculativeAndFinishedInstancesApart) {
  const auto corr = open_example("aarch64/CoRR");
  Session session(corr->test.program, *corr->names);
  session.take(2);
  EXPECT_EQ(session.history().back().overtaken, "R x");
  take(session, {"0 propagate write: W x=1", "1 satisfy read from memory: R x=1"});
  const std::vector<InstanceView>& loads = session.view().threads[1].instances;
  ASSERT_EQ(loads.size(), 2);
  EXPECT_TRUE(loads[0].finished);
  EXPECT_EQ(loads[0].registers[0].text, "X0=1");
  EXPECT_EQ(loads[1].restarts, 1);
  EXPECT_FALSE(loads[1].accesses[0].performed);
  session.undo();
  EXPECT_EQ(session.view().threads[1].instances[1].restarts, 0);

  const auto ppoca = open_example("aarch64/PPOCA");
  const Session other(ppoca->test.program, *ppoca->names);
  const InstanceView& store = other.view().threads[1].instances[3];
  EXPECT_EQ(store.text, "STR W2, [X12]");
  EXPECT_TRUE(store.speculative);
  ASSERT_EQ(store.obstacles.size(), 1);
  EXPECT_EQ(store.obstacles[0].clause, "(2) all po-previous branches are finished");
}

TEST(Session, UndoesRedoesAndReopensAcrossAChangeOfEagerness) {
  const auto input = open_example("aarch64/MP+dmb.sys");
  Session session(input->test.program, *input->names);
  session.set_eager(false);
  take(session,
       {"0 propagate write: W x=1", "0 commit barrier", "0 commit store: W y=1", "1 satisfy read from memory: R y=0"});
  EXPECT_THAT(listed(session), Contains("1 finish load: R y=0"));
  session.set_eager(true);
  const std::vector<std::string> before = listed(session);
  EXPECT_THAT(before, ElementsAre("0 propagate write: W y=1", "1 satisfy read from memory: R x=1"));
  const std::string text = format_trace(session.trace());

  while (session.undo()) {
  }
  EXPECT_EQ(session.redoable(), 6);
  while (session.redo()) {
  }
  EXPECT_EQ(format_trace(session.trace()), text);
  EXPECT_EQ(listed(Session(input->test.program, *input->names, parse_trace(text))), before);
}

TEST(Session, SearchesFromHere) {
  const auto input = open_example("aarch64/MP");
  Session session(input->test.program, *input->names);
  EXPECT_EQ(session.search({}).exploration.outcomes.size(), 4);
  take(session, {"1 satisfy read from memory: R x=0"});
  for (const std::optional<std::uint64_t> traces :
       {std::optional<std::uint64_t>(), std::optional<std::uint64_t>(200)}) {
    const TracedExploration found =
        session.search({.random_traces = traces, .wants_witness = [](const Outcome&) { return true; }});
    EXPECT_THAT(found.exploration.outcomes, ElementsAre(Outcome{0, 0}, Outcome{1, 0}));
    ASSERT_EQ(found.traces.size(), 2);
    for (const auto& [outcome, trace] : found.traces) {
      EXPECT_EQ(Session(input->test.program, *input->names, trace).view().outcome, outcome);
    }
  }
}

TEST(Session, StopsAtBreakpointsAndWatchpoints) {
  const auto input = open_example("aarch64/spinlock");
  const Names& names = *input->names;
  const std::pair<Breakpoint, std::string_view> cases[] = {
      {parse_breakpoint(fmt::format("{:#x}", names.find("spin1")->address + 20), names), "STR W2, [X12]"},
      {parse_breakpoint("15", names), "LDR W2, [X12]"},
      {parse_watchpoint("count", Breakpoint::Kind::kWrite, names), "STLR W0, [X11]"},
  };
  for (const auto& [breakpoint, next] : cases) {
    Session session(input->test.program, names);
    const RunResult result = session.run({.breakpoints = {&breakpoint, 1}});
    EXPECT_EQ(result.breakpoint, 0) << next;
    std::vector<std::string> enabled;
    for (const TransitionView& transition : session.view().transitions) {
      enabled.push_back(session.view().threads[*transition.thread].instances[*transition.instance].text);
    }
    EXPECT_THAT(enabled, Contains(next));
  }
  EXPECT_THAT([&] { parse_breakpoint("nowhere", names); }, ThrowsMessage<SessionError>(HasSubstr("names no code")));
}

TEST(Trace, RefusesWhatDoesNotFit) {
  const auto mp = open_example("aarch64/MP");
  const auto sb = open_example("aarch64/SB");
  Trace trace = Session(mp->test.program, *mp->names).trace();
  EXPECT_THAT([&] { Session(sb->test.program, *sb->names, trace); },
              ThrowsMessage<SessionError>(HasSubstr("another program")));
  for (const Step step :
       {Step{.thread = 9}, Step{.name = 0xfffffff}, Step{.name = 7, .response = 1}, Step{Step::Kind::kStorage}}) {
    trace.steps = {step};
    EXPECT_THAT([&] { Session(mp->test.program, *mp->names, trace); },
                ThrowsMessage<SessionError>(HasSubstr("step 1 ")));
  }
  const std::pair<std::string_view, std::string_view> texts[] = {
      {"", "not a trace"},
      {"ravel-trace 3\n", "version 1 or 2"},
      {"ravel-trace 1\nmodel flat\nsteps 0:7", "cut short"},
      {"ravel-trace 1\nmodel flat\nsteps 0:7 99:1\nend", "up to 63"},
      {"ravel-trace 1\nmodel flat\nreductions quick\nend", "unknown reduction"},
      {"ravel-trace 1\nend", "names no model"},
  };
  for (const auto& row : texts) {
    EXPECT_THAT([&] { parse_trace(row.first); }, ThrowsMessage<InputError>(HasSubstr(row.second)));
  }
}

// The clauses that are shown must keep up with the rules.
TEST(Session, AnUnfinishedAccessHasATransitionOrAnObstacle) {
  for (const std::filesystem::path& path : litmus_files(RAVEL_SOURCE_DIR "/examples")) {
    const auto input = open_file(path);
    Session session(input->test.program, *input->names);
    session.set_eager(false);
    std::uint64_t seed = 0;
    do {
      const MachineView& view = session.view();
      for (ThreadId id = 0; id < view.threads.size(); ++id) {
        for (std::size_t n = 0; n < view.threads[id].instances.size(); ++n) {
          const InstanceView& instance = view.threads[id].instances[n];
          if (instance.finished || instance.accesses.size() != 1 || view.status != Status::kRunning) continue;
          const auto is_here = [&](const TransitionView& one) {
            return one.thread == id && one.instance == n && one.access;
          };
          const bool can_move =
              std::ranges::any_of(view.transitions, is_here) || std::ranges::any_of(view.dead_ends, is_here);
          // Storage may make a request wait.
          if (can_move || input->test.program.architecture == Architecture::kAArch64) {
            ASSERT_TRUE(can_move == instance.obstacles.empty() || instance.accesses[0].performed)
                << path << ": " << instance.text;
          }
        }
      }
    } while (session.run({.seed = ++seed, .max_steps = 1}).steps != 0);
  }
}

}  // namespace
}  // namespace ravel::testing
