// The inputs of a run. This list is all that grows with the size of a suite, so it is kept small.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>

#include "src/ui/cli/source_file.hpp"

namespace ravel::cli {

// A file to run, or a mistake to report in its place.
struct Input {
  std::string path;
  std::shared_ptr<const Failure> failure;
};

// Neighbouring paths are much alike, so each is stored as the length that it shares with the last one, and the rest.
class InputList {
 public:
  void push_back(const Input& input);
  std::size_t size() const { return size_; }
  Input operator[](std::size_t index) const;

 private:
  std::deque<std::string> blocks_;  // Each starts afresh.
  std::map<std::size_t, std::shared_ptr<const Failure>> failures_;
  std::string last_path_;
  std::size_t size_ = 0;
};

}  // namespace ravel::cli
