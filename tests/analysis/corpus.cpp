#include "tests/analysis/corpus.hpp"

#include <algorithm>
#include <fstream>
#include <random>
#include <sstream>

#include "litmus/text.hpp"

namespace ravel::testing {

std::string text_of(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path).rdbuf();
  return decode_text(bytes.str());
}

std::string example(const std::string& name) { return text_of(RAVEL_SOURCE_DIR "/examples/" + name + ".litmus"); }

std::vector<std::filesystem::path> corpus_sample(const std::string& suite, std::size_t count) {
  std::vector<std::filesystem::path> paths;
  std::error_code absent;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(RAVEL_SHARED_DIR "/corpus/" + suite, absent)) {
    if (entry.path().extension() == ".litmus") paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  std::ranges::shuffle(paths, std::mt19937(1));
  paths.resize(std::min(count, paths.size()));
  return paths;
}

}  // namespace ravel::testing
