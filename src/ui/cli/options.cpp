#include "src/ui/cli/options.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <filesystem>
#include <ranges>

#include "src/core/strings.hpp"
#include "src/explore/input/file.hpp"

namespace ravel::cli {
namespace {

constexpr unsigned kMaxJobs = 1024;
constexpr double kMaxSeconds = 1e9;  // Any deadline up to this fits the clock's 64 bits.
constexpr double kMaxBytes = 0x1p62;

// Removes a leading number from `text`.
std::optional<double> take_number(std::string_view& text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(static_cast<std::size_t>(end - text.data()));
  return number;
}

std::chrono::duration<double> parse_seconds(std::string_view text) {
  const std::optional<double> seconds = take_number(text);
  if (seconds && text.empty() && *seconds > 0) return std::chrono::duration<double>(std::min(*seconds, kMaxSeconds));
  throw Expected{"a number of seconds above 0, such as 10 or 0.5"};
}

std::uint64_t parse_size(std::string_view text) {
  double bytes = take_number(text).value_or(0);
  const std::string unit = boost::to_upper_copy(std::string(text));
  for (const std::string prefix : {"", "K", "M", "G", "T"}) {
    const bool matches = unit == prefix || unit == prefix + "B" || (!prefix.empty() && unit == prefix + "IB");
    if (matches && bytes >= 1) return static_cast<std::uint64_t>(std::min(bytes, kMaxBytes));
    bytes *= 1024;
  }
  throw Expected{"a number of bytes above 0 with an optional K, M, G or T, such as 512M or 1.5G"};
}

void append_each(std::vector<std::string>& items, std::string_view list) {
  for (const auto item : std::views::split(list, ',')) items.emplace_back(item.begin(), item.end());
}

Topology parse_topology(std::string_view text) {
  try {
    return Topology::parse(text);
  } catch (const std::invalid_argument& error) {
    throw Expected{fmt::format("a tree such as '[[0,1],2]', but {}", error.what())};
  }
}

Engine parse_engine(std::string_view text) {
  if (text == "auto") return Engine::kAutomatic;
  if (text == "flat") return Engine::kRules;
  if (text == "graphs") return Engine::kGraphs;
  throw Expected{"auto, flat or graphs"};
}

OpenOptions::Library parse_library(std::string_view text) {
  if (text == "summarised") return OpenOptions::Library::kSummarised;
  if (text == "real") return OpenOptions::Library::kReal;
  if (text == "imitated") return OpenOptions::Library::kImitated;
  throw Expected{"real, summarised or imitated"};
}

Format parse_format(std::string_view text) {
  if (text == "log") return Format::kLog;
  if (text == "json") return Format::kJson;
  throw Expected{"log or json"};
}

// With its value forgotten, the option would take the first input and overwrite it.
std::string parse_report(std::string_view text) {
  if (!holds_other_than(std::string(text), "<")) return parse_path(text);
  throw Expected{"a new file or an earlier report, but this holds something else"};
}

constexpr Option kModelRows[] = {
    {"model", "NAME", "The memory model or a cat file (default: the architecture's); see 'ravel models'"},
    {"include", "DIR", "Or -I DIR: look for cat files there too; may be repeated",
     [](Options& options, std::string_view value) { options.cat.include_folders.emplace_back(value); }},
    {"skip-check", "NAME", "Leave out the cat model's checks of this name; may be repeated",
     [](Options& options, std::string_view value) { append_each(options.cat.skipped_checks, value); }},
    {"variant", "NAME", "Make the cat model's 'if variant \"NAME\"' hold; may be repeated",
     [](Options& options, std::string_view value) { append_each(options.cat.variants, value); }},
    {"engine", "NAME", "flat for the model's own rules, graphs, or auto (the default)",
     [](Options& options, std::string_view value) { options.explore.engine = parse_engine(value); }},
    {"topology", "TREE", "For flowing: one tree of queues, such as '[[0,1],2]' (default: all)",
     [](Options& options, std::string_view value) { options.explore.topology = parse_topology(value); }},
    {"write-subsumption", "", "For flowing and pop: a write may replace an earlier one that it covers",
     [](Options& options, std::string_view) { options.explore.write_subsumption = true; }},
    {"idc", "", "For iflat: a change of code needs no DC",
     [](Options& options, std::string_view) { options.opening.cache_type.idc = true; }},
    {"dic", "", "For iflat: it needs no IC either",
     [](Options& options, std::string_view) { options.opening.cache_type.dic = true; }},
    {"condition", "TEXT", "For an executable: ask about global variables, as in 'x=1 /\\ y=0'",
     [](Options& options, std::string_view value) { options.opening.condition = value; }},
    {"observe", "NAMES", "For an executable: show the final values of these global variables, as in x,y",
     [](Options& options, std::string_view value) { append_each(options.opening.observe, value); }},
    {"cpu", "NAME", "For an executable: the oldest processor to answer for, such as armv8.4",
     [](Options& options, std::string_view value) { options.opening.cpu = value; }},
    {"sysroot", "DIR", "For an executable: where its loader and libraries are",
     [](Options& options, std::string_view value) { options.opening.sysroot = parse_path(value); }},
    {"library", "KIND", "For an executable: real for no summaries, or imitated (default: summarised)",
     [](Options& options, std::string_view value) { options.opening.library = parse_library(value); }},
    {"stack", "SIZE", "For an executable: each thread's stack (default: 8M, or 4M if imitated)",
     [](Options& options, std::string_view value) { options.opening.stack_size = parse_size(value); }},
    {"heap", "SIZE", "With the imitated library: each thread's heap (default and most: 4M)",
     [](Options& options, std::string_view value) { options.opening.heap_size = parse_size(value); }},
    {"no-reduce", "", "Turn off every reduction: the same outcomes, far more slowly",
     [](Options& options, std::string_view) { options.explore.reductions = Reductions::none(); }},
};

constexpr Option kSearchRows[] = {
    {"jobs", "N", "Worker threads (default: all usable cores)",
     [](Options& options, std::string_view value) { options.jobs = parse_count(value, 1, kMaxJobs); }},
    {"timeout", "SECONDS", "Cut the work on each input after this long (default: never)",
     [](Options& options, std::string_view value) { options.explore.timeout = parse_seconds(value); }},
    {"max-memory", "SIZE", "Cut a search at this size, such as 2G (default: half of memory)",
     [](Options& options, std::string_view value) { options.explore.max_memory = parse_size(value); }},
    {"unroll", "N", "Repeats of a loop that shared memory controls (default: 2)",
     [](Options& options, std::string_view value) { options.explore.unroll = parse_count(value, 0, kMaxUnroll); }},
    {"format", "log|json", "herd7's log format (the default), or one JSON document",
     [](Options& options, std::string_view value) { options.style.format = parse_format(value); }},
    {"stats", "", "Add each search's counts and time, and a closing summary",
     [](Options& options, std::string_view) { options.style.statistics = true; }},
};

constexpr Option kCheckRows[] = {
    {"kinds", "FILE", "Check each verdict against this file's 'NAME Allow|Forbid|Require' lines",
     [](Options& options, std::string_view value) { options.checks.kinds = parse_path(value); }},
    {"junit", "FILE", "Write a JUnit report",
     [](Options& options, std::string_view value) { options.checks.junit = parse_report(value); }},
    {"html", "FILE", "Write a one-page report",
     [](Options& options, std::string_view value) { options.checks.html = parse_report(value); }},
};

bool is_on_disk(const std::string& name, const CatOptions& cat) {
  const auto holds_it = [&](const std::filesystem::path& folder) {
    std::error_code ignored;
    return std::filesystem::exists(folder / name, ignored) && !std::filesystem::is_directory(folder / name, ignored);
  };
  return holds_it({}) || std::ranges::any_of(cat.include_folders, holds_it);
}

// A file wins over a bundled model of its name.
void select_model(std::string_view option, const std::string& name, CatOptions cat, ExploreOptions& explore) {
  const auto row = std::ranges::find(models(), name, &Model::name);
  const bool is_listed = row != models().end();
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

}  // namespace

constinit const std::span<const Option> kModelOptions = kModelRows, kSearchOptions = kSearchRows,
                                        kCheckOptions = kCheckRows;

std::optional<std::string> Options::value_of(std::string_view name) const {
  const auto last =
      std::find_if(given.rbegin(), given.rend(), [&](const auto& option) { return option.first == name; });
  return last == given.rend() ? std::nullopt : std::optional(last->second);
}

Word parse_count(std::string_view text, Word least, Word most) {
  const std::optional<Word> count = parse_whole(text);
  if (count && *count >= least && *count <= most) return *count;
  throw Expected{fmt::format("a whole number from {} to {}", least, most)};
}

std::string parse_path(std::string_view text) {
  if (text.empty()) throw Expected{"a path"};
  return std::string(text);
}

// Checks are skipped in the first cat model only, so that a model can be run against itself less a check.
void select_models(Options& options) {
  ExploreOptions& explore = options.explore;
  CatOptions cat = options.cat;
  if (const auto name = options.value_of("model")) select_model("model", *name, cat, explore);
  if (explore.cat_model) cat.skipped_checks.clear();
  if (const auto name = options.value_of("against")) select_model("against", *name, cat, options.against.emplace());
  const bool has_cat_model = explore.cat_model || (options.against && options.against->cat_model);
  for (const char* const name : {"skip-check", "variant"}) {
    if (options.value_of(name) && !has_cat_model)
      throw UsageError(fmt::format("--{} needs a cat model; name one with --model", name));
  }
  if (explore.topology && explore.model != "flowing") throw UsageError("--topology needs --model flowing");
  if (explore.write_subsumption && explore.model != "flowing" && explore.model != "pop") {
    throw UsageError("--write-subsumption needs --model flowing or --model pop");
  }
}

}  // namespace ravel::cli
