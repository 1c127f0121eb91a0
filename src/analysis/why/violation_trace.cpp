#include "src/analysis/why/violation_trace.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>
#include <tuple>

#include "elf/layout.hpp"
#include "src/analysis/why/drawing.hpp"
#include "src/analysis/why/reordering.hpp"
#include "src/core/strings.hpp"

namespace ravel {
namespace {

constexpr std::size_t kMaxOrderedAccesses = 600;
constexpr std::size_t kMaxTraceRows = 40;
constexpr std::size_t kMaxReorderings = 5;
constexpr std::string_view kNothingReordered = "No access needs to be reordered for this.\n";

bool is_access(const Event& event) {
  return event.thread && (event.kind == Event::Kind::kRead || event.kind == Event::Kind::kWrite);
}

// The library functions whose accesses are the program's own business.
bool works_on_programs_data(std::string_view function) {
  const auto mentions = [&](std::string_view part) { return function.find(part) != std::string_view::npos; };
  return function.empty() ||
         std::ranges::any_of(std::array{"mem", "str", "stp", "bcmp", "bzero", "realloc", "__aarch64_", "__atomic_"},
                             mentions);
}

std::optional<ThreadId> thread_controlled_by(const Event& event) {
  const std::optional<ThreadId> owner = elf::owner_of(event.footprint.address);
  return owner && event.footprint.address < elf::area_of(*owner) + elf::kControlSize ? owner : std::nullopt;
}

// "std::thread::join" for its mangled name, and "printf" for its fortified form.
std::string short_function_name(std::string_view function) {
  if (function.starts_with("__") && function.ends_with("_chk")) function = function.substr(2, function.size() - 6);
  const std::string name = elf::demangle(std::string(function));
  return name.starts_with("std::thread::_M_start") ? "std::thread" : name.substr(0, name.find('('));
}

// A line of the trace: an access, the two halves of an atomic, or a library call.
struct TraceRow {
  std::size_t event = 0;
  std::optional<std::size_t> write;  // Of an atomic.
  std::string_view mark;

  std::size_t last() const { return write.value_or(event); }
};

// What an executable calls things, with either library.
struct Source {
  Architecture architecture;
  std::function<std::string(Footprint)> name_of;
  std::function<const elf::DebugInfo&(Address)> debug_at;
  std::function<std::string_view(const Event&)> function_of;
  std::function<bool(Address)> is_librarys = [](Address) { return false; };  // Of data.
};

class TraceWriter {
 public:
  TraceWriter(const Violation& violation, const Source& source)
      : violation_(violation), events_(violation.execution.events), source_(source) {}

  std::string write() {
    const std::vector<std::size_t> shared = shared_accesses();
    const absl::flat_hash_set<std::size_t> shown = worth_showing(shared);
    for (const std::size_t index : explaining_order(violation_.execution, shared, source_.architecture)) {
      if (shown.contains(index)) add_row(index);
    }
    const std::string reorderings = find_reorderings();
    return table() + reorderings;
  }

 private:
  // Those to bytes that one thread writes and another uses. In a hang, also what each thread was last looking at.
  std::vector<std::size_t> shared_accesses() const {
    absl::flat_hash_map<ThreadId, std::size_t> last_read;
    for (std::size_t i = 0; i < events_.size() && violation_.kind == Violation::Kind::kHang; ++i) {
      const Event& event = events_[i];
      if (!event.thread || event.kind != Event::Kind::kRead) continue;
      if (elf::owner_of(event.footprint.address) != event.thread) last_read[*event.thread] = i;
    }
    std::vector<bool> is_shared = shared_events(violation_.execution);
    for (const auto& [thread, index] : last_read) is_shared[index] = true;
    std::vector<std::size_t> shared;
    for (std::size_t i = 0; i < events_.size(); ++i) {
      if (is_shared[i] && is_access(events_[i])) shared.push_back(i);
    }
    return latest_of_each_thread(shared);
  }

  std::vector<std::size_t> latest_of_each_thread(const std::vector<std::size_t>& accesses) const {
    if (accesses.size() <= kMaxOrderedAccesses) return accesses;
    const std::size_t quota = kMaxOrderedAccesses / (*events_[accesses.back()].thread + 1);
    std::vector<std::size_t> kept;
    for (std::size_t i = 0; i < accesses.size(); ++i) {
      if (i + quota >= accesses.size() || events_[accesses[i + quota]].thread != events_[accesses[i]].thread) {
        kept.push_back(accesses[i]);
      }
    }
    return kept;
  }

  std::string_view function_of(const Event& event) const { return source_.function_of(event); }

  // Rust's runtime is in the executable, with lines of its own. What it does to the heap may be to the program's data.
  bool is_runtimes(const Event& event) const {
    if (process::kHeaps.holds(event.footprint.address)) return false;
    const elf::SourceLine line = source_.debug_at(event.span.offset).line_at(event.span.offset);
    return (line.file.ends_with(".rs") && !line.is_users()) ||
           source_.name_of(event.footprint).starts_with("std::panicking");
  }

  // The start and end of a thread, what C++ does to run one, and what an allocation writes around its block.
  bool is_machinery(const Event& event) const {
    if (elf::owner_of(event.instruction) || value_of(event).starts_with("&vtable for ")) return true;
    const std::string_view function = function_of(event);
    if (violation_.has_real_library) {
      const bool manages_threads = function.starts_with("thrd_") || function == "pthread_create" ||
                                   function == "pthread_join" || function == "pthread_exit" ||
                                   function == "pthread_detach";
      const std::optional<ThreadId> thread = thread_controlled_by(event);
      const bool is_wake_up = thread && event.footprint.address == elf::area_of(*thread) + elf::kWakeWord;
      if (event.span.length == 0 || process::kFutexQueues.holds(event.footprint.address) || is_wake_up) return true;
      if (manages_threads || thread) return !thread || thread == event.thread;
      if (is_runtimes(event)) return true;
    }
    if (function.starts_with("_Zn") || function.ends_with("memalign") ||
        (function.ends_with("alloc") && function != "realloc"))
      return true;
    return function.starts_with("_ZNSt6thread") && !thread_controlled_by(event);
  }

  // A library call, or a run of equal reads, is shown by its last access.
  absl::flat_hash_set<std::size_t> worth_showing(std::vector<std::size_t> shared) const {
    absl::flat_hash_set<std::size_t> shown;
    if (violation_.has_real_library)
      std::erase_if(shared, [&](std::size_t index) { return is_machinery(events_[index]); });
    for (std::size_t i = 0; i < shared.size(); ++i) {
      const Event& event = events_[shared[i]];
      if (is_machinery(event)) continue;
      const Event* next = i + 1 < shared.size() ? &events_[shared[i + 1]] : nullptr;
      if (next != nullptr && next->thread == event.thread && next->span.offset == event.span.offset) {
        const bool repeats =
            next->kind == event.kind && next->footprint == event.footprint && next->value == event.value;
        const bool is_next_call =
            next->instance != event.instance && next->footprint != event.footprint &&
            (violation_.has_real_library ? next->instruction == event.instruction && thread_controlled_by(event)
                                         : next->instruction <= event.instruction);
        if (works_on_programs_data(function_of(event)) ? repeats : !is_next_call) continue;
      }
      shown.insert(shared[i]);
    }
    return shown;
  }

  void add_row(std::size_t index) {
    const Event& event = events_[index];
    if (!rows_.empty() && event.kind == Event::Kind::kWrite && event.access.atomicity != Atomicity::kPlain) {
      const Event& previous = events_[rows_.back().event];
      if (!rows_.back().write && previous.kind == Event::Kind::kRead && previous.thread == event.thread &&
          previous.footprint == event.footprint && previous.access.atomicity == event.access.atomicity) {
        rows_.back().write = index;
        return;
      }
    }
    rows_.push_back({index});
  }

  bool writes(const TraceRow& row) const { return events_[row.last()].kind == Event::Kind::kWrite; }

  // The first row from `first` to `last` in which another thread conflicts with row `subject`, or else `last`.
  std::size_t first_conflict(std::size_t subject, std::size_t first, std::size_t last) const {
    const Event& event = events_[rows_[subject].event];
    const auto conflicts = [&](const TraceRow& row) {
      const Event& other = events_[row.event];
      return other.thread != event.thread && (writes(row) || writes(rows_[subject])) &&
             other.footprint.overlaps(event.footprint);
    };
    return static_cast<std::size_t>(std::find_if(&rows_[first], &rows_[last], conflicts) - rows_.data());
  }

  // From each row that overtakes to the one that it overtakes. Where several overtake one, the write that another
  // thread sees first stands for all, or else a read.
  std::map<std::size_t, std::size_t> overtakings(bool only_visible) const {
    std::map<std::size_t, std::size_t> pairs;
    for (std::size_t late = 0; late < rows_.size(); ++late) {
      const Event& overtaken = events_[rows_[late].event];
      std::set<std::tuple<bool, std::size_t, std::size_t>> ranked;
      for (std::size_t early = 0; early < late; ++early) {
        const Event& overtaking = events_[rows_[early].event];
        if (overtaken.thread != overtaking.thread || overtaken.instance >= overtaking.instance) continue;
        const std::size_t seen = first_conflict(early, early, late);
        if (only_visible && (seen == late || first_conflict(late, early, late) == late)) continue;
        ranked.emplace(!writes(rows_[early]), seen, early);
      }
      if (!ranked.empty()) pairs.emplace(std::get<2>(*ranked.begin()), late);
    }
    return pairs;
  }

  std::string find_reorderings() {
    std::map<std::size_t, std::size_t> pairs = overtakings(true);
    if (pairs.empty()) pairs = overtakings(false);
    if (pairs.empty()) return rows_.empty() ? "" : std::string(kNothingReordered);
    std::vector<std::string> sentences;
    for (const auto& [early, late] : pairs) {
      const std::string sentence = printable(fmt::format("Reordered: thread {}'s {} took effect before its earlier {}.",
                                                         *events_[rows_[early].event].thread,
                                                         phrase(rows_[early].last()), phrase(rows_[late].last())));
      if (std::ranges::count(sentences, sentence) != 0 || sentences.size() == kMaxReorderings) continue;
      sentences.push_back(sentence);
      rows_[early].mark = "  <- early";
      rows_[late].mark = "  <- late";
    }
    return fmt::format("{}\n", fmt::join(sentences, "\n"));
  }

  // Whether the thread has got no further than this read.
  bool waits_at(std::size_t index) const {
    if (violation_.thread == kMaxThreads) return false;  // It is of an earlier time, which all threads got through.
    const Event& event = events_[index];
    const auto is_asleep = [&](const Event& later) {
      const Word wake_word = elf::area_of(*event.thread) + elf::kWakeWord;
      return later.thread == event.thread && later.footprint.address == wake_word &&
             later.span.offset == event.span.offset;
    };
    const auto follows = [&](const Event& later) {
      return later.thread == event.thread && is_access(later) && !is_asleep(later);
    };
    return (event.kind == Event::Kind::kRead || std::ranges::any_of(std::span(events_).subspan(index), is_asleep)) &&
           (violation_.kind == Violation::Kind::kHang || event.thread != violation_.thread) &&
           std::ranges::none_of(std::span(events_).subspan(index + 1), follows);
  }

  std::string place_of(const Event& event) const {
    const elf::DebugInfo& debug = source_.debug_at(event.span.offset);
    const elf::SourceLine line = debug.line_at(event.span.offset);
    if (line.line == 0) return debug.position_of(event.span.offset);
    return fmt::format("{}:{}", line.file.substr(line.file.starts_with('/') ? line.file.rfind('/') + 1 : 0), line.line);
  }

  std::string variable_of(const Event& event) const {
    const std::string name = source_.name_of(event.footprint);
    return name.empty() ? fmt::format("{:#x}", event.footprint.address) : name;
  }

  std::string value_of(const Event& event) const {
    if (event.footprint.size == 8) {
      if (const std::string name = source_.name_of({event.value, 0}); !name.empty()) return "&" + name;
    }
    const auto number = static_cast<std::int64_t>(sign_extend(event.value, 8 * event.footprint.size));
    if (number < 0 && number > -100) return std::to_string(number);
    return event.value < 0x10000 ? std::to_string(event.value) : fmt::format("{:#x}", event.value);
  }

  // A call on a condition variable is about that, whatever it accesses last.
  const Event& subject_of(const Event& last) const {
    const std::string_view function = function_of(last);
    if (function.find("cond") == std::string_view::npos && !function.starts_with("cnd_")) return last;
    for (const Event* event = &last; event != events_.data() && event->span.offset == last.span.offset; --event) {
      if (event->footprint.size == 8 && event->access.atomicity != Atomicity::kPlain && !thread_controlled_by(*event))
        return *event;
    }
    return last;
  }

  std::string call_of(const Event& last) const {
    const Event& event = subject_of(last);
    if (function_of(event) == "syscall") return "futex";
    const std::optional<ThreadId> thread = thread_controlled_by(event);
    const std::string object = thread                                         ? fmt::format("thread {}", *thread)
                               : source_.is_librarys(event.footprint.address) ? ""
                                                                              : variable_of(event);
    return fmt::format("{}({})", short_function_name(function_of(event)), object);
  }

  std::string phrase(std::size_t index) const {
    const Event& event = events_[index];
    if (!works_on_programs_data(function_of(event))) return fmt::format("{} ({})", call_of(event), place_of(event));
    return fmt::format("{} {} ({})", event.kind == Event::Kind::kRead ? "read of" : "write to", variable_of(event),
                       place_of(event));
  }

  // It never takes place, so it has no value.
  bool is_bad_access(const TraceRow& row) const {
    const Event& event = events_[row.event];
    return violation_.has_real_library && violation_.kind == Violation::Kind::kBadAddress &&
           event.thread == violation_.thread && event.span.offset == violation_.span.offset &&
           violation_.cause.find(fmt::format(" at {:#x},", event.footprint.address)) != std::string::npos &&
           std::ranges::none_of(std::span(events_).subspan(row.last() + 1), [&](const Event& later) {
             return later.thread == event.thread && later.footprint == event.footprint;
           });
  }

  std::string action_of(const TraceRow& row) const {
    const Event& event = events_[row.event];
    if (const auto other = thread_controlled_by(event);
        other && violation_.has_real_library && function_of(event).empty())
      return fmt::format("{} thread {}", event.kind == Event::Kind::kWrite ? "start" : "join", *other);
    if (!works_on_programs_data(function_of(event))) return (waits_at(row.event) ? "waits in " : "") + call_of(event);
    if (is_bad_access(row)) return fmt::format("{} {}", writes(row) ? "write" : "read", variable_of(event));
    const Event& last = events_[row.last()];
    std::string text = row.write
                           ? fmt::format("update {} from {} to {}", variable_of(event), value_of(event), value_of(last))
                           : fmt::format("{} {} = {}", event.kind == Event::Kind::kRead ? "read" : "write",
                                         variable_of(event), value_of(event));
    if (source_.architecture == Architecture::kX86) return text;
    if (event.access.acquire != Strength::kNone) text += ", acquire";
    return last.access.release != Strength::kNone ? text + ", release" : text;
  }

  // What the thread that hangs or faults was doing, if no row shows that because it concerns no shared write.
  std::string missing_ending() const {
    const auto is_there = [&](const TraceRow& row) {
      return events_[row.event].thread == violation_.thread && events_[row.event].span.offset == violation_.span.offset;
    };
    if (!violation_.has_real_library || rows_.empty() || std::ranges::any_of(rows_, is_there)) return "";
    if (violation_.kind == Violation::Kind::kHang) return "waits here";
    const std::string& cause = violation_.cause;
    const std::size_t at = cause.find(" at 0x");
    if (violation_.kind != Violation::Kind::kBadAddress || at == std::string::npos) return "";
    const Event access = {.footprint = {std::strtoull(&cause[at + 4], nullptr, 16), 1}};
    return fmt::format("{} {}", cause.find(" write ") < at ? "write" : "read", variable_of(access));
  }

  std::string table() const {
    const Event end = {.thread = violation_.thread, .span = violation_.span};
    const std::string ending = missing_ending();
    std::size_t width = ending.empty() ? 0 : place_of(end).size();
    for (const TraceRow& row : rows_) width = std::max(width, place_of(events_[row.event]).size());
    std::string text;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const TraceRow& row = rows_[i];
      if (row.mark.empty() && i + kMaxTraceRows < rows_.size()) {
        if (!text.ends_with("...\n")) text += "  ...\n";
        continue;
      }
      text += printable(fmt::format("  thread {}  {:{}}  {}{}", *events_[row.event].thread,
                                    place_of(events_[row.event]), width, action_of(row), row.mark)) +
              "\n";
    }
    if (ending.empty()) return text;
    return text + printable(fmt::format("  thread {}  {:{}}  {}", violation_.thread, place_of(end), width, ending)) +
           "\n";
  }

  const Violation& violation_;
  const std::vector<Event>& events_;
  const Source& source_;
  std::vector<TraceRow> rows_;
};

// Word `n` of what the model of __assert_fail has recorded.
std::optional<Word> assertion_word(const Violation& violation, Word n) {
  const Footprint word{elf::area_of(violation.thread) + elf::kAssertionWords + 8 * n, 8};
  const auto found = std::ranges::find_if(violation.execution.events, [&](const Event& event) {
    return event.thread && event.kind == Event::Kind::kWrite && event.footprint == word;
  });
  return found == violation.execution.events.end() ? std::nullopt : std::optional(found->value);
}

std::string headline(const Violation& violation, const std::string& position, std::string cause) {
  if (!cause.starts_with("thread ")) cause = fmt::format("thread {}: {}", violation.thread, cause);
  return printable(position + ": " + cause);
}

// Each line is set off, so that none can pass for one of the report's own.
std::string quote_output(std::string_view output) {
  std::string text = output.empty() ? "" : "The program printed:\n";
  while (!output.empty()) {
    text += "  | ";
    std::string line;
    for (const char c : take_line(output)) {
      const auto byte = static_cast<unsigned char>(c);
      line += byte == '\t' ? "\\t" : byte < ' ' || byte == 0x7f ? fmt::format("\\x{:02x}", byte) : std::string(1, c);
    }
    text += printable(line) + '\n';
  }
  return text;
}

}  // namespace

std::string violation_headline(const Violation& violation, const CompiledProgram& program) {
  std::string position = program.debug->position_of(violation.span.offset);
  std::string cause = violation.cause;
  const std::optional<std::string> text = program.image->string_at(assertion_word(violation, 0).value_or(0));
  const std::optional<std::string> file = program.image->string_at(assertion_word(violation, 1).value_or(0));
  const std::optional<Word> line = assertion_word(violation, 2);
  if (violation.kind == Violation::Kind::kFailure && text && file && line) {
    cause = fmt::format("assertion '{}' fails", *text);
    if (program.debug->line_at(violation.span.offset).line != *line) position = fmt::format("{}:{}", *file, *line);
  }
  return headline(violation, position, cause);
}

std::string violation_headline(const Violation& violation, const elf::Executable& process) {
  const Address site = violation.span.offset;
  const elf::SourceLine line = process.objects.debug_at(site).line_at(site);
  if (!violation.position.empty() && !violation.position.ends_with(fmt::format(":{}", line.line)))
    return headline(violation, violation.position, violation.cause);
  // Once main has returned, no line is the program's.
  return headline(violation, line.function == "_start" ? process.options.arguments[0] : process.position_of(site),
                  violation.cause);
}

std::string violation_trace(const Violation& violation, const CompiledProgram& program) {
  const Source source = {program.test.program.architecture,
                         [&](Footprint bytes) { return program.debug->name_of(bytes); },
                         [&](Address) -> const elf::DebugInfo& { return *program.debug; },
                         [&](const Event& event) { return program.library_function(event.span.offset); }};
  return violation_headline(violation, program) + "\n" + TraceWriter(violation, source).write();
}

std::string violation_trace(const Violation& violation, const elf::Executable& process) {
  const Source source = {process.options.processor.architecture,
                         [&](Footprint bytes) { return process.name_of(bytes); },
                         [&](Address site) -> const elf::DebugInfo& { return process.objects.debug_at(site); },
                         [](const Event& event) -> std::string_view { return event.name; },
                         [&](Address data) {
                           const elf::Object* const object = process.objects.at(data);
                           return object != nullptr && object->is_systems;
                         }};
  std::string text = violation_headline(violation, process) + "\n";
  for (const Execution& earlier : violation.earlier) {
    const std::string part =
        TraceWriter({.thread = kMaxThreads, .execution = earlier, .has_real_library = true}, source).write();
    text += part.substr(0, part.rfind(kNothingReordered));
  }
  const bool has_reordering = text.find("\nReordered: ") != std::string::npos;
  const std::string last = TraceWriter(violation, source).write();
  return text + last.substr(0, has_reordering ? last.rfind(kNothingReordered) : last.size()) +
         quote_output(violation.output);
}

}  // namespace ravel
