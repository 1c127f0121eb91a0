// Why a test's outcome can be reached, as a trace, or why not, as cycles. docs/why.md describes both.
#pragma once

#include "ravel/questions.hpp"

namespace ravel {

// What run() and explain() give, for the price of one search.
std::pair<Result, Explanation> run_and_explain(const Input& input, const ExploreOptions& options);

}  // namespace ravel
