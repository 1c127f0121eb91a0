// A litmus test: a program, and a question about its final states. docs/litmus.md describes the format.
#pragma once

#include <string>
#include <string_view>

#include "condition.hpp"
#include "ravel/program.hpp"
#include "symbols.hpp"

namespace ravel {

struct LitmusTest {
  std::string name;
  Program program;
  litmus::Condition condition;
  litmus::Symbols symbols;
};

// `text` comes from decode_text. Throws InputError, whose span indexes `text`.
LitmusTest parse_litmus(std::string_view text);

}  // namespace ravel
