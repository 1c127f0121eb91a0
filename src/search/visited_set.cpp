#include "src/search/visited_set.hpp"

#include <sys/mman.h>

#include <bit>
#include <utility>

namespace ravel::search {

VisitedSet::VisitedSet(CountedMemory& memory, std::size_t slots)
    : memory_(memory),
      slots_(static_cast<Word*>(memory.allocate_zeroed(slots * sizeof(Word))), slots),
      shift_(std::countl_zero(slots) + 1) {}

VisitedSet::~VisitedSet() { memory_.deallocate(slots_.data(), slots_.size_bytes()); }

// Only whole huge pages, so that none has to be split.
void VisitedSet::discard(std::span<Word> slots) {
  constexpr std::size_t kPage = std::size_t{2} << 20;
  void* first = slots.data();
  std::size_t bytes = slots.size_bytes();
  if (std::align(kPage, kPage, first, bytes) != nullptr) madvise(first, bytes - bytes % kPage, MADV_DONTNEED);
}

void VisitedSet::swap(VisitedSet& other) noexcept {
  std::swap(slots_, other.slots_);
  std::swap(shift_, other.shift_);
}

}  // namespace ravel::search
