// The latest value of each byte, as part of a storage subsystem's state.
//
// An image lists the aligned words that differ from the program's initial memory, as (address, value) in address
// order. So it is short, and equal contents are equal images.
#pragma once

#include "ravel/faults.hpp"
#include "ravel/names.hpp"
#include "ravel/program.hpp"
#include "ravel/storage.hpp"
#include "ravel/views.hpp"

namespace ravel {

class MemoryImages {
 public:
  explicit MemoryImages(const Program& program) : program_(program) {}

  // The image of the initial memory is empty. Footprints may be misaligned.
  Word read(StateView image, Footprint footprint) const;
  void write(boost::container::small_vector_base<Word>& image, Footprint footprint, Word value) const;

  // The variables, and whatever else has changed.
  StoragePart describe(StateView image, const Names& names) const;

 private:
  Word initial_word(Address aligned) const { return initial_value(program_, {aligned, 8}); }

  const Program& program_;
};

constexpr Address word_address(Address address) { return address - address % 8; }

constexpr ThreadMask other_threads(ThreadId thread) { return ~bit(thread); }

}  // namespace ravel
