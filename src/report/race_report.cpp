// What the data-race check found. docs/x86-cc.md describes it.
#include <fmt/core.h>

#include "src/analysis/races/races.hpp"
#include "src/report/json.hpp"

namespace ravel {
namespace {

std::string_view verdict_of(const RaceCheck& check) {
  return check.race ? "Race" : check.cuts.any() ? "Unknown" : "Race-free";
}

std::string_view instruction_of(const Input& input, const MemoryEvent& event) {
  return std::string_view(input.opened().text).substr(event.instruction.offset, event.instruction.length);
}

std::string racing_line(const Input& input, const MemoryEvent& event) {
  const SourcePosition position = locate(input.opened().text, event.instruction);
  return fmt::format("  P{} {} {} at {}:{}:{}: {}\n", event.thread, event.is_write ? "writes" : "reads",
                     printable(input.names().location(event.footprint)), printable(input.path()), position.line,
                     position.column, printable(instruction_of(input, event)));
}

std::string schedule_line(const Input& input, const MemoryEvent& event) {
  const std::string access =
      fmt::format("{} {}={}", event.is_write ? 'W' : 'R', input.names().location(event.footprint), event.value);
  return fmt::format("  P{}  {:<14} line {}: {}\n", event.thread, printable(access),
                     locate(input.opened().text, event.instruction).line, printable(instruction_of(input, event)));
}

Json event_to_json(const Input& input, const MemoryEvent& event) {
  const SourcePosition position = locate(input.opened().text, event.instruction);
  return {{"thread", event.thread},
          {"line", position.line},
          {"column", position.column},
          {"instruction", instruction_of(input, event)},
          {"access", event.is_write ? "write" : "read"},
          {"locked", event.is_locked},
          {"location", input.names().location(event.footprint)},
          {"size", event.footprint.size},
          {"value", std::to_string(event.value)}};
}

std::string race_log(const Input& input, const RaceCheck& check) {
  std::string out = fmt::format("Test {} {}\n", printable(input.name()), verdict_of(check));
  if (check.cuts.any()) out += fmt::format("No race was found before {}\n", describe(check.cuts));
  if (check.race) {
    out += racing_line(input, check.race->read) + racing_line(input, check.race->write) + "Schedule\n";
    for (const MemoryEvent& event : check.race->schedule) out += schedule_line(input, event);
  }
  return out + "\n";
}

std::string race_json(const Input& input, const RaceCheck& check) {
  Json json = {
      {"name", input.name()}, {"path", input.path()}, {"verdict", verdict_of(check)}, {"complete", !check.cuts.any()}};
  json["cuts"] = cuts_to_json(check.cuts);
  if (check.race) {
    json["read"] = event_to_json(input, check.race->read);
    json["write"] = event_to_json(input, check.race->write);
    for (const MemoryEvent& event : check.race->schedule) json["schedule"].push_back(event_to_json(input, event));
  }
  return dump(json);
}

}  // namespace

Report report(const Input& input, const RaceCheck& check, const ReportOptions& options) {
  Report out = start_report(input.path(), check.cuts, check.statistics, "a race may have been missed");
  if (check.race) out.status = ExitStatus::kCheckFailed;
  out.output = options.format == Format::kJson ? race_json(input, check) : race_log(input, check);
  return out;
}

}  // namespace ravel
