#include "ravel/explore.hpp"

#include <fmt/core.h>

#include <array>
#include <stdexcept>

#include "flat_memory.hpp"
#include "microarchitecture.hpp"

namespace ravel {

std::span<const std::string_view> model_names() {
  static constexpr std::array<std::string_view, 1> kNames = {"flat"};
  return kNames;
}

Exploration explore(const Program& program, const ExploreOptions& options) {
  if (options.model != "flat") throw std::invalid_argument(fmt::format("unknown model '{}'", options.model));
  return explore_microarchitecture(program, FlatMemory(program), options);
}

}  // namespace ravel
