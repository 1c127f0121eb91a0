// How many random programs a property test tries. RAVEL_SEEDS=N makes it N times as many.
#pragma once

#include <cstdint>
#include <cstdlib>

namespace ravel::testing {

inline std::uint64_t seeds(std::uint64_t usual) {
  const char* const scale = std::getenv("RAVEL_SEEDS");
  return usual * (scale == nullptr ? 1 : std::strtoull(scale, nullptr, 10));
}

}  // namespace ravel::testing
