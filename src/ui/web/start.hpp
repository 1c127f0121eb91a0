// What the page gets when it loads.
#pragma once

#include <string>
#include <string_view>

namespace ravel::web {

// The examples, and the file to open first unless `name` is empty. `contents` come from decode_input.
std::string start_json(std::string_view name, std::string_view contents, std::string_view model,
                       std::string_view topology);

}  // namespace ravel::web
