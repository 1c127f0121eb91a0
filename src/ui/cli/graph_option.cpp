#include "src/ui/cli/graph_option.hpp"

#include <filesystem>
#include <fstream>

#include "src/report/why_report.hpp"

namespace ravel::cli {

void check_graph_option(const Options& options) {
  if (options.graph.empty() || options.paths.empty()) return;
  const std::filesystem::path first = options.paths.front();
  std::error_code ignored;
  if (options.paths.size() > 1 || is_directory(first, ignored) || first.filename().string().starts_with('@')) {
    throw UsageError("--graph draws one test; give one file, not several, a folder or an index");
  }
  if (options.sampling.traces != 0) throw UsageError("to draw a random trace, give it to --replay");
  if (options.against || !options.output.empty()) throw UsageError("--graph cannot go with --against or --output");
}

void write_graph(const std::string& path, const Drawing& drawing, Report& out) {
  std::ofstream file(path);
  file << (path.ends_with(".svg") ? format_svg(drawing) : format_dot(drawing));
  file.close();
  if (file) return;
  out.status = ExitStatus::kBadInput;
  out.diagnostics += FileError(path, "cannot write the graph: " + std::generic_category().message(errno)).diagnostic();
}

void write_graph(const std::string& path, const Explanation& explanation, Report& out) {
  if (!explanation.cases.empty()) return write_graph(path, draw(explanation, explanation.cases.front()), out);
  out.diagnostics += warning_line(path, "not written, as there is no execution to draw. " + explanation.summary.back());
}

}  // namespace ravel::cli
