// Every witness replays to its outcome, and its execution is one that the outcome could have come from.
#include <gmock/gmock.h>

#include <set>

#include "ravel/bytes.hpp"
#include "tests/explore/support.hpp"
#include "tests/support/litmus_text.hpp"
#include "tests/support/random_dialects.hpp"
#include "tests/support/random_litmus.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

bool is_communication(const Edge& edge) {
  return edge.relation == "rf" || edge.relation == "co" || edge.relation == "fr";
}

bool is_acyclic(const Execution& execution, const auto& keeps_order) {
  const std::vector<Event>& events = execution.events;
  std::set<std::pair<std::size_t, std::size_t>> edges;
  for (const Edge& edge : execution.edges) {
    if (is_communication(edge)) edges.emplace(edge.from, edge.to);
  }
  for (std::size_t to = 0; to < events.size(); ++to) {
    for (std::size_t from = 0; from < to; ++from) {
      const bool is_po = events[from].thread && events[from].thread == events[to].thread &&
                         events[from].instance < events[to].instance;
      if (is_po && keeps_order(events[from], events[to])) edges.emplace(from, to);
    }
  }
  for (bool shrank = true; shrank;) {
    std::set<std::size_t> targets;
    for (const auto& edge : edges) targets.insert(edge.second);
    shrank = std::erase_if(edges, [&](const auto& edge) { return !targets.contains(edge.first); }) != 0;
  }
  return edges.empty();
}

bool has_one_size(const Execution& execution) {
  return std::ranges::all_of(execution.edges, [&](const Edge& edge) {
    return !is_communication(edge) || execution.events[edge.from].footprint == execution.events[edge.to].footprint;
  });
}

// The write of a byte that has no coherence successor there.
std::optional<Word> last_value(const Execution& execution, Address address) {
  const Footprint byte = {address, 1};
  for (std::size_t n = 0; n < execution.events.size(); ++n) {
    const Event& write = execution.events[n];
    const auto is_overwritten = [&](const Edge& edge) {
      return edge.relation == "co" && edge.from == n && execution.events[edge.to].footprint.contains(byte);
    };
    if (write.kind == Event::Kind::kWrite && write.footprint.contains(byte) &&
        std::ranges::none_of(execution.edges, is_overwritten)) {
      return overlay(byte, 0, write.footprint, write.value);
    }
  }
  return std::nullopt;
}

// The execution's values follow from rf and co alone, so they can be checked against the machine's.
void check_execution(const Program& program, const Session& session, const Execution& execution) {
  const Outcome& outcome = *session.view().outcome;
  for (std::size_t n = 0; n < outcome.size(); ++n) {
    const Footprint memory = program.observables[n].memory;
    for (Address byte = memory.address; byte < memory.end(); ++byte) {
      const Word expected = overlay({byte, 1}, 0, memory, outcome[n]);
      ASSERT_EQ(last_value(execution, byte).value_or(expected), expected);
    }
  }
  for (const Event& event : execution.events) {
    if (event.kind != Event::Kind::kRead ||
        session.view().threads[*event.thread].instances.size() >= Session::kMaxFinishedShown)
      continue;
    for (const AccessView& access : session.view().threads[*event.thread].instances[event.instance].accesses) {
      if (access.is_write || access.footprint != event.footprint) continue;
      ASSERT_EQ(access.value.value_or(event.value), event.value);
    }
  }
  if (!has_one_size(execution)) return;
  const bool is_sc = session.trace().model == "sc";
  ASSERT_TRUE(is_acyclic(execution,
                         [&](const Event& a, const Event& b) { return is_sc || a.footprint.overlaps(b.footprint); }));
}

// Returns how many witnesses there were.
std::size_t check_witnesses(const OpenedInput& input, ExploreOptions options) {
  const Program& program = input.test.program;
  options.wants_witness = [](const Outcome&) { return true; };
  TracedExploration found;
  try {
    found = explore_with_traces(program, options);
  } catch (const InputError&) {
    return 0;
  }
  EXPECT_EQ(found.traces.size(), found.exploration.outcomes.size());
  for (const auto& [outcome, trace] : found.traces) {
    SCOPED_TRACE(input.text + format_trace(trace));
    const Session session(program, *input.names, parse_trace(format_trace(trace)));
    EXPECT_EQ(session.view().outcome, outcome);
    if (session.view().outcome) check_execution(program, session, found.exploration.witnesses.at(outcome));
  }
  return found.traces.size();
}

TEST(Witnesses, ReplayForTheExamplesUnderEveryModel) {
  std::size_t count = 0;
  for (const std::filesystem::path& path : litmus_files(RAVEL_SOURCE_DIR "/examples")) {
    const auto input = open_file(path);
    for (const std::string_view model : operational_models(input->test.program))
      count += check_witnesses(*input, {.model = model});
  }
  EXPECT_GT(count, 1000);
}

TEST(Witnesses, ReplayForRandomProgramsWithAndWithoutReductions) {
  for (std::uint64_t seed = 0; seed < seeds(12); ++seed) {
    for (const std::string& text :
         {random_litmus(seed, {.steps = 3, .mixed_sizes = seed % 2 == 0}),
          random_litmus(Architecture::kPower, seed, 2, 3), random_litmus(Architecture::kX86, seed, 2, 3)}) {
      const auto input = open_input(text);
      for (const std::string_view model : operational_models(input->test.program)) {
        check_witnesses(*input, {.model = model, .write_subsumption = seed % 3 == 0});
        check_witnesses(*input, {.model = model,
                                 .reductions = {.single_path = false, .dead_values = false, .lazy_storage = false}});
      }
    }
  }
}

TEST(Witnesses, ReplayForASampleOfTheCorpus) {
  if (!std::filesystem::exists(RAVEL_SHARED_DIR "/corpus")) GTEST_SKIP() << "no corpus in " RAVEL_SHARED_DIR;
  const std::size_t stride = std::max<std::size_t>(1, 200 / seeds(1));
  std::size_t count = 0;
  for (const char* suite :
       {"aarch64", "aarch64-catalogue", "aarch64-mixed", "arm32", "power", "riscv", "riscv-mixed", "x86", "x86-64"}) {
    const auto files = litmus_files(std::filesystem::path(RAVEL_SHARED_DIR "/corpus") / suite);
    for (std::size_t n = 0; n < files.size(); n += stride) {
      try {
        count += check_witnesses(*open_file(files[n]), {});
      } catch (const InputError&) {
        // The corpus has tests that ravel refuses.
      }
    }
  }
  EXPECT_GT(count, 1000);
  RecordProperty("witnesses", static_cast<int>(count));
}

TEST(Witnesses, HaveThePapersEdges) {
  const auto input = open_example("aarch64/PPOCA");
  const Exploration found =
      explore_fully(input->test.program, {.wants_witness = [&](const Outcome& one) { return satisfies(*input, one); }});
  ASSERT_EQ(found.witnesses.size(), 1);
  const Execution& execution = found.witnesses.begin()->second;
  const auto name = [&](std::size_t n) {
    const Event& event = execution.events[n];
    return event.kind == Event::Kind::kOther
               ? event.name
               : input->names->access(event.kind == Event::Kind::kWrite, event.footprint, event.value);
  };
  std::vector<std::string> edges;
  for (const Edge& edge : execution.edges) {
    if (execution.events[edge.from].thread)
      edges.push_back(name(edge.from) + " " + edge.relation + " " + name(edge.to));
  }
  EXPECT_THAT(edges, ::testing::UnorderedElementsAre("W y=1 rf R y=1", "R y=1 ctrl W z=1", "R y=1 ctrl R z=1",
                                                     "R y=1 ctrl R x=0", "W z=1 rf R z=1", "R z=1 addr R x=0",
                                                     "R x=0 fr W x=1"));
  std::vector<std::string> schedule;
  std::ranges::transform(execution.schedule, std::back_inserter(schedule), name);
  EXPECT_THAT(schedule, ::testing::ElementsAre("R z=1", "R x=0", "W x=1", "DMB.SY", "W y=1", "R y=1", "W z=1"));
}

TEST(ShortestTrace, IsUnderThePublishedRules) {
  const auto input = open_example("x86/iwp2.3.a-amd4");
  const auto wanted = [&](const Outcome& outcome) { return satisfies(*input, outcome); };
  const std::optional<Trace> trace = shortest_trace(input->test.program, {}, wanted);
  ASSERT_TRUE(trace);
  EXPECT_EQ(trace->steps.size(), 6) << "two writes into buffers, two reads, and two writes out";
  EXPECT_FALSE(shortest_trace(input->test.program, {.model = "sc"}, wanted));
}

}  // namespace
}  // namespace ravel::testing
