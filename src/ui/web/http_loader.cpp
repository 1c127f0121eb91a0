#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>

#include "src/ui/web/http.hpp"

namespace ravel::web {

std::unique_ptr<HttpServer> make_http_server() {
  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  std::filesystem::path path = folder / "ravel-http.so";
  if (!std::filesystem::exists(path)) path = folder.parent_path() / "lib/ravel/ravel-http.so";
  void* const module = dlopen(path.c_str(), RTLD_NOW);
  void* const entry = module == nullptr ? nullptr : dlsym(module, "ravel_new_http_server");
  if (entry == nullptr) {
    throw std::runtime_error(
        fmt::format("cannot load ravel-http.so, which belongs beside ravel or in ../lib/ravel: {}", dlerror()));
  }
  return std::unique_ptr<HttpServer>(reinterpret_cast<decltype(&ravel_new_http_server)>(entry)());
}

}  // namespace ravel::web
