#include "src/ui/terminal/state_text.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "litmus/notation.hpp"
#include "src/analysis/why/trace_text.hpp"

namespace ravel {
namespace {

constexpr std::size_t kFinishedShown = 8;
constexpr std::size_t kUnfinishedShown = 24;
constexpr std::size_t kTextWidth = 28;

std::string_view consequence_of(Fate fate) {
  switch (fate) {
    case Fate::kLoopBound: return "would take a loop past the --unroll bound";
    case Fate::kRunLength: return "would run more instructions than the model holds";
    case Fate::kPruned: return "would lead where this trace's rules do not go";
    default: return "would be a dead end: it breaks a guess or an atomic pair, or restarts a load too late";
  }
}

std::string numbers_at(const MachineView& view, const auto& is_here) {
  std::string numbers;
  for (std::size_t n = 0; n < view.transitions.size(); ++n) {
    if (is_here(view.transitions[n])) numbers += fmt::format(" [{}]", n);
  }
  return numbers;
}

std::string details_of(const InstanceView& instance) {
  std::vector<std::string> details;
  details.reserve(instance.accesses.size());
  for (const AccessView& access : instance.accesses) {
    details.push_back(instance.finished || access.stage.empty() ? access.text
                                                                : fmt::format("{} {}", access.text, access.stage));
  }
  for (const RegisterView& written : instance.registers) {
    if (written.value) details.push_back(written.text);
  }
  if (instance.restarts != 0)
    details.push_back(instance.restarts == 1 ? "restarted" : fmt::format("restarted {} times", instance.restarts));
  return fmt::format("{}", fmt::join(details, ", "));
}

// Each side of a fork starts with "+ ", and goes on under "| ".
std::vector<std::string> tree_prefixes(const std::vector<InstanceView>& tree) {
  std::vector<std::size_t> children(tree.size());
  for (const InstanceView& instance : tree) {
    if (instance.parent) ++children[*instance.parent];
  }
  std::vector<std::string> prefixes;
  for (const InstanceView& instance : tree) {
    std::string prefix = instance.parent ? prefixes[*instance.parent] : "";
    std::ranges::replace(prefix, '+', '|');
    prefixes.push_back(instance.parent && children[*instance.parent] > 1 ? prefix + "+ " : prefix);
  }
  return prefixes;
}

std::string place_of(const MachineView& view, const TransitionView& transition) {
  if (!transition.thread) return "storage";
  if (!transition.instance) return fmt::format("thread {}", *transition.thread);
  return fmt::format("{}:{} {}", *transition.thread, *transition.instance,
                     view.threads[*transition.thread].instances[*transition.instance].text);
}

std::string trimmed_line(const std::string& text) {
  return printable(text.substr(0, text.find_last_not_of(' ') + 1)) + "\n";
}

std::string ending_text(const Session& session, const OpenedInput& input) {
  const MachineView& view = session.view();
  if (view.outcome) {
    const litmus::Condition& condition = input.test.condition;
    if (condition.shown.empty()) return "The program has finished.\n";
    std::string text = fmt::format("Final state: {}\nThe proposition of '", outcome_text(input.test, *view.outcome));
    append_condition(text, input.test);
    return text + (condition.holds(condition.proposition, *view.outcome) ? "' holds.\n" : "' does not hold.\n");
  }
  if (const std::optional<Violation> violation = session.violation()) {
    return "Violation: " + violation_text(input, *violation);
  }
  return "No transition can be taken, and this is no final state. Try 'why', or 'back'.\n";
}

}  // namespace

std::string thread_text(const MachineView& view, ThreadId id, const Names& names, bool is_whole) {
  const std::vector<InstanceView>& tree = view.threads[id].instances;
  const auto oldest = static_cast<std::size_t>(std::ranges::find(tree, false, &InstanceView::finished) - tree.begin());
  const std::vector<std::string> prefixes = tree_prefixes(tree);
  std::string out = fmt::format("Thread {}{}\n", id, view.threads[id].finished ? " (finished)" : "");
  std::string last_position;
  bool has_skipped = false;
  for (std::size_t n = 0; n < tree.size(); ++n) {
    const InstanceView& instance = tree[n];
    const std::string numbers =
        numbers_at(view, [&](const TransitionView& transition) { return is_at(transition, id, n); });
    const bool is_shown =
        is_whole || !numbers.empty() || (n + kFinishedShown >= oldest && n < oldest + kUnfinishedShown);
    if (!std::exchange(has_skipped, !is_shown) && !is_shown) out += "  ...\n";
    if (!is_shown) continue;
    if (const auto line = names.line(instance.address, instance.span); line && !line->file.empty()) {
      const std::string position = source_position(names, instance.address, instance.span);
      if (std::exchange(last_position, position) != position) out += fmt::format("  {}\n", position);
    }
    const std::string_view mark = instance.finished ? "done" : instance.speculative ? "spec" : "";
    out += trimmed_line(fmt::format("  {:<7}{:<6}{:<{}} {}{}", fmt::format("{}:{}", id, n), mark,
                                    prefixes[n] + instance.text, kTextWidth, details_of(instance), numbers));
  }
  return out;
}

std::string storage_text(const MachineView& view) {
  std::string out = view.storage.parts.empty() ? "" : "Storage\n";
  for (std::size_t part = 0; part < view.storage.parts.size(); ++part) {
    std::vector<std::string> entries = view.storage.parts[part].entries;
    for (std::size_t n = 0; n < entries.size(); ++n) {
      entries[n] += numbers_at(
          view, [&](const TransitionView& transition) { return transition.part == part && transition.entry == n; });
    }
    if (entries.empty())
      entries = {view.storage.parts[part].kind == StoragePart::Kind::kMemory ? "as at the start" : "empty"};
    out += trimmed_line(fmt::format("  {}: {}", view.storage.parts[part].name, fmt::join(entries, "; ")));
  }
  return out;
}

std::string transitions_text(const Session& session, const OpenedInput& input) {
  const MachineView& view = session.view();
  if (view.transitions.empty()) return ending_text(session, input);
  std::string out = "Transitions\n";
  for (std::size_t n = 0; n < view.transitions.size(); ++n) {
    const TransitionView& transition = view.transitions[n];
    out += trimmed_line(fmt::format("  {:<7}{:<{}} {}", fmt::format("[{}]", n), place_of(view, transition),
                                    kTextWidth + 6, transition.text));
  }
  return out;
}

std::string execution_text(const Execution& execution, const Names& names) {
  std::string out;
  for (std::size_t n = 0; n < execution.events.size(); ++n) {
    const Event& event = execution.events[n];
    const std::string what = event.kind != Event::Kind::kOther
                                 ? names.access(event.kind == Event::Kind::kWrite, event.footprint, event.value)
                             : event.name.empty() ? names.instruction(event.instruction, event.span)
                                                  : event.name;
    std::string edges;
    for (const Edge& edge : std::ranges::equal_range(execution.edges, n, {}, &Edge::from))
      edges += fmt::format(" -{}-> e{}", edge.relation, edge.to);
    out += trimmed_line(fmt::format("  e{:<5}{:<10}{:<18}{}", n,
                                    event.thread ? fmt::format("thread {}", *event.thread) : "initial", what, edges));
  }
  return out.empty() ? "No event yet.\n" : out;
}

std::string obstacles_text(const MachineView& view, ThreadId id, std::size_t instance) {
  const InstanceView& blocked = view.threads[id].instances[instance];
  std::string lines;
  for (std::size_t n = 0; n < view.transitions.size(); ++n) {
    if (is_at(view.transitions[n], id, instance))
      lines += trimmed_line(fmt::format("  enabled: [{}] {}", n, view.transitions[n].text));
  }
  for (const TransitionView& transition : view.dead_ends) {
    if (is_at(transition, id, instance))
      lines += trimmed_line(fmt::format("  '{}' {}", transition.text, consequence_of(transition.fate)));
  }
  for (const Obstacle& obstacle : blocked.obstacles)
    lines += fmt::format("  '{}' needs: {}\n", obstacle.transition, obstacle.clause);
  if (blocked.finished) lines = "  has finished\n";
  if (lines.empty())
    lines = "  nothing in the thread holds it up: it waits for storage, or for a step that must come first\n";
  return trimmed_line(fmt::format("{}:{} {}", id, instance, blocked.text)) + lines;
}

}  // namespace ravel
