#include "src/analysis/why/drawing.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <boost/algorithm/string/case_conv.hpp>

namespace ravel {
namespace {

using Kind = Event::Kind;

std::string_view kind_of(std::string_view relation) {
  for (const std::string_view kind : {"rf", "co", "fr"}) {
    if (relation == kind || (relation.size() == 3 && relation.starts_with(kind))) return kind;
  }
  if (relation == "irf") return "rf";
  if (relation == "ifr") return "fr";
  return relation == "addr" || relation == "data" || relation == "ctrl" || relation == "rmw" ? "dependency" : "po";
}

std::string detail_of(const Event& event, const Names& names) {
  if (!event.thread) return "";
  const std::optional<SourceLine> line = names.line(event.instruction, event.span);
  if (!line || line->file.empty()) return names.instruction(event.instruction, event.span);
  return fmt::format("{}:{}", line->file.substr(line->file.rfind('/') + 1), line->number);
}

class Draughtsman {
 public:
  Draughtsman(const Execution& execution, Drawing& drawing)
      : events_(execution.events), drawing_(drawing), node_of_(events_.size()) {}

  void add_nodes(const std::vector<std::string>& letters, const Names& names) {
    for (std::size_t i = 0; i < events_.size(); ++i) {
      if (letters[i].empty()) continue;
      const Event& event = events_[i];
      const std::string column = event.thread ? fmt::format("Thread {}", *event.thread) : "Initial state";
      const bool is_first = drawing_.columns.empty() || drawing_.columns.back() != column;
      if (is_first) drawing_.columns.push_back(column);
      node_of_[i] = drawing_.nodes.size();
      drawing_.nodes.push_back({.column = drawing_.columns.size() - 1,
                                .row = is_first ? 0 : drawing_.nodes.back().row + 1,
                                .label = fmt::format("{}: {}", letters[i], describe(event, names)),
                                .detail = detail_of(event, names)});
    }
  }

  void mark_pending(const std::vector<std::size_t>& schedule) {
    const absl::flat_hash_set<std::size_t> done(schedule.begin(), schedule.end());
    for (std::size_t i = 0; i < events_.size() && !done.empty(); ++i) {
      if (node_of_[i] && events_[i].kind == Kind::kWrite) drawing_.nodes[*node_of_[i]].is_pending = !done.contains(i);
    }
  }

  void add_relations(std::vector<Edge> edges) {
    std::ranges::sort(edges);
    absl::flat_hash_set<std::size_t> controlling;
    for (const Edge& edge : edges) {
      if (!node_of_[edge.to]) continue;
      if (node_of_[edge.from]) {
        // A control dependency reaches everything after its branch, so the first arrow says it all.
        if (edge.relation == "ctrl" && !controlling.insert(edge.from).second) continue;
        add(edge, kind_of(edge.relation));
      } else if (edge.relation == "rf" && !events_[edge.from].thread) {
        drawing_.nodes[*node_of_[edge.to]].reads_initial = true;
      }
    }
  }

  void add_program_order() {
    std::optional<std::size_t> last;
    std::vector<std::string> barriers;
    for (std::size_t i = 0; i < events_.size(); ++i) {
      if (!node_of_[i]) {
        if (events_[i].kind == Kind::kOther)
          barriers.push_back(events_[i].name.empty() ? "barrier" : boost::to_lower_copy(events_[i].name));
        continue;
      }
      const Event& event = events_[i];
      if (last && event.thread && events_[*last].thread == event.thread && events_[*last].instance != event.instance) {
        for (const std::string& barrier : barriers) add({*last, i, barrier}, "barrier");
        if (!arrow_of_.contains({*last, i})) add({*last, i, "po"}, "po");
      }
      last = i;
      barriers.clear();
    }
  }

  void add_cycle(std::span<const Edge> cycle) {
    for (const Edge& edge : cycle) {
      const bool is_new = !arrow_of_.contains({edge.from, edge.to});
      if (is_new) add(edge, kind_of(edge.relation));
      Drawing::Arrow& arrow = drawing_.arrows[arrow_of_[{edge.from, edge.to}]];
      arrow.is_in_cycle = true;
      if (events_[edge.from].thread != events_[edge.to].thread || arrow.label == "po") arrow.label = edge.relation;
    }
  }

 private:
  // Relations between the same two events share an arrow.
  void add(const Edge& edge, std::string_view kind) {
    const auto [known, is_new] = arrow_of_.emplace(std::pair(edge.from, edge.to), drawing_.arrows.size());
    if (is_new) {
      drawing_.arrows.push_back({*node_of_[edge.from], *node_of_[edge.to], edge.relation, kind});
    } else if (std::string& label = drawing_.arrows[known->second].label; !label.ends_with(edge.relation)) {
      label += ", " + edge.relation;
    }
  }

  const std::vector<Event>& events_;
  Drawing& drawing_;
  std::vector<std::optional<std::size_t>> node_of_;
  absl::flat_hash_map<std::pair<std::size_t, std::size_t>, std::size_t> arrow_of_;
};

}  // namespace

std::string describe(const Event& event, const Names& names) {
  if (event.kind == Kind::kOther) {
    const std::string name = event.name.empty() ? "barrier" : event.name;
    return event.footprint.size == 0 ? name : name + " " + names.location(event.footprint);
  }
  if (event.kind == Kind::kFetch) return "Fetch " + names.location(event.footprint);
  const AccessKind access = event.access;
  std::string text = names.access(event.kind == Kind::kWrite, event.footprint, event.value);
  return text.insert(
      1, fmt::format("{}{}{}", access.atomicity == Atomicity::kExclusive ? ".ex" : "",
                     access.acquire != Strength::kNone ? ".acq" : "", access.release != Strength::kNone ? ".rel" : ""));
}

std::string letter_of(std::size_t event) {
  constexpr std::size_t kLetters = 26;
  return (event < kLetters ? "" : letter_of(event / kLetters - 1)) + static_cast<char>('a' + event % kLetters);
}

std::vector<std::string> letters_of(const Execution& execution, std::span<const Edge> cycle) {
  const std::vector<Event>& events = execution.events;
  std::vector<bool> is_drawn;
  is_drawn.reserve(events.size());
  for (const Event& e : events) is_drawn.push_back(e.thread && (e.kind == Kind::kRead || e.kind == Kind::kWrite));
  for (const Edge& edge : cycle) is_drawn[edge.from] = is_drawn[edge.to] = true;
  // A fetch matters only if some thread writes the instruction.
  for (const Edge& edge : execution.edges) {
    const bool has_fetch = events[edge.from].kind == Kind::kFetch || events[edge.to].kind == Kind::kFetch;
    const bool is_communication = kind_of(edge.relation) == "rf" || kind_of(edge.relation) == "fr";
    if (has_fetch && is_communication && events[edge.from].thread) is_drawn[edge.from] = is_drawn[edge.to] = true;
  }

  std::vector<std::string> letters(events.size());
  std::size_t count = 0;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (is_drawn[i]) letters[i] = letter_of(count++);
  }
  return letters;
}

std::vector<bool> shared_events(const Execution& execution) {
  struct Use {
    std::uint64_t threads = 0;
    bool is_written = false;
  };
  absl::flat_hash_map<Address, Use> uses;
  for (const Event& event : execution.events) {
    if (!event.thread || event.kind == Kind::kOther) continue;
    for (Address byte = event.footprint.address; byte < event.footprint.end(); ++byte) {
      uses[byte].threads |= bit(*event.thread);
      uses[byte].is_written |= event.kind == Kind::kWrite;
    }
  }
  std::vector<bool> is_shared;
  for (const Event& event : execution.events) {
    is_shared.push_back(!event.thread || event.kind == Kind::kOther);
    for (Address byte = event.footprint.address; byte < event.footprint.end() && !is_shared.back(); ++byte) {
      is_shared.back() = uses[byte].is_written && std::popcount(uses[byte].threads) > 1;
    }
  }
  return is_shared;
}

Execution shared_part(const Execution& execution) {
  const std::vector<bool> is_shared = shared_events(execution);
  Execution part;
  std::vector<std::optional<std::size_t>> index;
  for (const Event& event : execution.events) {
    const bool is_kept = is_shared[index.size()];
    index.push_back(is_kept ? std::optional(part.events.size()) : std::nullopt);
    if (is_kept) part.events.push_back(event);
  }
  for (const Edge& edge : execution.edges) {
    if (index[edge.from] && index[edge.to]) part.edges.push_back({*index[edge.from], *index[edge.to], edge.relation});
  }
  for (const std::size_t event : execution.schedule) {
    if (index[event]) part.schedule.push_back(*index[event]);
  }
  return part;
}

Drawing draw(std::string title, const Execution& execution, const Names& names, std::span<const Edge> cycle) {
  Drawing drawing = {.title = std::move(title)};
  Draughtsman draughtsman(execution, drawing);
  draughtsman.add_nodes(letters_of(execution, cycle), names);
  if (cycle.empty()) draughtsman.mark_pending(execution.schedule);
  draughtsman.add_relations(execution.edges);
  draughtsman.add_program_order();
  draughtsman.add_cycle(cycle);
  return drawing;
}

std::string_view colour_of(const Drawing::Arrow& arrow) {
  if (arrow.kind == "rf") return "#d1242f";
  if (arrow.kind == "co") return "#0b62d6";
  if (arrow.kind == "fr") return "#b76200";
  if (arrow.kind == "dependency") return "#8250df";
  return arrow.kind == "barrier" ? "#1a7f37" : "#57606a";
}

}  // namespace ravel
