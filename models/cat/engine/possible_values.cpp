#include "models/cat/engine/possible_values.hpp"

#include <algorithm>

#include "ravel/arithmetic.hpp"
#include "ravel/bytes.hpp"
#include "ravel/faults.hpp"

namespace ravel::cat {
namespace {

constexpr std::size_t kMaxValues = 1024;
constexpr std::size_t kMaxAssignments = 100'000;

}  // namespace

void PossibleValues::add(std::set<Word>& values, Word value) {
  if (values.size() < kMaxValues) values.insert(value);
  have_overflowed_ |= !values.contains(value);
}

// Each run of bytes between the ends of writes may come from a different one.
std::set<Word> PossibleValues::of(Footprint footprint) {
  asked_.emplace(footprint.address, footprint.size);
  std::set<Address> cuts = {footprint.end()};
  for (const auto& [key, values] : written_) cuts.insert({key.first, key.first + key.second});
  std::set<Word> values = {initial_value(program_, footprint)};
  for (Address from = footprint.address; from < footprint.end();) {
    const Footprint piece = {from, *cuts.upper_bound(from) - from};
    const std::set<Word> before = values;
    for (const auto& [key, written] : written_) {
      if (!Footprint{key.first, key.second}.contains(piece)) continue;
      for (const Word value : written) {
        for (const Word old : before) add(values, overlay(footprint, old, piece, renumber(value, key.first, from)));
      }
    }
    from = piece.end();
  }
  return values;
}

// Tries every value of each load, rather than of each operand, so that (x + 1) - x is only 1.
std::set<Word> PossibleValues::of(const Path& path, TermId term) {
  std::set<TermId> needed = {0, term};
  for (auto at = needed.rbegin(); at != needed.rend(); ++at) {
    needed.insert(path.terms[*at].inputs.begin(), path.terms[*at].inputs.end());
  }
  std::map<TermId, std::vector<Word>> loads;
  std::size_t assignments = 1;
  for (const TermId id : needed) {
    if (path.terms[id].op != Op::kLoad) continue;
    const std::set<Word> values = of(path.actions[path.terms[id].immediate].footprint);
    loads[id].assign(values.begin(), values.end());
    assignments = std::min(assignments * values.size(), kMaxAssignments);
  }
  have_overflowed_ |= assignments == kMaxAssignments;

  std::set<Word> results;
  std::vector<Word> values(term + 1);
  for (std::size_t assignment = 0; assignment < assignments; ++assignment) {
    std::size_t digits = assignment;
    for (const TermId id : needed) {
      const auto& [op, in, immediate] = path.terms[id];
      if (op == Op::kLoad) {
        values[id] = loads[id][digits % loads[id].size()];
        digits /= loads[id].size();
      } else {
        values[id] =
            op == Op::kConstant ? immediate : compute(op, values[in[0]], values[in[1]], values[in[2]], immediate);
      }
    }
    add(results, values[term]);
  }
  return results;
}

void PossibleValues::learn(const Path& path) {
  for (const Action& action : path.actions) {
    const auto overlaps = [&](Key key) { return action.footprint.overlaps({key.first, key.second}); };
    if (!action.writes() || std::ranges::none_of(asked_, overlaps)) continue;
    std::set<Word>& known = learned_[{action.footprint.address, action.footprint.size}];
    for (const Word value : of(path, action.written))
      add(known, zero_extend(value, 8 * static_cast<unsigned>(action.footprint.size)));
  }
}

bool PossibleValues::end_round() {
  const bool grew = written_ != learned_ || asked_.size() != asked_before_round_;
  written_ = learned_;
  asked_before_round_ = asked_.size();
  return grew;
}

}  // namespace ravel::cat
