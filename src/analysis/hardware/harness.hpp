// A litmus test as one C file that runs it on a real processor. runtime.c says how.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "litmus/litmus.hpp"

namespace ravel::hardware {

// `test` was parsed from `text`. `runs` is the harness's default. Throws InputError if no harness can run the test.
std::string write_harness(const LitmusTest& test, std::string_view text, std::uint64_t runs);

// A harness places code elsewhere than the model does. Throws InputError if one of these values is an address in it.
void check_holds_no_code_address(const Program& program, std::span<const Word> values);

// Builds every harness in a folder, and with `make run` runs them.
extern const std::string_view kMakefile;

}  // namespace ravel::hardware
