#include "src/suite/checklist.hpp"

#include <fmt/ranges.h>

#include "src/explore/input/file.hpp"
#include "src/report/logs/finding.hpp"
#include "src/suite/files.hpp"
#include "src/suite/log_file.hpp"

namespace ravel::suite {
namespace {

logs::Kinds read_kinds(const std::string& path) {
  const std::string text = read_large_text(path);
  return in_file(path, text, [&] { return logs::Kinds(text); });
}

// A test whose own run went wrong.
logs::Check check_of_trouble(std::string name, const Answer& answer) {
  using enum logs::Check::Result;
  if (answer.status == ExitStatus::kCheckFailed) {
    return {std::move(name), kFailed, "a check failed", answer.diagnostics + answer.output};
  }
  if (answer.status == ExitStatus::kCut)
    return {std::move(name), kUndecided, "the search was cut short", answer.diagnostics};
  return {std::move(name), kError, "the input is malformed or unsupported", answer.diagnostics};
}

}  // namespace

Checklist::Checklist(CheckOptions options) : options_(std::move(options)) {
  if (!options_.kinds.empty()) kinds_ = read_kinds(options_.kinds);
  for (const std::string& report : {options_.junit, options_.html}) {
    if (!report.empty()) write_file(report, "");
  }
}

void Checklist::add(logs::Check check) {
  using enum logs::Check::Result;
  if (check.result == kFailed) status_ = worse(status_, ExitStatus::kCheckFailed);
  if (check.result == kError) status_ = worse(status_, ExitStatus::kBadInput);
  if (check.result == kUndecided) status_ = worse(status_, ExitStatus::kCut);
  if (wants_report()) checks_.push_back(std::move(check));
}

logs::Check Checklist::check_kind(std::string_view name, logs::Evidence evidence, logs::Coverage coverage) {
  logs::Check check = kinds_->check(name, evidence, coverage);
  ++kind_results_[check.result];
  return check;
}

std::string Checklist::kinds_summary() {
  using enum logs::Check::Result;
  return fmt::format("{} as expected, {} not, {} undecided; {} not in {}", kind_results_[kPassed],
                     kind_results_[kFailed], kind_results_[kUndecided], kind_results_[kSkipped],
                     printable(options_.kinds));
}

ExitStatus Checklist::close(std::string_view title) const {
  if (!options_.junit.empty()) write_file(options_.junit, logs::format_junit(title, checks_));
  if (!options_.html.empty()) write_file(options_.html, logs::format_html(title, checks_));
  return status_;
}

std::string Checklist::add_answer(const ListedInput& input, const Answer& answer) {
  using enum logs::Check::Result;
  if (!kinds_ && !wants_report()) return "";
  const std::string& path = input.failure ? input.failure->path() : input.path;
  const std::optional<logs::Finding> finding = logs::read_finding(answer.output);
  logs::Check check = {.name = finding ? finding->name : path, .summary = finding ? finding->observation : ""};
  if (kinds_ && finding) check = check_kind(finding->name, finding->evidence, finding->coverage);
  std::string diagnostic;
  if (check.result == kFailed) {
    check.details = answer.output;
    diagnostic = FileError(path, fmt::format("{}: {}", check.name, check.summary)).diagnostic();
  } else if (answer.status != ExitStatus::kComplete) {
    check = check_of_trouble(check.name, answer);
  }
  add(std::move(check));
  return diagnostic;
}

Report Checklist::close_run(std::span<const std::string> paths, std::size_t inputs_not_run) {
  constexpr std::size_t kPathsInTitle = 3;
  if (inputs_not_run != 0) {
    add({"(the rest)", logs::Check::Result::kUndecided, fmt::format("{} inputs were not run", inputs_not_run)});
  }
  const std::span<const std::string> shown = paths.first(std::min(paths.size(), kPathsInTitle));
  return {
      .status = close(fmt::format("ravel run {}{}", fmt::join(shown, " "), paths.size() > shown.size() ? " ..." : "")),
      .diagnostics = kinds_ ? fmt::format("ravel: kinds: {}\n", kinds_summary()) : ""};
}

}  // namespace ravel::suite
