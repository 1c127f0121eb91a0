// Stored traces: they reopen the same state, outlast changes to ravel, and say what is wrong when they are damaged.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <regex>
#include <set>
#include <sstream>

#include "ravel/report.hpp"
#include "src/explore/tracing.hpp"
#include "tests/explore/support.hpp"
#include "tests/support/compile.hpp"

namespace ravel::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::StartsWith;
using ::testing::ThrowsMessage;

const std::filesystem::path kRoot = RAVEL_SOURCE_DIR;
const std::filesystem::path kStoredTraces = kRoot / "tests/explore/traces";

// What is left of a trace when its numbers mean nothing any more.
std::string without_numbers(const std::string& text) { return text.substr(0, text.find("\nfingerprint ")) + "\nend\n"; }

std::string in_version_1(Trace trace) {
  trace.identity = 0;
  return format_trace(trace);
}

// Under the rules as published, with and without eager steps, and under those of random traces.
std::vector<Trace> some_traces(const OpenedInput& input, std::string_view model) {
  const Program& program = input.test.program;
  std::vector<Trace> traces;
  for (const std::uint64_t seed : {1, 2}) {
    Session session(program, *input.names, {.model = model});
    session.set_eager(seed == 1);
    session.run({.seed = seed, .max_steps = 60});
    traces.push_back(session.trace());
  }
  const auto wants_all = [](const Outcome&) { return true; };
  for (auto& [outcome, trace] : sample(program, {.model = model, .wants_witness = wants_all}, {.traces = 20}).traces)
    traces.push_back(std::move(trace));
  return traces;
}

void for_each_trace(std::initializer_list<std::string_view> examples,
                    const std::function<void(const OpenedInput&, const Trace&)>& check) {
  for (const std::string_view example : examples) {
    const auto input = open_file(kRoot / "examples" / example);
    for (const std::string_view model : operational_models(input->test.program)) {
      if (input->test.program.decoder != nullptr && model != "iflat") continue;
      for (const Trace& trace : some_traces(*input, model)) {
        SCOPED_TRACE(fmt::format("{}\n{}", example, format_trace(trace)));
        check(*input, trace);
      }
    }
  }
}

TEST(StoredTrace, ReopensTheSameStateUnderEveryModel) {
  const std::string manual = read_bytes(kRoot / "docs/stepping.md");
  std::set<std::string> models_seen;
  const auto check = [&](const OpenedInput& input, const Trace& trace) {
    const Program& program = input.test.program;
    const std::string text = format_trace(trace);
    EXPECT_THAT(text, StartsWith("ravel-trace 2\n"));
    const Trace parsed = parse_trace(text);
    EXPECT_EQ(parsed.steps, trace.steps);
    EXPECT_EQ(parsed.program, fingerprint(program));
    EXPECT_EQ(format_trace(parsed), text);
    EXPECT_EQ(format_trace(Session(program, *input.names, parse_trace(in_version_1(trace))).trace()), text);

    const Session by_names(program, *input.names, parse_trace(without_numbers(text)));
    EXPECT_EQ(without_numbers(format_trace(by_names.trace())), without_numbers(text));
    EXPECT_EQ(by_names.view().outcome, Session(program, *input.names, trace).view().outcome);

    // A transition that is reworded and so falls out of the table of kinds would show here.
    for (const NamedStep& step : trace.names) {
      std::string word;
      std::istringstream(step.words) >> word >> word >> word >> word;
      EXPECT_TRUE(step.step.kind != Step::Kind::kThread || manual.find("`" + word) != std::string::npos) << word;
    }
    models_seen.insert(trace.model);
  };
  for_each_trace(
      {"aarch64/PPOCA.litmus", "aarch64/2+2W.litmus", "aarch64/cas-election.litmus", "riscv/increment-lr-sc.litmus",
       "power/R+lwsync+sync.litmus", "x86/n6.litmus", "ifetch/patch-no-isb.litmus", "wsl/PPO015.wsl"},
      check);
  for (const Model& model : models()) {
    EXPECT_TRUE(model.build == nullptr || models_seen.contains(std::string(model.name))) << model.name;
  }
}

TEST(StoredTrace, ReopensAnExecutableWithItsLessons) {
  for (const std::string_view target : kTargets) {
    SCOPED_TRACE(target);
    const auto input = open_file(compile(kRoot / "examples/c/message_passing.c", {target, "-O2"}));
    const Program& program = input->test.program;
    const auto wants_all = [](const Outcome&) { return true; };
    const TracedExploration found = explore_with_traces(program, {.wants_witness = wants_all});
    ASSERT_FALSE(found.traces.empty());
    const auto& [outcome, trace] = *found.traces.begin();
    const std::string text = format_trace(trace);
    EXPECT_THAT(text, AllOf(HasSubstr(" jumps 0x"), HasSubstr(" writes 0x")));
    EXPECT_EQ(parse_trace(text).lessons, trace.lessons);
    EXPECT_EQ(Session(program, *input->names, parse_trace(without_numbers(text))).view().outcome, outcome);
  }
}

// Each starts with its input and where it leads. Add files, but never change one.
TEST(StoredTrace, EverySampleStillReplays) {
  std::size_t count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(kStoredTraces)) {
    if (entry.path().extension() != ".trace") continue;
    SCOPED_TRACE(entry.path());
    const std::string text = read_bytes(entry.path());
    std::smatch header;
    ASSERT_TRUE(std::regex_search(text, header, std::regex("^# (.*)\n# (.*)\n")));
    const Trace trace = parse_trace(without_numbers(text));
    const Input input = Input::open(kRoot / header[1].str(), {.threads = trace.threads});
    for (const Trace& form : {trace, parse_trace(text)}) {
      const Session session(input.program(), input.names(), form);
      const MachineView& end = session.view();
      ASSERT_TRUE(end.outcome || end.fault);
      EXPECT_EQ(end.fault ? "fault" : describe(input, *end.outcome), header[2].str());
    }
    ++count;
  }
  EXPECT_GE(count, 12);
}

// Each instruction of one step gets an idle step before it and a micro-op more.
Program lowered_differently(Program program) {
  for (Thread& thread : program.threads) {
    std::vector<Instruction> code;
    for (Instruction instruction : thread.code) {
      code.push_back({.address = instruction.address++, .size = 1, .span = instruction.span, .ops = {MicroOp{}}});
      --instruction.size;
      for (MicroOp& op : instruction.ops) {
        for (std::size_t n = 0; n < op.input_count; ++n) ++op.inputs[n];
      }
      instruction.ops.insert(instruction.ops.begin(), MicroOp{.immediate = 42});
      code.push_back(std::move(instruction));
    }
    thread.code = std::move(code);
  }
  return program;
}

TEST(StoredTrace, OutlastsAnotherLowering) {
  std::size_t renumbered = 0;
  for_each_trace({"aarch64/PPOCA.litmus", "x86/n6.litmus", "wsl/PPO015.wsl"},
                 [&](const OpenedInput& input, const Trace& trace) {
                   const Program changed = lowered_differently(input.test.program);
                   EXPECT_THAT([&] { Session(changed, *input.names, parse_trace(in_version_1(trace))); },
                               ThrowsMessage<SessionError>(HasSubstr("another program")));
                   const Session session(changed, *input.names, parse_trace(format_trace(trace)));
                   EXPECT_EQ(session.view().outcome, Session(input.test.program, *input.names, trace).view().outcome);
                   renumbered += session.trace().steps != trace.steps ? 1 : 0;
                 });
  EXPECT_GT(renumbered, 0);
}

// Another storage with its responses in the opposite order. Like a storage from outside the tree, it may be silent
// about what they mean.
class ReversedStorage final : public StorageSubsystem {
 public:
  ReversedStorage(std::unique_ptr<StorageSubsystem> inner, bool is_silent)
      : inner_(std::move(inner)), is_silent_(is_silent) {}

  StorageTraits traits() const override { return inner_->traits(); }
  bool sees(BarrierKind barrier) const override { return inner_->sees(barrier); }
  bool is_quiescent(StateView state) const override { return inner_->is_quiescent(state); }
  Word final_value(StateView state, Footprint bytes) const override { return inner_->final_value(state, bytes); }
  void start(ResponseSink& out) const override {
    reverse(out, [&](ResponseSink& sink) { inner_->start(sink); });
  }
  void accept(StateView state, const StorageRequest& request, ResponseSink& out) const override {
    reverse(out, [&](ResponseSink& sink) { inner_->accept(state, request, sink); });
  }
  void step(StateView state, bool threads_finished, ResponseSink& out) const override {
    reverse(out, [&](ResponseSink& sink) { inner_->step(state, threads_finished, sink); });
  }

 private:
  // Passes on one response, with what is said of it.
  struct Picker final : ResponseSink, StorageListener {
    Picker(ResponseSink& sink, std::size_t index) : out(sink), wanted(index) {}
    void add(const StorageResponse& response) override {
      if (seen++ == wanted) out.add(response);
    }
    const Names& names() const override { return out.listener->names(); }
    void label(std::string words, std::string part, std::optional<std::size_t> entry) override {
      if (seen == wanted) out.listener->label(std::move(words), std::move(part), entry);
    }
    void order_last(Footprint footprint, Word value) override {
      if (seen == wanted) out.listener->order_last(footprint, value);
    }

    ResponseSink& out;
    std::size_t wanted;
    std::size_t seen = 0;
  };

  void reverse(ResponseSink& out, const std::function<void(ResponseSink&)>& respond) const {
    Picker counter(out, ~std::size_t{0});
    respond(counter);
    for (std::size_t n = counter.seen; n-- > 0;) {
      Picker picker(out, n);
      if (!is_silent_ && out.listener != nullptr) picker.listener = &picker;
      respond(picker);
    }
  }

  std::unique_ptr<StorageSubsystem> inner_;
  bool is_silent_;
};

struct Ending {
  Trace trace;
  std::optional<Outcome> outcome;
};

Ending replay_reversed(const Program& program, const Trace& trace, unsigned reversals, bool is_silent) {
  std::array<Subsystems, 2> systems;
  for (const bool is_eager : {false, true}) {
    ExploreOptions options = trace.options();
    options.reductions.eager_transitions = is_eager;
    Subsystems& system = systems[is_eager ? 1 : 0] = choose_operational_model(program, options).build(program, options);
    for (unsigned n = 0; n < reversals; ++n)
      system.storage = std::make_unique<ReversedStorage>(std::move(system.storage), is_silent);
  }
  const auto rules = [&](bool is_eager) -> const Subsystems& { return systems[is_eager ? 1 : 0]; };
  const trace::Replay replay(program, trace::numerals(), rules, trace);
  return {replay.trace(), replay.outcome()};
}

TEST(StoredTrace, OutlastsAnotherOrderOfResponses) {
  std::set<std::string> broken_in_version_1;
  const auto check = [&](const OpenedInput& input, const Trace& trace) {
    const Program& program = input.test.program;
    const std::optional<Outcome> outcome = Session(program, *input.names, trace).view().outcome;
    EXPECT_EQ(replay_reversed(program, parse_trace(format_trace(trace)), 1, false).outcome, outcome);
    try {
      if (replay_reversed(program, parse_trace(in_version_1(trace)), 1, false).outcome == outcome) return;
    } catch (const SessionError&) {
      // It is broken either way.
    }
    broken_in_version_1.insert(trace.model);
  };
  for_each_trace(
      {"armed-cats/R+dmbs.litmus", "aarch64/WRC+addrs.litmus", "power/R+lwsync+sync.litmus", "x86/n6.litmus"}, check);
  EXPECT_THAT(broken_in_version_1, ::testing::IsSupersetOf({"flowing", "pop", "power", "x86-cc", "reorder-arm"}));
}

// Each step of this storage is just "storage step", so only the values read later tell them apart.
TEST(StoredTrace, OutlastsAnotherOrderInAStorageThatLabelsNothing) {
  const auto input = open_example("aarch64/MP");
  const Program& program = input->test.program;
  for (const Trace& labelled : some_traces(*input, "pop")) {
    const Ending silent = replay_reversed(program, parse_trace(in_version_1(labelled)), 2, true);
    const std::string text = format_trace(silent.trace);
    EXPECT_THAT(text, HasSubstr("\nstorage step"));
    EXPECT_EQ(replay_reversed(program, parse_trace(text), 1, true).outcome, silent.outcome) << text;
  }
}

TEST(StoredTrace, KnowsItsProgramByItsCodeAlone) {
  const std::pair<std::string, std::vector<std::tuple<std::string, std::string, bool>>> cases[] = {
      {"aarch64/MP+dmb.sys.litmus",
       {{"exists", "(* A remark. *) ~exists", true},
        {"W0, ", "W0  ,", true},
        {"DMB SY", "DMB ST", false},
        {"#1", "#2", false}}},
      {"wsl/store-buffer.wsl", {{"exists", "// A remark.\nnot exists", true}, {":= 1", ":= 2", false}}}};
  for (const auto& [path, edits] : cases) {
    const std::string text = read_bytes(kRoot / "examples" / path);
    const Word identity = trace::identity_of(open_input(text, {path})->test.program);
    for (const auto& [from, to, is_same] : edits) {
      const std::string edited = std::regex_replace(text, std::regex(from), to);
      ASSERT_NE(edited, text);
      EXPECT_EQ(trace::identity_of(open_input(edited, {path})->test.program) == identity, is_same) << to;
    }
  }
}

TEST(StoredTrace, MayBeEditedByItsNumbers) {
  const auto input = open_example("aarch64/MP");
  Session session(input->test.program, *input->names);
  take(session, {"0 propagate write: W y=1"});
  const Step other = session.view().transitions.back().step;
  take(session, {"0 propagate write: W x=1"});
  Trace trace = parse_trace(format_trace(session.trace()));
  trace.steps.pop_back();
  EXPECT_THAT(format_trace(trace), StartsWith("ravel-trace 2\n"));
  trace.steps.push_back(other);
  EXPECT_THAT(format_trace(trace), StartsWith("ravel-trace 1\n"));
  EXPECT_EQ(Session(input->test.program, *input->names, trace).history().back().text,
            "satisfy read from memory: R x=0");
}

TEST(StoredTrace, SaysWhereAndWhyItIsDamaged) {
  const auto input = open_example("aarch64/MP");
  Session session(input->test.program, *input->names);
  take(session, {"0 propagate write: W y=1", "1 satisfy read from memory: R y=1"});
  const std::string text = format_trace(session.trace());
  const auto with = [&](const char* from, const char* to) { return std::regex_replace(text, std::regex(from), to); };

  const std::tuple<const char*, const char*, const char*> mismatches[] = {
      {"thread 1", "thread 5", "line 8, column 8: step 2 of the trace cannot be taken under 'flat', as that thread"},
      {"thread 1 0x", "thread 1 0x1",
       "column 10: step 2 of the trace cannot be taken under 'flat', as that instruction"},
      {"satisfy-read", "forward", "no transition of that kind"},
      {"(satisfy-read .*)=1", "$1=0", "another outcome"},
      {"thread 1 .*", "storage flush", "storage has no such transition"},
  };
  for (const auto& [from, to, cause] : mismatches) {
    const Trace trace = parse_trace(with(from, to));
    EXPECT_THAT([&] { Session(input->test.program, *input->names, trace); },
                ThrowsMessage<SessionError>(AllOf(HasSubstr(cause), HasSubstr("'" + session.trace().names[1].words))));
  }

  const std::tuple<const char*, const char*, const char*> faults[] = {
      {"end\n", "", "cut short"},
      {"program .*", "", "names no program"},
      {"thread 1", "thread 64", "up to 63"},
      {"thread 1 .*", "thread 1 0x1000", "a kind of transition"},
      {"thread 1 .*", "storage", "what storage does"},
      {"thread 1 .*", "eager-off now", "end of the line"},
      {"thread 1 .*", "lesson 1 leaps", "jumps, reads or writes"},
      {"thread 1 .*", "lesson 1 jumps 0x10", "an address"},
      {"thread 1 .*", "lesson 1 reads", "expected bytes"},
      {"thread 1 .*", "lesson 1 reads 0x16/4", "up to 2"},
      {"thread 1 .*", "lesson 1 reads 0x10/4 0x20/4", "one aligned"},
      {"hints", "steps", "unknown keyword"},
  };
  for (const auto& [from, to, cause] : faults) {
    const std::string damaged = with(from, to);
    EXPECT_THAT([&] { parse_trace(damaged); }, ThrowsMessage<InputError>(HasSubstr(cause))) << to;
  }
}

}  // namespace
}  // namespace ravel::testing
