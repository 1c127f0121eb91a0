// A command's rows of options drive both its parsing and its help.
#include "src/ui/cli/command.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <filesystem>
#include <fstream>

#include "src/suite/machine.hpp"

namespace ravel::cli {
namespace {

namespace po = boost::program_options;

std::vector<Option> rows_of(const Command& command) {
  std::vector<Option> rows;
  for (const std::span<const Option> group : command.options) {
    for (Option option : group) {
      if (const auto earlier = std::ranges::find(rows, option.name, &Option::name); earlier != rows.end()) {
        if (option.apply == nullptr) option.apply = earlier->apply;
        rows.erase(earlier);
        if (option.help.empty()) continue;
      }
      rows.push_back(option);
    }
  }
  return rows;
}

// Boost removes arguments from the front one at a time, which is quadratic in what a shell's `*` can give.
std::vector<po::option> take_operands(Arguments& arguments) {
  const auto end = std::ranges::find_if(arguments, [](const std::string& word) { return word.starts_with('-'); });
  std::vector<po::option> operands;
  for (auto word = arguments.begin(); word != end; ++word) operands.emplace_back("", Arguments{*word});
  arguments.erase(arguments.begin(), end);
  return operands;
}

// Boost would take the value in "--html html" for another option.
Arguments attach_values(const Arguments& arguments, std::span<const Option> rows) {
  Arguments words;
  auto next = arguments.begin();
  while (next != arguments.end() && *next != "--") {
    std::string& word = words.emplace_back(*next++);
    if (!word.starts_with('-') || next == arguments.end() || next->empty() || next->starts_with('-')) continue;
    if (word == "-I") word = "--include";
    const auto takes_value = [&](const Option& row) {
      return !row.value_name.empty() && word == fmt::format("--{}", row.name);
    };
    if (std::ranges::any_of(rows, takes_value)) word += '=' + *next++;
  }
  words.insert(words.end(), next, arguments.end());
  return words;
}

// Operands have an empty key.
std::vector<po::option> split(const Arguments& arguments, std::span<const Option> rows) {
  po::options_description known;
  for (const Option& option : rows) {
    known.add_options()(option.name == "include" ? "include,I" : option.name.data(),
                        new po::untyped_value(/*zero_tokens=*/option.value_name.empty()));
  }
  // An abbreviation that works today would break when a later option shares its prefix.
  constexpr int kStyle = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  try {
    po::command_line_parser parser(attach_values(arguments, rows));
    return parser.options(known).style(kStyle).extra_style_parser(take_operands).run().options;
  } catch (const po::unknown_option& error) {
    std::vector<std::string_view> names;
    for (const Option& option : rows) {
      if (!option.help.empty()) names.emplace_back(option.name);
    }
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

bool is_executable_file(const std::string& path) {
  std::error_code ignored;
  std::array<char, 4> start{};
  if (std::filesystem::is_regular_file(path, ignored))
    std::ifstream(path, std::ios::binary).read(start.data(), start.size());
  return is_elf({start.data(), start.size()});
}

}  // namespace

Options Command::parse(const Arguments& arguments) const {
  Options parsed;
  parsed.jobs = suite::usable_cores();
  const std::vector<Option> rows = rows_of(*this);
  const auto dashes = std::ranges::find(arguments, "--");
  for (const po::option& given : split({arguments.begin(), dashes}, rows)) {
    const std::string value = given.value.empty() ? "" : given.value.front();
    const auto option = std::ranges::find(rows, given.string_key, &Option::name);
    if (option == rows.end()) {
      parsed.paths.push_back(value);
      continue;
    }
    parsed.given.emplace_back(option->name, value);
    try {
      if (option->apply != nullptr) option->apply(parsed, value);
    } catch (const Expected& expected) {
      throw UsageError(fmt::format("bad value '{}' for --{}; expected {}", value, option->name, expected.description));
    }
  }
  if (dashes != arguments.end()) {
    // After one executable they are its arguments. Otherwise they are more paths, which may start with a dash.
    const bool are_arguments = parsed.paths.size() == 1 && is_executable_file(parsed.paths[0]);
    std::vector<std::string>& words = are_arguments ? parsed.opening.arguments : parsed.paths;
    words.insert(words.end(), dashes + 1, arguments.end());
    for (const std::string& argument : parsed.opening.arguments) parsed.given.emplace_back("", argument);
  }
  select_models(parsed);
  return parsed;
}

std::string Command::help() const {
  std::string text = about.empty() ? "" : fmt::format("\n{}\n", about);
  if (!options.front().empty()) text += "\nOptions:\n";
  for (const Option& option : rows_of(*this)) {
    if (option.help.empty()) continue;
    text += fmt::format("  {:<20}  {}\n", fmt::format("--{} {}", option.name, option.value_name), option.help);
  }
  if (!statuses.empty()) text += fmt::format("\nExit status:\n{}", statuses);
  return appendix == nullptr ? text : text + appendix();
}

}  // namespace ravel::cli
