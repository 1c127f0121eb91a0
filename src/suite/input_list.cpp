#include "src/suite/input_list.hpp"

#include <algorithm>
#include <climits>

namespace ravel::suite {
namespace {

constexpr std::size_t kPathsPerBlock = 32;

}  // namespace

void InputList::push_back(const ListedInput& input) {
  if (size_ % kPathsPerBlock == 0) {
    if (!blocks_.empty()) blocks_.back().shrink_to_fit();
    blocks_.emplace_back();
    last_path_.clear();
  }
  const auto shared =
      std::min<std::size_t>(std::ranges::mismatch(input.path, last_path_).in1 - input.path.begin(), UCHAR_MAX);
  blocks_.back().append(1, static_cast<char>(shared)).append(input.path, shared) += '\0';
  last_path_ = input.path;
  if (input.failure) failures_.emplace(size_, input.failure);
  ++size_;
}

ListedInput InputList::operator[](std::size_t index) const {
  ListedInput input;
  const char* next = blocks_[index / kPathsPerBlock].data();
  for (std::size_t i = 0; i <= index % kPathsPerBlock; ++i) {
    const std::string_view rest(next + 1);
    input.path.erase(static_cast<unsigned char>(*next)).append(rest);
    next += rest.size() + 2;
  }
  if (const auto failure = failures_.find(index); failure != failures_.end()) input.failure = failure->second;
  return input;
}

}  // namespace ravel::suite
