// Every option is one row of a table, which drives both parsing and help.
#include "src/ui/cli/options.hpp"

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <cctype>
#include <ranges>

#include "src/suite/machine.hpp"
#include "src/ui/cli/model_choice.hpp"

namespace ravel::cli {
namespace {

namespace po = boost::program_options;

constexpr unsigned kMaxJobs = 1024;
constexpr unsigned kMaxUnroll = 200;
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
  std::string unit(text);
  for (char& letter : unit) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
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

Format parse_format(std::string_view text) {
  if (text == "log") return Format::kLog;
  if (text == "json") return Format::kJson;
  throw Expected{"log or json"};
}

struct Option {
  const char* name;
  std::string_view value_name;  // Empty for a flag.
  std::string_view help;
  void (*apply)(Options&, std::string_view value);
  bool needs_model = false;

  bool is_in(OptionSet set) const {
    return set == OptionSet::kAll || (set == OptionSet::kWithoutModel && !needs_model);
  }
};

constexpr Option kOptions[] = {
    {"model", "NAME", "The memory model or a cat file (default: the architecture's); see 'ravel models'",
     [](Options&, std::string_view) {}, true},
    {"include", "DIR", "Or -I DIR: look for cat files there too; may be repeated",
     [](Options& options, std::string_view value) { options.cat.include_folders.emplace_back(value); }, true},
    {"skip-check", "NAME", "Leave out the cat model's checks of this name; may be repeated",
     [](Options& options, std::string_view value) { append_each(options.cat.skipped_checks, value); }, true},
    {"variant", "NAME", "Make the cat model's 'if variant \"NAME\"' hold; may be repeated",
     [](Options& options, std::string_view value) { append_each(options.cat.variants, value); }, true},
    {"engine", "NAME", "flat for the model's own rules, graphs, or auto (the default)",
     [](Options& options, std::string_view value) { options.explore.engine = parse_engine(value); }, true},
    {"topology", "TREE", "For flowing: one tree of queues, such as '[[0,1],2]' (default: all)",
     [](Options& options, std::string_view value) { options.explore.topology = parse_topology(value); }, true},
    {"write-subsumption", "", "For flowing and pop: a write may replace an earlier one that it covers",
     [](Options& options, std::string_view) { options.explore.write_subsumption = true; }, true},
    {"idc", "", "For iflat: a change of code needs no DC",
     [](Options& options, std::string_view) { options.opening.cache_type.idc = true; }, true},
    {"dic", "", "For iflat: it needs no IC either",
     [](Options& options, std::string_view) { options.opening.cache_type.dic = true; }, true},
    {"condition", "TEXT", "For an executable: ask about global variables, as in 'x=1 /\\ y=0'",
     [](Options& options, std::string_view value) { options.opening.condition = value; }, true},
    {"observe", "NAMES", "For an executable: show the final values of these global variables, as in x,y",
     [](Options& options, std::string_view value) { append_each(options.opening.observe, value); }, true},
    {"stack", "SIZE", "For an executable: each thread's stack (default: 16K)",
     [](Options& options, std::string_view value) { options.opening.stack_size = parse_size(value); }, true},
    {"heap", "SIZE", "For an executable: each thread's heap (default: 16K)",
     [](Options& options, std::string_view value) { options.opening.heap_size = parse_size(value); }, true},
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
    {"no-reduce", "", "Turn off every reduction: the same outcomes, far more slowly",
     [](Options& options, std::string_view) { options.explore.reductions = Reductions::none(); }, true},
};

// Boost removes arguments from the front one at a time, which is quadratic in what a shell's `*` can give.
std::vector<po::option> take_operands(Arguments& arguments) {
  const auto end = std::ranges::find_if(arguments, [](const std::string& word) { return word.starts_with('-'); });
  std::vector<po::option> operands;
  for (auto word = arguments.begin(); word != end; ++word) operands.emplace_back("", Arguments{*word});
  arguments.erase(arguments.begin(), end);
  return operands;
}

// A command's own option replaces a common one of the same name.
std::vector<OwnOption> rows_for(Options& options, OptionSet set, std::span<const OwnOption> own) {
  std::vector<OwnOption> rows;
  for (const Option& option : kOptions) {
    if (!option.is_in(set) || std::ranges::count(own, std::string_view(option.name), &OwnOption::name) != 0) continue;
    rows.push_back({option.name, option.value_name, option.help,
                    [&options, &option](std::string_view value) { option.apply(options, value); }});
  }
  std::ranges::copy_if(own, std::back_inserter(rows), [](const OwnOption& option) { return bool(option.apply); });
  return rows;
}

// Boost would take the value in "--html html" for another option.
Arguments attach_values(const Arguments& arguments, std::span<const OwnOption> rows) {
  Arguments words;
  auto next = arguments.begin();
  while (next != arguments.end() && *next != "--") {
    std::string& word = words.emplace_back(*next++);
    if (!word.starts_with('-') || next == arguments.end() || next->empty() || next->starts_with('-')) continue;
    if (word == "-I") word = "--include";
    const auto takes_value = [&](const OwnOption& row) {
      return !row.value_name.empty() && word == fmt::format("--{}", row.name);
    };
    if (std::ranges::any_of(rows, takes_value)) word += '=' + *next++;
  }
  words.insert(words.end(), next, arguments.end());
  return words;
}

// Operands have an empty key.
std::vector<po::option> split(const Arguments& arguments, std::span<const OwnOption> rows) {
  po::options_description known;
  for (const OwnOption& option : rows) {
    const bool has_letter = std::string_view(option.name) == "include";
    known.add_options()(has_letter ? "include,I" : option.name,
                        new po::untyped_value(/*zero_tokens=*/option.value_name.empty()));
  }
  // An abbreviation that works today would break when a later option shares its prefix.
  constexpr int kStyle = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  try {
    po::command_line_parser parser(attach_values(arguments, rows));
    return parser.options(known).style(kStyle).extra_style_parser(take_operands).run().options;
  } catch (const po::unknown_option& error) {
    std::vector<std::string_view> names;
    for (const OwnOption& option : rows) names.emplace_back(option.name);
    if (names.empty()) names.emplace_back("help");
    const std::string start = error.get_option_name().substr(0, 4);
    const auto is_unlike = [&](std::string_view name) { return !fmt::format("--{}", name).starts_with(start); };
    if (!std::ranges::all_of(names, is_unlike)) std::erase_if(names, is_unlike);
    throw UsageError(
        fmt::format("unknown option '{}'; expected --{}", error.get_option_name(), fmt::join(names, ", --")));
  } catch (const po::error& error) {
    throw UsageError(error.what());
  }
}

// This waits for all the options, as -I may follow --model. Checks are skipped in the first cat model only, so that a
// model can be run against itself less a check.
void select_models(Options& options) {
  absl::flat_hash_map<std::string, std::string> last;
  for (const auto& [name, value] : options.given) last[name] = value;
  CatOptions cat = options.cat;
  if (last.contains("model")) select_model("model", last["model"], cat, options.explore);
  if (options.explore.cat_model) cat.skipped_checks.clear();
  if (last.contains("against")) select_model("against", last["against"], cat, options.against.emplace());
  if (options.explore.cat_model || (options.against && options.against->cat_model)) return;
  for (const char* const name : {"skip-check", "variant"}) {
    if (last.contains(name)) throw UsageError(fmt::format("--{} needs a cat model; name one with --model", name));
  }
}

}  // namespace

void parse_options(Options& options, const Arguments& arguments, OptionSet set, std::span<const OwnOption> own) {
  options.jobs = suite::usable_cores();
  const std::vector<OwnOption> rows = rows_for(options, set, own);
  for (const po::option& given : split(arguments, rows)) {
    const std::string value = given.value.empty() ? "" : given.value.front();
    const auto option = std::ranges::find(rows, given.string_key, &OwnOption::name);
    if (option == rows.end()) {
      options.paths.push_back(value);
      continue;
    }
    options.given.emplace_back(option->name, value);
    try {
      option->apply(value);
    } catch (const Expected& expected) {
      throw UsageError(fmt::format("bad value '{}' for --{}; expected {}", value, option->name, expected.description));
    }
  }
  select_models(options);
  const ExploreOptions& explore = options.explore;
  if (explore.topology && explore.model != "flowing") throw UsageError("--topology needs --model flowing");
  if (explore.write_subsumption && explore.model != "flowing" && explore.model != "pop") {
    throw UsageError("--write-subsumption needs --model flowing or --model pop");
  }
}

Options parse_options(const Arguments& arguments, OptionSet set, std::span<const OwnOption> own) {
  Options options;
  parse_options(options, arguments, set, own);
  return options;
}

std::string describe_options(OptionSet set, std::span<const OwnOption> own) {
  Options unused;
  std::string text = "Options:\n";
  for (const OwnOption& option : rows_for(unused, set, own)) {
    text += fmt::format("  {:<20}  {}\n", fmt::format("--{} {}", option.name, option.value_name), option.help);
  }
  return text;
}

}  // namespace ravel::cli
