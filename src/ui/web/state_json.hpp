// A session's state in the terms of page/types.d.ts.
#pragma once

#include <nlohmann/json.hpp>

#include "ravel/session.hpp"
#include "src/analysis/why/drawing.hpp"
#include "src/explore/input/input.hpp"

namespace ravel::web {

using Json = nlohmann::json;

inline std::string line_of(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

// All but the trace and its history.
Json state_json(const OpenedInput& input, const Session& session);

Json history_json(const Session& session);

// Empty if it is too large to be of use in a page.
std::string graph_for_page(Drawing drawing);

}  // namespace ravel::web
