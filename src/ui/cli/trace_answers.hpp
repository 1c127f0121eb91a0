// `ravel run --random` and `ravel run --replay`, for one input.
#pragma once

#include "src/explore/input/input.hpp"
#include "src/ui/cli/answer.hpp"

namespace ravel::cli {

Answer answer_random(const std::string& path, std::string_view contents, Answerer& answerer);
Answer answer_replay(const std::string& path, std::string_view contents, Answerer& answerer);

OpenOptions open_options(const std::string& path, const Options& options);

}  // namespace ravel::cli
