// What the JSON reports share.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "ravel/explore.hpp"

namespace ravel {

using Json = nlohmann::ordered_json;

std::string dump(const Json& json);
Json cuts_to_json(const Cuts& cuts);

}  // namespace ravel
