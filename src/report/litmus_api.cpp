// The installed face of the litmus front end and the log.
#include "ravel/ravel.hpp"
#include "src/report/report.hpp"

namespace ravel {

Litmus::Litmus(std::string_view text) : test_(std::make_shared<const LitmusTest>(parse_litmus(text))) {}

const std::string& Litmus::name() const { return test_->name; }

const Program& Litmus::program() const { return test_->program; }

bool Litmus::satisfies(const Outcome& outcome) const {
  const litmus::Condition& condition = test_->condition;
  return condition.holds(condition.filter, outcome) && condition.holds(condition.proposition, outcome);
}

std::string Litmus::log(const Exploration& exploration, std::string_view model) const {
  return format_log(*test_, exploration, {.model = model});
}

}  // namespace ravel
