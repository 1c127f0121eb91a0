// A model's files: finding them, reading them, and pointing into them.
#pragma once

#include <deque>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "models/cat/language/syntax.hpp"
#include "ravel/cat_model.hpp"

namespace ravel::cat {

struct BundledFile {
  std::string_view name;
  std::string_view text;
};

// The models and the standard library. The build writes this from the .cat files.
std::span<const BundledFile> bundled_files();

struct Source {
  struct File {
    std::string path;
    std::string text;
  };

  std::deque<File> files;
  Symbols symbols;
  std::vector<Statement> statements;  // The standard library's, then the model's.
  std::set<std::string> skipped_checks;
  std::set<std::string> variants;
  std::uint64_t digest = 0;

  std::string position(Place place) const;  // "path:line:column"
  std::string render(const ModelError& error) const;
};

// Throws CatError.
Source read_source(const std::string& name, const CatOptions& options, bool only_bundled);

}  // namespace ravel::cat
