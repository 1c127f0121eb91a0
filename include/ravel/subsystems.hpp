// An operational model, set up for one program. Searching, stepping, witnesses and random traces need nothing else.
#pragma once

#include <memory>
#include <vector>

#include "ravel/storage.hpp"
#include "ravel/thread_subsystem.hpp"

namespace ravel {

// These refer to the program, which must outlive them.
struct Subsystems {
  std::unique_ptr<StorageSubsystem> storage;
  std::vector<std::unique_ptr<ThreadSubsystem>> threads;
};

}  // namespace ravel
