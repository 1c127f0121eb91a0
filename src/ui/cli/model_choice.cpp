#include "src/ui/cli/model_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "src/explore/input/file.hpp"
#include "src/ui/cli/command.hpp"

namespace ravel::cli {
namespace {

bool is_on_disk(const std::string& name, const CatOptions& cat) {
  const auto holds_it = [&](const std::filesystem::path& folder) {
    std::error_code ignored;
    return std::filesystem::exists(folder / name, ignored) && !std::filesystem::is_directory(folder / name, ignored);
  };
  return holds_it({}) || std::ranges::any_of(cat.include_folders, holds_it);
}

}  // namespace

void select_model(std::string_view option, const std::string& name, CatOptions cat, ExploreOptions& explore) {
  const auto row = std::ranges::find(models(), name, &Model::name);
  const bool is_listed = row != models().end();
  explore.cat_model = nullptr;
  explore.model = is_listed ? row->name : "";
  if (is_listed && !name.ends_with(".cat")) return;
  if (is_on_disk(name, cat)) {
    explore.model = "";
  } else if (!is_listed) {
    std::vector<std::string_view> names;
    for (const Model& model : models()) names.push_back(model.name);
    throw UsageError(fmt::format("bad value '{}' for --{}; expected one of: {}, or a cat file that exists", name,
                                 option, fmt::join(names, ", ")));
  }
  cat.read = [](const std::string& path) { return read_text(path, std::atomic<bool>()); };
  explore.cat_model = load_cat_model(name, cat);
}

}  // namespace ravel::cli
