// Cuts rows at ';' and cells at '|'. Every row must have a cell for every thread, since a short row could put an
// instruction in the wrong one.
#include "litmus/code_table.hpp"

#include <algorithm>

#include "litmus/terms.hpp"
#include "ravel/limits.hpp"

namespace ravel::litmus {
namespace {

constexpr std::string_view kConditionWords[] = {"exists", "forall", "locations", "filter", "final"};

bool starts_condition(Scanner in) {
  if (in.at_end() || in.peek() == '~') return true;
  if (in.accept_keyword("not") && (in.peek_name() == "exists" || in.peek_name() == "forall")) return true;
  return std::ranges::any_of(kConditionWords, [&](std::string_view word) { return in.accept_keyword(word); }) &&
         in.peek() != ':';
}

// The thread of each column.
std::vector<std::size_t> parse_heading(Scanner& in) {
  const std::size_t start = in.offset();
  std::vector<std::size_t> threads;
  do {
    const SourceSpan span = in.next_span();
    if (in.peek_name().ends_with(".F")) fail(span, "fault handlers are not supported");
    const std::optional<Word> thread = accept_thread_name(in);
    if (!thread) in.fail_expecting(fmt::format("a thread's name, 'P{}'", threads.size()));
    if (threads.size() == kMaxThreads) fail(span, "too many threads; the limit is {}", kMaxThreads);
    if (std::ranges::count(threads, *thread) != 0) fail(span, "P{} already has a column", *thread);
    threads.push_back(*thread);
  } while (in.accept("|"));
  if (std::ranges::max(threads) >= threads.size()) {
    fail(in.span_from(start), "the threads' numbers have a gap; expected P0 to P{}", threads.size() - 1);
  }
  if (!in.accept(";")) in.fail_expecting("'|' or ';'");
  return threads;
}

void parse_labels(Scanner& in, Column& column) {
  while (starts_name(in.peek())) {
    Scanner ahead = in;
    const std::string_view name = ahead.expect_name("a label");
    if (!ahead.accept(":")) return;
    column.labels.push_back({name, column.instructions.size(), in.span_of(name)});
    in = ahead;
  }
}

// The ';' of "LOCK; INC [x]" does not end a row.
std::size_t cell_length(std::string_view rest, const InstructionSet& isa) {
  const auto end_from = [&](std::size_t start) {
    return static_cast<std::size_t>(
        std::find_if(rest.begin() + start, rest.end(), [](char c) { return c == '|' || c == ';'; }) - rest.begin());
  };
  const std::size_t length = end_from(0);
  if (!rest.substr(length).starts_with(';') || !isa.is_prefix(trim(rest.substr(0, length)))) return length;
  const std::size_t next = rest.find_first_not_of(" \t", length + 1);
  return next != std::string_view::npos && starts_name(rest[next]) ? end_from(next) : length;
}

void parse_cell(Scanner& in, const InstructionSet& isa, Column& column) {
  parse_labels(in, column);
  const std::size_t length = cell_length(in.rest(), isa);
  if (length == 0) return;
  const std::string_view text = trim(in.advance(length));
  const SourceSpan span = in.span_of(text);
  if (column.instructions.size() == kMaxInstructionsPerThread) {
    fail(span, "too many instructions in one thread; the limit is {}", kMaxInstructionsPerThread);
  }
  column.instructions.push_back({text, span.offset});
}

void parse_row(Scanner& in, const InstructionSet& isa, const std::vector<std::size_t>& threads,
               std::vector<Column>& columns) {
  const std::string_view rest = in.rest();
  const auto first_line = [&] { return in.span_of(trim(rest.substr(0, rest.find('\n')))); };
  std::size_t cells = 0;
  do {
    if (cells == threads.size()) {
      fail(first_line(), "this row has too many columns, or lacks its ';'; expected {}", threads.size());
    }
    parse_cell(in, isa, columns[threads[cells++]]);
  } while (in.accept("|"));
  if (!in.accept(";")) {
    fail(first_line(),
         "expected a row that ends in ';', or one of 'exists', '~exists', 'forall', 'locations', 'filter'");
  }
  if (cells != threads.size()) fail(first_line(), "this row has too few columns; expected {}", threads.size());
}

}  // namespace

std::vector<Column> parse_code_table(Scanner& in, const InstructionSet& isa) {
  constexpr std::size_t kUsualLength = 16;
  const std::vector<std::size_t> threads = parse_heading(in);
  std::vector<Column> columns(threads.size());
  for (Column& column : columns) column.instructions.reserve(kUsualLength);
  while (!starts_condition(in)) parse_row(in, isa, threads, columns);
  return columns;
}

}  // namespace ravel::litmus
