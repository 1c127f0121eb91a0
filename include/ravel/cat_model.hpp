// Axiomatic models in the cat language. To run one, give it to explore() as ExploreOptions::cat_model.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "ravel/explore.hpp"

namespace ravel {

// A fault in a model. what() is "path:line:column: error: cause", then the line with the place underlined.
class CatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct CatOptions {
  std::vector<std::string> include_folders;  // Searched after the including file's own, and before the bundled files.
  std::vector<std::string> skipped_checks;
  std::vector<std::string> variants;
  // Gives the text of a file that exists, or throws. By default the file's bytes are its text.
  std::function<std::string(const std::string& path)> read;
};

// Reads and checks a file, or else the bundled model of that name. Throws CatError. Searches may share the result.
std::shared_ptr<const CatModel> load_cat_model(const std::string& name, const CatOptions& options = {});

// The same for a bundled model, which is loaded only once.
const std::shared_ptr<const CatModel>& bundled_cat_model(std::string_view name);

std::string_view name_of(const CatModel& model);

// Differs if the text of the model or of anything that it includes, the skipped checks or the variants do.
std::uint64_t digest_of(const CatModel& model);

// A candidate execution that a model forbids.
struct Refutation {
  Outcome outcome;
  Execution execution;
  std::string check;        // The first that fails: its name, or else its file and line.
  std::vector<Edge> cycle;  // A shortest one, each edge named by its rule. For an `empty` check, a pair that it has.
};

struct Refutations {
  std::vector<Refutation> candidates;  // No two fail by the same edges. Those that pass the first checks come first.
  std::size_t count = 0;               // Those that fail alike too.
  bool is_complete = true;             // Otherwise there may be more.
};

// Why options.cat_model forbids up to `limit` candidates whose outcome is wanted. If there is none, the
// program's values alone rule such outcomes out.
Refutations refute(const Program& program, const ExploreOptions& options,
                   const std::function<bool(const Outcome&)>& is_wanted, std::size_t limit);

}  // namespace ravel
