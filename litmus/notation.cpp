// Appends to one string, so that a whole report takes few allocations.
#include "litmus/notation.hpp"

#include <fmt/format.h>

#include <span>

#include "ravel/abstract_data.hpp"

namespace ravel {
namespace {

using litmus::Location;
using litmus::Proposition;
using Kind = Proposition::Kind;

// herd7 prints a condition's constants as signed, whatever they are compared with.
constexpr litmus::ValueType kAsWritten{.bytes = 8, .is_signed = true};

void append_location(std::string& out, const Location& location) {
  if (location.is_scalar_variable) out += '[';
  out += location.name;
  if (location.is_scalar_variable) out += ']';
}

void append_array(std::string& out, const LitmusTest& test, litmus::ValueType type, std::span<const Word> values,
                  bool hexadecimal = false) {
  char separator = '{';
  for (const Word value : values) {
    out += separator;
    separator = ',';
    append_value(out, test, type, value, hexadecimal);
  }
  out += '}';
}

void append_comparison(std::string& out, const LitmusTest& test, const Proposition& comparison) {
  const Location& location = test.condition.locations[comparison.location];
  append_location(out, location);
  out += '=';
  if (comparison.kind == Kind::kSameValue) {
    append_location(out, test.condition.locations[comparison.other_location]);
  } else if (comparison.elements.empty()) {
    append_value(out, test, kAsWritten, comparison.value);
  } else {
    append_array(out, test, kAsWritten, comparison.elements);
  }
}

// Whether `operand` would otherwise read as grouped in another way.
bool needs_parentheses(Kind parent, const Proposition& operand, bool is_first) {
  if (parent == Kind::kNot) return true;
  if (operand.operands.size() < 2) return false;
  if (parent == Kind::kImplies && operand.kind == Kind::kImplies) return is_first;
  return parent == Kind::kImplies || operand.kind == Kind::kImplies ||
         (parent == Kind::kAnd && operand.kind == Kind::kOr);
}

void append_proposition(std::string& out, const LitmusTest& test, const Proposition& proposition) {
  if (proposition.decide) {
    out += proposition.text;
    return;
  }
  std::string_view separator;
  switch (proposition.kind) {
    case Kind::kEquals:
    case Kind::kSameValue: append_comparison(out, test, proposition); return;
    case Kind::kNot: out += "not "; break;
    case Kind::kAnd: separator = " /\\ "; break;
    case Kind::kOr: separator = " \\/ "; break;
    case Kind::kImplies: separator = " => "; break;
  }
  if (proposition.operands.empty()) out += proposition.kind == Kind::kAnd ? "true" : "false";
  for (const Proposition& operand : proposition.operands) {
    const bool is_first = &operand == proposition.operands.data();
    if (!is_first) out += separator;
    const bool parenthesised = needs_parentheses(proposition.kind, operand, is_first);
    if (parenthesised) out += '(';
    append_proposition(out, test, operand);
    if (parenthesised) out += ')';
  }
}

// `words` has one entry for each enumerator, in order.
template <typename Enum, std::size_t size>
std::string_view pick(Enum value, const std::string_view (&words)[size]) {
  return words[static_cast<std::size_t>(value)];
}

}  // namespace

std::string_view spell(litmus::Quantifier quantifier) { return pick(quantifier, {"Allowed", "Forbidden", "Required"}); }
std::string_view spell(Verdict verdict) { return pick(verdict, {"Ok", "No", "Undef"}); }
std::string_view spell(Observation observation) {
  return pick(observation, {"Never", "Sometimes", "Always", "Unknown"});
}

void append_value(std::string& out, const LitmusTest& test, litmus::ValueType type, Word value, bool hexadecimal) {
  if (test.program.data) {
    out += test.program.data->show(value);
  } else if (const litmus::Symbol* const symbol = find_symbol(test.symbols, value)) {
    out += symbol->name;
    if (value != symbol->address) out += fmt::format("+{}", static_cast<std::int64_t>(value - symbol->address));
  } else if (const auto instruction = test.instruction_names.find(static_cast<std::uint32_t>(value));
             instruction != test.instruction_names.end() && litmus::fits(value, 32)) {
    out += instruction->second;
  } else if (hexadecimal) {
    const Word bits = zero_extend(value, type.bits());
    out += fmt::format("{:#x}", type.convert(bits) == value ? bits : value);
  } else {
    const auto digits = type.is_signed ? fmt::format_int(static_cast<std::int64_t>(value)) : fmt::format_int(value);
    out.append(digits.data(), digits.size());
  }
}

void append_state(std::string& out, const LitmusTest& test, const FinalState& state, bool hexadecimal) {
  std::span<const Word> values = state.values;
  for (const std::size_t index : test.condition.shown) {
    const Location& location = test.condition.locations[index];
    append_location(out, location);
    out += '=';
    if (location.is_array) {
      append_array(out, test, location.type, values.first(location.elements), hexadecimal);
    } else {
      append_value(out, test, location.type, values.front(), hexadecimal);
    }
    values = values.subspan(location.elements);
    out += ';';
    if (!values.empty()) out += ' ';
  }
}

void append_condition(std::string& out, const LitmusTest& test) {
  out += pick(test.condition.quantifier, {"exists (", "~exists (", "forall ("});
  append_proposition(out, test, test.condition.proposition);
  out += ')';
}

}  // namespace ravel
