// Opens an executable, with room for the threads that it starts.
#pragma once

#include "src/explore/input/input.hpp"

namespace ravel {

std::unique_ptr<const OpenedInput> open_executable(std::string_view bytes, const OpenOptions& options);

}  // namespace ravel
