// Searches whose findings come with traces: from a program's start, or from the end of a trace.
#pragma once

#include "ravel/subsystems.hpp"
#include "ravel/trace.hpp"
#include "src/explore/trace/replay.hpp"
#include "src/search/machine.hpp"
#include "src/search/path_search.hpp"

namespace ravel {

// The rules of a trace, built when they are first needed.
class TraceRules {
 public:
  TraceRules(const Program& program, const Model& model, Trace trace, bool parks = false);
  // For subsystems that no model's row builds. They must outlive this, and traces cannot toggle eager steps or hang.
  TraceRules(const Program& program, const Subsystems& system, Trace trace);

  const Program& program() const { return program_; }
  const Subsystems& system(bool is_eager);
  // Those in force at the end of the trace.
  const Subsystems& system();

  // Lets the threads learn from the last search, and returns whether they did. Requires a trace with no steps.
  bool learn();
  // Whether a search has met something that the threads would have to learn.
  bool has_more_to_learn();

  // The same model with no loop bound, which can take up any state of these rules.
  TraceRules spinning_rules() const;
  // For a search under these rules as they are now. Empty unless threads can park.
  search::HangCheck hang_check() const;

  // The trace, followed by these steps.
  Trace extended(std::span<const Step> steps) const;
  trace::Replay replay(const Trace& trace, const Names& names);
  trace::Replay replay(std::span<const Step> steps);  // Of the extended trace, whose steps it names.

 private:
  const Program& program_;
  const Model* model_ = nullptr;
  const Subsystems* borrowed_ = nullptr;
  Trace trace_;
  bool parks_ = false;  // As ExploreOptions::parks_idle_threads.
  std::array<std::optional<Subsystems>, 2> systems_;
};

// An origin is the state at the end of the rules' trace. Without one, that trace has no steps.
TracedExploration explore_from(TraceRules& rules, const search::Origin* origin, const ExploreOptions& options);
TracedExploration sample_from(TraceRules& rules, const search::Origin* origin, const ExploreOptions& options,
                              const Sampling& sampling, std::uint64_t max_steps = search::SearchLimits::kUnlimited);

// The options under which random traces are followed.
ExploreOptions sampling_options(ExploreOptions options);

search::Origin origin_of(const trace::Replay& replay);
// The fault or the hang that a replay has come to.
std::optional<Violation> violation_at(const TraceRules& rules, const trace::Replay& replay);

// These add a trace and its execution to a result.
void add_witness(TraceRules& rules, const Outcome& outcome, std::span<const Step> steps, TracedExploration& result);
void add_violation(TraceRules& rules, std::span<const Step> steps, TracedExploration& result);

// Throws unless the fault is a violation.
void refuse_unless_violation(const search::ThreadFault& fault);

}  // namespace ravel
