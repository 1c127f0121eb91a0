#include "src/explore/tracing.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "ravel/faults.hpp"
#include "src/explore/other_engines.hpp"
#include "src/search/hang.hpp"

namespace ravel {
namespace {

// Returns whether any thread's rules have changed.
bool teach(const Subsystems& system, const std::vector<std::vector<Word>>& lessons) {
  std::vector<Word> all;
  for (const std::vector<Word>& some : lessons) all.insert(all.end(), some.begin(), some.end());
  if (all.empty()) return false;
  return std::ranges::count_if(system.threads, [&](const auto& thread) { return thread->learn(all); }) != 0;
}

// Main usually waits only to join the others, and one that is still in its own code waits only to be started.
Violation find_hang(const Program& program, const trace::Replay& replay, Word spinning) {
  Violation hang = {.kind = Violation::Kind::kHang};
  bool is_chosen = false;
  for (ThreadId id = 0; id < program.threads.size(); ++id) {
    if ((spinning & bit(id)) == 0) continue;
    const std::vector<InstanceView>& instances = replay.in_flight()[id].instances;
    const auto oldest = std::ranges::find(instances, false, &InstanceView::finished);
    const bool has_place = oldest != instances.end();
    if (is_chosen && (!has_place || program.threads[id].text.contains({oldest->address, 1}))) continue;
    is_chosen = true;
    hang.thread = id;
    hang.span = has_place ? oldest->span : SourceSpan{};
  }
  hang.cause = describe_hang(hang.thread);
  return hang;
}

}  // namespace

TraceRules::TraceRules(const Program& program, const Model& model, Trace trace, bool parks)
    : program_(program), model_(&model), trace_(std::move(trace)), parks_(parks) {}

TraceRules::TraceRules(const Program& program, const Subsystems& system, Trace trace)
    : program_(program), borrowed_(&system), trace_(std::move(trace)) {}

const Subsystems& TraceRules::system(bool is_eager) {
  if (borrowed_ != nullptr) return *borrowed_;
  std::optional<Subsystems>& system = systems_[is_eager ? 1 : 0];
  if (system) return *system;
  ExploreOptions options = trace_.options();
  options.reductions.eager_transitions = is_eager;
  options.parks_idle_threads = parks_;
  system = model_->build(program_, options);
  teach(*system, trace_.lessons);
  return *system;
}

const Subsystems& TraceRules::system() {
  bool is_eager = trace_.reductions.eager_transitions;
  for (const Step step : trace_.steps) {
    if (step.kind == Step::Kind::kEagerOn || step.kind == Step::Kind::kEagerOff)
      is_eager = step.kind == Step::Kind::kEagerOn;
  }
  return system(is_eager);
}

bool TraceRules::learn() {
  std::vector<std::vector<Word>> lessons;
  for (const auto& thread : system().threads) lessons.push_back(thread->lessons().value_or(std::vector<Word>{}));
  if (!teach(system(), lessons)) return false;
  trace_.lessons = std::move(lessons);
  return true;
}

bool TraceRules::has_more_to_learn() {
  const auto& threads = system().threads;
  for (std::size_t id = 0; id < threads.size(); ++id) {
    const std::size_t known = id < trace_.lessons.size() ? trace_.lessons[id].size() : 0;
    if (threads[id]->lessons().value_or(std::vector<Word>{}).size() > known) return true;
  }
  return false;
}

TraceRules TraceRules::spinning_rules() const {
  Trace spinning = Trace::start(program_, trace_.model, sampling_options(trace_.options()));
  spinning.lessons = trace_.lessons;
  spinning.reductions.eager_transitions = true;
  return {program_, *model_, std::move(spinning)};
}

search::HangCheck TraceRules::hang_check() const {
  if (model_ == nullptr || !(program_.shared_code || parks_) || !trace_.reductions.idle_iterations) return {};
  struct Court {
    explicit Court(TraceRules spinning) : rules(std::move(spinning)), judge(rules.program(), rules.system()) {}

    TraceRules rules;
    search::HangJudge judge;
  };
  const auto court = std::make_shared<Court>(spinning_rules());
  return [court](const search::Origin& state) {
    const search::Prospect prospect = court->judge.judge(state);
    return prospect.may_spin_here ? std::nullopt : std::optional(prospect.spins_here);
  };
}

Trace TraceRules::extended(std::span<const Step> steps) const {
  Trace trace = trace_;
  trace.steps.insert(trace.steps.end(), steps.begin(), steps.end());
  trace.program = fingerprint(program_);
  return trace;
}

trace::Replay TraceRules::replay(const Trace& trace, const Names& names) {
  return {program_, names, [this](bool is_eager) -> const Subsystems& { return system(is_eager); }, trace};
}

trace::Replay TraceRules::replay(std::span<const Step> steps) { return replay(extended(steps), trace::numerals()); }

void add_witness(TraceRules& rules, const Outcome& outcome, std::span<const Step> steps, TracedExploration& result) {
  const trace::Replay replay = rules.replay(steps);
  result.traces[outcome] = replay.trace();
  result.exploration.witnesses[outcome] = replay.execution();
}

search::Origin origin_of(const trace::Replay& replay) {
  search::Origin origin = {.storage = *replay.storage()};
  for (ThreadId id = 0; id < replay.in_flight().size(); ++id) origin.threads.push_back(replay.thread(id).state);
  return origin;
}

std::optional<Violation> violation_at(const TraceRules& rules, const trace::Replay& replay) {
  std::optional<Violation> violation = replay.fault();
  if (!violation && replay.storage() != nullptr) {
    TraceRules spinning = rules.spinning_rules();
    const Word threads = search::HangJudge(rules.program(), spinning.system()).judge(origin_of(replay)).spinning;
    if (threads != 0) violation = find_hang(rules.program(), replay, threads);
  }
  if (violation) violation->execution = replay.execution();
  return violation;
}

void add_violation(TraceRules& rules, std::span<const Step> steps, TracedExploration& result) {
  const trace::Replay replay = rules.replay(steps);
  result.violation_trace = replay.trace();
  result.exploration.violation = violation_at(rules, replay).value();
}

void refuse_unless_violation(const search::ThreadFault& fault) {
  if (fault.kind == FaultKind::kOutOfThreads) throw OutOfThreads(fault.span(), fault.what());
  if (!fault.is_violation()) throw InputError(fault.span(), fault.what());
}

const Model& choose_operational_model(const Program& program, const ExploreOptions& options) {
  const auto suits = [&](const Model& model) {
    return model.build != nullptr && model.architectures.contains(program.architecture);
  };
  std::vector<std::string_view> fitting;
  const Model* chosen = nullptr;
  for (const Model& model : models()) {
    if (!suits(model)) continue;
    fitting.push_back(model.name);
    const bool is_default =
        program.decoder != nullptr ? model.name == "iflat" : model.default_for.contains(program.architecture);
    if (chosen == nullptr || is_default) chosen = &model;
  }
  if (!options.cat_model && !options.model.empty()) chosen = &choose_model(options.model, program.architecture);
  if (!options.cat_model && chosen != nullptr && chosen->build != nullptr) return *chosen;
  throw InputError({}, fmt::format("an axiomatic model has no transitions or traces; give --model one of: {}",
                                   fmt::join(fitting, ", ")));
}

TracedExploration explore_with_traces(const Program& program, const ExploreOptions& options) {
  const Model& model = choose_operational_model(program, options);
  TraceRules rules(program, model, Trace::start(program, model.name, options));
  const ExploreOptions timed = started(options);
  TracedExploration result = explore_from(rules, nullptr, timed);
  add_warnings(program, model, timed, result.exploration);
  return result;
}

}  // namespace ravel
