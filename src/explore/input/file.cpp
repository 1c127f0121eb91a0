#include "src/explore/input/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#include "elf/elf.hpp"
#include "litmus/text.hpp"
#include "ravel/limits.hpp"

namespace ravel {
namespace {

constexpr int kInterruptCheckMilliseconds = 50;

// Never blocks in the kernel for long: a signal wakes only one thread, and it may not be this one.
class Reader {
 public:
  explicit Reader(const std::string& path)
      : path_(path), descriptor_(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC)) {
    if (descriptor_ < 0) throw_system_error();
    fstat(descriptor_, &status_);
  }
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  ~Reader() { close(descriptor_); }

  // After `bytes`. A pipe's size is not known beforehand.
  std::string read_rest(std::string bytes, std::size_t limit, const std::atomic<bool>& interrupted) const {
    const bool may_fit =
        bytes.size() <= limit && (!S_ISREG(status_.st_mode) || std::cmp_less_equal(status_.st_size, limit));
    if (may_fit) bytes += read_at_most(limit + 1 - bytes.size(), interrupted);
    if (may_fit && bytes.size() <= limit) return bytes;
    throw FileError(path_, fmt::format("the file is larger than the limit of {} bytes", limit));
  }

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
  [[noreturn]] void throw_system_error() const {
    throw FileError(path_, "cannot read the file: " + std::generic_category().message(errno));
  }

  void await_data(const std::atomic<bool>& interrupted) const {
    pollfd readable = {.fd = descriptor_, .events = POLLIN};
    while (poll(&readable, 1, kInterruptCheckMilliseconds) <= 0) {
      if (interrupted) throw Interrupted();
    }
  }

  const std::string& path_;
  int descriptor_;
  struct stat status_ {};
};

}  // namespace

std::string read_bytes(const std::string& path, std::size_t limit, const std::atomic<bool>& interrupted) {
  return Reader(path).read_rest("", limit, interrupted);
}

std::string read_text(const std::string& path, const std::atomic<bool>& interrupted) {
  std::string bytes = read_bytes(path, kMaxFileBytes, interrupted);
  return in_file(path, "", [&] { return decode_text(std::move(bytes)); });
}

std::string read_input(const std::string& path, const std::atomic<bool>& interrupted) {
  const Reader file(path);
  std::string bytes = file.read_at_most(kMaxFileBytes + 1, interrupted);
  if (bytes.size() <= kMaxFileBytes) return bytes;
  const std::size_t limit = is_elf(bytes) ? kMaxElfBytes : kMaxFileBytes;
  return file.read_rest(std::move(bytes), limit, interrupted);
}

bool holds_other_than(const std::string& path, std::string_view start) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0) return false;
  return access(path.c_str(), R_OK) != 0 || Reader(path).read_at_most(start.size(), /*interrupted=*/false) != start;
}

FileError::FileError(std::string path, const std::string& cause)
    : InputError({}, cause),
      path_(std::move(path)),
      diagnostic_(fmt::format("{}: error: {}\n", printable(path_), printable(cause))) {}

FileError::FileError(std::string path, std::string_view text, const InputError& error)
    : InputError(error),
      path_(std::move(path)),
      position_(locate(text, error.span())),
      diagnostic_(render(error, path_, text)) {}

}  // namespace ravel
