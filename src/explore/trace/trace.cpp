// A trace as text: a line with the version, then lines of a keyword and its values.
//
// Version 1 has only numbers. Version 2 has names, and keeps the numbers as hints.
#include "ravel/trace.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <charconv>

#include "models/thread/private_memory.hpp"
#include "ravel/limits.hpp"
#include "ravel/thread_subsystem.hpp"
#include "src/explore/trace/identity.hpp"
#include "src/explore/trace/step_names.hpp"

namespace ravel {
namespace {

constexpr std::string_view kMagic = "ravel-trace";
constexpr unsigned kVersion = 2;
constexpr unsigned kMaxTraceUnroll = 255;

constexpr std::pair<std::string_view, bool Reductions::*> kReductionNames[] = {
    {"eager-transitions", &Reductions::eager_transitions}, {"single-path", &Reductions::single_path},
    {"persistent-sets", &Reductions::persistent_sets},     {"dead-values", &Reductions::dead_values},
    {"idle-iterations", &Reductions::idle_iterations},     {"lazy-storage", &Reductions::lazy_storage},
};

std::string format_step(Step step) {
  switch (step.kind) {
    case Step::Kind::kEagerOn: return "eager-on";
    case Step::Kind::kEagerOff: return "eager-off";
    case Step::Kind::kStorage: return fmt::format("s/{}", step.response);
    case Step::Kind::kThread: break;
  }
  const std::string move = fmt::format("{}:{:x}", step.thread, step.name);
  return step.response == 0 ? move : fmt::format("{}/{}", move, step.response);
}

std::string format_numbers(std::string_view keyword, std::span<const Step> steps) {
  constexpr std::size_t kStepsPerLine = 12;
  std::string text;
  for (std::size_t n = 0; n < steps.size(); ++n) {
    if (n % kStepsPerLine == 0) text.append("\n").append(keyword);
    text.append(" ").append(format_step(steps[n]));
  }
  return text;
}

std::string format_lesson(const flat::Lesson& lesson) {
  if (lesson.kind == flat::Lesson::kJump)
    return fmt::format("\nlesson {} jumps {:#x} {:#x}", lesson.thread, lesson.address, lesson.detail);
  std::string text =
      fmt::format("\nlesson {} {}", lesson.thread, lesson.kind == flat::Lesson::kReads ? "reads" : "writes");
  for (Word bytes = lesson.detail & 0xff; bytes != 0;) {
    const int first = std::countr_zero(bytes);
    const int size = std::countr_one(bytes >> first);
    text += fmt::format(" {:#x}/{}", lesson.address + first, size);
    bytes &= ~Word{0} << (first + size);
  }
  return text;
}

std::string format_numbered_body(const Trace& trace) {
  std::string text;
  for (std::size_t thread = 0; thread < trace.lessons.size(); ++thread) {
    if (!trace.lessons[thread].empty())
      text += fmt::format("\nlessons {} {:x}", thread, fmt::join(trace.lessons[thread], " "));
  }
  return text + format_numbers("steps", trace.steps);
}

std::string format_named_body(const Trace& trace) {
  std::string text = trace.has_first_library ? "\nfirst-library" : "";
  for (const std::vector<Word>& words : trace.lessons) {
    for (const flat::Lesson& lesson : flat::Lesson::list(words)) text += format_lesson(lesson);
  }
  for (const NamedStep& step : std::span(trace.names).first(trace.steps.size())) text.append("\n").append(step.words);
  return text + fmt::format("\nfingerprint {:016x}", trace.program) + format_numbers("hints", trace.steps);
}

class TraceParser {
 public:
  explicit TraceParser(std::string_view text) : text_(text), rest_(text) {}

  Trace parse() {
    if (!next_line() || word() != kMagic)
      fail(word_, fmt::format("not a trace; one starts with '{} {}'", kMagic, kVersion));
    version_ = number(word(), ~0U);
    if (version_ == 0 || version_ > kVersion)
      fail(word_, fmt::format("this ravel reads only traces of version 1 or {}", kVersion));
    Trace trace = {.reductions = Reductions::none()};
    for (std::string_view keyword; keyword != "end";) {
      if (!next_line()) fail(rest_, "the trace is cut short; its last line should be 'end'");
      parse_line(keyword = word(), trace);
      if (!word().empty()) fail(word_, "expected the end of the line");
    }
    if (trace.model.empty()) fail(word_, "the trace names no model; expected a line such as 'model flat'");
    if (version_ > 1 && trace.identity == 0) fail(word_, "the trace names no program; expected a 'program' line");
    if (next_line()) fail(word(), "nothing may follow 'end'");
    if (version_ > 1) pair_names_with_hints(trace);
    return trace;
  }

 private:
  void parse_line(std::string_view keyword, Trace& trace) {
    if (keyword == "model") {
      trace.model = word();
    } else if (keyword == "threads") {
      trace.threads = number(word(), kMaxThreads);
    } else if (keyword == "unroll") {
      trace.unroll = word() == "none" ? kNoLoopBound : number(word_, kMaxTraceUnroll);
    } else if (keyword == "write-subsumption") {
      trace.write_subsumption = true;
    } else if (keyword == "topology") {
      trace.topology = topology(word());
    } else if (keyword == "reductions") {
      while (!word().empty()) trace.reductions.*reduction(word_) = true;
    } else if (keyword != "end") {
      version_ == 1 ? parse_numbered_line(keyword, trace) : parse_named_line(keyword, trace);
    }
  }

  void parse_numbered_line(std::string_view keyword, Trace& trace) {
    if (keyword == "program") {
      trace.program = number(word(), ~Word{0}, 16);
    } else if (keyword == "lessons") {
      std::vector<Word>& lessons = lessons_of(number(word(), kMaxThreads - 1), trace);
      while (!word().empty()) lessons.push_back(number(word_, ~Word{0}, 16));
    } else if (keyword == "steps") {
      while (!word().empty()) trace.steps.push_back(step(word_));
    } else {
      fail_keyword(keyword, "lessons, steps");
    }
  }

  void parse_named_line(std::string_view keyword, Trace& trace) {
    if (keyword == "thread" || keyword == "storage" || keyword == "eager-on" || keyword == "eager-off") {
      trace.names.push_back(named_step(keyword));
    } else if (keyword == "program") {
      trace.identity = number(word(), ~Word{0}, 16);
    } else if (keyword == "first-library") {
      trace.has_first_library = true;
    } else if (keyword == "lesson") {
      const flat::Lesson learnt = lesson();
      learnt.append_to(lessons_of(learnt.thread, trace));
    } else if (keyword == "fingerprint") {
      trace.program = number(word(), ~Word{0}, 16);
    } else if (keyword == "hints") {
      while (!word().empty()) trace.steps.push_back(step(word_));
    } else {
      fail_keyword(keyword, "first-library, lesson, thread, storage, eager-on, eager-off, fingerprint, hints");
    }
  }

  // Hints that do not go with the steps, as after an edit, are dropped.
  void pair_names_with_hints(Trace& trace) const {
    trace.steps.resize(trace.names.size());
    for (std::size_t n = 0; n < trace.names.size(); ++n) {
      Step& named = trace.names[n].step;
      if (trace.steps[n].kind == named.kind && trace.steps[n].thread == named.thread) named = trace.steps[n];
      trace.steps[n] = named;
    }
    trace.text = std::make_shared<const TraceText>(TraceText{.text = std::string(text_)});
  }

  // What the words mean is for the replay to find.
  NamedStep named_step(std::string_view keyword) {
    Step unnumbered = {Step::Kind::kStorage};
    if (keyword == "thread") {
      unnumbered = {Step::Kind::kThread, static_cast<std::uint8_t>(number(word(), kMaxThreads - 1))};
      if (word().empty() || word().empty())
        fail(word_, "expected an instruction and a kind of transition, as in 'thread 0 0x1000 commit-barrier'");
    } else if (keyword != "storage") {
      unnumbered = step(keyword);
    } else if (word().empty()) {
      fail(word_, "expected what storage does");
    }
    std::string_view last = word_;
    while (!keyword.starts_with("eager") && !word().empty()) last = word_;
    const std::string_view whole(keyword.data(), last.data() + last.size());
    return {unnumbered, trace::plain_words(whole), span_of(whole)};
  }

  static std::vector<Word>& lessons_of(std::size_t thread, Trace& trace) {
    trace.lessons.resize(std::max(trace.lessons.size(), thread + 1));
    return trace.lessons[thread];
  }

  flat::Lesson lesson() {
    const Word thread = number(word(), kMaxThreads - 1);
    if (word() == "jumps") return {flat::Lesson::kJump, thread, address(word()), address(word())};
    if (word_ != "reads" && word_ != "writes") fail(word_, "expected jumps, reads or writes");
    flat::Lesson use = {word_ == "reads" ? flat::Lesson::kReads : flat::Lesson::kWrites, thread};
    while (!word().empty() || use.detail == 0) {
      const std::size_t slash = word_.find('/');
      if (slash == std::string_view::npos) fail(word_, "expected bytes such as 0x1000/4");
      const Address first = address(word_.substr(0, slash));
      if (use.detail == 0) use.address = first / 8 * 8;
      if (first - use.address >= 8) fail(word_, "the bytes of one lesson must lie in one aligned 8-byte word");
      use.detail |= (bit(number(word_.substr(slash + 1), 8 - first % 8)) - 1) << first % 8;
    }
    return use;
  }

  Address address(std::string_view text) const {
    if (!text.starts_with("0x")) fail(text, "expected an address such as 0x1000");
    return number(text.substr(2), ~Address{0}, 16);
  }

  Topology topology(std::string_view text) const {
    try {
      return Topology::parse(text);
    } catch (const std::invalid_argument& error) {
      fail(text, fmt::format("bad topology: {}", error.what()));
    }
  }

  bool Reductions::*reduction(std::string_view name) const {
    std::vector<std::string_view> known;
    for (const auto& [spelling, member] : kReductionNames) {
      if (spelling == name) return member;
      known.push_back(spelling);
    }
    fail(name, fmt::format("unknown reduction; expected one of: {}", fmt::join(known, ", ")));
  }

  Step step(std::string_view text) const {
    if (text == "eager-on") return {Step::Kind::kEagerOn};
    if (text == "eager-off") return {Step::Kind::kEagerOff};
    const std::string_view move = text.substr(0, text.find('/'));
    const std::uint32_t response = move == text ? 0 : number(text.substr(move.size() + 1), ~0U);
    if (move == "s") return {.kind = Step::Kind::kStorage, .response = response};
    const std::size_t colon = move.find(':');
    if (colon == std::string_view::npos) fail(text, "expected a step such as 0:17, 1:20/1, s/0 or eager-off");
    return {Step::Kind::kThread, static_cast<std::uint8_t>(number(move.substr(0, colon), kMaxThreads - 1)),
            number(move.substr(colon + 1), ~0U, 16), response};
  }

  template <typename Number>
  Number number(std::string_view digits, Number most, int base = 10) const {
    Number value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
    if (error == std::errc() && end == digits.data() + digits.size() && value <= most) return value;
    fail(digits, base == 10 ? fmt::format("expected a number up to {}", most) : "expected a hexadecimal number");
  }

  // Skips blank lines and comments.
  bool next_line() {
    while (!rest_.empty()) {
      line_ = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(std::min(line_.size() + 1, rest_.size()));
      line_ = line_.substr(0, line_.find('#'));
      if (line_.find_first_not_of(kBlanks) != std::string_view::npos) return true;
    }
    return false;
  }

  std::string_view word() {
    line_.remove_prefix(std::min(line_.find_first_not_of(kBlanks), line_.size()));
    word_ = line_.substr(0, line_.find_first_of(kBlanks));
    line_.remove_prefix(word_.size());
    return word_;
  }

  SourceSpan span_of(std::string_view part) const {
    return {static_cast<std::uint32_t>(part.data() - text_.data()), static_cast<std::uint32_t>(part.size())};
  }

  [[noreturn]] void fail(std::string_view at, const std::string& cause) const { throw InputError(span_of(at), cause); }

  [[noreturn]] void fail_keyword(std::string_view keyword, std::string_view of_this_version) const {
    fail(keyword, fmt::format("unknown keyword; expected model, program, threads, unroll, write-subsumption, topology, "
                              "reductions, {} or end",
                              of_this_version));
  }

  static constexpr std::string_view kBlanks = " \t\r";

  std::string_view text_;
  std::string_view rest_;
  std::string_view line_ = text_.substr(0, 0);
  std::string_view word_ = line_;
  unsigned version_ = 0;
};

}  // namespace

Trace Trace::start(const Program& program, std::string_view model, const ExploreOptions& options) {
  return {.model = std::string(model),
          .reductions = options.reductions,
          .unroll = options.unroll,
          .topology = options.topology,
          .write_subsumption = options.write_subsumption,
          .program = fingerprint(program),
          .threads = program.threads.size(),
          .identity = trace::identity_of(program)};
}

ExploreOptions Trace::options() const {
  return {.model = model,
          .engine = Engine::kRules,
          .topology = topology,
          .write_subsumption = write_subsumption,
          .reductions = reductions,
          .unroll = unroll};
}

std::string format_trace(const Trace& trace) {
  const bool is_named = trace.identity != 0 && trace::count_named(trace) == trace.steps.size();
  std::string text = fmt::format("{} {}\nmodel {}\nprogram {:016x}\nthreads {}\nunroll {}\nreductions", kMagic,
                                 is_named ? kVersion : 1, trace.model, is_named ? trace.identity : trace.program,
                                 trace.threads, trace.unroll == kNoLoopBound ? "none" : std::to_string(trace.unroll));
  for (const auto& [name, member] : kReductionNames) {
    if (trace.reductions.*member) text.append(" ").append(name);
  }
  if (trace.topology) text += "\ntopology " + format_topology(trace.topology->queues());
  if (trace.write_subsumption) text += "\nwrite-subsumption";
  return text + (is_named ? format_named_body(trace) : format_numbered_body(trace)) + "\nend\n";
}

Trace parse_trace(std::string_view text) { return TraceParser(text).parse(); }

}  // namespace ravel
