#include "src/report/logs/finding.hpp"

#include <nlohmann/json.hpp>

namespace ravel::logs {
namespace {

std::optional<Finding> read_json_finding(std::string_view output) {
  const nlohmann::json result = nlohmann::json::parse(output);
  if (!result.contains("name")) return std::nullopt;
  Finding finding = {.name = result.value("name", ""),
                     .observation = result.value("observation", ""),
                     .coverage = result.value("complete", true) ? Coverage::kComplete : Coverage::kCut};
  if (!result.contains("states")) return finding;
  Evidence& evidence = finding.evidence = {false, false};
  for (const nlohmann::json& state : result["states"]) {
    (state.value("satisfies", false) ? evidence.some_satisfy : evidence.some_do_not) = true;
  }
  return finding;
}

}  // namespace

std::optional<Finding> read_finding(std::string_view output) {
  if (output.starts_with('{')) return read_json_finding(output);
  const Log log = read_log(output);
  if (log.blocks.empty()) return std::nullopt;
  const Block& block = log.blocks.front();
  return Finding{std::string(block.name), std::string(block.observation), evidence_of(block), block.coverage};
}

}  // namespace ravel::logs
