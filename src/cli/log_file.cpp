#include "log_file.hpp"

#include <fmt/core.h>

#include "process.hpp"
#include "source_file.hpp"
#include "text.hpp"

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

}  // namespace

std::string read_large_text(const std::string& path) {
  std::string bytes = read_bytes(path, logs::kMaxLogBytes, /*interrupted=*/false);
  for (const auto& [magic, program] : kCompressors) {
    if (bytes.starts_with(magic)) return decode_text(decompress(program, bytes), logs::kMaxLogBytes);
  }
  return decode_text(std::move(bytes), logs::kMaxLogBytes);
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
