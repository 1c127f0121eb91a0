// One block for each test, from blocks of any origin.
#pragma once

#include <absl/container/flat_hash_map.h>
#include "src/report/logs/log_reader.hpp"

namespace ravel::logs {

// Blocks in the order in which their tests first appear.
class MergedLog {
 public:
  // Unites the block with an earlier one of its name: states are pooled, and a histogram's counts add up.
  // False if the earlier ones show other places, and so are of another test. The block is then kept apart.
  bool add(Block block);

  const std::vector<Block>& blocks() const { return blocks_; }

  // Of this name, and with these places if there is a choice. Null if there is none of the name.
  const Block* find(const Block& like) const;

 private:
  std::vector<Block> blocks_;
  absl::flat_hash_map<std::string_view, std::map<Places, std::size_t>> index_[2];  // By Block::is_proof.
};

// Gives `block` the signs of `other`, if it is in hexadecimal and the other is not.
void adopt_signs(Block& block, const Block& other);

// Ends in a blank line. A block that was merged with no other keeps its text.
std::string format_block(const Block& block);

}  // namespace ravel::logs
