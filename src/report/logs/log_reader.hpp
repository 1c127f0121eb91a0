// Reads the logs of ravel, herd7, rmem and litmus7. docs/logs.md describes what they have in common.
#pragma once

#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "ravel/diagnostic.hpp"
#include "src/report/logs/log_state.hpp"

namespace ravel::logs {

constexpr std::size_t kMaxLogBytes = std::size_t{1} << 30;
constexpr std::size_t kMaxLogErrors = 20;  // Later blocks are still read, but their errors are not listed.

// What a test asks of its proposition: that some state satisfies it, that none does, or that all do.
enum class Kind : std::uint8_t { kAllowed, kForbidden, kRequired };

std::optional<Kind> parse_kind(std::string_view word);
std::string_view spell(Kind kind);

// From best to worst.
enum class Coverage : std::uint8_t { kComplete, kLoopBound, kSample, kCut };

struct Sighting {
  std::string_view spelling;  // The state as the log has it.
  std::uint64_t count = 0;    // Of runs, in a histogram.
  bool is_starred = false;
};

// One test's result. The views point into the log's text.
struct Block {
  std::string_view text;  // All of it. Empty once another block has been merged in.
  std::string_view name;
  std::optional<Kind> kind;
  bool has_states = false;  // Some logs have only verdicts.
  bool is_proof = false;    // Of a compiled program that shows no state. It is Ok if no execution goes wrong.
  bool has_violation = false;
  bool is_histogram = false;
  bool is_hexadecimal = false;
  std::map<State, Sighting> states;
  std::optional<bool> is_ok;
  Coverage coverage = Coverage::kComplete;
  std::string_view condition;    // "exists (...)".
  std::string_view observation;  // "Never", "Sometimes" or "Always".
  std::string_view hash;
  std::set<std::string_view> models;
  std::set<std::string_view> remarks;                   // Whole lines, such as "Flag ..." and "Incomplete ...".
  std::map<std::string_view, std::uint64_t> samples;    // Counts of random traces, by the words that follow the count.
  std::map<std::string_view, std::string_view> traces;  // The file of a saved trace, by its final state.
  std::optional<double> seconds;

  Places places() const;
};

struct Log {
  std::vector<Block> blocks;
  std::vector<InputError> errors;  // A malformed block is left out.
};

// `text` has "\n" line ends. Whatever lies between blocks is skipped.
Log read_log(std::string_view text);

}  // namespace ravel::logs
