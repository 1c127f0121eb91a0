#include "tests/support/litmus_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "litmus/findings.hpp"
#include "litmus/notation.hpp"

namespace ravel::testing {

std::string litmus_text(const std::vector<std::string_view>& threads, std::string_view condition,
                        std::string_view initial) {
  std::string text = fmt::format("AArch64 case\n{{ {}\n", initial);
  std::vector<std::vector<std::string>> lines;
  for (const std::string_view thread : threads) {
    text += fmt::format("{0}:X10=x; {0}:X11=y; {0}:X12=z;\n", lines.size());
    lines.push_back(split_lines(thread));
  }
  return fmt::format("{}}}\n{}exists ({})\n", text, columns(lines), condition);
}

std::vector<std::string> split_lines(std::string_view lines_with_semicolons) {
  std::vector<std::string> lines;
  for (std::string_view rest = lines_with_semicolons; !rest.empty();) {
    const std::size_t end = std::min(rest.find(';'), rest.size());
    lines.emplace_back(rest.substr(0, end));
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  return lines;
}

std::string columns(const std::vector<std::vector<std::string>>& threads) {
  const std::size_t rows = std::ranges::max_element(threads, {}, &std::vector<std::string>::size)->size();
  std::string text;
  for (std::size_t row = 0; row <= rows; ++row) {
    for (std::size_t id = 0; id < threads.size(); ++id) {
      const std::string cell = row == 0                    ? fmt::format("P{}", id)
                               : row <= threads[id].size() ? threads[id][row - 1]
                                                           : "";
      text += fmt::format(" {:28}{}", cell, id + 1 < threads.size() ? "|" : ";\n");
    }
  }
  return text;
}

Answer answer_of(const LitmusTest& test, Exploration exploration) {
  Answer answer{.exploration = std::move(exploration)};
  const Findings findings = summarise(test, answer.exploration);
  for (const FinalState& state : findings.states) append_state(answer.states.emplace_back(), test, state);
  answer.satisfiable = findings.satisfying > 0;
  return answer;
}

Exploration explore_fully(const Program& program, const ExploreOptions& options) {
  Exploration exploration = explore(program, options);
  if (exploration.cuts.any()) throw std::logic_error("the search was cut; run_litmus_to_a_cut allows that");
  return exploration;
}

Answer run_litmus(std::string_view text, const ExploreOptions& options) {
  const LitmusTest test = parse_litmus(text);
  return answer_of(test, explore_fully(test.program, options));
}

Answer run_litmus_to_a_cut(std::string_view text, const ExploreOptions& options) {
  const LitmusTest test = parse_litmus(text);
  return answer_of(test, explore(test.program, options));
}

}  // namespace ravel::testing
