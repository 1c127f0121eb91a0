// The files that are compiled into the program: the page, and the examples.
#pragma once

#include <span>
#include <string_view>

#include "src/ui/web/http.hpp"

namespace ravel::web {

struct Asset {
  std::string_view path;  // In the source tree.
  std::string_view bytes;
};

std::span<const Asset> assets();

// The part of the page at a URL's path.
Site::Page find_page(std::string_view path);

}  // namespace ravel::web
