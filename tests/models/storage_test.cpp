// The parts that storage subsystems are built from.
#include <gmock/gmock.h>

#include <set>

#include "models/storage/memory_image.hpp"
#include "ravel/topology.hpp"

namespace ravel {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

TEST(MemoryImages, MergeBytesAndAreEqualForEqualContents) {
  const Program program{.memory = {{64, std::vector<std::uint8_t>(16, 0x11)}}};
  const MemoryImages images(program);
  StateBuffer in_pieces;
  images.write(in_pieces, {72, 1}, 0x33);
  images.write(in_pieces, {70, 2}, 0x2222);
  StateBuffer across_words;
  images.write(across_words, {69, 4}, 0x33222211);
  EXPECT_EQ(in_pieces, across_words);
  EXPECT_EQ(images.read(view(in_pieces), {69, 5}), 0x1133222211);
  images.write(in_pieces, {70, 4}, 0x11111111);
  EXPECT_TRUE(in_pieces.empty());
}

TEST(Topology, ListsEachQueueBeforeItsParent) {
  EXPECT_THAT(Topology::parse("[[0, 2], 1]").queues(), ElementsAre(0b001, 0b100, 0b101, 0b010, 0b111));
  EXPECT_EQ(Topology::parse("0").threads(), 1);
}

TEST(Topology, SaysWhatIsWrong) {
  for (const auto& row : std::initializer_list<std::pair<const char*, const char*>>{{"", "ends too soon"},
                                                                                    {"[0,1", "ends too soon"},
                                                                                    {"[0,0]", "named twice"},
                                                                                    {"[0,2]", "thread 1 is missing"},
                                                                                    {"[0,[]]", "an item must be"},
                                                                                    {"[0,16]", "from 0 to 15"},
                                                                                    {"0,1", "within brackets"},
                                                                                    {"[0,1]]", "within brackets"}}) {
    EXPECT_THAT([&] { Topology::parse(row.first); }, ThrowsMessage<std::invalid_argument>(HasSubstr(row.second)))
        << row.first;
  }
}

TEST(Topology, HasADoubleFactorialOfDistinctBinaryTrees) {
  std::vector<std::size_t> counts;
  for (unsigned threads = 1; threads <= 6; ++threads) {
    std::set<std::set<unsigned>> trees;
    for (const Topology& tree : Topology::binary_trees(threads))
      trees.emplace(tree.queues().begin(), tree.queues().end());
    counts.push_back(trees.size());
  }
  EXPECT_THAT(counts, ElementsAre(1, 1, 3, 15, 105, 945));
}

}  // namespace
}  // namespace ravel
