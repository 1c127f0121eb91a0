#include "src/report/logs/kinds.hpp"

#include <fmt/core.h>

namespace ravel::logs {

Kinds::Kinds(std::string_view text) {
  const auto fail = [&](std::string_view culprit, const std::string& cause) {
    throw InputError(span_in(text, culprit), cause);
  };
  bool is_blank = true;
  for (std::string_view rest = text; !rest.empty();) {
    std::string_view line = take_line(rest);
    const std::string_view name = take_word(line);
    if (name.empty() || name.starts_with('#') || name.starts_with('%')) continue;
    is_blank = false;
    line = line.substr(0, line.find_first_of("#%"));
    const std::string_view word = take_word(line);
    if (word == "Unknown" || word == "???" || word == "---") continue;
    const std::optional<Kind> kind = parse_kind(word);
    if (!kind) fail(word.empty() ? name : word, "expected a test's name and then Allow, Forbid, Require or Unknown");
    if (const Kind known = kinds_.emplace(std::string(name), *kind).first->second; known != *kind) {
      fail(word, fmt::format("an earlier line says that this test is {}; keep one of them", spell(known)));
    }
  }
  if (is_blank) throw InputError({}, "the file lists no test; expected lines such as 'MP Allow'");
}

Check Kinds::check(std::string_view name, Evidence evidence, Coverage coverage) const {
  using enum Check::Result;
  const auto found = kinds_.find(std::string(name));
  if (found == kinds_.end()) return {std::string(name), kSkipped, "it has no expected kind"};
  const Kind kind = found->second;
  const auto because = [&](Check::Result result, std::string_view reason) {
    return Check{std::string(name), result,
                 fmt::format("expected {}, {} {}", spell(kind), result == kPassed ? "and" : "but", reason)};
  };
  // One state can settle the matter: a witness for Allowed, a counterexample for the others.
  const std::optional<bool> is_settled = kind == Kind::kRequired ? evidence.some_do_not : evidence.some_satisfy;
  if (is_settled == true) {
    return because(kind == Kind::kAllowed ? kPassed : kFailed,
                   kind == Kind::kRequired ? "a state breaks the proposition" : "a state satisfies the proposition");
  }
  if (coverage != Coverage::kComplete) return because(kUndecided, "the search was cut short");
  if (!is_settled) return because(kUndecided, "the log has no 'Observation' or 'Condition' line to tell by");
  return because(kind == Kind::kAllowed ? kFailed : kPassed, kind == Kind::kRequired
                                                                 ? "every state satisfies the proposition"
                                                                 : "no state satisfies the proposition");
}

}  // namespace ravel::logs
