#include "src/ui/cli/log_file.hpp"

#include <fmt/core.h>

#include "litmus/text.hpp"
#include "src/suite/process.hpp"
#include "src/ui/cli/source_file.hpp"

namespace ravel::cli {
namespace {

constexpr std::pair<std::string_view, const char*> kCompressors[] = {{"\xfd"
                                                                      "7zXZ",
                                                                      "xz"},
                                                                     {"\x1f\x8b", "gzip"},
                                                                     {"\x28\xb5\x2f\xfd", "zstd"}};

std::string decompress(const char* program, std::string_view bytes) {
  try {
    runs::Completion completion = runs::run_process({{program, "-dc"}, bytes, logs::kMaxLogBytes});
    if (completion.status == 0 || completion.output.size() > logs::kMaxLogBytes) return std::move(completion.output);
    throw FileError(completion.errors);
  } catch (const std::runtime_error& error) {
    throw FileError(fmt::format("cannot decompress the file: {}", error.what()));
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
    bytes = decompress(program, bytes);
    break;
  }
  return without_colours(decode_text(std::move(bytes), logs::kMaxLogBytes));
}

ExitStatus LogFiles::add(const std::string& path, Console& console) {
  const auto refuse = [&](const std::string& cause) {
    console.report(failure_of(path, cause).diagnostic);
    return ExitStatus::kBadInput;
  };
  try {
    texts_.push_back(read_large_text(path));
  } catch (const std::runtime_error& error) {
    return refuse(error.what());
  }
  const std::string& text = texts_.back();
  logs::Log log = logs::read_log(text);
  for (const InputError& error : log.errors) console.report(render(error, path, text));
  // A shard may well have no test, so an empty file is a log.
  if (log.blocks.empty() && log.errors.empty() && !logs::trim(text).empty()) {
    return refuse("this is not a log; expected blocks that start with 'Test NAME', as --format log prints them");
  }
  for (logs::Block& block : log.blocks) {
    const std::string_view name = block.name;
    if (merged_.add(std::move(block))) continue;
    console.report(
        fmt::format("{}: warning: {} shows other places than an earlier test of that name, so it stays apart\n",
                    printable(path), printable(name)));
  }
  return log.errors.empty() ? ExitStatus::kComplete : ExitStatus::kBadInput;
}

}  // namespace ravel::cli
