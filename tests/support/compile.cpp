#include "tests/support/compile.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace ravel::testing {
namespace {

class BuildFolder {
 public:
  BuildFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "ravel-builds-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make a folder for executables");
    root_ = pattern;
  }
  ~BuildFolder() { std::filesystem::remove_all(root_); }

  std::filesystem::path fresh() {
    std::filesystem::path folder = root_ / std::to_string(count_++);
    std::filesystem::create_directory(folder);
    return folder;
  }

 private:
  std::filesystem::path root_;
  unsigned count_ = 0;
};

std::filesystem::path fresh_folder() {
  static BuildFolder folder;
  return folder.fresh();
}

std::string shell_word(const std::string& text) {
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + "'";
}

}  // namespace

std::string describe(const Build& build) {
  return fmt::format("{} for {} with {}", build.uses_clang ? "clang" : "gcc", build.target, build.flags);
}

std::filesystem::path compile(const std::filesystem::path& source, const Build& build) {
  const bool is_cxx = source.extension() == ".cc";
  const std::string compiler = build.uses_clang
                                   ? fmt::format("clang{}-16 --target={}-linux-gnu", is_cxx ? "++" : "", build.target)
                                   : fmt::format("{}-linux-gnu-{}", build.target, is_cxx ? "g++" : "gcc");
  std::filesystem::path executable = fresh_folder() / source.stem();
  output_of(fmt::format("cd {} && {} -g -pthread {} {} -o {}", shell_word(source.parent_path()), compiler,
                        shell_word(source.filename()), build.flags, shell_word(executable)));
  return executable;
}

std::filesystem::path compile_text(std::string_view c_source, const Build& build) {
  const std::filesystem::path source = fresh_folder() / "test.c";
  std::ofstream(source) << c_source;
  return compile(source, build);
}

std::string read_bytes(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

std::string output_of(const std::string& command) {
  FILE* const pipe = popen(fmt::format("({}) 2>&1", command).c_str(), "r");
  if (pipe == nullptr) throw std::runtime_error("cannot run " + command);
  std::string output;
  for (int c = 0; (c = std::fgetc(pipe)) != EOF;) output += static_cast<char>(c);
  if (pclose(pipe) != 0) throw std::runtime_error(fmt::format("{} failed:\n{}", command, output));
  return output;
}

}  // namespace ravel::testing
