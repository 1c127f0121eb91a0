// Limits on an input. Front ends refuse anything larger, so the models may rely on them.
#pragma once

#include <cstddef>

namespace ravel {

constexpr std::size_t kMaxFileBytes = std::size_t{1} << 20;
constexpr std::size_t kMaxNesting = 100;  // Of comments, conditions and index files.
constexpr std::size_t kMaxThreads = 64;
constexpr std::size_t kMaxTopologyThreads = 16;  // Under Flowing and POP.
constexpr std::size_t kMaxInstructionsPerThread = 1000;
constexpr std::size_t kMaxMemoryBytes = std::size_t{1} << 20;  // All variables together.
constexpr std::size_t kMaxObservables = 4096;                  // Each element of an array counts.
constexpr std::size_t kMaxRegisters = 127;                     // Of a thread, symbolic ones included.
constexpr std::size_t kMaxMicroOps = 64;                       // Of one instruction.

}  // namespace ravel
