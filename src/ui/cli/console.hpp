// Standard output and standard error, and the status line that may share a terminal with them.
//
// All printing goes through one Console, so text never lands in the middle of the status line, and a diagnostic
// keeps its place among the results when both streams go to one file. Any thread may call any member.
#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <string_view>
#include <system_error>

namespace ravel::cli {

class Console {
 public:
  Console();

  // Writes to standard output: line by line to a terminal, and in blocks to anything else.
  void print(std::string_view text);
  void flush();

  // Why a write to standard output failed. Nothing is written after that.
  std::error_code output_error();

  // Writes whole lines to standard error.
  void report(std::string_view lines);

  // The columns that the status line may fill, or 0 if standard error cannot show one.
  static std::size_t status_width();

  // Replaces the status line. An empty one erases it.
  void set_status(std::string line);

 private:
  enum class Destination { kTerminal, kFile, kPipe };

  void write_whole_lines();
  void write_output(std::size_t bytes);
  void draw_status();
  void erase_status();

  std::mutex mutex_;
  Destination destination_ = Destination::kPipe;
  std::string buffer_;
  std::chrono::steady_clock::time_point last_write_ = std::chrono::steady_clock::now();
  std::error_code output_error_;
  std::string status_;
  bool status_is_drawn_ = false;
};

}  // namespace ravel::cli
