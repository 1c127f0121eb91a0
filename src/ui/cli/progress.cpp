#include "src/ui/cli/progress.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <condition_variable>
#include <functional>

namespace ravel::cli {
namespace {

constexpr std::chrono::milliseconds kFirstDelay(200);  // A quick run shows no bar at all.
constexpr std::chrono::milliseconds kRedrawInterval(100);
constexpr std::size_t kFigureColumns = 50;  // Set aside for the figures, so that the bar keeps its length as they grow.
constexpr std::size_t kShortestBar = 8;
constexpr std::size_t kLongestBar = 40;

std::string abbreviate(std::uint64_t count) {
  const auto value = static_cast<double>(count);
  if (value >= 1e9) return fmt::format("{:.2f}G", value / 1e9);
  if (value >= 1e6) return fmt::format("{:.1f}M", value / 1e6);
  if (value >= 1e4) return fmt::format("{:.0f}k", value / 1e3);
  return std::to_string(count);
}

// Empty if the terminal is too narrow for more than the figures.
std::string bar(std::size_t done, std::size_t total, std::size_t width) {
  if (width < kFigureColumns + kShortestBar) return {};
  const std::size_t length = std::min(width - kFigureColumns, kLongestBar);
  const std::size_t filled = length * done / total;
  return fmt::format("[{}{}] ", std::string(filled, '#'), std::string(length - filled, '.'));
}

}  // namespace

ProgressBar::ProgressBar(Console& console, const Monitor& monitor, std::size_t total)
    : console_(console), monitor_(monitor), total_(total) {
  if (total > 0 && Console::status_width() > 0)
    thread_ = std::jthread(std::bind_front(&ProgressBar::redraw_until, this));
}

void ProgressBar::redraw_until(const std::stop_token& stop) {
  const auto start = std::chrono::steady_clock::now();
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any wake;
  for (auto delay = kFirstDelay; !wake.wait_for(lock, stop, delay, [&] { return stop.stop_requested(); });
       delay = kRedrawInterval) {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    const std::size_t done = done_.load(std::memory_order_relaxed);
    const std::size_t width = Console::status_width();  // The window may have been resized.
    const std::string line = fmt::format("{}{}/{} tests, {} states, {:.1f} s", bar(done, total_, width), done, total_,
                                         abbreviate(monitor_.states.load()), elapsed.count());
    console_.set_status(line.substr(0, width));
  }
  console_.set_status({});
}

}  // namespace ravel::cli
