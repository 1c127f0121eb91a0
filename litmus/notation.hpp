// How herd7 spells values, states, conditions and verdicts.
#pragma once

#include <string>
#include <string_view>

#include "litmus/findings.hpp"
#include "litmus/litmus.hpp"

namespace ravel {

std::string_view spell(litmus::Quantifier quantifier);  // As a test's kind: "Allowed", "Forbidden" or "Required".
std::string_view spell(Verdict verdict);
std::string_view spell(Observation observation);

// "-1", "x" or "x+4".
void append_value(std::string& out, const LitmusTest& test, litmus::ValueType type, Word value,
                  bool hexadecimal = false);

// "0:X1=1; [x]=2;"
void append_state(std::string& out, const LitmusTest& test, const FinalState& state, bool hexadecimal = false);

// "exists (0:X1=1 /\ [x]=2)"
void append_condition(std::string& out, const LitmusTest& test);

}  // namespace ravel
