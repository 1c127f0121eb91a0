// Builds C and C++ programs with Debian's compilers.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>

namespace ravel::testing {

constexpr std::array<std::string_view, 3> kTargets = {"aarch64", "riscv64", "x86_64"};

struct Build {
  std::string_view target = "aarch64";
  std::string flags = "-O2";  // Besides -g.
  bool uses_clang = false;
};

std::string describe(const Build& build);

// These give the path of the executable, which lasts until the test program ends. A source that ends in ".cc" is C++.
// They throw std::runtime_error with the compiler's output if it fails.
std::filesystem::path compile(const std::filesystem::path& source, const Build& build = {});
std::filesystem::path compile_text(std::string_view c_source, const Build& build = {});  // The file is "test.c".

std::string read_bytes(const std::filesystem::path& path);

// What a shell command prints. Throws std::runtime_error if it fails.
std::string output_of(const std::string& command);

}  // namespace ravel::testing
