// Logs and kinds files on disk, which may be far larger than a test, and compressed.
#pragma once

#include <deque>

#include "src/report/logs/merge.hpp"
#include "src/ui/cli/command.hpp"

namespace ravel::cli {

// Throws FileError or InputError.
std::string read_large_text(const std::string& path);

// The blocks of some logs, merged, and the text that they point into.
class LogFiles {
 public:
  // Reports what is wrong with the file, and keeps the blocks that are sound.
  ExitStatus add(const std::string& path, Console& console);

  const logs::MergedLog& merged() const { return merged_; }

 private:
  std::deque<std::string> texts_;
  logs::MergedLog merged_;
};

}  // namespace ravel::cli
