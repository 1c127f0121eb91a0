#include "src/search/arena.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstring>
#include <new>
#include <utility>

namespace ravel::search {
namespace {

constexpr std::size_t kLargeBlock = std::size_t{2} << 20;

}  // namespace

void* CountedMemory::do_allocate(std::size_t size, std::size_t /*alignment*/) {
  if (guard_) guard_(size);
  void* block = nullptr;
  if (size < kLargeBlock) {
    block = ::operator new(size);
  } else {
    block = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) throw std::bad_alloc();
    madvise(block, size, MADV_HUGEPAGE);  // Probes land anywhere in a table, so small pages would thrash the TLB.
  }
  const std::uint64_t now = bytes_.fetch_add(size, std::memory_order_relaxed) + size;
  for (std::uint64_t peak = peak_bytes(); peak < now && !peak_.compare_exchange_weak(peak, now);) {
  }
  return block;
}

void* CountedMemory::allocate_zeroed(std::size_t size) {
  void* const block = allocate(size);
  return size < kLargeBlock ? std::memset(block, 0, size) : block;
}

void CountedMemory::do_deallocate(void* block, std::size_t size, std::size_t /*alignment*/) {
  if (size < kLargeBlock) {
    ::operator delete(block);
  } else {
    munmap(block, size);
  }
  bytes_.fetch_sub(size, std::memory_order_relaxed);
}

Arena::~Arena() {
  while (newest_ != nullptr) {
    Block* const block = std::exchange(newest_, newest_->previous);
    memory_.deallocate(block, block->size);
  }
}

void Arena::add_block(std::size_t needed) {
  const std::size_t usual = newest_ == nullptr ? first_block_ : std::min(2 * newest_->size, kLargeBlock);
  const std::size_t size = std::max(usual, needed + sizeof(Block));
  newest_ = new (memory_.allocate(size)) Block{newest_, size};
  free_ = {reinterpret_cast<std::byte*>(newest_ + 1), size - sizeof(Block)};
}

}  // namespace ravel::search
