// What the outcomes do not show, for standard error and for JSON.
#pragma once

#include <span>

#include "src/report/json.hpp"

namespace ravel {

// "path: warning: message", and the end of the line.
std::string warning_line(std::string_view path, std::string_view message);

// A line each, with the place of the instruction if it is about one.
std::string format_warnings(const Input& input, std::span<const Warning> warnings);

// As the field "warnings", if there are any.
void add_warnings(Json& result, const Input& input, std::span<const Warning> warnings);

}  // namespace ravel
