// The progress bar: a thread that redraws the console's status line for as long as the object lives.
#pragma once

#include <atomic>
#include <thread>

#include "ravel/explore.hpp"
#include "src/ui/cli/console.hpp"

namespace ravel::cli {

class ProgressBar {
 public:
  // Does nothing, and starts no thread, unless standard error is a terminal.
  ProgressBar(Console& console, const Monitor& monitor, std::size_t total);

  // Counts one more test as done. Any thread may call it.
  void advance() { done_.fetch_add(1, std::memory_order_relaxed); }

 private:
  void redraw_until(const std::stop_token& stop);

  Console& console_;
  const Monitor& monitor_;
  std::size_t total_;
  std::atomic<std::size_t> done_ = 0;
  std::jthread thread_;
};

}  // namespace ravel::cli
