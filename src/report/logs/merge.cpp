#include "src/report/logs/merge.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "src/report/logs/proposition.hpp"

namespace ravel::logs {
namespace {

using Row = std::pair<const State, Sighting>;

// One state settles a condition: a witness for "exists", a counterexample for the others.
std::optional<bool> unite_verdicts(const Block& a, const Block& b) {
  const bool settled = quantifier_of(a).value_or(Kind::kAllowed) == Kind::kAllowed;
  if (a.is_ok == settled || b.is_ok == settled) return settled;
  return a.is_ok ? a.is_ok : b.is_ok;
}

// A complete search by a model makes up for a cut one by the same model. A sample of runs adds no doubt.
Coverage unite_coverage(const Block& a, const Block& b) {
  if (a.is_histogram != b.is_histogram) return (a.is_histogram ? b : a).coverage;
  return a.models == b.models ? std::min(a.coverage, b.coverage) : std::max(a.coverage, b.coverage);
}

void unite(Block& whole, Block part) {
  // A failure outweighs a proof, and a proof a cut search.
  if (whole.is_proof) {
    if (!whole.is_ok || (*whole.is_ok && part.is_ok == false)) whole = std::move(part);
    return;
  }
  whole.has_violation |= part.has_violation;
  adopt_signs(whole, part);
  adopt_signs(part, whole);
  if (!whole.kind) whole.kind = part.kind;
  if (whole.condition.empty()) whole.condition = part.condition;
  whole.is_ok = unite_verdicts(whole, part);
  whole.coverage = unite_coverage(whole, part);
  whole.is_histogram = (whole.is_histogram || !whole.has_states) && (part.is_histogram || !part.has_states);
  whole.is_hexadecimal = (whole.is_hexadecimal || whole.states.empty()) && (part.is_hexadecimal || part.states.empty());
  whole.has_states |= part.has_states;
  for (const auto& [state, sighting] : part.states) {
    const auto [known, is_new] = whole.states.emplace(state, sighting);
    if (!is_new) known->second.count += sighting.count;
  }
  if (whole.hash != part.hash) whole.hash = {};  // Each tool has its own.
  if (part.seconds) whole.seconds = whole.seconds.value_or(0) + *part.seconds;
  whole.models.merge(part.models);
  whole.remarks.merge(part.remarks);
  whole.traces.merge(part.traces);
  for (const auto& [words, count] : part.samples) whole.samples[words] += count;
  whole.text = whole.observation = {};
}

// Whether all the states name their places alike, and use one base.
bool is_spelt_alike(const Block& block) {
  std::set<std::string> layouts;
  for (const auto& [state, sighting] : block.states) {
    std::string layout = sighting.spelling.find("0x") == std::string_view::npos ? "" : "0x";
    for (const Binding& binding : split_state(sighting.spelling)) layout.append(";").append(binding.place);
    layouts.insert(std::move(layout));
  }
  return layouts.size() <= 1;
}

// herd7's order: numbers, compared as signed, and then names.
auto sort_key(std::string_view line) {
  std::vector<std::tuple<bool, std::int64_t, std::string_view>> key;
  for (const Binding& binding : split_state(line)) {
    const std::optional<Word> number = parse_number(binding.value);
    key.emplace_back(!number, number.value_or(0), binding.value);
  }
  return key;
}

struct Counts {
  std::uint64_t satisfying = 0;
  std::uint64_t others = 0;
  bool are_known = true;
};

Counts append_states(std::string& out, const Block& block) {
  const bool keeps_spelling = is_spelt_alike(block);
  const auto line_of = [&](const Row* row) { return keeps_spelling ? row->second.spelling : row->first; };
  std::vector<const Row*> rows;
  rows.reserve(block.states.size());
  for (const Row& row : block.states) rows.push_back(&row);
  std::ranges::stable_sort(rows, {}, [&](const Row* row) { return sort_key(line_of(row)); });

  out += block.is_histogram ? fmt::format("Histogram ({} states)\n", rows.size())
                            : fmt::format("States {}\n", rows.size());
  Counts counts = {.are_known = !block.condition.empty()};
  for (const Row* row : rows) {
    const Sighting& sighting = row->second;
    const std::optional<bool> holds = satisfies(row->first, block.condition);
    counts.are_known &= holds.has_value();
    (holds == true ? counts.satisfying : counts.others) += block.is_histogram ? sighting.count : 1;
    if (block.is_histogram) out += fmt::format("{:<6}{}>", sighting.count, sighting.is_starred ? '*' : ':');
    out.append(line_of(row)) += '\n';
  }
  // The tools knew the places' types, so counts that contradict their verdict are wrong.
  const Kind kind = quantifier_of(block).value_or(Kind::kAllowed);
  const bool is_settled = (kind == Kind::kRequired ? counts.others : counts.satisfying) != 0;
  if (block.is_ok && *block.is_ok != (is_settled == (kind == Kind::kAllowed))) counts.are_known = false;
  return counts;
}

std::string_view observation_of(Counts counts, Coverage coverage) {
  if (counts.satisfying != 0 && counts.others != 0) return "Sometimes";
  if (coverage != Coverage::kComplete) return "Unknown";
  return counts.satisfying == 0 ? "Never" : "Always";
}

}  // namespace

bool MergedLog::add(Block block) {
  std::map<Places, std::size_t>& namesakes = index_[block.is_proof][block.name];
  Places places = block.places();
  auto match = namesakes.find(places);
  // A block without states fits any other.
  if (match == namesakes.end()) match = places.empty() ? namesakes.begin() : namesakes.find({});
  if (match == namesakes.end()) {
    namesakes.emplace(std::move(places), blocks_.size());
    blocks_.push_back(std::move(block));
    return namesakes.size() == 1;
  }
  const std::size_t position = match->second;
  namesakes.erase(match);
  unite(blocks_[position], std::move(block));
  namesakes.emplace(blocks_[position].places(), position);
  return true;
}

const Block* MergedLog::find(const Block& like) const {
  const auto namesakes = index_[like.is_proof].find(like.name);
  if (namesakes == index_[like.is_proof].end()) return nullptr;
  const auto match = namesakes->second.find(like.places());
  return &blocks_[(match != namesakes->second.end() ? match : namesakes->second.begin())->second];
}

void adopt_signs(Block& block, const Block& other) {
  if (!block.is_hexadecimal || other.is_hexadecimal) return;
  Signs signs;
  for (const auto& [state, sighting] : other.states) signs.learn(state);
  std::map<State, Sighting> states;
  for (const auto& [state, sighting] : block.states) states.emplace(signs.apply(state), sighting);
  block.states = std::move(states);
}

std::string format_block(const Block& block) {
  if (!block.text.empty()) return fmt::format("{}\n\n", block.text);
  std::string out =
      fmt::format("Test {}{}{}\n", block.name, block.kind ? " " : "", block.kind ? spell(*block.kind) : "");
  const auto end = std::back_inserter(out);
  const Counts counts = block.has_states ? append_states(out, block) : Counts{.are_known = false};
  const std::string_view verdict = !block.is_ok ? "Undef" : *block.is_ok ? "Ok" : "No";
  fmt::format_to(end, "{}{}\n", block.coverage == Coverage::kLoopBound ? "Loop " : "", verdict);
  if (counts.are_known) {
    const bool swapped = quantifier_of(block) == Kind::kForbidden;
    fmt::format_to(end, "Witnesses\nPositive: {} Negative: {}\n", swapped ? counts.others : counts.satisfying,
                   swapped ? counts.satisfying : counts.others);
  }
  for (const std::string_view line : block.remarks) {
    if (line.starts_with("Flag")) fmt::format_to(end, "{}\n", line);
  }
  if (!block.condition.empty()) fmt::format_to(end, "Condition {}\n", block.condition);
  if (counts.are_known) {
    fmt::format_to(end, "Observation {} {} {} {}\n", block.name, observation_of(counts, block.coverage),
                   counts.satisfying, counts.others);
  }
  if (block.seconds) fmt::format_to(end, "Time {} {:.2f}\n", block.name, *block.seconds);
  if (!block.hash.empty()) fmt::format_to(end, "{}\n", block.hash);
  if (!block.models.empty()) fmt::format_to(end, "Model {}\n", fmt::join(block.models, ", "));
  for (const std::string_view line : block.remarks) {
    const bool is_made_up_for = line.starts_with("Incomplete") && block.coverage == Coverage::kComplete;
    if (!line.starts_with("Flag") && !is_made_up_for) fmt::format_to(end, "{}\n", line);
  }
  for (const auto& [words, count] : block.samples) {
    if (block.coverage != Coverage::kComplete) fmt::format_to(end, "Incomplete {}: {} {}\n", block.name, count, words);
  }
  for (const auto& [state, file] : block.traces)
    fmt::format_to(end, "Trace {}{}{}\n", file, state.empty() ? "" : " ", state);
  return out + '\n';
}

}  // namespace ravel::logs
