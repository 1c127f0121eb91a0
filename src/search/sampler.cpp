#include "src/search/sampler.hpp"

#include <oneapi/tbb/task_arena.h>

#include "src/search/task_pool.hpp"
#include "src/search/walker.hpp"

namespace ravel::search {
namespace {

constexpr std::uint64_t kFirstRound = 4;
constexpr std::uint64_t kLargestRound = 1 << 16;
// A range that starts later still follows these, uncounted, to learn what the whole range would have by then.
constexpr std::uint64_t kWarmUpTraces = 256;
// A walker's tables only save time, so one that has filled this much starts afresh.
constexpr std::uint64_t kWalkerBytes = std::uint64_t{64} << 20;
// What each bar of the histogram will cost by the time that it has been printed.
constexpr std::uint64_t kCopiesOfBar = 3;
constexpr std::uint64_t kValuesPerBar = 16;  // Besides its own.
constexpr std::chrono::nanoseconds kTimeToReportValue{250};

void keep_first(std::optional<Samples::Mishap>& first, std::optional<Samples::Mishap> other) {
  const auto rank = [](const Samples::Mishap& mishap) { return std::pair(!mishap.fault, mishap.example.index); };
  if (other && (!first || rank(*other) < rank(*first))) first = std::move(other);
}

class Sampler {
 public:
  Sampler(const Program& program, const Subsystems& system, const Origin* origin, const SearchLimits& limits,
          const SampleQuery& query)
      : program_(program),
        system_(system),
        origin_(origin),
        limits_(limits),
        query_(query),
        workers_(static_cast<std::size_t>(tbb::this_task_arena::max_concurrency())) {}

  // Returns nothing if the threads have learnt something.
  std::optional<Samples> run() {
    const std::uint64_t traces = query_.sampling.traces;
    bool has_learnt = false;
    run_to_limit(total_.tally.cuts, [&] {
      for (std::uint64_t done = 0; done < traces && !has_learnt && !is_over(done);) {
        if (done >= kWarmUpTraces) done = std::max(done, query_.sampling.first);
        const std::uint64_t size = std::min(std::clamp(done, kFirstRound, kLargestRound), traces - done);
        run_round(done, done + size);
        done += size;
        has_learnt = query_.learn();
      }
    });
    gather();
    return has_learnt ? std::nullopt : std::optional(std::move(total_));
  }

 private:
  struct alignas(64) Worker {
    std::unique_ptr<Walker> walker;
    Samples found;
    Sharing seen;
    Outcome outcome;
  };

  // If every trace so far has been too long, more would only take longer.
  bool is_over(std::uint64_t done) const {
    if (total_.mishap && (total_.mishap->fault || program_.shared_code)) return true;
    if (total_.tally.transitions > limits_.max_work) return true;
    return done > query_.sampling.first && total_.histogram.empty() && total_.tally.cuts.any();
  }

  void run_round(std::uint64_t begin, std::uint64_t end) {
    const std::uint64_t batch = (end - begin) / (16 * workers_.size()) + 1;
    std::atomic<std::uint64_t> next = begin;
    const auto work = [&](Worker& worker) {
      for (std::uint64_t first = 0; (first = next.fetch_add(batch)) < end;) {
        const std::uint64_t last = std::min(first + batch, end);
        for (std::uint64_t index = first; index < last; ++index) follow(worker, index);
        limits_.report(last - first);
      }
    };
    if (workers_.size() == 1) {
      work(workers_[0]);
    } else {
      TaskPool::run([&](TaskPool& pool) {
        for (std::size_t n = 0; n < std::min<std::uint64_t>(workers_.size(), end - begin); ++n) {
          pool.spawn([&, n] { work(workers_[n]); });
        }
      });
    }
    gather();
  }

  void follow(Worker& worker, std::uint64_t index) {
    const std::uint64_t room =
        std::min(kWalkerBytes, limits_.max_bytes.value_or(~std::uint64_t{0}) / 2 / workers_.size());
    if (worker.walker && worker.walker->memory().bytes() > room) {
      collect(worker);
      worker.walker.reset();
    }
    if (!worker.walker) worker.walker = std::make_unique<Walker>(program_, system_, origin_, limits_);
    Walker& walker = *worker.walker;
    const Ending ending = walker.walk(mix(mix(query_.sampling.seed), index), known_, query_.sampling.is_uniform);
    if (ending.fault != nullptr || ending.hangs) {
      const auto fault = ending.fault != nullptr ? std::optional(*ending.fault) : std::nullopt;
      keep_first(worker.found.mishap, Samples::Mishap{{index, walker.steps()}, fault});
    }
    if (!ending.is_final || index < query_.sampling.first) return;
    StateBuffer words;
    walker.append_outcome(words);
    worker.outcome.assign(words.begin(), words.end());
    Samples::Bar& bar = worker.found.histogram[worker.outcome];
    if (bar.count++ != 0) return;
    bar.is_wanted = query_.wants && query_.wants(worker.outcome);
    if (bar.is_wanted) bar.example = {index, walker.steps()};
    enforce_limits(worker);
  }

  // The histogram gets half of the memory, and the time that it will take to report.
  void enforce_limits(const Worker& worker) const {
    const std::uint64_t bars = total_.histogram.size() + workers_.size() * worker.found.histogram.size();
    UserLimits limits = limits_;
    if (limits.deadline) *limits.deadline -= bars * (program_.observables.size() + kValuesPerBar) * kTimeToReportValue;
    if (bool Cuts::*const cause = limits.reached(2 * kCopiesOfBar * bars * bytes_per_outcome(program_)))
      throw LimitReached{cause};
  }

  static void collect(Worker& worker) {
    worker.found.tally.add(std::exchange(worker.walker->tally, {}));
    worker.found.peak_bytes = std::max(worker.found.peak_bytes, worker.walker->memory().peak_bytes());
    worker.seen.add(worker.walker->seen);
  }

  void gather() {
    std::uint64_t bytes = 0;
    for (Worker& worker : workers_) {
      if (worker.walker) collect(worker);
      known_.add(worker.seen);
      Samples found = std::exchange(worker.found, {});
      total_.histogram.merge(found.histogram);
      for (auto& [outcome, bar] : found.histogram) {
        Samples::Bar& sum = total_.histogram[outcome];
        sum.count += bar.count;
        if (bar.example.index < sum.example.index) sum.example = std::move(bar.example);
      }
      keep_first(total_.mishap, std::move(found.mishap));
      total_.tally.add(found.tally);
      bytes += found.peak_bytes;
    }
    total_.peak_bytes = std::max(total_.peak_bytes, bytes);
  }

  const Program& program_;
  const Subsystems& system_;
  const Origin* origin_;
  const SearchLimits& limits_;
  const SampleQuery& query_;
  std::vector<Worker> workers_;
  Sharing known_;
  Samples total_;
};

}  // namespace

Samples take_samples(const Program& program, const Subsystems& system, const Origin* origin, const SearchLimits& limits,
                     const SampleQuery& query) {
  while (true) {
    if (std::optional<Samples> samples = Sampler(program, system, origin, limits, query).run())
      return std::move(*samples);
  }
}

}  // namespace ravel::search
