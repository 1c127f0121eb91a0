// Reads an input file without trusting its size or its kind, and words what is wrong with one.
#pragma once

#include <atomic>
#include <optional>
#include <stdexcept>
#include <string>

#include "ravel/diagnostic.hpp"

namespace ravel::cli {

// A file could not be read at all, so there is no place in it to point to.
class FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The user gave up while we were waiting for a pipe.
class Interrupted : public std::exception {};

// The decoded text of a file or a pipe. Reads at most kMaxFileBytes + 1 bytes.
// Throws FileError, InputError or Interrupted.
std::string read_text(const std::string& path, const std::atomic<bool>& interrupted);

// The same for any kind of input, as open_input takes it. An executable has a larger limit.
std::string read_input(const std::string& path, const std::atomic<bool>& interrupted);

// The same without decoding, for a file that has another limit.
std::string read_bytes(const std::string& path, std::size_t limit, const std::atomic<bool>& interrupted);

// Whether writing there would destroy a file that is neither empty nor starts with `start`.
bool holds_other_than(const std::string& path, std::string_view start);

// Why an input has no result.
struct Failure {
  std::string path;
  std::optional<SourcePosition> position;
  std::string cause;
  std::string diagnostic;  // All of the above, as lines for standard error.
};

Failure failure_of(const std::string& path, const std::string& cause);
Failure failure_at(const std::string& path, std::string_view text, const InputError& error);

}  // namespace ravel::cli
