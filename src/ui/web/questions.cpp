#include "src/ui/web/questions.hpp"

#include <absl/container/flat_hash_set.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <future>

#include "litmus/findings.hpp"
#include "litmus/target.hpp"
#include "src/analysis/why/trace_text.hpp"
#include "src/report/report.hpp"
#include "src/report/why_report.hpp"
#include "src/ui/web/base64.hpp"
#include "src/ui/web/state_json.hpp"
#include "src/ui/web/workers.hpp"

namespace ravel::web {
namespace {

constexpr std::size_t kMostOutcomesShown = 256;
constexpr std::uint64_t kSampledTraces = 1000;
constexpr int kDeepestQuestion = 8;
constexpr std::chrono::milliseconds kProgressInterval(100);

Json parse_question(const std::string& text) {
  return Json::parse(text, [](int depth, Json::parse_event_t, const Json&) {
    if (depth > kDeepestQuestion) throw std::invalid_argument("the question is nested too deeply");
    return true;
  });
}

Json outcome_json(std::string text, bool is_sought, const Trace& trace, std::uint64_t count) {
  return {{"text", std::move(text)},
          {"is_target", is_sought},
          {"trace", format_trace(trace)},
          {"steps", trace.steps.size()},
          {"count", count}};
}

Json findings_json(const OpenedInput& input, const TracedExploration& found, bool is_sample) {
  const LitmusTest& test = input.test;
  Json outcomes = Json::array();
  if (found.violation_trace) {
    outcomes.push_back(
        outcome_json(violation_line(input, *found.exploration.violation), true, *found.violation_trace, 0));
  }
  std::map<std::string, std::pair<const Outcome*, std::uint64_t>>
      shown;  // Outcomes may differ only in what is filtered.
  for (const auto& [outcome, trace] : found.traces) {
    auto& [first, count] = shown.try_emplace(outcome_text(test, outcome), &outcome, 0).first->second;
    count += found.counts.contains(outcome) ? found.counts.at(outcome) : 0;
  }
  for (const auto& [text, row] : shown) {
    outcomes.push_back(
        outcome_json(text, is_target(test.condition, *row.first), found.traces.at(*row.first), row.second));
  }
  std::string cuts = describe(found.exploration.cuts);
  if (cuts.empty() && found.violation_trace) cuts = "the search stops where the program goes wrong";
  return {{"outcomes", std::move(outcomes)},
          {"total", summarise(test, found.exploration).states.size() + (found.violation_trace ? 1 : 0)},
          {"cuts", cuts},
          {"is_sample", is_sample}};
}

// Keeps the last program and session open, as the next question is usually about them.
class Desk {
 public:
  explicit Desk(ExploreOptions limits) : limits_(std::move(limits)) {}

  // Sends lines of JSON: any progress, then the answer or what went wrong.
  void answer(const std::string& text, const Send& send) {
    Monitor& monitor = *limits_.monitor;
    monitor.interrupted = false;
    monitor.states = 0;
    std::future<std::string> reply = std::async(std::launch::async, [&] { return line_of(reply_to(text)); });
    while (reply.wait_for(kProgressInterval) == std::future_status::timeout) {
      if (!send(line_of({{"progress", monitor.states.load()}}))) monitor.interrupted = true;
    }
    send(reply.get());
  }

 private:
  Json reply_to(const std::string& text) {
    Json reply = Json::object();
    limits_.started = Clock::now();
    try {
      Json question = parse_question(text);
      // How many threads an executable needs shows only as it runs, and a trace fits just one number.
      open_program(question.at("program"), threads_of(question.value("trace", "")));
      reply["models"] = model_names();
      while (!try_to_answer(question, reply)) {
        question["trace"] = "";
        open_program(question["program"], input_->program().threads.size() + 1);
      }
    } catch (const FileError& error) {
      reply["error"] = error_json(error);
    } catch (const InputError& error) {
      reply["error"] = error_json(input_->locate(error));
    } catch (const std::bad_alloc&) {
      session_.reset();
      reply["error"] = {{"message", "this needs more than the server's memory limit, which --max-memory sets"}};
    } catch (const std::exception& error) {
      reply["error"] = {{"message", error.what()}};
    }
    if (reply.contains("error")) session_.reset();
    return reply;
  }

  // Returns false if it is worth starting again with another thread.
  bool try_to_answer(const Json& question, Json& reply) {
    const ExploreOptions options = options_for(question);
    const std::string kind = question.at("ask");
    try {
      if (kind == "state") {
        reply["state"] = move(question, options);
      } else if (kind == "search" || kind == "sample") {
        reply["findings"] = search(question, options, kind == "sample");
      } else if (kind == "why") {
        reply["explanation"] = why(options);
      } else if (kind == "fences") {
        reply["explanation"] = repair(options);
      } else {
        throw std::invalid_argument("unknown question; expected state, search, sample, why or fences");
      }
      return true;
    } catch (const OutOfThreads&) {
      if (question.value("at", 0) == 0) return false;
      throw SessionError("the program starts more threads than this trace has; search from the start instead");
    }
  }

  static Json error_json(const FileError& error) {
    Json json = {{"message", error.what()}};
    const SourceSpan span = error.span();
    if (const auto position = error.position(); position && span.offset + span.length != 0) {
      json.update({{"line", position->line}, {"column", position->column}, {"length", span.length}});
    }
    return json;
  }

  void open_program(const Json& program, std::size_t threads) {
    const bool fits =
        input_ && (threads == 0 || !input_->opened().compiled || threads == input_->program().threads.size());
    if (fits && program == program_) return;
    session_.reset();
    input_.reset();
    program_ = program;
    input_ = Input(program.contains("elf") ? from_base64(program.at("elf").get<std::string>())
                                           : program.at("text").get<std::string>(),
                   {.path = program.at("name"),
                    .threads = threads,
                    .condition = program.value("condition", ""),
                    .library = OpenOptions::Library::kImitated},
                   limits_);
  }

  // Only these are ever used, so a request cannot name a file as its model.
  std::vector<std::string_view> model_names() const {
    std::vector<std::string_view> names;
    for (const Model& model : models()) {
      if (model.build != nullptr && model.architectures.contains(input_->program().architecture)) {
        names.push_back(model.name);
      }
    }
    return names;
  }

  ExploreOptions options_for(const Json& question) const {
    ExploreOptions options = limits_;
    const std::vector<std::string_view> names = model_names();
    if (const std::string model = question.value("model", ""); !model.empty()) {
      const auto found = std::ranges::find(names, model);
      if (found == names.end()) {
        throw std::invalid_argument(
            fmt::format("the model '{}' cannot step this program; expected one of: {}", model, fmt::join(names, ", ")));
      }
      options.model = *found;
    }
    if (const std::string tree = question.value("topology", ""); !tree.empty())
      options.topology = Topology::parse(tree);
    return options;
  }

  // Puts the session where the question says that the page is.
  void resume(const Json& question, const ExploreOptions& options) {
    const std::string trace = question.value("trace", "");
    if (!session_ || trace != trace_) {
      const Program& program = input_->program();
      session_ =
          trace.empty() ? Session(program, input_->names(), options) : Session(program, input_->names(), read(trace));
      note_trace();
    }
    const std::size_t at = question.value("at", std::size_t{0});
    while (session_->trace().steps.size() > at && session_->undo()) continue;
    while (session_->trace().steps.size() < at && session_->redo()) continue;
  }

  std::size_t threads_of(const std::string& trace) const {
    if (trace.empty()) return 0;
    return session_ && trace == trace_ ? session_->trace().threads : read(trace).threads;
  }

  static Trace read(const std::string& trace) {
    try {
      return parse_trace(trace);
    } catch (const InputError& error) {  // Its place is not in the program.
      throw SessionError(fmt::format("the trace is damaged: {}", error.what()));
    }
  }

  // The page keeps the steps that it has undone, until it takes another.
  void note_trace() {
    trace_ = format_trace(session_->trace());
    history_ = history_json(*session_);
  }

  std::vector<Breakpoint> breakpoints_of(const Json& list) const {
    std::vector<Breakpoint> breakpoints;
    for (const Json& point : list) {
      const std::string place = point.at("place");
      const auto access = point.at("kind") == "read" ? Breakpoint::Kind::kRead : Breakpoint::Kind::kWrite;
      breakpoints.push_back(point.at("kind") == "break" ? parse_breakpoint(place, input_->names())
                                                        : parse_watchpoint(place, access, input_->names()));
    }
    return breakpoints;
  }

  Json move(const Json& question, const ExploreOptions& options) {
    resume(question, options);
    const std::size_t before = session_->trace().steps.size();
    RunResult run;
    if (question.contains("take")) session_->take(question["take"]);
    if (question.contains("eager")) session_->set_eager(question["eager"]);
    if (question.contains("run")) {
      run = session_->run({.breakpoints = breakpoints_of(question["run"]), .monitor = limits_.monitor});
    }
    if (session_->trace().steps.size() != before) note_trace();
    Json state = state_json(input_->opened(), *session_);
    state.update(
        {{"trace", trace_}, {"history", history_}, {"breakpoint", run.breakpoint ? Json(*run.breakpoint) : Json()}});
    return state;
  }

  Json search(const Json& question, const ExploreOptions& options, bool is_sample) {
    resume(question, options);
    const litmus::Condition& condition = input_->opened().test.condition;
    // Targets and other outcomes are counted apart, so that many of one kind cannot hide the other.
    std::array<absl::flat_hash_set<Outcome>, 2> chosen;
    std::mutex mutex;
    const auto wants_witness = [&](const Outcome& outcome) {
      if (!condition.holds(condition.filter, outcome)) return false;
      const std::lock_guard lock(mutex);
      absl::flat_hash_set<Outcome>& some = chosen[is_target(condition, outcome) ? 1 : 0];
      if (some.size() < kMostOutcomesShown) some.insert(outcome);
      return some.contains(outcome);
    };
    const TracedExploration found =
        session_->search({.random_traces = is_sample ? std::optional(kSampledTraces) : std::nullopt,
                          .seed = question.value("seed", std::uint64_t{0}),
                          .timeout = options.timeout,
                          .max_memory = options.max_memory,
                          .monitor = options.monitor,
                          .wants_witness = wants_witness});
    return findings_json(input_->opened(), found, is_sample);
  }

  Json why(const ExploreOptions& options) const {
    const Explanation explanation = explain(*input_, options);
    Json parts = Json::array({{{"text", format_summary(explanation)}}});
    for (const Explanation::Case& one : explanation.cases) {
      parts.push_back({{"text", format_case(one)}, {"graph", graph_for_page(draw(explanation, one))}});
    }
    return {{"parts", std::move(parts)}};
  }

  Json repair(const ExploreOptions& options) const {
    const Advice advice = advise(*input_, options);
    Json explanation = {{"parts", Json::array({{{"text", format_advice(advice)}}})}};
    if (!advice.cheapest.empty()) explanation["test"] = advice.cheapest.front().test;
    return explanation;
  }

  ExploreOptions limits_;
  Json program_;
  std::optional<Input> input_;
  std::optional<Session> session_;
  std::string trace_;  // With the steps that the session can redo.
  Json history_;
};

}  // namespace

void answer_the_page(const ExploreOptions& limits) {
  Desk desk(limits);
  answer_questions(std::bind_front(&Desk::answer, &desk));
}

}  // namespace ravel::web
