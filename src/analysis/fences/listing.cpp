#include "src/analysis/fences/listing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "litmus/code_table.hpp"
#include "litmus/comments.hpp"
#include "litmus/header.hpp"
#include "litmus/initial_state.hpp"

namespace ravel::fences {
namespace {

// ".+8" and "loop+4" count bytes of code.
void refuse_offsets_in_code(const litmus::Cell& cell, const litmus::Column& column) {
  for (const std::string_view word : words_of(cell.text)) {
    if (word != "." && std::ranges::count(column.labels, word, &litmus::Label::name) == 0) continue;
    const auto start = static_cast<std::uint32_t>(word.data() - cell.text.data());
    const std::size_t next = cell.text.find_first_not_of(" \t", start + word.size());
    if (next == std::string_view::npos || (cell.text[next] != '+' && cell.text[next] != '-')) continue;
    throw InputError({cell.offset + start, static_cast<std::uint32_t>(cell.text.size()) - start},
                     "a new instruction would change what this offset means; put a label on its target");
  }
}

std::vector<Line> lines_of(const litmus::Column& column) {
  std::vector<Line> lines;
  for (const litmus::Cell& cell : column.instructions) {
    refuse_offsets_in_code(cell, column);
    lines.push_back({.instruction = std::string(cell.text)});
  }
  lines.emplace_back();
  for (const litmus::Label& label : column.labels) lines[label.instruction].labels.emplace_back(label.name);
  return lines;
}

std::vector<std::string> cells_of(const std::vector<Line>& lines, std::size_t thread) {
  std::vector<std::string> cells = {fmt::format("P{}", thread)};
  for (const Line& line : lines) {
    for (const std::string& label : line.labels) cells.push_back(label + ":");
    cells.insert(cells.end(), line.before.begin(), line.before.end());
    if (!line.instruction.empty()) cells.push_back(line.instruction);
    cells.insert(cells.end(), line.after.begin(), line.after.end());
  }
  return cells;
}

}  // namespace

std::vector<std::string_view> words_of(std::string_view instruction) {
  const auto is_in_word = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '.' || c == '%'; };
  std::vector<std::string_view> words;
  for (const auto* end = instruction.begin();;) {
    const auto* const start = std::find_if(end, instruction.end(), is_in_word);
    if (start == instruction.end()) return words;
    end = std::find_if_not(start, instruction.end(), is_in_word);
    words.emplace_back(start, end);
  }
}

Listing read_listing(std::string_view text) {
  const litmus::Header header = litmus::parse_header(text);
  const std::string body = litmus::blank_comments(text, header.end);
  litmus::Scanner in(body, header.end);
  litmus::parse_initial_state(in);
  const std::size_t table = body.find_last_not_of(" \t\n", in.next_span().offset - 1) + 1;
  const auto name_end = static_cast<std::size_t>(header.name.end() - text.begin());
  Listing listing = {.isa = header.isa,
                     .title = std::string(text.substr(0, name_end)),
                     .head = std::string(text.substr(name_end, table - name_end))};
  for (const litmus::Column& column : litmus::parse_code_table(in, *header.isa)) {
    listing.threads.push_back(lines_of(column));
  }
  listing.tail = text.substr(text.size() - in.rest().size());
  return listing;
}

std::string Listing::text() const {
  std::vector<std::vector<std::string>> columns;
  std::size_t height = 0;
  for (const std::vector<Line>& lines : threads) {
    columns.push_back(cells_of(lines, columns.size()));
    height = std::max(height, columns.back().size());
  }
  std::vector<std::string> rows(height);
  for (std::vector<std::string>& cells : columns) {
    const std::size_t width = std::ranges::max(cells, {}, &std::string::size).size();
    cells.resize(height);
    const char end = &cells == &columns.back() ? ';' : '|';
    for (std::size_t row = 0; row < height; ++row) rows[row] += fmt::format(" {:<{}} {}", cells[row], width, end);
  }
  std::string result = title + head + "\n";
  for (const std::string& row : rows) result += row + "\n";
  return result + tail + (tail.empty() || tail.ends_with('\n') ? "" : "\n");
}

}  // namespace ravel::fences
