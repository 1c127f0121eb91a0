#include "src/ui/cli/source_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "litmus/text.hpp"
#include "ravel/limits.hpp"
#include "src/explore/input/input.hpp"

namespace ravel::cli {
namespace {

constexpr int kInterruptCheckMilliseconds = 50;

[[noreturn]] void throw_system_error() {
  throw FileError(fmt::format("cannot read the file: {}", std::generic_category().message(errno)));
}

// Never blocks in the kernel for long: a signal wakes only one thread, and it may not be this one.
class File {
 public:
  explicit File(const std::string& path) : descriptor_(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY)) {
    if (descriptor_ < 0) throw_system_error();
    fstat(descriptor_, &status_);
  }
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() { close(descriptor_); }

  // 0 for a pipe.
  std::size_t size() const { return S_ISREG(status_.st_mode) ? static_cast<std::size_t>(status_.st_size) : 0; }

  std::string read_at_most(std::size_t limit, const std::atomic<bool>& interrupted) const {
    // A named pipe reads as empty until its writer arrives.
    if (S_ISFIFO(status_.st_mode)) await_data(interrupted);
    std::string bytes;
    std::array<char, 1 << 14> block;
    while (bytes.size() < limit) {
      const ssize_t count = read(descriptor_, block.data(), std::min(block.size(), limit - bytes.size()));
      if (count == 0) break;
      if (count > 0) {
        bytes.append(block.data(), static_cast<std::size_t>(count));
      } else if (errno == EAGAIN || errno == EINTR) {
        await_data(interrupted);
      } else {
        throw_system_error();
      }
    }
    return bytes;
  }

 private:
  void await_data(const std::atomic<bool>& interrupted) const {
    pollfd readable = {.fd = descriptor_, .events = POLLIN};
    while (poll(&readable, 1, kInterruptCheckMilliseconds) <= 0) {
      if (interrupted) throw Interrupted();
    }
  }

  int descriptor_;
  struct stat status_ {};
};

}  // namespace

std::string read_bytes(const std::string& path, std::size_t limit, const std::atomic<bool>& interrupted) {
  const File file(path);
  if (file.size() <= limit) {
    std::string bytes = file.read_at_most(limit + 1, interrupted);
    if (bytes.size() <= limit) return bytes;
  }
  throw FileError(fmt::format("the file is larger than the limit of {} bytes", limit));
}

std::string read_text(const std::string& path, const std::atomic<bool>& interrupted) {
  return decode_text(read_bytes(path, kMaxFileBytes, interrupted));
}

std::string read_input(const std::string& path, const std::atomic<bool>& interrupted) {
  const File file(path);
  std::string bytes = file.read_at_most(kMaxFileBytes + 1, interrupted);
  const std::size_t limit = is_elf(bytes) ? kMaxElfBytes : kMaxFileBytes;
  if (bytes.size() > kMaxFileBytes && file.size() <= limit)
    bytes += file.read_at_most(limit + 1 - bytes.size(), interrupted);
  if (std::max<std::size_t>(bytes.size(), file.size()) > limit) {
    throw FileError(fmt::format("the file is larger than the limit of {} bytes", limit));
  }
  return decode_input(std::move(bytes));
}

bool holds_other_than(const std::string& path, std::string_view start) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0) return false;
  return access(path.c_str(), R_OK) != 0 || File(path).read_at_most(start.size(), /*interrupted=*/false) != start;
}

Failure failure_of(const std::string& path, const std::string& cause) {
  return {path, std::nullopt, cause, fmt::format("{}: error: {}\n", printable(path), printable(cause))};
}

Failure failure_at(const std::string& path, std::string_view text, const InputError& error) {
  if (is_elf(text)) return failure_of(path, error.what());
  return {path, locate(text, error.span()), error.what(), render(error, path, text)};
}

}  // namespace ravel::cli
