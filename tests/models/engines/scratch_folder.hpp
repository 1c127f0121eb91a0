// Cat files written for one test.
#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "ravel/cat_model.hpp"

namespace ravel::testing {

class CatFiles : public ::testing::Test {
 protected:
  void SetUp() override { std::filesystem::create_directories(folder_); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::string write(const std::string& name, std::string_view text) const {
    std::filesystem::create_directories((folder_ / name).parent_path());
    std::ofstream(folder_ / name) << text;
    return folder_ / name;
  }

  ExploreOptions model(std::string_view text, const CatOptions& options = {}) const {
    return {.cat_model = load_cat_model(write("m.cat", text), options)};
  }

  // The diagnostic from the file's name on, or nothing if the model loads.
  std::string error_of(std::string_view text, const CatOptions& options = {}) const {
    try {
      model(text, options);
    } catch (const CatError& error) {
      return std::string(error.what()).substr(folder_.string().size() + 1);
    }
    return "";
  }

 private:
  std::filesystem::path folder_ = std::filesystem::temp_directory_path() / ("ravel-cat-" + std::to_string(getpid()));
};

}  // namespace ravel::testing
