#include "src/ui/cli/graph_option.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <fstream>

#include "ravel/session.hpp"
#include "src/ui/cli/trace_answers.hpp"

namespace ravel::cli {
namespace {

void write_drawing(const std::string& path, const Drawing& drawing, Answer& answer) {
  std::ofstream file(path);
  file << (path.ends_with(".svg") ? format_svg(drawing) : format_dot(drawing));
  file.close();
  if (file) return;
  answer.status = ExitStatus::kBadInput;
  answer.diagnostic += failure_of(path, "cannot write the graph: " + std::generic_category().message(errno)).diagnostic;
}

}  // namespace

OwnOption graph_option(std::string& path) {
  return {"graph", "FILE", "Draw the outcome's execution, or its cycle, as .svg or .dot",
          [&path](std::string_view value) {
            if (!value.ends_with(".svg") && !value.ends_with(".dot"))
              throw Expected{"a path that ends in .svg or .dot"};
            path = value;
          }};
}

void check_graph_option(const Options& options) {
  if (options.suite.graph.empty() || options.paths.empty()) return;
  const std::filesystem::path first = options.paths.front();
  std::error_code ignored;
  if (options.paths.size() > 1 || is_directory(first, ignored) || first.filename().string().starts_with('@')) {
    throw UsageError("--graph draws one test; give one file, not several, a folder or an index");
  }
  if (options.suite.traces.sampling.traces != 0) throw UsageError("to draw a random trace, give it to --replay");
  if (options.against || !options.suite.output.empty())
    throw UsageError("--graph cannot go with --against or --output");
}

void write_graph(const std::string& path, const OpenedInput& input, const Explanation& explanation, Answer& answer) {
  if (explanation.cases.empty()) {
    answer.diagnostic += fmt::format("{}: warning: not written, as there is no execution to draw. {}\n",
                                     printable(path), printable(explanation.summary.back()));
    return;
  }
  write_drawing(path, draw(input, explanation, explanation.cases.front()), answer);
}

Question with_graph(Question question) {
  return [question = std::move(question)](const std::string& path, std::string_view contents, Answerer& answerer) {
    Answer answer = question(path, contents, answerer);
    const SuiteOptions& suite = answerer.options().suite;
    if (suite.graph.empty()) return answer;
    OpenOptions opening = open_options(path, answerer.options());
    if (suite.traces.replay) {
      opening.threads = suite.traces.replay->threads;
      const auto input = open_input(contents, opening);
      const Session session(input->test.program, *input->names, *suite.traces.replay);
      write_drawing(suite.graph, draw(*input, input->test.name, session.execution()), answer);
      return answer;
    }
    with_enough_threads(contents, opening, [&](const auto& input) {
      answerer.search([&](const ExploreOptions& limits) {
        write_graph(suite.graph, *input, explain(*input, limits), answer);
        return Exploration{};
      });
    });
    return answer;
  };
}

}  // namespace ravel::cli
