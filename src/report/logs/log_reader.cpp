#include "src/report/logs/log_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace ravel::logs {
namespace {

constexpr std::string_view kUnder = " under ";

// "Proved NAME under MODEL: ...", "Failed NAME under MODEL" or "Incomplete NAME under MODEL: ...".
bool starts_proof(std::string_view line) {
  const bool is_undecided = line.starts_with("Incomplete ") && line.find(": no failure") != std::string_view::npos;
  return (is_undecided || line.starts_with("Proved ") || line.starts_with("Failed ")) &&
         line.find(kUnder) != std::string_view::npos;
}

bool starts_block(std::string_view line) { return line.starts_with("Test ") || starts_proof(line); }

bool starts_states(std::string_view line) {
  const std::string_view key = take_word(line);
  return (key == "States" && parse_number(trim(line))) || (key == "Histogram" && line.ends_with(" states)"));
}

InputError states_of_no_test(std::string_view log, std::string_view line) {
  return {span_in(log, line),
          "these states belong to no test; expected a line that starts with 'Test NAME' before them"};
}

// litmus7 puts a banner, and then the next test's source, after a block.
bool ends_block(std::string_view line) { return starts_block(line) || line.starts_with("%%%%"); }

class BlockReader {
 public:
  BlockReader(std::string_view log, std::string_view text) : log_(log), rest_(text), block_{.text = trim(text)} {}

  // Empty if the text only happens to start with "Test".
  std::optional<Block> read() && {
    const std::string_view heading = take_line(rest_);
    if (starts_proof(heading)) return read_proof(heading);
    read_heading(heading);
    while (!rest_.empty()) read_line(trim(take_line(rest_)));
    if (block_.has_states || block_.is_ok) return std::move(block_);
    if (!block_.kind) return std::nullopt;
    fail(heading, "this test has no result; expected 'States N', 'Histogram (N states)', 'Ok' or 'No' after it");
  }

 private:
  [[noreturn]] void fail(std::string_view culprit, const std::string& cause) const {
    throw InputError(span_in(log_, culprit), cause);
  }

  Block read_proof(std::string_view heading) {
    const std::string_view verdict = take_word(heading);
    block_.name = heading.substr(0, heading.rfind(kUnder));
    block_.kind = Kind::kRequired;
    block_.is_proof = true;
    if (verdict == "Incomplete") {
      block_.coverage = Coverage::kCut;
    } else {
      block_.is_ok = verdict == "Proved";
    }
    return std::move(block_);
  }

  void read_heading(std::string_view line) {
    constexpr std::string_view kSuffix = ".litmus";
    take_word(line);
    block_.name = take_word(line);
    if (block_.name.ends_with(kSuffix)) block_.name.remove_suffix(kSuffix.size());
    block_.kind = parse_kind(take_word(line));
  }

  void read_line(std::string_view line) {
    std::string_view rest = line;
    std::string_view key = take_word(rest);
    if (key == "Loop") {
      block_.coverage = std::max(block_.coverage, Coverage::kLoopBound);
      key = take_word(rest);
    }
    if ((key == "States" || key == "Histogram") && !block_.has_states) {
      block_.is_histogram = key == "Histogram";
      read_states(line, take_word(rest));
    } else if (starts_states(line)) {
      throw states_of_no_test(log_, line);
    } else if ((key == "Ok" || key == "No") && (rest.empty() || rest.starts_with('(')) && !block_.is_ok) {
      block_.is_ok = key == "Ok";
    } else if (key == "Condition") {
      read_condition(rest);
    } else if (key == "Observation") {
      take_word(rest);
      block_.observation = take_word(rest);
    } else if (key == "Time") {
      take_word(rest);
      std::from_chars(rest.data(), rest.data() + rest.size(), block_.seconds.emplace());
    } else if (key == "Model") {
      block_.models = {rest};
    } else if (key.starts_with("Hash=")) {
      block_.hash = key;
    } else if (key == "Trace") {
      const std::size_t end = rest.find(".trace");
      const std::string_view file = rest.substr(0, end == std::string_view::npos ? end : end + 6);
      block_.traces.emplace(trim(rest.substr(file.size())), file);
    } else if (key == "Incomplete" && line.find(" random traces ") != std::string_view::npos) {
      take_word(rest);
      const Word count = parse_number(take_word(rest)).value_or(0);
      block_.samples[rest] += count;
      block_.coverage = std::max(block_.coverage, has_one_reason(line) ? Coverage::kSample : Coverage::kCut);
    } else if (key == "Flag" || key == "Incomplete" || key == "Violation") {
      block_.remarks.insert(line);
      block_.has_violation |= key == "Violation";
      const bool is_about_loops = block_.coverage == Coverage::kLoopBound && has_one_reason(line);
      if (key == "Incomplete" && !is_about_loops) block_.coverage = Coverage::kCut;
    }
  }

  // ravel joins the reasons for a cut with "and".
  static bool has_one_reason(std::string_view line) { return line.find(" and ") == std::string_view::npos; }

  void read_states(std::string_view heading, std::string_view number) {
    if (number.starts_with('(')) number.remove_prefix(1);
    const std::optional<Word> count = parse_number(number);
    if (!count) fail(heading, "expected the number of states, as in 'States 4' or 'Histogram (4 states)'");
    block_.has_states = true;
    for (Word found = 0; found < *count; ++found) {
      if (rest_.empty() || !read_state(trim(take_line(rest_)), *count == 1)) {
        fail(heading, fmt::format("only {} of these states follow; expected lines such as '0:X1=1; x=2;'", found));
      }
    }
  }

  // The one state of a test that shows no place is an empty line.
  bool read_state(std::string_view line, bool may_be_empty) {
    Sighting sighting;
    const std::size_t mark = line.find_first_not_of("0123456789 \t");
    if (mark != std::string_view::npos && (line.substr(mark, 2) == ":>" || line.substr(mark, 2) == "*>")) {
      sighting.count = parse_number(trim(line.substr(0, mark))).value_or(0);
      sighting.is_starred = line[mark] == '*';
      line.remove_prefix(mark + 2);
    }
    line = trim(line.substr(0, line.find("via \"")));
    if (line.empty() ? !may_be_empty : !line.ends_with(';')) return false;
    sighting.spelling = line;
    block_.is_hexadecimal |= line.find("=0x") != std::string_view::npos || line.find("{0x") != std::string_view::npos;
    const auto [known, is_new] = block_.states.emplace(canonical_state(line), sighting);
    if (!is_new) known->second.count += sighting.count;
    return true;
  }

  // Old logs break a long condition after an operator.
  void read_condition(std::string_view text) {
    while ((text.ends_with("\\/") || text.ends_with("/\\")) && !rest_.empty()) {
      const std::string_view next = take_line(rest_);
      text = trim({text.data(), next.data() + next.size()});
      if (trim(next).empty()) break;
    }
    for (const std::string_view suffix : {" is validated", " is not validated", " is NOT validated"}) {
      if (text.ends_with(suffix)) text.remove_suffix(suffix.size());
    }
    block_.condition = text;
  }

  std::string_view log_;
  std::string_view rest_;
  Block block_;
};

// From `heading`, which has just been taken from `rest`, to the end of its block.
std::string_view take_block(std::string_view heading, std::string_view& rest) {
  for (std::string_view ahead = rest; !ahead.empty() && !ends_block(take_line(ahead));) rest = ahead;
  return {heading.data(), rest.data()};
}

}  // namespace

std::optional<Kind> parse_kind(std::string_view word) {
  if (word == "Allow" || word == "Allowed") return Kind::kAllowed;
  if (word == "Forbid" || word == "Forbidden") return Kind::kForbidden;
  if (word == "Require" || word == "Required") return Kind::kRequired;
  return std::nullopt;
}

std::string_view spell(Kind kind) {
  constexpr std::string_view kWords[] = {"Allowed", "Forbidden", "Required"};
  return kWords[static_cast<std::size_t>(kind)];
}

Places Block::places() const {
  Places names;
  if (states.empty()) return names;
  for (const auto& [place, value] : split_state(states.begin()->first)) {
    if (!value.empty()) names.emplace(place);
  }
  return names;
}

Log read_log(std::string_view text) {
  Log log;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = take_line(rest);
    try {
      if (starts_states(line)) throw states_of_no_test(text, line);
      if (!starts_block(line)) continue;
      if (std::optional<Block> block = BlockReader(text, take_block(line, rest)).read()) {
        log.blocks.push_back(std::move(*block));
      }
    } catch (const InputError& error) {
      if (log.errors.size() < kMaxLogErrors) log.errors.push_back(error);
    }
  }
  return log;
}

}  // namespace ravel::logs
