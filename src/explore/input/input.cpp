#include "src/explore/input/input.hpp"

#include <algorithm>

#include "litmus/text.hpp"
#include "litmus/wsl/source_names.hpp"
#include "litmus/wsl/wsl.hpp"
#include "src/explore/input/compiled_input.hpp"
#include "src/explore/input/litmus_names.hpp"

namespace ravel {

std::string decode_input(std::string bytes) { return is_elf(bytes) ? std::move(bytes) : decode_text(std::move(bytes)); }

std::unique_ptr<const OpenedInput> open_input(std::string_view contents, const OpenOptions& options) {
  if (is_elf(contents)) return open_executable(contents, options);
  if (!options.elf.condition.empty() || !options.elf.observe.empty()) {
    throw InputError({}, "--condition and --observe are for executables; this file has its own condition");
  }
  auto input = std::make_unique<OpenedInput>();
  input->text = contents;
  if (wsl::is_wsl(options.name, contents)) {
    wsl::Test parsed = wsl::parse(contents, wsl::name_of_file(options.name));
    input->test = std::move(parsed.test);
    input->names = std::make_unique<wsl::SourceNames>(parsed.module, std::move(parsed.labels), contents);
    return input;
  }
  input->test = parse_litmus(input->text, options.cache_type);
  input->names = std::make_unique<LitmusNames>(input->test, input->text);
  return input;
}

LitmusTest open_litmus(std::string_view contents, const OpenOptions& options) {
  if (is_elf(contents))
    throw InputError({}, "this command takes only litmus tests; for an executable use run, why, step or serve");
  if (wsl::is_wsl(options.name, contents))
    throw InputError({},
                     "this command takes only litmus tests; for a .wsl program use run, refine, why, step or serve");
  return parse_litmus(contents);
}

Exploration explore(const LitmusTest& test, const ExploreOptions& options) {
  Exploration found = explore(test.program, options);
  const auto passes = [&](const Outcome& outcome) { return test.condition.holds(test.condition.filter, outcome); };
  if (!found.cuts.any() && !found.violation && !found.outcomes.empty() &&
      std::ranges::none_of(found.outcomes, passes)) {
    found.warnings.push_back({.kind = Warning::Kind::kEmptyFilter,
                              .message = "no execution passes the filter, so the verdict says nothing"});
  }
  return found;
}

}  // namespace ravel
