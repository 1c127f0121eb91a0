// Finds where each kind of comment ends.
#include "litmus/comments.hpp"

#include <algorithm>

#include "litmus/scanner.hpp"
#include "ravel/limits.hpp"

namespace ravel::litmus {
namespace {

// `blanked` has no comments before `start`.
std::size_t line_comment_end(std::string_view blanked, std::size_t start) {
  const std::size_t end = std::min(blanked.find('\n', start), blanked.size());
  const std::string_view comment = trim(blanked.substr(start, end - start));
  if (!comment.ends_with(';') || comment.find('|') == std::string_view::npos) return end;

  // Hiding the rest of a row would join its start to the next row, and the other threads would lose instructions.
  const std::size_t line = blanked.rfind('\n', start) + 1;
  const std::string_view before = trim(blanked.substr(line, start - line));
  if (!before.empty() && !before.ends_with(';')) {
    fail(span_at(start, 2), "this '//' comment hides the rest of its row; write it as (* ... *)");
  }
  return end;
}

// The offset just past the comment that opens at `start`, or `start` if none does.
std::size_t skip_comment(std::string_view text, std::size_t start) {
  const std::string_view opener = text.substr(start, 2);
  if (opener == "(*") {
    if (const std::optional<std::size_t> end = find_comment_end(text, start)) return *end;
    fail(span_at(start, 2), "this '(*' is never closed; expected '*)'");
  }
  if (opener == "/*") return past_closer(text, start, "*/");
  if (opener == "//") return line_comment_end(text, start);
  // Before a digit, "<<" is a shift in an operand.
  if (opener == "<<" && !is_digit(Scanner(text, start + 2).peek())) return past_closer(text, start, ">>");
  return start;
}

}  // namespace

std::size_t past_closer(std::string_view text, std::size_t start, std::string_view closer) {
  const std::size_t found = text.find(closer, start + 2);
  if (found == std::string_view::npos) {
    fail(span_at(start, 2), "this '{}' is never closed; expected '{}'", text.substr(start, 2), closer);
  }
  return found + closer.size();
}

std::optional<std::size_t> find_comment_end(std::string_view text, std::size_t start) {
  std::size_t depth = 0;
  for (std::size_t at = start; at + 1 < text.size(); ++at) {
    if (text[at] == '(' && text[at + 1] == '*') {
      if (++depth > kMaxNesting) fail(span_at(at, 2), "comments nest too deeply; the limit is {}", kMaxNesting);
      ++at;
    } else if (text[at] == '*' && text[at + 1] == ')') {
      if (--depth == 0) return at + 2;
      ++at;
    }
  }
  return std::nullopt;
}

std::string blank_comments(std::string_view text, std::size_t start) {
  std::string result(text);
  for (std::size_t at = start; at < text.size(); ++at) {
    if (text[at] != '(' && text[at] != '/' && text[at] != '<') continue;
    const std::size_t end = skip_comment(result, at);
    if (end == at) continue;
    std::fill(result.data() + at, result.data() + end, ' ');
    at = end - 1;
  }
  return result;
}

}  // namespace ravel::litmus
