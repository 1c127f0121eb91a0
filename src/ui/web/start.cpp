#include "src/ui/web/start.hpp"

#include "src/ui/web/assets.hpp"
#include "src/ui/web/base64.hpp"
#include "src/ui/web/state_json.hpp"

namespace ravel::web {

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

}  // namespace ravel::web
