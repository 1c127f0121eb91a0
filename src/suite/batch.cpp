#include "src/suite/batch.hpp"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <deque>
#include <mutex>
#include <optional>

namespace ravel::suite {
namespace {

// About 100,000 ordinary answers, so a test must run for half a minute before it makes other tests wait.
constexpr std::size_t kMaxBacklogBytes = std::size_t{64} << 20;

std::size_t bytes_of(const Answer& answer) {
  return sizeof(Answer) + answer.output.capacity() + answer.diagnostics.capacity();
}

// Guards every Scheduler. ThreadSanitizer cannot see how libtbb hands a task to a thread, so a new worker must
// synchronise before it reads anything, even the pointer that leads to its Scheduler.
std::mutex& scheduler_mutex() {
  static std::mutex mutex;
  return mutex;
}

class Scheduler {
 public:
  Scheduler(const Batch& batch, const std::atomic<bool>& stop) : batch_(batch), stop_(stop) {}

  // The calling thread is the first worker, so a batch of one starts no thread.
  void run() {
    group_.run_and_wait([this] { work(std::unique_lock(scheduler_mutex())); });
    const std::lock_guard sees_every_workers_writes(scheduler_mutex());
  }

 private:
  bool can_start() const { return started_ < batch_.size && backlog_bytes_ < kMaxBacklogBytes && !stop_; }

  void work(std::unique_lock<std::mutex> lock) {
    while (can_start()) {
      const std::size_t index = started_++;
      backlog_.emplace_back();
      recruit();
      lock.unlock();
      // While a search waits for its helpers, its thread must not pick up a whole new worker loop.
      Answer answer = tbb::this_task_arena::isolate([&] { return batch_.answer(index); });
      lock.lock();
      backlog_bytes_ += bytes_of(answer);
      backlog_[backlog_.size() - (started_ - index)] = std::move(answer);
      deliver_ready();
    }
    --workers_;
  }

  void recruit() {
    for (std::size_t waiting = batch_.size - started_; waiting > 0 && workers_ < batch_.jobs; --waiting) {
      ++workers_;
      group_.run([this] {
        std::unique_lock lock(scheduler_mutex());
        work(std::move(lock));
      });
    }
  }

  void deliver_ready() {
    for (; !backlog_.empty() && backlog_.front(); backlog_.pop_front()) {
      backlog_bytes_ -= bytes_of(*backlog_.front());
      batch_.deliver(*backlog_.front());
    }
  }

  const Batch& batch_;
  const std::atomic<bool>& stop_;
  tbb::task_group group_;
  unsigned workers_ = 1;
  std::size_t started_ = 0;
  std::deque<std::optional<Answer>> backlog_;  // The inputs started and not yet delivered. Empty while one runs.
  std::size_t backlog_bytes_ = 0;
};

}  // namespace

void run_batch(const Batch& batch, const std::atomic<bool>& stop) {
  // Without this, TBB would give the arena no more threads than there are cores.
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, batch.jobs);
  tbb::task_arena arena(static_cast<int>(batch.jobs));
  arena.execute([&] { Scheduler(batch, stop).run(); });
}

}  // namespace ravel::suite
