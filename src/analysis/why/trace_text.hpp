// A trace, and what it comes to, in words. All of this is safe to print to a terminal.
#pragma once

#include "ravel/session.hpp"
#include "src/explore/input/input.hpp"

namespace ravel {

// "line 12" or "lock.c:12". Empty if the instruction has no line.
std::string source_position(const Names& names, Address address, SourceSpan span);

// "thread 1: satisfy read from memory: R x=0, ahead of R y  (line 10: LDR W1, [X10])".
std::string step_text(const Names& names, const HistoryEntry& entry);

// "1:X0=1; 1:X1=0;".
std::string outcome_text(const LitmusTest& test, const Outcome& outcome);

// One line without its end, and the same with the lines that explain it if the program is compiled.
std::string violation_line(const OpenedInput& input, const Violation& violation);
std::string violation_text(const OpenedInput& input, const Violation& violation);

// Only a compiled program is meant to end in every execution.
inline bool is_failure(const OpenedInput& input, const std::optional<Violation>& violation) {
  return violation && (input.is_executable() || violation->kind != Violation::Kind::kHang);
}

}  // namespace ravel
