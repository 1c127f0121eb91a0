// The inputs of a run. This list is all that grows with the size of a suite, so it is kept small.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <memory>
#include <string>

#include "ravel/input.hpp"

namespace ravel::suite {

// A file to run, or a mistake to report in its place.
struct ListedInput {
  std::string path;
  std::shared_ptr<const FileError> failure;
};

// Neighbouring paths are much alike, so each is stored as the length that it shares with the last one, and the rest.
class InputList {
 public:
  void push_back(const ListedInput& input);
  std::size_t size() const { return size_; }
  ListedInput operator[](std::size_t index) const;

 private:
  std::deque<std::string> blocks_;  // Each starts afresh.
  absl::flat_hash_map<std::size_t, std::shared_ptr<const FileError>> failures_;
  std::string last_path_;
  std::size_t size_ = 0;
};

}  // namespace ravel::suite
