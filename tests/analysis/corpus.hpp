// The examples, and the corpus if there is one.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace ravel::testing {

std::string text_of(const std::filesystem::path& path);

// `name` is such as "aarch64/MP".
std::string example(const std::string& name);

// Up to `count` of a suite's tests, the same ones every time. None without the corpus.
std::vector<std::filesystem::path> corpus_sample(const std::string& suite, std::size_t count);

}  // namespace ravel::testing
