#include "src/suite/log_file.hpp"

#include <fmt/core.h>

#include "litmus/text.hpp"
#include "src/explore/input/file.hpp"
#include "src/suite/process.hpp"

namespace ravel::suite {
namespace {

constexpr std::pair<std::string_view, const char*> kCompressors[] = {
    {"\3757zXZ", "xz"}, {"\x1f\x8b", "gzip"}, {"\x28\xb5\x2f\xfd", "zstd"}};

std::string decompress(const std::string& path, const char* program, std::string_view bytes) {
  try {
    Completion completion = run_process({{program, "-dc"}, bytes, logs::kMaxLogBytes});
    if (completion.status == 0 || completion.output.size() > logs::kMaxLogBytes) return std::move(completion.output);
    throw std::runtime_error(completion.errors);
  } catch (const std::runtime_error& error) {
    throw FileError(path, fmt::format("cannot decompress the file: {}", error.what()));
  }
}

// What a terminal or a CI page has recorded may have colour codes, which would hide a line's first word.
std::string without_colours(std::string text) {
  std::size_t kept = std::min(text.find('\x1b'), text.size());
  for (std::size_t at = kept; at < text.size(); ++at) {
    const std::size_t end =
        text.compare(at, 2, "\x1b[") == 0 ? text.find_first_not_of("0123456789;", at + 2) : text.size();
    if (end < text.size() && (text[end] == 'm' || text[end] == 'K')) {
      at = end;
    } else {
      text[kept++] = text[at];
    }
  }
  text.resize(kept);
  return text;
}

}  // namespace

std::string read_large_text(const std::string& path) {
  std::string bytes = read_bytes(path, logs::kMaxLogBytes, /*interrupted=*/false);
  for (const auto& [magic, program] : kCompressors) {
    if (!bytes.starts_with(magic)) continue;
    bytes = decompress(path, program, bytes);
    break;
  }
  return without_colours(in_file(path, "", [&] { return decode_text(std::move(bytes), logs::kMaxLogBytes); }));
}

Report LogFiles::add(const std::string& path) {
  try {
    texts_.push_back(read_large_text(path));
  } catch (const FileError& error) {
    return report(FileError(path, error.what()));
  }
  const std::string& text = texts_.back();
  logs::Log log = logs::read_log(text);
  // A shard may well have no test, so an empty file is a log.
  if (log.blocks.empty() && log.errors.empty() && !trim(text).empty()) {
    return report(
        FileError(path, "this is not a log; expected blocks that start with 'Test NAME', as --format log prints them"));
  }
  Report out = {.status = log.errors.empty() ? ExitStatus::kComplete : ExitStatus::kBadInput};
  for (const InputError& error : log.errors) out.diagnostics += render(error, path, text);
  for (logs::Block& block : log.blocks) {
    const std::string name(block.name);
    if (merged_.add(std::move(block))) continue;
    out.diagnostics +=
        warning_line(path, name + " shows other places than an earlier test of that name, so it stays apart");
  }
  return out;
}

}  // namespace ravel::suite
