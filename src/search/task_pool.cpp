#include "src/search/task_pool.hpp"

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <ctime>
#include <mutex>

namespace ravel::search {
namespace {

// Guards every pool. It is not a member, as a worker must synchronise before it touches its pool at all.
std::mutex& pool_mutex() {
  static std::mutex mutex;
  return mutex;
}

Parallelism::Seconds cpu_time_of_thread() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return std::chrono::seconds(now.tv_sec) + std::chrono::nanoseconds(now.tv_nsec);
}

// What to add to this thread's CPU time to get the span of the task that it is running.
thread_local Parallelism::Seconds span_offset;

}  // namespace

struct TaskPool::Group : tbb::task_group {};

Parallelism TaskPool::run(const std::function<void(TaskPool&)>& start) {
  const auto began = std::chrono::steady_clock::now();
  Group group;
  TaskPool pool(group);
  span_offset = -cpu_time_of_thread();
  // While it waits, this thread must not pick up another test, which could hold this one up for any length of time.
  tbb::this_task_arena::isolate([&] { group.run_and_wait([&] { start(pool); }); });
  const std::scoped_lock lock(pool_mutex());
  if (pool.failure_) std::rethrow_exception(pool.failure_);
  pool.parallelism_.elapsed = std::chrono::steady_clock::now() - began;
  return pool.parallelism_;
}

void TaskPool::spawn(std::function<void()> task) {
  const Parallelism::Seconds span = span_offset + cpu_time_of_thread();
  {
    const std::scoped_lock lock(pool_mutex());
    waiting_.push_back({std::move(task), span});
    ++outstanding_;
  }
  group_.run([this] { run_one(); });
}

void TaskPool::run_one() {
  std::unique_lock lock(pool_mutex());
  Task task = std::move(waiting_.back());
  waiting_.pop_back();
  lock.unlock();
  const Parallelism::Seconds began = cpu_time_of_thread();
  span_offset = task.span - began;
  std::exception_ptr failure;
  try {
    task.body();
  } catch (...) {
    failure = std::current_exception();
  }
  task.body = nullptr;
  const Parallelism::Seconds work = cpu_time_of_thread() - began;
  lock.lock();
  if (!failure_) failure_ = failure;
  ++parallelism_.tasks;
  parallelism_.work += work;
  parallelism_.span = std::max(parallelism_.span, task.span + work);
  --outstanding_;
}

}  // namespace ravel::search
