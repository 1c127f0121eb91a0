#include "src/explore/process_search.hpp"

#include <fmt/ranges.h>

#include <set>

#include "models/graph/graphs.hpp"
#include "src/explore/assumptions.hpp"
#include "src/explore/other_engines.hpp"
#include "src/explore/phase_ends.hpp"

namespace ravel {
namespace {

using elf::Kernel;
using elf::Met;

constexpr std::size_t kPhasesShown = 8;
constexpr std::uint64_t kMostPhasesInRow = 100'000;

// A phase that has been searched.
struct Searched {
  Searched(process::Snapshot snapshot, const Kernel& kernel, const solo::Blocks& blocks, const ExploreOptions& options)
      : start(std::move(snapshot)), ends(start, kernel, blocks, options) {}

  process::Snapshot start;
  PhaseEnds ends;
  std::unique_ptr<graph::GraphSearch> search;
};

// A phase that has yet to be, and the latest executions that lead to it.
struct Open {
  process::Snapshot start;
  std::vector<std::pair<std::shared_ptr<const Searched>, graph::Part>> past;
  std::uint64_t depth = 0;
};

// The search of a process under one kernel.
class ProcessSearch {
 public:
  ProcessSearch(const Kernel& kernel, const solo::Blocks& blocks, const ThreadPolicy& policy,
                const ExploreOptions& options, graph::Knowledge& known, std::uint64_t& work_left, Exploration& result)
      : kernel_(kernel),
        blocks_(blocks),
        policy_(policy),
        options_(options),
        known_(known),
        work_left_(work_left),
        result_(result) {}

  void run() {
    boot();
    while (!open_.empty() && work_left_ != 0 && !result_.violation && !has_run_out(result_.cuts) &&
           !needs_thread_count()) {
      Open phase = std::move(open_.back());
      open_.pop_back();
      result_.cuts.run_length |= phase.depth == kMostPhasesInRow;
      if (phase.depth < kMostPhasesInRow) search(std::move(phase));
    }
    result_.cuts.choice_range |= kernel_.has_met(Met::kWideChoice);
  }

  bool needs_thread_count() const { return kernel_.has_met(Met::kMainThreadExit) && kernel_.idle_count() != 0; }

 private:
  void boot() {
    process::Snapshot snapshot = kernel_.start();
    const solo::Halt halt = solo::run(snapshot, kernel_, blocks_, UserLimits(options_));
    result_.cuts |= halt.cuts;
    if (halt.ending == process::Ending::kUnsupported && halt.place.span.length == 0 && !snapshot.output.empty())
      throw InputError({}, kernel_.explain_loading(snapshot.output));
    if (halt.ending >= process::Ending::kFails) {
      result_.violation = violation_of(halt, snapshot);
    } else if (halt.ending == process::Ending::kProcessExits) {
      ++result_.statistics.states;
      result_.outcomes.push_back(outcome_of(kernel_.program(), snapshot));
    } else if (!halt.ending && !halt.cuts.any()) {
      open_.push_back({std::move(snapshot)});
    }
  }

  std::unique_ptr<graph::GraphSearch> new_search(const Searched& phase, const ExploreOptions& options,
                                                 bool must_be_complete) {
    return std::make_unique<graph::GraphSearch>(phase.ends, policy_, options, spare_threads(), must_be_complete,
                                                known_);
  }

  // A loop that counts its spins or backs off often ends, or comes round, a good way past the bound.
  void search_graphs(Searched& phase) {
    phase.search = new_search(phase, options_, false);
    while (!phase.search->advance(1) && !needs_thread_count() && phase.search->work() < work_left_) continue;
    work_left_ -= std::min(work_left_, phase.search->work());
    result_.cuts.run_length |= work_left_ == 0;
    known_ = phase.search->knowledge();
    const graph::Harvest& found = phase.search->harvest();
    if (!found.cuts.loop_bound || has_run_out(found.cuts) || found.violation || options_.unroll >= kDeepBound ||
        work_left_ < kWorkOfDeepSearch)
      return;
    ExploreOptions deeper = options_;
    deeper.unroll = kDeepBound;
    auto again = new_search(phase, deeper, true);
    const bool is_over = again->advance(kWorkOfDeepSearch);
    // With more time the answer might have been another, so it must not be kept as if it were final.
    if (has_run_out(again->harvest().cuts)) result_.cuts |= again->harvest().cuts;
    if (!is_over || (again->harvest().cuts.any() && !again->harvest().violation)) return;
    phase.search = std::move(again);
  }

  void search(Open open) {
    open.start.memory.share();
    const auto phase = std::make_shared<Searched>(std::move(open.start), kernel_, blocks_, options_);
    search_graphs(*phase);
    const graph::Harvest& found = phase->search->harvest();
    result_.outcomes.insert(result_.outcomes.end(), found.outcomes.begin(), found.outcomes.end());
    result_.witnesses.insert(found.witnesses.begin(), found.witnesses.end());
    result_.statistics += found.statistics;
    result_.cuts |= found.cuts;
    if (found.violation) return report(*found.violation, open, *phase);

    if (open.past.size() == kPhasesShown) open.past.erase(open.past.begin());
    const auto first = std::ssize(open_);
    for (const auto& [number, part] : found.next_phases) {
      std::optional<process::Snapshot> start = phase->ends.take_start(number);
      if (!start) continue;
      open_.emplace_back(Open{std::move(*start), open.past, open.depth + 1}).past.emplace_back(phase, part);
    }
    std::reverse(open_.begin() + first, open_.end());
    phase->ends.stop_keeping_starts();
  }

  void report(Violation violation, const Open& open, const Searched& phase) {
    std::string output = open.depth > open.past.size() ? "..." : "";
    for (const auto& [earlier, part] : open.past) {
      auto [execution, printed] = earlier->search->replay(part);
      violation.earlier.push_back(std::move(execution));
      output += earlier->start.output + printed;
    }
    output += phase.start.output + std::exchange(violation.output, "");
    if (output != "...") process::append_output(violation.output, output);
    violation.has_real_library = true;
    result_.violation = std::move(violation);
  }

  const Kernel& kernel_;
  const solo::Blocks& blocks_;
  const ThreadPolicy& policy_;
  const ExploreOptions& options_;
  graph::Knowledge& known_;
  std::uint64_t& work_left_;
  Exploration& result_;
  std::vector<Open> open_;
};

}  // namespace

Exploration explore_process(const elf::Executable& executable, Program question, const ThreadPolicy& policy,
                            const ExploreOptions& options, std::uint64_t most_work) {
  const Clock::time_point start = Clock::now();
  const elf::ProcessOptions& settings = executable.options;
  const auto code =
      std::make_shared<const elf::ProcessCode>(executable.objects, settings.processor, settings.has_summaries);
  question.shared_code = code;
  const solo::Blocks blocks(*code, code->abi()[elf::kStack]);
  Exploration result = {.engine = "graphs"};
  bool counts_threads = !settings.has_summaries;
  Word met = 0;
  graph::Knowledge known;
  for (Kernel::Heap heap = Kernel::Heap::kFresh;;) {
    const Kernel kernel(executable.objects, settings, question, heap, counts_threads);
    ProcessSearch search(kernel, blocks, policy, options, known, most_work, result);
    search.run();
    met |= kernel.all_met();
    if (result.violation || has_run_out(result.cuts) || most_work == 0) break;
    if (search.needs_thread_count()) {
      counts_threads = true;
    } else if (!kernel.has_met(Met::kReasonForOtherHeap) ||
               std::exchange(heap, Kernel::Heap::kReused) == Kernel::Heap::kReused) {
      break;
    }
  }
  std::ranges::sort(result.outcomes);
  result.outcomes.erase(std::ranges::unique(result.outcomes).begin(), result.outcomes.end());
  if (result.violation) result.outcomes = {}, result.cuts = {};
  if (result.outcomes.empty() && !result.violation && !result.cuts.any())
    throw InputError({}, "the harness's assumptions leave no execution that ends, so there is nothing to prove");
  result.assumptions = assumptions_of(executable, code->summaries_used(), met, options.model);
  result.statistics.time = Clock::now() - start;
  return result;
}

}  // namespace ravel
