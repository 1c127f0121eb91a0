// Names and states are users' text, so everything that is not markup goes through escape().
#include <fmt/core.h>

#include <algorithm>

#include "src/report/characters.hpp"
#include "src/report/logs/check.hpp"

namespace ravel::logs {
namespace {

struct Wording {
  Check::Result result;
  std::string_view word;
  std::string_view junit_element;
};

constexpr Wording kWordings[] = {{Check::Result::kFailed, "failed", "failure"},
                                 {Check::Result::kError, "error", "error"},
                                 {Check::Result::kUndecided, "undecided", "error"},
                                 {Check::Result::kSkipped, "skipped", "skipped"},
                                 {Check::Result::kPassed, "passed", ""}};

constexpr std::string_view kStyle = R"(
:root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif }
body { max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.3rem; overflow-wrap: anywhere }
.totals span { display: inline-block; margin: 0 .5rem .5rem 0; padding: .3rem .8rem; border-left: 5px solid var(--tint) }
.totals span, pre { background: #8881 }
.failed, .error { --tint: #d33 } .undecided { --tint: #d90 } .skipped { --tint: #888 } .passed { --tint: #2a5 }
summary { font-size: 1.1rem; font-weight: 600; margin: 1rem 0 .4rem; cursor: pointer }
table { border-collapse: collapse; width: 100%; table-layout: fixed; border-left: 3px solid var(--tint) }
th, td { text-align: left; vertical-align: top; padding: .3rem .7rem; border-top: 1px solid #8884; overflow-wrap: anywhere }
th { width: 30% }
pre { margin: .3rem 0; padding: .5rem; overflow: auto; max-height: 24rem }
)";

// For XML and HTML alike.
std::string escape(std::string_view text) {
  std::string out;
  for (const char c : fit_for_markup(text)) {
    out += c == '<' || c == '>' || c == '&' || c == '"' ? fmt::format("&#{};", int{c}) : std::string(1, c);
  }
  return out;
}

std::ptrdiff_t count(std::span<const Check> checks, Check::Result result) {
  return std::ranges::count(checks, result, &Check::result);
}

}  // namespace

std::string format_junit(std::string_view title, std::span<const Check> checks) {
  using enum Check::Result;
  const std::string totals = fmt::format(R"(tests="{}" failures="{}" errors="{}")", checks.size(),
                                         count(checks, kFailed), count(checks, kError) + count(checks, kUndecided));
  std::string out = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n<testsuite name=\"{1}\" {0} skipped=\"{2}\">\n",
      totals, escape(title), count(checks, kSkipped));
  for (const Check& check : checks) {
    const Wording& wording = *std::ranges::find(kWordings, check.result, &Wording::result);
    out += fmt::format(R"(<testcase classname="ravel" name="{}")", escape(check.name));
    out += check.result == kPassed ? "/>\n"
                                   : fmt::format("><{0} message=\"{1}\">{2}</{0}></testcase>\n", wording.junit_element,
                                                 escape(check.summary), escape(check.details));
  }
  return out + "</testsuite>\n</testsuites>\n";
}

std::string format_html(std::string_view title, std::span<const Check> checks) {
  std::string totals;
  std::string sections;
  for (const Wording& wording : kWordings) {
    const std::ptrdiff_t total = count(checks, wording.result);
    if (total == 0) continue;
    totals += fmt::format(R"(<span class="{0}"><b>{1}</b> {0}</span>)", wording.word, total);
    const bool is_open = sections.empty() || wording.result < Check::Result::kSkipped;
    sections += fmt::format("<details class=\"{0}\"{1}><summary>{2} {0}</summary><table>\n", wording.word,
                            is_open ? " open" : "", total);
    for (const Check& check : checks) {
      if (check.result != wording.result) continue;
      sections +=
          fmt::format("<tr><th scope=\"row\">{}</th><td>{}{}</td></tr>\n", escape(check.name), escape(check.summary),
                      check.details.empty() ? "" : "<pre>" + escape(check.details) + "</pre>");
    }
    sections += "</table></details>\n";
  }
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width\"><title>{0}</title>\n<style>{1}</style></head>\n"
      "<body><h1>{0}</h1>\n<p class=\"totals\">{2}</p>\n{3}</body></html>\n",
      escape(title), kStyle, checks.empty() ? "No tests." : totals, sections);
}

}  // namespace ravel::logs
