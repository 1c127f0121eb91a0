// A trace as text: a line with the version, then lines of a keyword and its values.
#include "ravel/trace.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>

#include "ravel/limits.hpp"
#include "ravel/thread_subsystem.hpp"
#include "src/explore/trace/replay.hpp"

namespace ravel {
namespace {

constexpr std::string_view kMagic = "ravel-trace";
constexpr unsigned kVersion = 1;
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

class TraceParser {
 public:
  explicit TraceParser(std::string_view text) : text_(text), rest_(text) {}

  Trace parse() {
    if (!next_line() || word() != kMagic)
      fail(word_, fmt::format("not a trace; one starts with '{} {}'", kMagic, kVersion));
    if (number(word(), ~0U) != kVersion)
      fail(word_, fmt::format("this ravel reads only traces of version {}", kVersion));
    Trace trace = {.reductions = Reductions::none()};
    for (std::string_view keyword; keyword != "end";) {
      if (!next_line()) fail(rest_, "the trace is cut short; its last line should be 'end'");
      parse_line(keyword = word(), trace);
      if (!word().empty()) fail(word_, "expected the end of the line");
    }
    if (trace.model.empty()) fail(word_, "the trace names no model; expected a line such as 'model flat'");
    if (next_line()) fail(word(), "nothing may follow 'end'");
    return trace;
  }

 private:
  void parse_line(std::string_view keyword, Trace& trace) {
    if (keyword == "model") {
      trace.model = word();
    } else if (keyword == "program") {
      trace.program = number(word(), ~Word{0}, 16);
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
    } else if (keyword == "lessons") {
      const std::size_t thread = number(word(), kMaxThreads - 1);
      trace.lessons.resize(std::max(trace.lessons.size(), thread + 1));
      while (!word().empty()) trace.lessons[thread].push_back(number(word_, ~Word{0}, 16));
    } else if (keyword == "steps") {
      while (!word().empty()) trace.steps.push_back(step(word_));
    } else if (keyword != "end") {
      fail(keyword,
           "unknown keyword; expected model, program, threads, unroll, write-subsumption, topology, reductions, "
           "lessons, steps "
           "or end");
    }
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

  [[noreturn]] void fail(std::string_view at, const std::string& cause) const {
    throw InputError({static_cast<std::uint32_t>(at.data() - text_.data()), static_cast<std::uint32_t>(at.size())},
                     cause);
  }

  static constexpr std::string_view kBlanks = " \t\r";

  std::string_view text_;
  std::string_view rest_;
  std::string_view line_ = text_.substr(0, 0);
  std::string_view word_ = line_;
};

}  // namespace

Trace Trace::start(const Program& program, std::string_view model, const ExploreOptions& options) {
  return {.model = std::string(model),
          .reductions = options.reductions,
          .unroll = options.unroll,
          .topology = options.topology,
          .write_subsumption = options.write_subsumption,
          .program = fingerprint(program),
          .threads = program.threads.size()};
}

ExploreOptions Trace::options() const {
  return {.model = model,
          .engine = Engine::kRules,
          .topology = topology,
          .write_subsumption = write_subsumption,
          .reductions = reductions,
          .unroll = unroll};
}

// As the first release numbered them. Those that it lacked come last.
static Word stored_number(Op op) {
  const auto number = static_cast<Word>(op);
  if (op == Op::kFloat || op == Op::kSystem) return number + 256;
  return number - (op > Op::kFloat ? 1 : 0) - (op > Op::kSystem ? 1 : 0);
}

// FNV-1a, over words. Traces store it, so it may change only with their version.
static Word fingerprint(const Program& program, std::size_t registers) {
  constexpr Word kPrime = 0x100000001b3;
  Word hash = 0xcbf29ce484222325;
  const auto add = [&](Word word) { hash = (hash ^ word ^ word >> 32) * kPrime; };
  add(static_cast<Word>(program.architecture));
  for (const Thread& thread : program.threads) {
    add(thread.text.address);
    std::ranges::for_each(std::span(thread.registers).first(std::min(registers, thread.registers.size())), add);
    for (const Instruction& instruction : thread.code) {
      for (const MicroOp& op : instruction.ops) {
        for (const Word field :
             {stored_number(op.op), Word{op.size}, op.immediate, static_cast<Word>(op.access.acquire),
              static_cast<Word>(op.access.release), static_cast<Word>(op.access.atomicity)}) {
          add(field);
        }
      }
    }
  }
  for (const Region& region : program.memory) {
    add(region.address);
    std::ranges::for_each(region.bytes, add);
    if (region.fill != 0) add(region.fill);
    // Adding a zero only multiplies.
    for (Word zeros = region.zeros, factor = kPrime; zeros != 0; zeros /= 2, factor *= factor)
      hash *= zeros % 2 != 0 ? factor : 1;
  }
  return hash;
}

Word fingerprint(const Program& program) { return fingerprint(program, kMaxRegisters); }

// Traces are stored from when an executable's threads had at most 63 registers: only as many vectors as the program
// mentioned.
const Program& trace::program_of(const Trace& trace, const Program& program) {
  const Program* const earlier =
      program.shared_code && !is_trace_of(trace, program) ? program.shared_code->as_first_released() : nullptr;
  return earlier != nullptr ? *earlier : program;
}

bool trace::is_trace_of(const Trace& trace, const Program& program) {
  if (trace.program == fingerprint(program)) return true;
  for (std::size_t registers = 63; program.shared_code && registers > 0; --registers) {
    if (trace.program == fingerprint(program, registers)) return true;
  }
  return false;
}

std::string format_trace(const Trace& trace) {
  constexpr std::size_t kStepsPerLine = 12;
  std::string text =
      fmt::format("{} {}\nmodel {}\nprogram {:016x}\nthreads {}\nunroll {}\nreductions", kMagic, kVersion, trace.model,
                  trace.program, trace.threads, trace.unroll == kNoLoopBound ? "none" : std::to_string(trace.unroll));
  for (const auto& [name, member] : kReductionNames) {
    if (trace.reductions.*member) text.append(" ").append(name);
  }
  if (trace.topology) text += "\ntopology " + format_topology(trace.topology->queues());
  if (trace.write_subsumption) text += "\nwrite-subsumption";
  for (std::size_t thread = 0; thread < trace.lessons.size(); ++thread) {
    if (!trace.lessons[thread].empty())
      text += fmt::format("\nlessons {} {:x}", thread, fmt::join(trace.lessons[thread], " "));
  }
  for (std::size_t n = 0; n < trace.steps.size(); ++n) {
    text.append(n % kStepsPerLine == 0 ? "\nsteps " : " ").append(format_step(trace.steps[n]));
  }
  return text + "\nend\n";
}

Trace parse_trace(std::string_view text) { return TraceParser(text).parse(); }

}  // namespace ravel
