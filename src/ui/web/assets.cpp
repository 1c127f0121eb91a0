#include "src/ui/web/assets.hpp"

#include <algorithm>

namespace ravel::web {
namespace {

using namespace std::string_view_literals;

constexpr Asset kAssets[] = {
#include "assets.inc"
};

constexpr std::pair<std::string_view, std::string_view> kMediaTypes[] = {{".html", "text/html; charset=utf-8"},
                                                                         {".css", "text/css; charset=utf-8"},
                                                                         {".js", "text/javascript; charset=utf-8"},
                                                                         {".svg", "image/svg+xml"}};

}  // namespace

std::span<const Asset> assets() { return kAssets; }

Site::Page find_page(std::string_view path) {
  const std::string name = std::string("src/ui/web/page").append(path == "/" ? "/index.html" : path);
  const auto* const asset = std::ranges::find(kAssets, name, &Asset::path);
  for (const auto& [extension, type] : kMediaTypes) {
    if (asset != std::end(kAssets) && name.ends_with(extension)) return {type, asset->bytes};
  }
  return {};
}

}  // namespace ravel::web
