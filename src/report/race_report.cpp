#include "src/report/race_report.hpp"

#include <fmt/core.h>

#include "src/report/json.hpp"
#include "src/report/report.hpp"

namespace ravel {
namespace {

std::string_view verdict_of(const RaceCheck& check) {
  return check.race ? "Race" : check.cuts.any() ? "Unknown" : "Race-free";
}

std::string location_of(const RaceReport& report, const MemoryEvent& event) {
  const Address address = event.footprint.address;
  const litmus::Symbol* const symbol = find_symbol(report.test.symbols, address);
  if (symbol == nullptr) return fmt::format("{:#x}", address);
  const auto offset = static_cast<std::int64_t>(address - symbol->address);
  return offset == 0 ? symbol->name : fmt::format("{}{:+}", symbol->name, offset);
}

std::string_view instruction_of(const RaceReport& report, const MemoryEvent& event) {
  return report.text.substr(event.instruction.offset, event.instruction.length);
}

std::string racing_line(const RaceReport& report, const MemoryEvent& event) {
  const SourcePosition position = locate(report.text, event.instruction);
  return fmt::format("  P{} {} {} at {}:{}:{}: {}\n", event.thread, event.is_write ? "writes" : "reads",
                     printable(location_of(report, event)), printable(report.path), position.line, position.column,
                     printable(instruction_of(report, event)));
}

std::string schedule_line(const RaceReport& report, const MemoryEvent& event) {
  const std::string access =
      fmt::format("{} {}={}", event.is_write ? 'W' : 'R', location_of(report, event), event.value);
  return fmt::format("  P{}  {:<14} line {}: {}\n", event.thread, printable(access),
                     locate(report.text, event.instruction).line, printable(instruction_of(report, event)));
}

Json event_to_json(const RaceReport& report, const MemoryEvent& event) {
  const SourcePosition position = locate(report.text, event.instruction);
  return {{"thread", event.thread},
          {"line", position.line},
          {"column", position.column},
          {"instruction", instruction_of(report, event)},
          {"access", event.is_write ? "write" : "read"},
          {"locked", event.is_locked},
          {"location", location_of(report, event)},
          {"size", event.footprint.size},
          {"value", std::to_string(event.value)}};
}

}  // namespace

std::string format_log(const RaceReport& report) {
  const RaceCheck& check = report.check;
  std::string out = fmt::format("Test {} {}\n", printable(report.test.name), verdict_of(check));
  if (check.cuts.any()) out += fmt::format("No race was found before {}\n", describe(check.cuts));
  if (check.race) {
    out += racing_line(report, check.race->read) + racing_line(report, check.race->write) + "Schedule\n";
    for (const MemoryEvent& event : check.race->schedule) out += schedule_line(report, event);
  }
  return out + "\n";
}

std::string format_json(const RaceReport& report) {
  const RaceCheck& check = report.check;
  Json json = {{"name", report.test.name},
               {"path", report.path},
               {"verdict", verdict_of(check)},
               {"complete", !check.cuts.any()}};
  json["cuts"] = cuts_to_json(check.cuts);
  if (check.race) {
    json["read"] = event_to_json(report, check.race->read);
    json["write"] = event_to_json(report, check.race->write);
    for (const MemoryEvent& event : check.race->schedule) json["schedule"].push_back(event_to_json(report, event));
  }
  return dump(json);
}

}  // namespace ravel
