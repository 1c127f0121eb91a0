#include "src/ui/cli/console.hpp"

#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

namespace ravel::cli {
namespace {

constexpr std::size_t kBlockBytes = std::size_t{1} << 16;
constexpr std::chrono::milliseconds kBlockInterval(250);  // Slow results do not wait for a block to fill.
constexpr std::size_t kDefaultColumns = 80;

std::error_code write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {  // The parent process handed over a non-blocking descriptor.
      pollfd writable = {.fd = descriptor, .events = POLLOUT};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return {errno, std::generic_category()};
    }
  }
  return {};
}

}  // namespace

Console::Console() {
  struct stat status {};
  if (isatty(STDOUT_FILENO)) {
    destination_ = Destination::kTerminal;
  } else if (fstat(STDOUT_FILENO, &status) == 0 && !S_ISFIFO(status.st_mode)) {
    destination_ = Destination::kFile;
  }
}

void Console::print(std::string_view text) {
  const std::lock_guard lock(mutex_);
  buffer_ += text;
  if (destination_ == Destination::kTerminal || buffer_.size() >= kBlockBytes ||
      std::chrono::steady_clock::now() - last_write_ >= kBlockInterval) {
    write_whole_lines();
  }
}

void Console::flush() {
  const std::lock_guard lock(mutex_);
  write_output(buffer_.size());
}

std::error_code Console::output_error() {
  const std::lock_guard lock(mutex_);
  return output_error_;
}

void Console::report(std::string_view lines) {
  const std::lock_guard lock(mutex_);
  write_whole_lines();
  erase_status();
  write_all(STDERR_FILENO, lines);
  draw_status();
}

std::size_t Console::status_width() {
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0) return 0;
  const char* const terminal = std::getenv("TERM");
  if (terminal != nullptr && std::string_view(terminal) == "dumb") return 0;
  // Some terminals wrap as soon as the last column is written.
  return (size.ws_col == 0 ? kDefaultColumns : size.ws_col) - 1;
}

void Console::set_status(std::string line) {
  const std::lock_guard lock(mutex_);
  status_ = std::move(line);
  if (status_.empty()) erase_status();
  draw_status();
}

void Console::write_whole_lines() {
  const std::size_t newline = buffer_.rfind('\n');
  if (newline != std::string::npos) write_output(newline + 1);
}

void Console::write_output(std::size_t bytes) {
  // The reader of a pipe may well print to our terminal, so the line stays away until it is next set.
  if (destination_ != Destination::kFile) erase_status();
  if (!output_error_) output_error_ = write_all(STDOUT_FILENO, std::string_view(buffer_).substr(0, bytes));
  if (destination_ == Destination::kTerminal) draw_status();
  buffer_.erase(0, bytes);
  last_write_ = std::chrono::steady_clock::now();
}

// The cursor rests in the first column, so that an echoed "^C" cannot wrap the line.
void Console::draw_status() {
  if (status_.empty()) return;
  write_all(STDERR_FILENO, "\r" + status_ + "\x1b[K\r");
  status_is_drawn_ = true;
}

void Console::erase_status() {
  if (status_is_drawn_) write_all(STDERR_FILENO, "\r\x1b[K");
  status_is_drawn_ = false;
}

}  // namespace ravel::cli
