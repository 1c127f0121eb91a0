// The result of holding one test against an expectation, and reports of many such results.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace ravel::logs {

struct Check {
  enum class Result : std::uint8_t {
    kFailed,
    kError,      // The input was bad.
    kUndecided,  // A search was cut, and what it missed could change the answer.
    kSkipped,    // There was nothing to hold the test against.
    kPassed,
  };

  std::string name;
  Result result = Result::kPassed;
  std::string summary;  // One line, without its end.
  std::string details;  // Whole lines.
};

std::string format_junit(std::string_view title, std::span<const Check> checks);

// One page that needs no other file and no script. What went wrong comes first.
std::string format_html(std::string_view title, std::span<const Check> checks);

}  // namespace ravel::logs
