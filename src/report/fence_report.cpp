#include "src/report/fence_report.hpp"
#include "src/report/json.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "src/core/cuts.hpp"
#include "src/report/report.hpp"

namespace ravel::fences {
namespace {

constexpr std::string_view kVerdictKeys[] = {"already-forbidden", "repaired", "no-repair", "unknown"};
constexpr std::string_view kEditKeys[] = {"barrier", "acquire", "release", "address", "data", "control", "removal"};

std::size_t line_of(const FenceReport& report, const Edit& edit) {
  return locate(report.text, report.test.program.threads[edit.thread].code[edit.instruction].span).line;
}

std::string list(const FenceReport& report, std::string_view heading, const std::vector<Edit>& edits) {
  std::string text = fmt::format("{}:\n", heading);
  for (const Edit& edit : edits) {
    text += fmt::format("  P{}, line {}: {}\n", edit.thread, line_of(report, edit), printable(edit.description));
  }
  return text;
}

std::string verdict_of(const FenceReport& report) {
  const Advice& advice = report.advice;
  const std::string doubt = advice.cuts.any() ? fmt::format(" Not proved, because {}.", describe(advice.cuts)) : "";
  const std::string model = printable(report.model);
  const bool is_forall = report.test.condition.quantifier == litmus::Quantifier::kForall;
  const std::string_view subject = is_forall ? "every counterexample" : "the outcome";
  switch (advice.verdict) {
    case Advice::Verdict::kAlreadyForbidden:
      if (advice.cuts.any()) return fmt::format("Under {}, the test seems to need nothing.{}\n", model, doubt);
      return fmt::format("Nothing is needed: {} already forbids {}.\n", model, subject);
    case Advice::Verdict::kRepaired:
      if (advice.cuts.any()) return fmt::format("Under {}, this patch seems to be enough.{}\n", model, doubt);
      return fmt::format("Checked: {} forbids {} of this patched test.\n", model, subject);
    case Advice::Verdict::kNoRepair: return fmt::format("No ordering forbids {} under {}.\n", subject, model);
    case Advice::Verdict::kUnknown: break;
  }
  return fmt::format("No answer under {}, because {}.\n", model, describe(advice.cuts));
}

// A model's or a register's name must not open or close the comment.
std::string as_comment(std::string_view lines) {
  std::string comment = "\n(* ";
  for (const char c : lines.substr(0, lines.size() - 1)) {
    if ((c == ')' && comment.back() == '*') || (c == '*' && comment.back() == '(')) comment += ' ';
    comment += c == '\n' ? "\n   " : std::string(1, c);
  }
  return comment + " *)";
}

Json json_of(const FenceReport& report, const std::vector<Edit>& edits) {
  Json array = Json::array();
  for (const Edit& edit : edits) {
    array.push_back({{"kind", kEditKeys[static_cast<std::size_t>(edit.kind)]},
                     {"thread", edit.thread},
                     {"line", line_of(report, edit)},
                     {"description", edit.description}});
  }
  return array;
}

Json json_of(const FenceReport& report, const Repair& repair) {
  if (repair.edits.empty()) return nullptr;
  return {{"cost", repair.cost()},
          {"edits", json_of(report, repair.edits)},
          {"test", patched_test(report.advice, repair).text()}};
}

}  // namespace

std::string format_advice(const FenceReport& report) {
  const Advice& advice = report.advice;
  std::string text = verdict_of(report);
  for (const Repair& repair : advice.cheapest) {
    const bool is_first = &repair == &advice.cheapest.front();
    text += list(report, is_first ? fmt::format("The cheapest patch, cost {}", repair.cost()) : "Or, at the same cost",
                 repair.edits);
  }
  if (advice.has_more) text += "Other patches cost the same.\n";
  if (const Repair& repair = advice.without_dependencies; !repair.edits.empty()) {
    text += list(report, fmt::format("Without dependencies, cost {}", repair.cost()), repair.edits);
  }
  if (!advice.unneeded.empty()) text += list(report, "Barriers that are not needed", advice.unneeded);
  return text;
}

Listing patched_test(const Advice& advice, const Repair& repair) {
  Listing listing = patched(advice.listing, repair.edits);
  listing.title += "+fences";
  return listing;
}

std::string format_log(const FenceReport& report) {
  const Advice& advice = report.advice;
  if (advice.cheapest.empty()) return fmt::format("Test {}\n{}\n", printable(report.test.name), format_advice(report));
  Listing listing = patched_test(advice, advice.cheapest.front());
  listing.head.insert(std::min(listing.head.find_first_of("\n{\"(/"), listing.head.size()),
                      as_comment(format_advice(report)));
  const std::string text = listing.text();
  std::string safe;
  for (std::size_t start = 0, end = 0; (end = text.find('\n', start)) != std::string::npos; start = end + 1) {
    std::string line = text.substr(start, end - start);
    std::ranges::replace(line, '\t', ' ');
    safe += printable(line) + "\n";
  }
  return safe + "\n";
}

std::string format_json(const FenceReport& report) {
  const Advice& advice = report.advice;
  Json result = {{"path", report.path},
                 {"name", report.test.name},
                 {"model", report.model},
                 {"verdict", kVerdictKeys[static_cast<std::size_t>(advice.verdict)]},
                 {"cheapest", Json::array()},
                 {"has_more", advice.has_more},
                 {"without_dependencies", json_of(report, advice.without_dependencies)},
                 {"unneeded", json_of(report, advice.unneeded)},
                 {"cuts", Json::array()}};
  for (const Repair& repair : advice.cheapest) result["cheapest"].push_back(json_of(report, repair));
  for (const CutKind& kind : kCutKinds) {
    if (advice.cuts.*kind.happened) result["cuts"].push_back(kind.key);
  }
  return result.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace ravel::fences
