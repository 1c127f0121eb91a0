// `ravel run --against`: one test under two models.
#pragma once

#include "litmus/litmus.hpp"
#include "ravel/names.hpp"
#include "src/ui/cli/answer.hpp"

namespace ravel::cli {

Answer answer_against(const std::string& path, const LitmusTest& test, const Names& names, Answerer& answerer);

}  // namespace ravel::cli
