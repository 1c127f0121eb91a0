// Reads a file or a pipe without trusting its size or its kind. All of this throws FileError.
#pragma once

#include <atomic>
#include <string>

#include "ravel/input.hpp"

namespace ravel {

// The user gave up while we were waiting for a pipe.
class Interrupted : public std::exception {};

// Reads at most `limit` + 1 bytes.
std::string read_bytes(const std::string& path, std::size_t limit, const std::atomic<bool>& interrupted);

// The same with an input's limit, which is larger for an executable.
std::string read_input(const std::string& path, const std::atomic<bool>& interrupted);

// The same with the limit for text, and decoded.
std::string read_text(const std::string& path, const std::atomic<bool>& interrupted);

// Whether writing there would destroy a file that is neither empty nor starts with `start`.
bool holds_other_than(const std::string& path, std::string_view start);

// Returns what `work` does, and places its InputError in this file.
template <typename Work>
auto in_file(const std::string& path, std::string_view text, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw FileError(path, text, error);
  }
}

}  // namespace ravel
