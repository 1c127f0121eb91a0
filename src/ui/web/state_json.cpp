#include "src/ui/web/state_json.hpp"

#include "litmus/notation.hpp"
#include "litmus/target.hpp"
#include "ravel/limits.hpp"
#include "src/analysis/why/trace_text.hpp"
#include "src/report/why_report.hpp"
#include "src/ui/web/assets.hpp"
#include "src/ui/web/base64.hpp"

namespace ravel::web {
namespace {

constexpr std::size_t kMostEventsDrawn = 200;
constexpr std::string_view kStatusKeys[] = {"running", "final", "fault", "stuck"};
constexpr std::string_view kFateWords[] = {"", "the model could not complete the trace", "another trace does the same",
                                           "a loop would pass the unrolling bound", "the thread would run too long"};
constexpr std::string_view kPartKeys[] = {"memory", "buffer", "queue", "cache"};

template <typename Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

template <typename Range, typename Convert>
Json array_of(const Range& range, Convert convert) {
  Json array = Json::array();
  for (const auto& element : range) array.push_back(convert(element));
  return array;
}

Json instance_json(const InstanceView& instance, const Names& names) {
  const SourceLine line = names.line(instance.address, instance.span).value_or(SourceLine{});
  Json registers = Json::array();
  for (const RegisterView& written : instance.registers) {
    if (written.value && !written.text.empty()) registers.push_back(written.text);
  }
  const auto access_json = [](const AccessView& access) {
    return Json{{"text", access.text}, {"stage", access.stage}, {"performed", access.performed}};
  };
  const auto obstacle_json = [](const Obstacle& obstacle) {
    return Json{{"transition", obstacle.transition}, {"clause", obstacle.clause}};
  };
  return {{"parent", or_null(instance.parent)},
          {"text", instance.text},
          {"file", line.file},
          {"line", line.number},
          {"finished", instance.finished},
          {"speculative", instance.speculative},
          {"restarts", instance.restarts},
          {"accesses", array_of(instance.accesses, access_json)},
          {"registers", std::move(registers)},
          {"obstacles", array_of(instance.obstacles, obstacle_json)}};
}

Json part_json(const StoragePart& part) {
  Json threads = Json::array();
  for (unsigned thread = 0; thread < kMaxThreads; ++thread) {
    if ((part.threads & bit(thread)) != 0) threads.push_back(thread);
  }
  return {{"kind", kPartKeys[static_cast<std::size_t>(part.kind)]},
          {"name", part.name},
          {"threads", std::move(threads)},
          {"entries", part.entries}};
}

Json transition_json(const TransitionView& transition) {
  return {{"text", transition.text},
          {"fate", kFateWords[static_cast<std::size_t>(transition.fate)]},
          {"thread", or_null(transition.thread)},
          {"instance", or_null(transition.instance)},
          {"part", or_null(transition.part)},
          {"entry", or_null(transition.entry)}};
}

Drawing draw_so_far(const OpenedInput& input, const Execution& execution) {
  Drawing drawing = draw(input, input.test.name, execution);
  for (Drawing::Node& node : drawing.nodes) node.is_pending |= execution.schedule.empty();
  return drawing;
}

}  // namespace

std::string start_json(std::string_view name, std::string_view contents, std::string_view model,
                       std::string_view topology) {
  constexpr std::string_view kFolder = "examples/";
  Json start = {{"examples", Json::array()}, {"program", nullptr}, {"model", model}, {"topology", topology}};
  for (const Asset& asset : assets()) {
    if (!asset.path.starts_with(kFolder)) continue;
    start["examples"].push_back({{"path", asset.path.substr(kFolder.size())}, {"text", asset.bytes}});
  }
  if (is_elf(contents)) {
    start["program"] = {{"name", name}, {"text", ""}, {"elf", to_base64(contents)}};
  } else if (!name.empty()) {
    start["program"] = {{"name", name}, {"text", contents}};
  }
  return line_of(start);
}

std::string graph_for_page(Drawing drawing) {
  // Instructions make a wide graph too small to read, and the page shows them anyway.
  for (Drawing::Node& node : drawing.nodes) {
    if (drawing.columns.size() > 2) node.detail.clear();
  }
  return drawing.nodes.size() > kMostEventsDrawn ? "" : format_svg(drawing);
}

Json state_json(const OpenedInput& input, const Session& session) {
  const MachineView& view = session.view();
  const LitmusTest& test = input.test;
  std::string condition;
  if (!test.condition.locations.empty()) append_condition(condition, test);
  const auto thread_json = [&](const ThreadView& thread) {
    const auto convert = [&](const InstanceView& instance) { return instance_json(instance, *input.names); };
    return Json{{"finished", thread.finished}, {"instances", array_of(thread.instances, convert)}};
  };
  return {{"name", test.name},
          {"condition", condition},
          {"model", session.trace().model},
          {"at", session.trace().steps.size()},
          {"is_eager", session.is_eager()},
          {"status", kStatusKeys[static_cast<std::size_t>(view.status)]},
          {"message", view.fault     ? violation_line(input, session.violation().value_or(*view.fault))
                      : view.outcome ? outcome_text(test, *view.outcome)
                                     : ""},
          {"is_target", view.outcome && is_target(test.condition, *view.outcome)},
          {"threads", array_of(view.threads, thread_json)},
          {"storage", array_of(view.storage.parts, part_json)},
          {"transitions", array_of(view.transitions, transition_json)},
          {"dead_ends", array_of(view.dead_ends, transition_json)},
          {"graph", graph_for_page(draw_so_far(input, session.execution()))}};
}

Json history_json(const Session& session) {
  return array_of(session.history(), [](const HistoryEntry& entry) {
    return Json{{"thread", or_null(entry.thread)}, {"text", entry.text}, {"overtaken", entry.overtaken}};
  });
}

}  // namespace ravel::web
