// The memory of a search's tables: counted, so that a limit can stop the search, and freed all at once.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <memory_resource>
#include <ranges>
#include <span>

namespace ravel::search {

// Safe to share between threads.
class CountedMemory final : public std::pmr::memory_resource {
 public:
  std::uint64_t bytes() const { return bytes_.load(std::memory_order_relaxed); }
  std::uint64_t peak_bytes() const { return peak_.load(std::memory_order_relaxed); }

  // Called with the size of each block before it is allocated, and may throw. Set it while nobody allocates.
  void guard(std::function<void(std::size_t)> check) { guard_ = std::move(check); }

  // Large blocks come straight from the system, untouched, and go straight back.
  void* allocate_zeroed(std::size_t size);

 private:
  void* do_allocate(std::size_t size, std::size_t alignment) override;
  void do_deallocate(void* block, std::size_t size, std::size_t alignment) override;
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }

  std::function<void(std::size_t)> guard_;
  std::atomic<std::uint64_t> bytes_ = 0;
  std::atomic<std::uint64_t> peak_ = 0;
};

// For one thread at a time. What it holds is never moved, and never destroyed before the arena is.
class Arena {
 public:
  explicit Arena(CountedMemory& memory, std::size_t first_block = std::size_t{16} << 10)
      : memory_(memory), first_block_(first_block) {}
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  template <typename T>
  std::span<T> make(std::size_t count) {
    const std::span<T> items = reserve<T>(count);
    std::ranges::uninitialized_value_construct(items);
    return items;
  }

  template <std::ranges::sized_range Range, typename T = std::ranges::range_value_t<Range>>
  std::span<const T> copy(const Range& source) {
    const std::span<T> items = reserve<T>(source.size());
    std::uninitialized_copy_n(source.data(), source.size(), items.data());
    return items;
  }

 private:
  struct Block {
    Block* previous;
    std::size_t size;
  };

  template <typename T>
  std::span<T> reserve(std::size_t count) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= 8);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): T may well be a pointer.
    const std::size_t size = (count * sizeof(T) + 7) / 8 * 8;
    if (size > free_.size()) add_block(size);
    void* const place = free_.data();
    free_ = free_.subspan(size);
    return {static_cast<T*>(place), count};
  }
  void add_block(std::size_t needed);

  CountedMemory& memory_;
  std::size_t first_block_;
  Block* newest_ = nullptr;
  std::span<std::byte> free_;
};

}  // namespace ravel::search
