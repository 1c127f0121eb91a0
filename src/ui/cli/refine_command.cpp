// `ravel refine`: each file's implementation against its abstract specification.
#include <fmt/ranges.h>

#include <algorithm>

#include "litmus/wsl/wsl.hpp"
#include "ravel/limits.hpp"
#include "src/explore/input/file.hpp"
#include "src/report/refinement_report.hpp"
#include "src/ui/cli/driver.hpp"

namespace ravel::cli {
namespace {

void check_wsl_model(Options& /*options*/, std::string_view text) {
  std::vector<std::string_view> names;
  for (const Model& model : models()) {
    if (model.architectures.contains(Architecture::kWsl)) names.push_back(model.name);
  }
  if (std::ranges::count(names, text) == 0) throw Expected{fmt::format("one of: {}", fmt::join(names, ", "))};
}

constexpr Option kRefineOptions[] = {
    {"model", "NAME", "The implementation's memory model (default: reorder-arm)", check_wsl_model},
    {"no-reduce", "", "Turn off every reduction: the same verdict, more slowly",
     [](Options& options, std::string_view) { options.explore.reductions = Reductions::none(); }},
    {"threads", "N", "Threads in a context, at most (default: 3)",
     [](Options& options, std::string_view value) { options.bounds.threads = parse_count(value, 1, kMaxThreads); }},
    {"calls", "N", "Calls by each thread, at most (default: 2)",
     [](Options& options, std::string_view value) {
       options.bounds.calls = parse_count(value, 1, wsl::kMaxContextCalls);
     }},
    {"unroll", "N", "Repeats of a loop that shared memory controls (default: one for each other call)",
     [](Options& options, std::string_view value) { options.bounds.unroll = parse_count(value, 0, kMaxUnroll); }}};

Answer refine_file(const Task& task) {
  const refine::Bounds& bounds = task.options.bounds;
  const std::string text = in_file(task.path, "", [&] { return decode_input(task.bytes); });
  if (is_elf(text)) throw FileError(task.path, "an executable has no specification; 'refine' takes a .wsl file");
  return {in_file(task.path, text, [&] {
    if (task.path.ends_with(".litmus"))
      throw InputError({}, "a litmus test has no specification; 'refine' takes a .wsl file");
    const auto module = std::make_shared<const wsl::Module>(text);
    const refine::Refinement refinement = refine::check(module, text, bounds, task.limits);
    return refine::report({task.path, wsl::name_of_file(task.path), *module, bounds, refinement}, task.options.style);
  })};
}

ExitStatus refine_files(Options& options, Console& console) {
  if (options.paths.empty()) throw UsageError("no input; expected a .wsl file with a specification");
  return answer_paths(options, refine_file, console);
}

}  // namespace

const Command kRefineCommand = {
    .name = "refine",
    .operands = "[options] FILE.wsl...",
    .summary = "Check an implementation against its abstract specification",
    .about =
        "The file has an implementation, a specification and a relation between their states. Every calling context\n"
        "within the bounds is tried, smallest first.",
    .options = {kSearchOptions, kRefineOptions},
    .statuses =
        "  0  Every result of the implementation is one of the specification\n"
        "  1  There is a counterexample\n"
        "  2  Bad usage, a malformed input, or a failed write\n"
        "  3  A limit or Ctrl-C cut a search short: a counterexample may have been missed\n",
    .execute = refine_files};

}  // namespace ravel::cli
