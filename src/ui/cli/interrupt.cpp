#include "src/ui/cli/interrupt.hpp"

#include <csignal>
#include <ctime>

namespace ravel::cli {
namespace {

// timeout(1) signals both the process and its group. Signals as close together as that are one request.
constexpr std::int64_t kSameRequestMilliseconds = 100;
constexpr std::int64_t kNever = -1;

void on_signal(int number) {
  static constinit std::atomic<std::int64_t> first_request = kNever;
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const std::int64_t now = std::int64_t{time.tv_sec} * 1000 + time.tv_nsec / 1'000'000;

  process_monitor.interrupted = true;
  std::int64_t first = kNever;
  if (first_request.compare_exchange_strong(first, now) || now - first < kSameRequestMilliseconds) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

Monitor& watch_for_interrupts() {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
  return process_monitor;
}

}  // namespace ravel::cli
