#include "src/ui/terminal/stepper.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <iomanip>
#include <sstream>

#include "litmus/target.hpp"
#include "src/analysis/why/trace_text.hpp"
#include "src/core/strings.hpp"
#include "src/report/histogram.hpp"
#include "src/suite/trace_files.hpp"
#include "src/ui/terminal/state_text.hpp"

namespace ravel {
namespace {

constexpr std::size_t kMaxStepsAtOnce = 20'000;
constexpr std::size_t kMaxStepsEchoed = 10;

// A word with blanks goes in double quotes.
std::vector<std::string> split_words(std::string_view line) {
  std::istringstream in{std::string(line)};
  std::vector<std::string> words;
  for (std::string word; in >> std::quoted(word);) words.push_back(word);
  return words;
}

// The words do not fit their command, whose usage is then shown.
struct Misuse {};

void expect(bool fits) {
  if (!fits) throw Misuse();
}

std::uint64_t number_in(std::string_view word) {
  expect(parse_whole(word).has_value());
  return *parse_whole(word);
}

std::uint64_t count_in(std::span<const std::string> words) {
  expect(words.size() <= 1);
  return words.empty() ? 1 : number_in(words[0]);
}

bool switch_in(std::string_view word) {
  expect(word == "on" || word == "true" || word == "off" || word == "false");
  return word == "on" || word == "true";
}

bool can_be_hit(const Breakpoint& breakpoint, const OpenedInput& input) {
  const Program& program = input.test.program;
  const bool is_line = breakpoint.kind == Breakpoint::Kind::kLine;
  if (program.shared_code) return is_line || program.shared_code->find(breakpoint.footprint.address) != nullptr;
  const auto is_there = [&](const Instruction& instruction) {
    return is_line ? input.names->line(instruction.address, instruction.span).value_or(SourceLine{}).number ==
                         breakpoint.line.number
                   : instruction.address == breakpoint.footprint.address;
  };
  return std::ranges::any_of(program.threads,
                             [&](const Thread& thread) { return std::ranges::any_of(thread.code, is_there); });
}

// For going back within one run, where the numbers are enough and take far less room.
Trace without_names(Trace trace) {
  trace.names = std::vector<NamedStep>();
  return trace;
}

bool have_same_rules(Trace a, Trace b) {
  a.steps = b.steps = {};
  return format_trace(a) == format_trace(b);
}

}  // namespace

struct Stepper::Verb {
  std::string_view names;  // The first is the full one.
  std::string_view operands;
  std::string_view summary;
  std::string (Stepper::*run)(Words);
  std::string_view keywords;  // For completion.

  std::string name() const { return split_words(names)[0]; }
};

std::span<const Stepper::Verb> Stepper::verbs() {
  using enum Breakpoint::Kind;
  static constexpr Verb kVerbs[] = {
      {"take", "N...", "Take these transitions; the word 'take' may be left out", &Stepper::take},
      {"step s", "[N]", "Take the default transition N times; so does an empty line", &Stepper::step},
      {"auto a continue c", "", "Take default transitions up to a breakpoint or the end", &Stepper::go_on},
      {"back b", "[N]", "Go back N transitions; 'step' then takes the same ones", &Stepper::back},
      {"undo u", "", "Undo the last command that changed the state", &Stepper::undo},
      {"redo", "", "Do it again", &Stepper::redo},
      {"follow fo", "[FILE|N]", "Follow a saved trace, one that 'search' listed, or the rest of this one",
       &Stepper::follow},
      {"save", "FILE", "Save the trace so far", &Stepper::save},
      {"search", "[exhaustive|random N]", "List the final states that can follow this one", &Stepper::search,
       "exhaustive random"},
      {"break", "SYMBOL|ADDRESS|[FILE:]LINE", "Stop when a thread gets there", &Stepper::add_breakpoint},
      {"watch", "SYMBOL|ADDRESS[/SIZE]", "Stop after a write there", &Stepper::add_watchpoint<kWrite>},
      {"rwatch", "SYMBOL|ADDRESS[/SIZE]", "Stop after a read there", &Stepper::add_watchpoint<kRead>},
      {"awatch", "SYMBOL|ADDRESS[/SIZE]", "Stop after either", &Stepper::add_watchpoint<kAccess>},
      {"delete", "N", "Remove a breakpoint or a watchpoint", &Stepper::remove_stop},
      {"info options o", "[break]", "List the settings and the breakpoints", &Stepper::info, "break"},
      {"print p", "[thread N|storage|transitions|execution|trace]", "Show the state, or all of one part",
       &Stepper::print, "thread storage transitions execution trace"},
      {"history his", "", "List the transitions taken", &Stepper::history},
      {"why", "[--transition] [THREAD:N]", "Name the clauses that block an instruction, or each one", &Stepper::why,
       "--transition"},
      {"set", "eager|random|always_print on|off, or set seed|time_limit N", "Change a setting", &Stepper::set,
       "eager random always_print seed time_limit on off"},
      {"help h ?", "", "List the commands", &Stepper::help},
      {"quit q exit x", "", "Leave", &Stepper::quit},
  };
  return kVerbs;
}

Stepper::Stepper(const OpenedInput& input, const ExploreOptions& options)
    : input_(input), options_(options), session_(input.test.program, *input.names, options) {}

std::string Stepper::execute(std::string_view line) {
  std::vector<std::string> words = split_words(line);
  if (words.empty() || parse_whole(words[0])) words.insert(words.begin(), words.empty() ? "step" : "take");
  const auto verb = std::ranges::find_if(
      verbs(), [&](const Verb& one) { return std::ranges::count(split_words(one.names), words[0]) != 0; });
  if (verb == verbs().end()) throw SessionError(fmt::format("unknown command '{}'; 'help' lists them", words[0]));

  Trace before = without_names(session_.trace());
  const auto remember = [&] {
    const bool is_same = before.steps == session_.trace().steps && have_same_rules(before, session_.trace());
    if (is_same || verb->run == &Stepper::undo || verb->run == &Stepper::redo) return;
    earlier_.push_back(std::move(before));
    later_.clear();
  };
  try {
    std::string text = (this->*verb->run)(Words(words).subspan(1));
    remember();
    return text;
  } catch (const Misuse&) {
    throw SessionError(fmt::format("expected: {} {}", verb->name(), verb->operands));
  } catch (const std::runtime_error&) {
    remember();
    throw;
  }
}

std::vector<std::string> Stepper::completions(std::string_view line) const {
  const std::vector<std::string> words = split_words(line);
  std::vector<std::string> found;
  for (const Verb& verb : verbs()) {
    if (words.empty()) found.push_back(verb.name());
    if (words.empty() || std::ranges::count(split_words(verb.names), words[0]) == 0) continue;
    found = split_words(verb.keywords);
    if (!verb.operands.starts_with("SYMBOL")) break;
    for (const litmus::Symbol& symbol : input_.test.symbols) {
      if (input_.names->find(symbol.name)) found.push_back(printable(symbol.name));
    }
    if (!input_.compiled) break;
    for (const elf::Symbol& symbol : input_.compiled->image->symbols) found.push_back(printable(symbol.name));
  }
  return found;
}

std::string Stepper::state_text() const {
  const MachineView& view = session_.view();
  std::string out;
  for (ThreadId id = 0; id < view.threads.size(); ++id) out += thread_text(view, id, *input_.names, false);
  return out + storage_text(view) + transitions_text(session_, input_);
}

std::string Stepper::after_moving(std::size_t steps_before, std::string_view remark) const {
  const std::span<const HistoryEntry> all = session_.history();
  const std::size_t first = std::max(steps_before, all.size() - std::min(all.size(), kMaxStepsEchoed));
  std::string out =
      first > steps_before ? fmt::format("({} steps before these; see 'history')\n", first - steps_before) : "";
  for (std::size_t n = first; n < all.size(); ++n)
    out += fmt::format("Step {}: {}\n", n + 1, step_text(*input_.names, all[n]));
  out += remark;
  if (always_prints_) return out + state_text();
  return session_.view().transitions.empty() ? out + transitions_text(session_, input_) : out;
}

std::string Stepper::take(Words words) {
  expect(!words.empty() &&
         std::ranges::all_of(words, [](const std::string& word) { return parse_whole(word).has_value(); }));
  const std::size_t before = session_.history().size();
  for (const std::string& word : words) session_.take(number_in(word));
  return after_moving(before);
}

std::string Stepper::advance(std::size_t max_steps) {
  std::vector<Breakpoint> breakpoints;
  breakpoints.reserve(stops_.size());
  for (const auto& entry : stops_) breakpoints.push_back(entry.second.breakpoint);
  const std::size_t before = session_.history().size();
  const RunResult result = session_.run({.breakpoints = breakpoints,
                                         .seed = is_random_ ? std::optional(seed_++) : std::nullopt,
                                         .max_steps = max_steps,
                                         .monitor = options_.monitor,
                                         .redoes_first = true});
  if (!result.breakpoint) {
    // A hang still has transitions, so nothing else would point it out.
    const bool may_hang = result.steps > 1 && session_.view().status == MachineView::Status::kRunning;
    const std::optional<Violation> hang = may_hang ? session_.violation() : std::nullopt;
    return after_moving(before, hang ? fmt::format("Violation: {}\n", violation_line(input_, *hang)) : "");
  }
  const auto& [number, stop] = *std::next(stops_.begin(), static_cast<std::ptrdiff_t>(*result.breakpoint));
  return after_moving(before, fmt::format("Stopped at {}: {}\n", number, stop.description));
}

std::string Stepper::step(Words words) { return advance(std::min<std::uint64_t>(count_in(words), kMaxStepsAtOnce)); }

std::string Stepper::go_on(Words words) {
  expect(words.empty());
  return advance(kMaxStepsAtOnce);
}

std::string Stepper::back(Words words) {
  std::uint64_t left = count_in(words);
  if (session_.history().empty()) throw SessionError("this is the initial state");
  while (left > 0 && session_.undo()) --left;
  return after_moving(session_.history().size(), fmt::format("Back to step {}\n", session_.history().size()));
}

std::string Stepper::revisit(std::vector<Trace>& from, std::vector<Trace>& to) {
  const Trace& target = from.back();
  to.push_back(without_names(session_.trace()));
  const std::vector<Step>& steps = session_.trace().steps;
  if (have_same_rules(target, to.back()) && std::ranges::mismatch(target.steps, steps).in1 == target.steps.end()) {
    while (steps.size() > target.steps.size()) session_.undo();
  } else {
    session_ = Session(input_.test.program, *input_.names, target);
  }
  from.pop_back();
  return after_moving(session_.history().size(), fmt::format("At step {}\n", session_.history().size()));
}

std::string Stepper::undo(Words words) {
  expect(words.empty());
  if (earlier_.empty()) throw SessionError("there is nothing to undo");
  return revisit(earlier_, later_);
}

std::string Stepper::redo(Words words) {
  expect(words.empty());
  if (later_.empty()) throw SessionError("there is nothing to redo");
  return revisit(later_, earlier_);
}

std::string Stepper::follow(Words words) {
  expect(words.size() <= 1);
  if (!words.empty()) {
    const std::optional<std::uint64_t> listed = parse_whole(words[0]);
    if (listed && *listed >= found_.size())
      throw SessionError(fmt::format("the last search listed no trace {}", *listed));
    session_ = Session(input_.test.program, *input_.names, listed ? found_[*listed] : suite::read_trace(words[0]));
    while (session_.undo()) {
    }
  } else if (session_.redoable() == 0) {
    throw SessionError("no trace goes on from here; name a file, or one that 'search' listed");
  }
  return advance(session_.redoable());
}

std::string Stepper::save(Words words) {
  expect(words.size() == 1);
  suite::write_trace(words[0], format_trace(session_.trace()));
  return fmt::format("Saved {} steps in {}\n", session_.trace().steps.size(), printable(words[0]));
}

std::string Stepper::search(Words words) {
  const bool is_random = words.size() == 2 && words[0] == "random";
  expect(is_random || words.empty() || (words.size() == 1 && words[0] == "exhaustive"));
  const TracedExploration found =
      session_.search({.random_traces = is_random ? std::optional(number_in(words[1])) : std::nullopt,
                       .seed = seed_,
                       .timeout = options_.timeout,
                       .max_memory = options_.max_memory,
                       .monitor = options_.monitor,
                       .wants_witness = [](const Outcome&) { return true; }});
  found_.clear();
  const auto list = [&](const Trace& trace) {
    found_.push_back(trace);
    return fmt::format("trace {}", found_.size() - 1);
  };
  const std::vector<HistogramBar> bars = histogram_of(input_.test, found, summarise(input_.test, found.exploration));
  std::string out = fmt::format("{} final state{} from here; * marks what the test asks about\n", bars.size(),
                                bars.size() == 1 ? "" : "s");
  for (const HistogramBar& bar : bars) {
    const auto trace = found.traces.find(*bar.outcome);
    out += fmt::format("  {:<10}{}{} {}\n", trace == found.traces.end() ? "" : list(trace->second),
                       is_random ? fmt::format("{:>8} times ", bar.count) : "",
                       is_target(input_.test.condition, *bar.outcome) ? '*' : ' ',
                       bar.outcome->empty() ? "The program ends" : outcome_text(input_.test, *bar.outcome));
  }
  if (const std::optional<Violation>& violation = found.exploration.violation) {
    out += fmt::format("  {:<10}Violation: {}\n", list(*found.violation_trace), violation_line(input_, *violation));
  }
  if (const Cuts& cuts = found.exploration.cuts; is_random || cuts.any()) {
    out += fmt::format("States may be missing, because {}.\n", cuts.any() ? describe(cuts)
                                                               : found.exploration.violation
                                                                   ? "sampling stops at a violation"
                                                                   : "the traces were random");
  }
  return out;
}

std::string Stepper::add_stop(std::string_view description, const Breakpoint& breakpoint) {
  const Stop& stop = stops_[++stops_made_] = {printable(description), breakpoint};
  return fmt::format("{}: {}\n", stops_made_, stop.description);
}

std::string Stepper::add_breakpoint(Words words) {
  expect(words.size() == 1);
  const Breakpoint breakpoint = parse_breakpoint(words[0], *input_.names);
  if (!can_be_hit(breakpoint, input_)) throw SessionError(fmt::format("there is no instruction at '{}'", words[0]));
  return add_stop("breakpoint at " + words[0], breakpoint);
}

template <Breakpoint::Kind kind>
std::string Stepper::add_watchpoint(Words words) {
  expect(words.size() == 1);
  const std::string_view what = kind == Breakpoint::Kind::kRead    ? "reads"
                                : kind == Breakpoint::Kind::kWrite ? "writes"
                                                                   : "accesses";
  return add_stop(fmt::format("watchpoint on {} of {}", what, words[0]),
                  parse_watchpoint(words[0], kind, *input_.names));
}

std::string Stepper::remove_stop(Words words) {
  expect(words.size() == 1);
  if (stops_.erase(number_in(words[0])) == 0)
    throw SessionError(fmt::format("there is no breakpoint {}; see 'info'", words[0]));
  return "";
}

std::string Stepper::info(Words words) {
  expect(words.empty() || (words.size() == 1 && words[0] == "break"));
  const auto spell_switch = [](bool is_on) { return is_on ? "on" : "off"; };
  std::string out = !words.empty()
                        ? ""
                        : fmt::format("model {}, eager {}, random {}, always_print {}, seed {}, time_limit {}\n",
                                      session_.trace().model, spell_switch(session_.is_eager()),
                                      spell_switch(is_random_), spell_switch(always_prints_), seed_,
                                      options_.timeout.value_or(std::chrono::seconds(0)).count());
  for (const auto& [number, stop] : stops_) out += fmt::format("{}: {}\n", number, stop.description);
  return stops_.empty() ? out + "No breakpoints.\n" : out;
}

std::string Stepper::print(Words words) {
  const MachineView& view = session_.view();
  if (words.empty()) return state_text();
  if (words.size() == 2 && words[0] == "thread") {
    const std::uint64_t id = number_in(words[1]);
    if (id >= view.threads.size())
      throw SessionError(fmt::format("there is no thread {}; expected 0 to {}", id, view.threads.size() - 1));
    return thread_text(view, static_cast<ThreadId>(id), *input_.names, true);
  }
  expect(words.size() == 1);
  if (words[0] == "storage") return storage_text(view);
  if (words[0] == "transitions") return transitions_text(session_, input_);
  if (words[0] == "execution") return execution_text(session_.execution(), *input_.names);
  expect(words[0] == "trace");
  return format_trace(session_.trace());
}

std::string Stepper::history(Words words) {
  expect(words.empty());
  std::string out;
  std::size_t number = 0;
  for (const HistoryEntry& entry : session_.history())
    out += fmt::format("Step {}: {}\n", ++number, step_text(*input_.names, entry));
  return out.empty() ? "No step yet.\n" : out;
}

std::string Stepper::why(Words words) {
  if (!words.empty() && words[0] == "--transition") words = words.subspan(1);
  const MachineView& view = session_.view();
  if (!words.empty()) {
    const std::size_t colon = words[0].find(':');
    expect(words.size() == 1 && colon != std::string::npos);
    const std::uint64_t id = number_in(words[0].substr(0, colon));
    const std::uint64_t instance = number_in(words[0].substr(colon + 1));
    if (id >= view.threads.size() || instance >= view.threads[id].instances.size()) {
      throw SessionError(fmt::format("there is no instruction {}; 'print' shows their labels", words[0]));
    }
    return obstacles_text(view, static_cast<ThreadId>(id), instance);
  }
  std::string out;
  for (ThreadId id = 0; id < view.threads.size(); ++id) {
    for (std::size_t n = 0; n < view.threads[id].instances.size(); ++n) {
      const auto is_here = [&](const TransitionView& transition) { return is_at(transition, id, n); };
      const bool is_blocked =
          std::ranges::none_of(view.transitions, is_here) || std::ranges::any_of(view.dead_ends, is_here);
      if (is_blocked && !view.threads[id].instances[n].finished) out += obstacles_text(view, id, n);
    }
  }
  return out.empty() ? "No instruction is blocked.\n" : out;
}

std::string Stepper::set(Words words) {
  expect(words.size() == 2);
  if (words[0] == "eager") {
    const std::size_t before = session_.history().size();
    session_.set_eager(switch_in(words[1]));
    return after_moving(before);
  }
  if (words[0] == "random") {
    is_random_ = switch_in(words[1]);
  } else if (words[0] == "always_print") {
    always_prints_ = switch_in(words[1]);
  } else if (words[0] == "seed") {
    seed_ = number_in(words[1]);
  } else {
    expect(words[0] == "time_limit");
    const std::chrono::duration<double> limit(number_in(words[1]));
    options_.timeout = limit.count() == 0 ? std::nullopt : std::optional(limit);
  }
  return "";
}

std::string Stepper::help_text() {
  constexpr std::size_t kFormWidth = 34;
  std::string out;
  for (const Verb& verb : verbs()) {
    const std::string form = fmt::format("{} {}", fmt::join(split_words(verb.names), ", "), verb.operands);
    out += fmt::format("  {:<{}}{}{}\n", form, kFormWidth,
                       form.size() < kFormWidth ? "" : "\n" + std::string(kFormWidth + 2, ' '), verb.summary);
  }
  return out;
}

std::string Stepper::help(Words /*words*/) { return help_text(); }

std::string Stepper::quit(Words words) {
  expect(words.empty());
  is_over_ = true;
  return "";
}

}  // namespace ravel
