// What `ravel fences` prints.
#include <fmt/core.h>

#include "src/analysis/fences/listing.hpp"
#include "src/core/strings.hpp"
#include "src/report/json.hpp"

namespace ravel {
namespace {

using Edit = Advice::Edit;
using Repair = Advice::Repair;

constexpr std::string_view kAdviceKeys[] = {"already-forbidden", "repaired", "no-repair", "unknown"};
constexpr std::string_view kEditKeys[] = {"barrier", "acquire", "release", "address", "data", "control", "removal"};

std::size_t line_of(const Advice& advice, const Edit& edit) {
  return locate(advice.input.opened().text, edit.span).line;
}

std::string list(const Advice& advice, std::string_view heading, const std::vector<Edit>& edits) {
  std::string text = fmt::format("{}:\n", heading);
  for (const Edit& edit : edits) {
    text += fmt::format("  P{}, line {}: {}\n", edit.thread, line_of(advice, edit), printable(edit.description));
  }
  return text;
}

std::string verdict_of(const Advice& advice) {
  const std::string doubt = advice.cuts.any() ? fmt::format(" Not proved, because {}.", describe(advice.cuts)) : "";
  const std::string model = printable(advice.model);
  const bool is_forall = advice.input.opened().test.condition.quantifier == litmus::Quantifier::kForall;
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

Json json_of(const Advice& advice, const std::vector<Edit>& edits) {
  Json array = Json::array();
  for (const Edit& edit : edits) {
    array.push_back({{"kind", kEditKeys[static_cast<std::size_t>(edit.kind)]},
                     {"thread", edit.thread},
                     {"line", line_of(advice, edit)},
                     {"description", edit.description}});
  }
  return array;
}

Json json_of(const Advice& advice, const Repair& repair) {
  return {{"cost", repair.cost}, {"edits", json_of(advice, repair.edits)}, {"test", repair.test}};
}

// If there is a repair, this is the patched test, with the advice in a comment.
std::string advice_log(const Advice& advice) {
  if (advice.cheapest.empty())
    return fmt::format("Test {}\n{}\n", printable(advice.input.name()), format_advice(advice));
  std::string text = advice.cheapest.front().test;
  text.insert(text.find_first_of("\n{\"(/", fences::read_listing(text).title.size()),
              as_comment(format_advice(advice)));
  std::string safe;
  for (std::string_view rest = text; !rest.empty();) safe += printable(take_line(rest)) + "\n";
  return safe + "\n";
}

std::string advice_json(const Advice& advice) {
  Json json = {
      {"path", advice.input.path()},
      {"name", advice.input.name()},
      {"model", advice.model},
      {"verdict", kAdviceKeys[static_cast<std::size_t>(advice.verdict)]},
      {"cheapest", Json::array()},
      {"has_more", advice.has_more},
      {"without_dependencies", advice.without_dependencies ? json_of(advice, *advice.without_dependencies) : Json()},
      {"unneeded", json_of(advice, advice.unneeded)},
      {"cuts", cuts_to_json(advice.cuts)}};
  for (const Repair& repair : advice.cheapest) json["cheapest"].push_back(json_of(advice, repair));
  add_warnings(json, advice.input, advice.warnings);
  return dump(json);
}

}  // namespace

std::string format_advice(const Advice& advice) {
  std::string text = verdict_of(advice);
  for (const Repair& repair : advice.cheapest) {
    const bool is_first = &repair == &advice.cheapest.front();
    text += list(advice, is_first ? fmt::format("The cheapest patch, cost {}", repair.cost) : "Or, at the same cost",
                 repair.edits);
  }
  if (advice.has_more) text += "Other patches cost the same.\n";
  if (const std::optional<Repair>& repair = advice.without_dependencies) {
    text += list(advice, fmt::format("Without dependencies, cost {}", repair->cost), repair->edits);
  }
  if (!advice.unneeded.empty()) text += list(advice, "Barriers that are not needed", advice.unneeded);
  return text;
}

Report report(const Advice& advice, const ReportOptions& options) {
  Report out = start_report(advice.input.path(), advice.cuts, advice.statistics, "the advice is not proved");
  out.diagnostics += format_warnings(advice.input, advice.warnings);
  out.output = options.format == Format::kJson ? advice_json(advice) : advice_log(advice);
  return out;
}

}  // namespace ravel
