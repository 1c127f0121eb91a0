// What the JSON reports share.
#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <string>

#include "litmus/findings.hpp"
#include "src/report/report.hpp"

namespace ravel {

using Json = nlohmann::ordered_json;

std::string dump(const Json& json);
Json cuts_to_json(const Cuts& cuts);

// As the field "warnings", if there are any.
void add_warnings(Json& result, const Input& input, std::span<const Warning> warnings);

// Its "states" is empty.
Json result_to_json(const Result& result, const Findings& findings, const ReportOptions& options,
                    std::string_view violation);

// Fills them in one at a time, as a tree of millions would not fit in memory. `amend` may add to each, by its index.
std::string dump_with_states(const Json& result, const LitmusTest& test, const Findings& findings,
                             const std::function<void(std::size_t, Json&)>& amend = {});

}  // namespace ravel
