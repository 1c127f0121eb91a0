// What a proposition means.
#include "litmus/condition.hpp"

#include <algorithm>

namespace ravel::litmus {

bool Condition::holds(const Proposition& part, std::span<const Word> outcome) const {
  using enum Proposition::Kind;
  if (part.decide) return part.decide(outcome);
  const auto operand_holds = [&](const Proposition& operand) { return holds(operand, outcome); };
  const auto location_is = [&](Word value, std::size_t element) {
    return zero_extend(locations[part.location].value_in(outcome, element) ^ value, part.bits) == 0;
  };
  switch (part.kind) {
    case kNot: return !operand_holds(part.operands[0]);
    case kAnd: return std::ranges::all_of(part.operands, operand_holds);
    case kOr: return std::ranges::any_of(part.operands, operand_holds);
    case kImplies: return !operand_holds(part.operands[0]) || operand_holds(part.operands[1]);
    case kSameValue: return location_is(locations[part.other_location].value_in(outcome), 0);
    case kEquals: break;
  }
  const Location& location = locations[part.location];
  for (std::size_t i = 0; i < location.elements; ++i) {
    if (!location_is(location.type.convert(part.elements.empty() ? part.value : part.elements[i]), i)) return false;
  }
  return true;
}

}  // namespace ravel::litmus
