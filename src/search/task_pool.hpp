// TBB tasks for one search, in the arena that also runs other searches.
//
// Tasks are handed over and joined through a mutex as well as through TBB, whose own synchronisation ThreadSanitizer
// cannot see in an uninstrumented library.
#pragma once

#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "ravel/explore.hpp"

namespace ravel::search {

class TaskPool {
 public:
  // Calls `start`, and returns when every task has ended. Rethrows the first exception of any.
  static Parallelism run(const std::function<void(TaskPool&)>& start);

  void spawn(std::function<void()> task);

  // How many tasks are running or waiting for a thread.
  std::size_t outstanding() const { return outstanding_.load(std::memory_order_relaxed); }

 private:
  struct Group;

  struct Task {
    std::function<void()> body;
    Parallelism::Seconds span;  // Of the chain of tasks that led to it.
  };

  explicit TaskPool(Group& group) : group_(group) {}
  void run_one();

  Group& group_;
  std::atomic<std::size_t> outstanding_ = 0;
  alignas(64) std::vector<Task> waiting_;
  Parallelism parallelism_ = {.rounds = 1};
  std::exception_ptr failure_;
};

template <typename T, typename Body>
Parallelism for_each_chunk(std::span<T> items, std::size_t threads, const Body& body) {
  if (threads == 1) {
    body(items);
    return {};
  }
  const std::size_t chunk = items.size() / (4 * threads) + 1;
  return TaskPool::run([&](TaskPool& pool) {
    for (std::size_t at = 0; at < items.size(); at += chunk) {
      pool.spawn([&, at] { body(items.subspan(at, std::min(chunk, items.size() - at))); });
    }
  });
}

}  // namespace ravel::search
