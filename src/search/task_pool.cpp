#include "task_pool.hpp"

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <mutex>

namespace ravel::search {
namespace {

// Guards every pool. It is not a member, as a worker must synchronise before it touches its pool at all.
std::mutex& pool_mutex() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace

struct TaskPool::Group : tbb::task_group {};

void TaskPool::run(const std::function<void(TaskPool&)>& start) {
  Group group;
  TaskPool pool(group);
  // While it waits, this thread must not pick up another test, which could hold this one up for any length of time.
  tbb::this_task_arena::isolate([&] { group.run_and_wait([&] { start(pool); }); });
  const std::scoped_lock lock(pool_mutex());
  if (pool.failure_) std::rethrow_exception(pool.failure_);
}

void TaskPool::spawn(std::function<void()> task) {
  {
    const std::scoped_lock lock(pool_mutex());
    waiting_.push_back(std::move(task));
    ++outstanding_;
  }
  group_.run([this] { run_one(); });
}

void TaskPool::run_one() {
  std::unique_lock lock(pool_mutex());
  std::function<void()> task = std::move(waiting_.back());
  waiting_.pop_back();
  lock.unlock();
  std::exception_ptr failure;
  try {
    task();
  } catch (...) {
    failure = std::current_exception();
  }
  task = nullptr;
  lock.lock();
  if (!failure_) failure_ = failure;
  --outstanding_;
}

}  // namespace ravel::search
