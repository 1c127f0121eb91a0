// The latest value of each byte, as part of a storage subsystem's state.
//
// An image lists the aligned words that differ from the program's initial memory, as (address, value) in address
// order. So it is short, and equal contents are equal images.
#pragma once

#include <span>

#include "ravel/names.hpp"
#include "ravel/program.hpp"
#include "ravel/storage.hpp"
#include "ravel/views.hpp"

namespace ravel {

class MemoryImages {
 public:
  explicit MemoryImages(const Program& program) : regions_(program.memory) {}

  // The image of the initial memory is empty. Footprints may be misaligned.
  Word read(StateView image, Footprint footprint) const;
  void write(boost::container::small_vector_base<Word>& image, Footprint footprint, Word value) const;

  // The variables, and whatever else has changed.
  StoragePart describe(StateView image, const Names& names) const;

 private:
  Word initial_word(Address aligned) const;

  std::span<const Region> regions_;
};

constexpr Address word_address(Address address) { return address - address % 8; }

constexpr std::uint32_t other_threads(ThreadId thread) { return ~(std::uint32_t{1} << thread); }

}  // namespace ravel
