#include "models/cat/engine/paths.hpp"

#include <algorithm>

namespace ravel::cat {
namespace {

constexpr std::size_t kMaxRuns = 20'000;  // Of one thread.

bool may_loop(const Instruction& instruction) {
  return std::ranges::any_of(instruction.ops, [&](const MicroOp& op) {
    return is_branch(op.op) && (op.op != Op::kBranch || op.immediate <= instruction.address);
  });
}

// An instruction that a path has run.
struct Passed {
  const Instruction* instruction;
  std::size_t first_action;
  bool fails_spuriously;
};

std::size_t most_loads(const std::vector<Path>& paths) {
  std::ptrdiff_t most = 0;
  for (const Path& path : paths) most = std::max(most, std::ranges::count(path.terms, Op::kLoad, &Term::op));
  return static_cast<std::size_t>(most);
}

}  // namespace

// A value that does not come from thin air has passed through each load at most once. That bounds the rounds: one for
// each load to be asked about, and one for the value to pass it.
Paths::Paths(const Program& program, OptionalEvents wanted, const ExploreOptions& options)
    : program_(program),
      wanted_(wanted),
      loop_policy_(LoopPolicy::of(program, options)),
      limits_(options),
      values_(program),
      paths_(program.threads.size()) {
  wanted_.fetches &= program.decoder != nullptr;
  for (std::size_t round = 0;; ++round) {
    for (ThreadId thread = 0; thread < paths_.size(); ++thread) explore(thread);
    if (!values_.were_needed()) break;
    std::size_t loads = 0;
    for (const std::vector<Path>& paths : paths_) loads += most_loads(paths);
    if (round > 2 * loads + program.threads.size() || cuts_.any()) break;
    for (const std::vector<Path>& paths : paths_) {
      for (auto path = paths.begin(); path != paths.end() && !limits_.stop(cuts_); ++path) values_.learn(*path);
    }
    if (!values_.end_round()) break;
  }
  cuts_.run_length |= values_.have_overflowed();
}

void Paths::explore(ThreadId thread) {
  const bool needs_analysis = wanted_.fetches || std::ranges::any_of(program_.threads[thread].code, may_loop);
  flat::BranchTargets targets;
  for (bool is_done = false; !is_done;) {
    std::optional<flat::Code> code;
    if (needs_analysis) code.emplace(program_, thread, targets);
    paths_[thread].clear();
    Forks forks;
    for (std::size_t runs = 1; !is_done && follow(thread, code ? &*code : nullptr, targets, forks); ++runs) {
      is_done = !forks.advance();
      cuts_.run_length |= !is_done && runs == kMaxRuns;
      is_done = is_done || runs == kMaxRuns || limits_.stop(cuts_);
    }
  }
}

const Instruction& Paths::decode(const Instruction& original, std::uint32_t word) {
  const auto [entry, is_new] = decoded_.try_emplace({original.address, word});
  if (is_new) {
    entry->second = program_.decoder->decode(word, original.address);
    entry->second.span = original.span;
  }
  return entry->second;
}

bool Paths::follow(ThreadId thread, const flat::Code* code, flat::BranchTargets& targets, Forks& forks) {
  const Footprint text = program_.threads[thread].text;
  PathBuilder builder(program_, thread, wanted_, values_, forks);
  flat::Progress progress = code != nullptr ? flat::initial_progress(*code) : flat::Progress{};
  std::vector<Passed> run;
  for (const Instruction* at = text.size == 0 ? nullptr : find_instruction(program_, text.address); at != nullptr;) {
    const Instruction& original = *at;
    const std::size_t first_action = builder.count_actions();
    bool varies = false;
    const std::uint32_t word = wanted_.fetches ? builder.fetch(original, varies) : 0;
    const PathBuilder::Step step = builder.execute(varies ? decode(original, word) : original);
    if (builder.has_stopped() || step.next == text.end()) break;
    at = find_instruction(program_, step.next);
    if (at == nullptr) builder.fault(original.span, describe_bad_branch(thread));
    if (at == nullptr || code == nullptr) continue;
    if (loop_policy_.parks) run.push_back({&original, first_action, step.fails_spuriously});

    const flat::CodeIndex from = code->find(original.address);
    const flat::CodeIndex to = code->find(step.next);
    if (from == flat::kOutsideCode || to == flat::kOutsideCode) continue;
    if ((*code)[from].is_indirect && !varies && !code->expects(from, to)) return !targets.emplace(from, to).second;
    // The analysis knows only the original code, so an iteration with an instruction that varies is never idle.
    const Fate fate = advance(progress, *code, loop_policy_,
                              {from, step.writes_memory || varies, step.branches_on_memory || varies}, to);
    if (fate == Fate::kAlive) continue;
    if (fate == Fate::kPruned) {
      // A store-exclusive does not fail for ever with no cause.
      const auto head = std::ranges::find(run.rbegin(), run.rend(), at, &Passed::instruction);
      if (loop_policy_.parks && head != run.rend() &&
          std::none_of(run.rbegin(), head + 1, std::mem_fn(&Passed::fails_spuriously))) {
        builder.end(Path::Ending::kSpins);
        Path& path = paths_[thread].emplace_back(builder.finish());
        path.spins_from = head->first_action;
        path.spins_at = at->span;
      }
      return dropped_iterations_ = true;
    }
    builder.end(fate == Fate::kLoopBound ? Path::Ending::kLoopBound : Path::Ending::kRunLength);
    break;
  }
  if (!builder.is_impossible()) paths_[thread].push_back(builder.finish());
  return true;
}

}  // namespace ravel::cat
