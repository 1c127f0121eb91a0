// `ravel run --against`: one test under two models.
#pragma once

#include "answer.hpp"
#include "litmus.hpp"
#include "ravel/names.hpp"

namespace ravel::cli {

Answer answer_against(const std::string& path, const LitmusTest& test, const Names& names, Answerer& answerer);

}  // namespace ravel::cli
