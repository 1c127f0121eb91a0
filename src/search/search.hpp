// Exhaustive depth-first search with exact memoisation, for any Model.
//
// A search starts on the calling thread, so a small one pays nothing for parallelism. Once it is large, a worker that
// sees an idle thread hands half of its stack to a new TBB task. Work goes on in rounds: when the visited set has to
// grow or be repacked, every worker parks its stack, the set is rebuilt in parallel, and the stacks are resumed.
#pragma once

#include <oneapi/tbb/task_arena.h>

#include <memory>
#include <mutex>

#include "src/search/model.hpp"
#include "src/search/search_limits.hpp"
#include "src/search/task_pool.hpp"
#include "src/search/visited_set.hpp"

namespace ravel::search {

struct SearchResult {
  std::vector<Outcome> outcomes;  // Sorted.
  std::uint64_t states = 0;
  // Its states, and the work of finding their parts. If that is within the limit, it does not depend on the workers'
  // timing. If not, the search has stopped early.
  std::uint64_t work = 0;
  Tally tally;  // Its fault belongs to the model.
  Parallelism parallelism;
};

template <Model M>
class Search {
 public:
  Search(M& model, CountedMemory& memory, const SearchLimits& limits)
      : model_(model),
        memory_(memory),
        limits_(limits),
        halves_(memory),
        outcomes_(memory),
        codec_(model.width(), halves_),
        visited_(memory, 256) {}

  SearchResult run() {
    // One state can take long to expand, but not without filling tables.
    memory_.guard([this](std::size_t size) { enforce_limits(size); });
    run_to_limit(cuts_, [&] {
      park_initial_states();
      while (!parked_.empty()) {
        run_round();
        if (!parked_.empty()) rebuild_visited_set();
      }
    });
    memory_.guard({});
    return collect();
  }

 private:
  // Looking a state up is a cache miss, so a worker fetches this many states' slots while it finds the next ones.
  static constexpr std::size_t kBatch = 16;
  static constexpr unsigned kBatchesPerCheck = 16;
  static constexpr std::uint64_t kStatesPerReport = 512;
  static constexpr std::size_t kSlotsPerThread = 16'384;  // Room for what a worker adds between two reports.

  struct Work {
    StateList stack;    // Visited, but not expanded.
    StateList reached;  // Not looked up yet.

    bool is_done() const { return stack.empty() && reached.empty(); }
  };

  // States whose slots are on their way to the cache.
  struct Batch {
    StateList states;
    std::array<Word, kBatch> keys;
  };

  struct alignas(64) Worker {
    Worker(CountedMemory& memory, bool is_large) : arena(memory), scratch(arena, is_large) {}

    Arena arena;
    typename M::Scratch scratch;
    Tally tally;
    std::uint64_t unreported_states = 0;
    unsigned batches = 0;
  };

  // The use of a worker's caches and arena for the length of a task.
  class Lease {
   public:
    explicit Lease(Search& search) : search_(search) {
      const std::scoped_lock lock(search.mutex_);
      if (search.idle_workers_.empty()) {
        search.idle_workers_.reserve(search.workers_.size() + 1);
        search.workers_.push_back(std::make_unique<Worker>(search.memory_, search.is_large_));
        search.idle_workers_.push_back(search.workers_.back().get());
      }
      worker_ = search.idle_workers_.back();
      search.idle_workers_.pop_back();
    }
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    ~Lease() {
      const std::scoped_lock lock(search_.mutex_);
      search_.idle_workers_.push_back(worker_);
    }
    Worker* operator->() const { return worker_; }
    Worker& operator*() const { return *worker_; }

   private:
    Search& search_;
    Worker* worker_;
  };

  void park_initial_states() {
    const Lease worker(*this);
    Work& work = parked_.emplace_back(Work{StateList(model_.width()), StateList(model_.width())});
    model_.append_initial(worker->scratch, work.reached, worker->tally);
  }

  void run_round() {
    std::vector<Work> resumed = std::exchange(parked_, {});
    paused_ = false;
    if (threads_ == 1) {
      for (Work& work : resumed) explore(work, nullptr);
      return;
    }
    parallelism_.add(TaskPool::run([&](TaskPool& pool) {
      for (Work& work : resumed) spawn(pool, std::move(work));
    }));
  }

  void spawn(TaskPool& pool, Work work) {
    pool.spawn([this, &pool, own = std::move(work)]() mutable { explore(own, &pool); });
  }

  void explore(Work& work, TaskPool* pool) {
    const Lease worker(*this);
    Batch batches[] = {{.states = StateList(model_.width())}, {.states = StateList(model_.width())}};
    Batch* older = &batches[0];
    Batch* newer = &batches[1];
    try {
      while (!(work.is_done() && older->states.empty()) && !paused_.load(std::memory_order_relaxed)) {
        if (!is_large_ || ++worker->batches % kBatchesPerCheck == 0) enforce_limits(0);
        fill_batch(work, *newer, *worker);
        look_up_batch(work, *older, *worker);
        std::swap(older, newer);
        if (!is_large_ || worker->unreported_states >= kStatesPerReport) report_states(*worker);
        if (pool != nullptr && work.stack.size() > 1 && pool->outstanding() < threads_) {
          spawn(*pool, {work.stack.split(), StateList(model_.width())});
        }
      }
      look_up_batch(work, *older, *worker);
    } catch (...) {
      paused_ = true;
      throw;
    }
    report_states(*worker);
    if (work.is_done()) return;
    const std::scoped_lock lock(mutex_);
    parked_.push_back(std::move(work));
  }

  void expand_next(Work& work, Worker& worker) {
    work.stack.pop();
    const Id* const state = work.stack[work.stack.size()];
    if (!model_.append_successors(state, worker.scratch, work.reached, worker.tally)) return;
    StateBuffer outcome;
    model_.append_outcome(state, outcome);
    outcomes_.intern(view(outcome), worker.arena);
  }

  // Fetching each slot as its state is found, and not in a burst, hides the page walks as well.
  void fill_batch(Work& work, Batch& batch, Worker& worker) {
    while (batch.states.size() < kBatch && !work.is_done()) {
      if (work.reached.empty()) {
        expand_next(work, worker);
        continue;
      }
      const Id* const state = work.reached[work.reached.size() - 1];
      const Word key = codec_.pack(state, worker.arena);
      if (key == StateCodec::kDoesNotFit) {
        must_repack_ = paused_ = true;
        return;
      }
      visited_.prefetch(key);
      batch.keys[batch.states.size()] = key;
      batch.states.push(state);
      work.reached.pop();
    }
  }

  void look_up_batch(Work& work, Batch& batch, Worker& worker) {
    for (std::size_t n = 0; n < batch.states.size(); ++n) {
      if (!visited_.insert(batch.keys[n], /*is_shared=*/threads_ > 1)) continue;
      work.stack.push(batch.states[n]);
      ++worker.unreported_states;
    }
    batch.states.clear();
  }

  bool is_crowded() const { return states_.load(std::memory_order_relaxed) > visited_.slots().size() / 4 * 3; }

  void report_states(Worker& worker) {
    states_.fetch_add(std::exchange(worker.unreported_states, 0), std::memory_order_relaxed);
    if (is_crowded()) paused_ = true;
    if (states_ >= reported_states_ + 4096) report_progress();
  }

  void enforce_limits(std::size_t more_bytes) const {
    limits_.enforce(memory_, more_bytes);
    if (limits_.max_work != SearchLimits::kUnlimited && states_ + model_.work() > limits_.max_work)
      throw LimitReached{};
  }

  void report_progress() {
    const std::uint64_t states = states_;
    limits_.report(states - reported_states_.exchange(states));
  }

  void rebuild_visited_set() {
    if (!is_large_ && states_ >= limits_.parallel_from) {
      is_large_ = true;
      idle_workers_.clear();  // Their caches are small.
      threads_ = static_cast<std::size_t>(tbb::this_task_arena::max_concurrency());
    }
    std::size_t slots = visited_.slots().size() * (!is_crowded() ? 1 : is_large_ ? 2 : 4);
    if (is_large_) slots = std::max(slots, std::bit_ceil(threads_ * kSlotsPerThread));

    const bool repack = must_repack_.exchange(false);
    const StateCodec old_codec = codec_;
    if (repack) {
      SystemState counts{};
      for (std::size_t component = 0; component < model_.width(); ++component)
        counts[component] = model_.count_ids(component);
      codec_ = codec_.widened(counts);
    }
    VisitedSet rebuilt(memory_, slots);
    parallelism_.add(for_each_chunk(visited_.slots(), threads_, [&](std::span<Word> chunk) {
      const Lease worker(*this);
      VisitedSet::drain(chunk, [&](Word key) {
        rebuilt.insert(repack ? codec_.pack(old_codec.unpack(key).data(), worker->arena) : key, threads_ > 1);
      });
    }));
    visited_.swap(rebuilt);
  }

  SearchResult collect() {
    report_progress();
    SearchResult result{
        .states = states_, .work = states_ + model_.work(), .tally = {.cuts = cuts_}, .parallelism = parallelism_};
    for (const auto& worker : workers_) result.tally.add(worker->tally);
    result.outcomes.reserve(outcomes_.size());
    for (Id id = 0; id < outcomes_.size(); ++id)
      result.outcomes.emplace_back(outcomes_[id].words.begin(), outcomes_[id].words.end());
    std::ranges::sort(result.outcomes);
    return result;
  }

  M& model_;
  CountedMemory& memory_;
  const SearchLimits limits_;
  Interner<PlainNode> halves_;
  Interner<PlainNode> outcomes_;

  // These change only between rounds.
  StateCodec codec_;
  VisitedSet visited_;
  std::size_t threads_ = 1;
  bool is_large_ = false;
  Cuts cuts_;
  Parallelism parallelism_;

  std::atomic<bool> paused_ = false;
  std::atomic<bool> must_repack_ = false;
  alignas(64) std::atomic<std::uint64_t> states_ = 0;
  std::atomic<std::uint64_t> reported_states_ = 0;

  std::mutex mutex_;  // Guards the rest.
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<Worker*> idle_workers_;
  std::vector<Work> parked_;
};

}  // namespace ravel::search
