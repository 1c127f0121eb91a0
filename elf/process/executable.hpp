// An executable that is to run as a process, with its real libraries. See docs/elf.md.
#pragma once

#include "elf/elf.hpp"
#include "elf/process/kernel.hpp"

namespace ravel::elf {

// Safe to use concurrently.
class Executable {
 public:
  // Throws InputError.
  Executable(const std::string& path, std::string_view bytes, const std::string& sysroot);

  // It has no start-up code, or it starts threads with rmem's instruction. Only the imitated library can run it.
  bool is_bare() const;
  bool is_stripped() const;

  // "lock.owner", "heap1.3+16" or "stack0-24". Empty if the bytes belong to nothing.
  std::string name_of(Footprint bytes) const;
  std::string position_of(Address instruction) const { return objects.debug_at(instruction).position_of(instruction); }

  const Objects objects;
  ProcessOptions options;
};

}  // namespace ravel::elf
