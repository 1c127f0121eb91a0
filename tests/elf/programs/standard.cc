// The parts of the C++ library that concurrent tests use.
#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "results.h"

struct Counter {
  Counter() { record(1); }
  virtual ~Counter() = default;
  virtual void add(int amount) { total.fetch_add(amount, std::memory_order_relaxed); }
  std::atomic<long> total{3};
};

Counter global;
std::mutex mutex;
std::recursive_mutex recursive;
std::condition_variable changed;
std::atomic_flag flag = ATOMIC_FLAG_INIT;

static Counter& lazy() {
  static Counter counter;
  return counter;
}

int main() {
  const auto shared = std::make_shared<Counter>();
  std::vector<std::thread> threads;
  int arrived = 0;
  for (int i = 1; i <= 3; ++i) {
    threads.emplace_back([&arrived, shared, i] {
      shared->add(i);
      lazy().add(10 * i);
      while (flag.test_and_set(std::memory_order_acquire)) std::this_thread::yield();
      global.add(1);
      flag.clear(std::memory_order_release);
      const std::lock_guard outer(recursive);
      const std::scoped_lock inner(recursive, mutex);
      ++arrived;
      changed.notify_one();
    });
  }
  {
    std::unique_lock lock(mutex);
    changed.wait(lock, [&] { return arrived == 3; });
  }
  for (std::thread& thread : threads) thread.join();
  record(shared->total);
  record(shared.use_count());
  record(lazy().total);
  record(global.total);
  return report();
}
