// What a depth-first search needs to go back: old values, and arrays that only grow on the way down.
#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

namespace ravel::graph {

class Trail {
 public:
  // The object must stay where it is.
  template <typename T>
  T& save(T& object) {
    static_assert(std::is_trivially_copyable_v<T> && sizeof(T) % sizeof(Unit) == 0);
    const std::size_t size = units_.size();
    units_.resize(size + sizeof(T) / sizeof(Unit));  // NOLINT(bugprone-sizeof-expression): T may well be a pointer.
    std::memcpy(&units_[size], &object, sizeof(T));
    entries_.push_back({&object, sizeof(T)});
    return object;
  }

  std::size_t size() const { return entries_.size(); }

  void undo_to(std::size_t size) {
    std::size_t units = units_.size();
    for (; entries_.size() > size; entries_.pop_back()) {
      const auto [object, bytes] = entries_.back();
      units -= bytes / sizeof(Unit);
      std::memcpy(object, &units_[units], bytes);
    }
    units_.resize(units);
  }

 private:
  using Unit = std::uint32_t;

  std::vector<std::pair<void*, std::size_t>> entries_;
  std::vector<Unit> units_;
};

// Its elements never move, so a trail may point at them. Element 0 stands for none.
template <typename T>
class Stack {
 public:
  explicit Stack(std::uint32_t capacity) {
    elements_.reserve(capacity);
    elements_.emplace_back();
  }

  T& operator[](std::uint32_t index) { return elements_[index]; }
  const T& operator[](std::uint32_t index) const { return elements_[index]; }
  std::uint32_t size() const { return static_cast<std::uint32_t>(elements_.size()); }
  std::size_t room() const { return elements_.capacity() - elements_.size(); }

  // Requires room.
  std::uint32_t push(const T& element) {
    elements_.push_back(element);
    return size() - 1;
  }
  void truncate(std::uint32_t size) { elements_.erase(elements_.begin() + size, elements_.end()); }

 private:
  std::vector<T> elements_;
};

}  // namespace ravel::graph
