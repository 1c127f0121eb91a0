// A litmus test: a program, and a question about its final states. docs/litmus.md describes the format.
#pragma once

#include <string>
#include <string_view>

#include "litmus/condition.hpp"
#include "litmus/symbols.hpp"
#include "ravel/program.hpp"

namespace ravel {

struct LitmusTest {
  std::string name;
  Program program;
  litmus::Condition condition;
  litmus::Symbols symbols;
  litmus::InstructionNames instruction_names;
};

// `text` comes from decode_text. Throws InputError, whose span indexes `text`. The machine has the features of
// `cache_type`, and those that the test asks for.
LitmusTest parse_litmus(std::string_view text, CacheType cache_type = {});

}  // namespace ravel
