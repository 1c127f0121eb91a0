// A new model from a new storage subsystem: ravel supplies the threads and the search.
#pragma once

#include <memory>

#include "ravel/explore.hpp"
#include "ravel/storage.hpp"

namespace ravel {

enum class ThreadOrder : std::uint8_t {
  kProgramOrder,  // Storage gets each thread's requests in order, so all reordering is its own.
  kFlat,          // Threads speculate and reorder as in the Flat model.
};

// As explore(), but the options' model is ignored.
Exploration explore_over(const Program& program, std::unique_ptr<StorageSubsystem> storage, ThreadOrder order,
                         const ExploreOptions& options = {});

}  // namespace ravel
