#include "src/report/logs/proposition.hpp"

#include <algorithm>

#include "ravel/limits.hpp"

namespace ravel::logs {
namespace {

// Recursive descent that evaluates as it goes.
class Evaluator {
 public:
  Evaluator(const State& state, std::string_view text) : bindings_(split_state(state)), rest_(text) {}

  std::optional<bool> condition() && {
    for (const std::string_view quantifier : {"exists", "~exists", "forall"}) accept(quantifier);
    const bool holds = implication(0);
    if (failed_ || !trim(rest_).empty()) return std::nullopt;
    return holds;
  }

 private:
  bool accept(std::string_view token) {
    rest_ = trim(rest_);
    if (failed_ || !rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  bool implication(std::size_t depth) {
    const bool premise = disjunction(depth);
    return accept("=>") ? implication(depth + 1) || !premise : premise;
  }

  bool disjunction(std::size_t depth) {
    bool holds = conjunction(depth);
    while (accept("\\/")) holds |= conjunction(depth);
    return holds;
  }

  bool conjunction(std::size_t depth) {
    bool holds = operand(depth);
    while (accept("/\\")) holds &= operand(depth);
    return holds;
  }

  bool operand(std::size_t depth) {
    failed_ |= depth > 2 * kMaxNesting;  // Printing a negation adds parentheses.
    if (accept("not ") || accept("~")) return !operand(depth + 1);
    if (!accept("(")) return comparison();
    const bool holds = implication(depth + 1);
    failed_ |= !accept(")");
    return holds;
  }

  bool comparison() {
    const std::string_view atom = rest_.substr(0, rest_.find_first_of(" \t\n()/\\"));
    rest_.remove_prefix(atom.size());
    if (atom == "true" || atom == "false") return atom == "true";
    const std::size_t equals = atom.find('=');
    const std::optional<std::string_view> value = value_of(atom.substr(0, equals));
    failed_ |= !value || equals == std::string_view::npos;
    if (failed_) return false;
    const std::string_view other = atom.substr(equals + 1);
    // A bare name on the right is a variable's address.
    const bool is_place = other.starts_with('[') || other.find(':') != std::string_view::npos;
    if (const auto other_value = is_place ? value_of(other) : std::nullopt) return *value == *other_value;
    return *value == canonical_value(other);
  }

  std::optional<std::string_view> value_of(std::string_view place) const {
    const auto found = std::ranges::find(bindings_, canonical_place(place), &Binding::place);
    return found == bindings_.end() ? std::nullopt : std::optional(found->value);
  }

  std::vector<Binding> bindings_;
  std::string_view rest_;
  bool failed_ = false;
};

Evidence evidence_of_states(const Block& block) {
  if (!block.has_states) return {};
  Evidence evidence = {false, false};
  for (const auto& [state, sighting] : block.states) {
    const std::optional<bool> holds = satisfies(state, block.condition);
    if (!holds) return {};
    (*holds ? evidence.some_satisfy : evidence.some_do_not) = true;
  }
  return evidence;
}

}  // namespace

std::optional<bool> satisfies(const State& state, std::string_view condition) {
  return Evaluator(state, condition).condition();
}

Evidence evidence_of(const Block& block) {
  if (block.observation == "Never") return {false, !block.states.empty()};
  if (block.observation == "Sometimes") return {true, true};
  if (block.observation == "Always") return {true, false};
  Evidence evidence = evidence_of_states(block);
  if (!block.is_ok) return evidence;
  // The verdict wins, as the tool that gave it knew the places' types.
  const Kind kind = quantifier_of(block).value_or(Kind::kAllowed);
  if (kind == Kind::kRequired) {
    evidence.some_do_not = !*block.is_ok;
    if (*block.is_ok) evidence.some_satisfy = !block.has_states || !block.states.empty();
  } else {
    evidence.some_satisfy = *block.is_ok == (kind == Kind::kAllowed);
    if (!*evidence.some_satisfy && !block.states.empty()) evidence.some_do_not = true;
  }
  return evidence;
}

std::optional<Kind> quantifier_of(const Block& block) {
  if (block.condition.starts_with("exists")) return Kind::kAllowed;
  if (block.condition.starts_with("~exists")) return Kind::kForbidden;
  if (block.condition.starts_with("forall")) return Kind::kRequired;
  return block.kind;
}

}  // namespace ravel::logs
