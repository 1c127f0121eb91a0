// What the outcomes do not show, for standard error and for JSON.
#include <fmt/core.h>

#include "src/report/json.hpp"

namespace ravel {
namespace {

constexpr std::string_view kWarningKeys[] = {"spin", "ignored-ordering", "empty-filter"};

bool has_place(const Warning& warning) { return warning.span.offset != 0; }

}  // namespace

std::string warning_line(std::string_view path, std::string_view message) {
  return printable(fmt::format("{}: warning: {}", path, message)) + '\n';
}

std::string format_warnings(const Input& input, std::span<const Warning> warnings) {
  const std::string& path = input.path();
  const OpenedInput& opened = input.opened();
  std::string lines;
  for (const Warning& warning : warnings) {
    if (!has_place(warning)) {
      lines += warning_line(path, warning.message);
    } else if (opened.is_executable()) {
      lines += warning_line(path, opened.position_of(warning.span.offset) + ": " + warning.message);
    } else {
      const SourcePosition position = locate(opened.text, warning.span);
      lines += warning_line(fmt::format("{}:{}:{}", path, position.line, position.column), warning.message);
    }
  }
  return lines;
}

void add_warnings(Json& result, const Input& input, std::span<const Warning> warnings) {
  for (const Warning& warning : warnings) {
    Json json = {{"kind", kWarningKeys[static_cast<std::size_t>(warning.kind)]}, {"message", warning.message}};
    if (warning.thread) json["thread"] = *warning.thread;
    if (const auto line = has_place(warning) ? input.names().line(warning.span.offset, warning.span) : std::nullopt) {
      if (!line->file.empty()) json["file"] = line->file;
      json["line"] = line->number;
    }
    result["warnings"].push_back(std::move(json));
  }
}

}  // namespace ravel
