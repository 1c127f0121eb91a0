// What the page gets when it loads, and a session's state, in the terms of page/types.d.ts.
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

// The examples, and the file to open first unless `name` is empty. `contents` come from decode_input.
std::string start_json(std::string_view name, std::string_view contents, std::string_view model,
                       std::string_view topology);

// All but the trace and its history.
Json state_json(const OpenedInput& input, const Session& session);

Json history_json(const Session& session);

// Empty if it is too large to be of use in a page.
std::string graph_for_page(Drawing drawing);

}  // namespace ravel::web
