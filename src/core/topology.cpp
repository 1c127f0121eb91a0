#include "ravel/topology.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <stdexcept>
#include <string>

#include "ravel/limits.hpp"

namespace ravel {

Topology Topology::parse(std::string_view text) {
  std::string packed(text);
  std::erase(packed, ' ');
  Topology topology;
  std::vector<unsigned> open = {0};  // The threads so far within each bracket, and outside all.
  unsigned named = 0;
  bool wants_item = true;
  const char* const end = packed.data() + packed.size();
  for (const char* at = packed.data(); at != end;) {
    unsigned item = 0;
    if (wants_item && *at == '[') {
      open.push_back(0);
      ++at;
      continue;
    }
    if (wants_item) {
      unsigned thread = 0;
      const std::from_chars_result number = std::from_chars(at, end, thread);
      if (number.ec != std::errc() || thread >= kMaxTopologyThreads) {
        throw std::invalid_argument(
            fmt::format("an item must be a list or a thread from 0 to {}", kMaxTopologyThreads - 1));
      }
      item = 1U << thread;
      if ((named & item) != 0) throw std::invalid_argument(fmt::format("thread {} is named twice", thread));
      named |= item;
      at = number.ptr;
    } else if (open.size() > 1 && *at == ']') {
      item = open.back();
      open.pop_back();
      ++at;
    } else if (open.size() == 1 || *at++ != ',') {
      throw std::invalid_argument("items must be within brackets, with commas between");
    }
    wants_item = item == 0;
    open.back() |= item;
    if (item != 0) topology.queues_.push_back(static_cast<std::uint16_t>(item));
  }
  if (wants_item || open.size() > 1) throw std::invalid_argument("it ends too soon");
  if (!std::has_single_bit(named + 1))
    throw std::invalid_argument(fmt::format("thread {} is missing", std::countr_one(named)));
  return topology;
}

// Each further thread joins each queue of each tree, under a new parent.
std::vector<Topology> Topology::binary_trees(unsigned threads) {
  if (threads <= 1) return {parse("0")};
  const auto leaf = static_cast<std::uint16_t>(1U << (threads - 1));
  std::vector<Topology> trees;
  for (const Topology& smaller : binary_trees(threads - 1)) {
    for (const std::uint16_t sibling : smaller.queues_) {
      std::vector<std::uint16_t>& queues = trees.emplace_back().queues_;
      queues = {leaf};
      for (const std::uint16_t queue : smaller.queues_) {
        if (queue == sibling || (queue & sibling) != sibling) queues.push_back(queue);
        if ((queue & sibling) == sibling) queues.push_back(queue | leaf);
      }
    }
  }
  return trees;
}

unsigned Topology::threads() const { return static_cast<unsigned>(std::popcount(queues_.back())); }

std::string format_topology(const std::vector<std::uint16_t>& queues) {
  std::vector<std::pair<std::uint16_t, std::string>> roots;
  for (const std::uint16_t queue : queues) {
    const auto is_child = [&](const auto& root) { return (root.first & queue) != 0; };
    std::string children;
    for (const auto& root : roots) {
      if (is_child(root)) children += (children.empty() ? "[" : ",") + root.second;
    }
    std::erase_if(roots, is_child);
    roots.emplace_back(queue, children.empty() ? std::to_string(std::countr_zero(queue)) : children + "]");
  }
  return roots.back().second;
}

}  // namespace ravel
