#include "visited_set.hpp"

#include <bit>
#include <utility>

namespace ravel::search {

VisitedSet::VisitedSet(CountedMemory& memory, std::size_t slots)
    : memory_(memory),
      slots_(static_cast<Word*>(memory.allocate_zeroed(slots * sizeof(Word))), slots),
      shift_(std::countl_zero(slots) + 1) {}

VisitedSet::~VisitedSet() { memory_.deallocate(slots_.data(), slots_.size_bytes()); }

void VisitedSet::swap(VisitedSet& other) noexcept {
  std::swap(slots_, other.slots_);
  std::swap(shift_, other.shift_);
}

}  // namespace ravel::search
