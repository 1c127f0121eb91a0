#include "src/ui/cli/manual.hpp"

#include <fmt/ranges.h>

#include <map>
#include <set>

#include "src/core/strings.hpp"

namespace ravel::cli {
namespace {

// An indented line of help: a term such as "--jobs N", two or more spaces, and its meaning.
struct HelpRow {
  std::string_view term;
  std::string_view meaning;
};

std::optional<HelpRow> help_row(std::string_view line) {
  if (!line.starts_with("  ")) return std::nullopt;
  line = trim(line);
  const std::string_view term = line.substr(0, line.find("  "));
  return HelpRow{term, trim(line.substr(term.size()))};
}

std::string roff(std::string_view text) {
  std::string out = "\\&";  // A line that starts with a dot or a quote would be a request.
  for (const char letter : text)
    out += letter == '\\' ? "\\e" : letter == '-' ? "\\-" : letter == '\'' ? "\\(aq" : std::string(1, letter);
  return out;
}

std::string man_section(const Command& command) {
  std::string out = fmt::format(".SS {}\n{}.\n", roff(fmt::format("ravel {} {}", command.name, command.operands)),
                                roff(command.summary));
  const std::string help = command.help();
  bool starts_paragraph = false;
  for (std::string_view rest = help; !rest.empty();) {
    const std::string_view line = take_line(rest);
    const std::optional<HelpRow> row = help_row(line);
    if (row) {
      out += fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(row->term), roff(row->meaning));
    } else if (!line.empty()) {
      out += fmt::format("{}{}\n", starts_paragraph ? ".PP\n" : "", roff(line));
    }
    starts_paragraph = row || line.empty();
  }
  return out;
}

// What bash should offer for an option's value. Empty if it is a file, which bash offers by itself.
std::string offer_for(std::string_view option, std::string value) {
  if (option == "--model" || option == "--against") return R"sh(-f -W "$("$1" models | cut -d ' ' -f 1)")sh";
  if (value == "DIR") return "-d";
  if (value.find('|') == std::string::npos) return "";
  std::ranges::replace(value, '|', ' ');
  return fmt::format("-W '{}'", value);
}

}  // namespace

std::string man_page(std::span<const Command* const> commands) {
  std::string out = R"(.TH RAVEL 1 "" "ravel )" RAVEL_VERSION R"(" "User Commands"
.SH NAME
ravel \- list everything that concurrent machine code can do under a memory model
.SH SYNOPSIS
.nf
)";
  for (const Command* command : commands)
    out += fmt::format("\\fBravel {}\\fR {}\n", command->name, roff(command->operands));
  out += fmt::format(R"(\fBravel\fR [\fICOMMAND\fR] \fB\-\-help\fR
\fBravel \-\-version\fR
.fi
.SH DESCRIPTION
ravel explores every execution that a memory model allows a concurrent program.
With no command, it does \fB{}\fR.
Results go to standard output in input order, and diagnostics and progress to standard error.
.SH COMMANDS
)",
                     commands.front()->name);
  for (const Command* command : commands) out += man_section(*command);
  return out + R"(.SH "SEE ALSO"
The manual and the examples, in \fIshare/doc/ravel\fR under the installation's prefix.
)";
}

std::string bash_completion(std::span<const Command* const> commands) {
  std::vector<std::string_view> names;
  std::string options_by_command;
  std::map<std::string, std::set<std::string>> options_by_offer;
  for (const Command* command : commands) {
    names.push_back(command->name);
    std::string options;
    const std::string help = command->help();
    for (std::string_view rest = help; !rest.empty();) {
      std::optional<HelpRow> row = help_row(take_line(rest));
      if (!row || !row->term.starts_with("--")) continue;
      const std::string_view option = take_word(row->term);
      options.append(" ").append(option);
      options_by_offer[offer_for(option, std::string(row->term))].emplace(option);
    }
    // The default command's pattern matches anything, so it goes last.
    options_by_command.insert(
        0, fmt::format("    {}) options='--help{}' ;;\n", command == commands.front() ? "*" : command->name, options));
  }
  std::string offers;
  for (const auto& [offer, options] : options_by_offer) {
    if (!offer.empty()) offers += fmt::format("    {}) offer=({}) ;;\n", fmt::join(options, " | "), offer);
  }
  return fmt::format(R"(# shellcheck shell=bash
# Completion for ravel, from 'ravel --bash-completion'. If nothing here matches, bash offers files.
_ravel() {{
  local options offer=()
  case ${{COMP_WORDS[1]}} in
{}  esac
  ((COMP_CWORD == 1)) && offer=(-f -W '{}') options+=' --version'
  [[ $2 == -* ]] && offer=(-W "$options")
  case $3 in
{}  esac
  mapfile -t COMPREPLY < <(compgen "${{offer[@]}}" -- "$2")
}}
complete -o default -o filenames -F _ravel ravel
)",
                     options_by_command, fmt::join(names, " "), offers);
}

}  // namespace ravel::cli
