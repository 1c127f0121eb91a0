// The search's tables are exact, also when several threads fill them.
#include <gtest/gtest.h>

#include <set>
#include <thread>

#include "src/search/interner.hpp"
#include "src/search/persistent_set.hpp"
#include "src/search/state_codec.hpp"
#include "src/search/visited_set.hpp"

namespace ravel::search {
namespace {

constexpr std::size_t kThreads = 4;
constexpr Word kKeys = 20'000;

void on_every_thread(const auto& body) {
  std::vector<std::jthread> threads;
  threads.reserve(kThreads);
  for (std::size_t thread = 0; thread < kThreads; ++thread) threads.emplace_back(body, thread);
}

TEST(Interner, GivesEachKeyOneDenseId) {
  CountedMemory memory;
  Interner<PlainNode> interner(memory);
  std::array<Arena, kThreads> arenas = {Arena(memory), Arena(memory), Arena(memory), Arena(memory)};
  std::array<std::vector<Id>, kThreads> ids;
  on_every_thread([&](std::size_t thread) {
    for (Word key = 0; key < kKeys; ++key)
      ids[thread].push_back(interner.intern(std::array{key, Word{7}}, arenas[thread]));
  });
  ASSERT_EQ(interner.size(), kKeys);
  for (const std::vector<Id>& seen : ids) EXPECT_EQ(seen, ids[0]);
  for (Word key = 0; key < kKeys; ++key) ASSERT_EQ(interner[ids[0][key]].words[0], key);
}

TEST(VisitedSet, CallsEachKeyNewOnceAndReturnsItsMemory) {
  CountedMemory memory;
  {
    VisitedSet visited(memory, 32'768);
    std::atomic<Word> added = 0;
    on_every_thread([&](std::size_t) {
      for (Word key = 1; key <= kKeys; ++key) added += visited.insert(key) ? 1 : 0;
    });
    EXPECT_EQ(added, kKeys);
  }
  EXPECT_EQ(memory.bytes(), 0);
  EXPECT_EQ(memory.peak_bytes(), 32'768 * sizeof(Word));
}

TEST(StateCodec, WidensAFieldAndThenBecomesATree) {
  CountedMemory memory;
  Arena arena(memory);
  Interner<PlainNode> halves(memory);
  const StateCodec even(5, halves);
  const SystemState lopsided = {1, 5000, 2, 0, 3};
  EXPECT_EQ(even.pack(lopsided.data(), arena), StateCodec::kDoesNotFit);

  const StateCodec wider = even.widened(std::array<Id, 5>{2, 5001, 3, 1, 4});
  EXPECT_EQ(wider.unpack(wider.pack(lopsided.data(), arena)), lopsided);

  constexpr Id kMany = 1 << 20;
  const StateCodec tree = even.widened(std::array<Id, 5>{kMany, kMany, kMany, kMany, kMany});
  std::set<Word> packed;
  for (Id bits = 0; bits < 64; ++bits) {  // Each of the 32 states twice.
    SystemState state{};
    for (std::size_t n = 0; n < 5; ++n) state[n] = (bits >> n & 1) * kMany;
    packed.insert(tree.pack(state.data(), arena));
  }
  EXPECT_EQ(packed.size(), 32);
}

TEST(PersistentSet, HoldsWhatConflictsOrWhatMustComeBeforeThat) {
  constexpr Footprint kX = {0, 4};
  constexpr Footprint kY = {8, 4};
  const auto choose = [](std::vector<FutureAccess> first, unsigned count, std::vector<FutureAccess> second,
                         unsigned more) {
    return smallest_persistent_set(std::array{ThreadFuture{first.data(), first.size(), 0, count},
                                              ThreadFuture{second.data(), second.size(), count, more}});
  };
  EXPECT_EQ(choose({{kX, false, 1}}, 1, {{kX, false, 1}}, 1), 0b01) << "two reads do not conflict";
  EXPECT_EQ(choose({{kX, true, 1}, {kY, true, 2}}, 2, {{kY, false, 1}, {kX, false, 2}}, 2), 0b1001);
  EXPECT_EQ(choose({{kX, true, 1}, {kY, true, 1}}, 1, {{kY, false, 1}, {kX, false, 1}}, 1), 0b11);
}

}  // namespace
}  // namespace ravel::search
