#include "src/ui/cli/checklist.hpp"

#include <fmt/format.h>

#include "src/report/logs/finding.hpp"
#include "src/suite/files.hpp"
#include "src/ui/cli/log_file.hpp"

namespace ravel::cli {
namespace {

logs::Kinds read_kinds(const std::string& path) {
  std::string text;
  try {
    text = read_large_text(path);
    return logs::Kinds(text);
  } catch (const InputError& error) {
    throw Diagnosed(render(error, path, text));
  } catch (const FileError& error) {
    throw Diagnosed(failure_of(path, error.what()).diagnostic);
  }
}

// A test whose own run went wrong.
logs::Check check_of_trouble(std::string name, const Answer& answer) {
  using enum logs::Check::Result;
  if (answer.status == ExitStatus::kCheckFailed) {
    return {std::move(name), kFailed, "a check failed", answer.diagnostic + answer.output};
  }
  if (answer.status == ExitStatus::kCut)
    return {std::move(name), kUndecided, "the search was cut short", answer.diagnostic};
  return {std::move(name), kError, "the input is malformed or unsupported", answer.diagnostic};
}

}  // namespace

Checklist::Checklist(CheckOptions options) : options_(std::move(options)) {
  if (!options_.kinds.empty()) kinds_ = read_kinds(options_.kinds);
  for (const std::string& report : {options_.junit, options_.html}) {
    if (!report.empty()) runs::write_file(report, "");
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
  if (!options_.junit.empty()) runs::write_file(options_.junit, logs::format_junit(title, checks_));
  if (!options_.html.empty()) runs::write_file(options_.html, logs::format_html(title, checks_));
  return status_;
}

void Checklist::add_answer(const Input& input, const Answer& answer, Console& console) {
  using enum logs::Check::Result;
  if (!kinds_ && !wants_report()) return;
  const std::string& path = input.failure ? input.failure->path : input.path;
  const std::optional<logs::Finding> finding = logs::read_finding(answer.output);
  logs::Check check = {.name = finding ? finding->name : path, .summary = finding ? finding->observation : ""};
  if (kinds_ && finding) check = check_kind(finding->name, finding->evidence, finding->coverage);
  if (check.result == kFailed) {
    check.details = answer.output;
    console.report(fmt::format("{}: error: {}: {}\n", printable(path), printable(check.name), check.summary));
  } else if (answer.status != ExitStatus::kComplete) {
    check = check_of_trouble(check.name, answer);
  }
  add(std::move(check));
}

ExitStatus Checklist::close_run(const Arguments& paths, std::size_t inputs_not_run, Console& console) {
  constexpr std::size_t kPathsInTitle = 3;
  if (kinds_) console.report(fmt::format("ravel: kinds: {}\n", kinds_summary()));
  if (inputs_not_run != 0) {
    add({"(the rest)", logs::Check::Result::kUndecided, fmt::format("{} inputs were not run", inputs_not_run)});
  }
  const std::span<const std::string> shown(paths.data(), std::min(paths.size(), kPathsInTitle));
  return close(fmt::format("ravel run {}{}", fmt::join(shown, " "), paths.size() > shown.size() ? " ..." : ""));
}

}  // namespace ravel::cli
