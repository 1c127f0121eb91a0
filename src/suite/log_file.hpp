// Logs and kinds files on disk, which may be far larger than a test, and compressed.
#pragma once

#include <deque>

#include "src/report/logs/merge.hpp"
#include "src/report/report.hpp"

namespace ravel::suite {

// Throws FileError.
std::string read_large_text(const std::string& path);

// The blocks of some logs, merged, and the text that they point into.
class LogFiles {
 public:
  // Keeps the blocks that are sound, and says what is wrong with the file.
  Report add(const std::string& path);

  const logs::MergedLog& merged() const { return merged_; }

 private:
  std::deque<std::string> texts_;
  logs::MergedLog merged_;
};

}  // namespace ravel::suite
