// The storage interface: flat memory, and a storage from outside that waits, has transitions and sees barriers.
#include <gtest/gtest.h>

#include "flat_memory.hpp"
#include "litmus.hpp"
#include "litmus_text.hpp"
#include "microarchitecture.hpp"

namespace ravel::testing {
namespace {

StateView view(const StateBuffer& buffer) { return {buffer.data(), buffer.size()}; }

StorageRequest write_of(Address address, std::uint64_t size, Word value) {
  return {.kind = StorageRequest::Kind::kWrite, .thread = 1, .footprint = {address, size}, .value = value};
}

TEST(FlatMemory, MergesBytesAndHasOneStateForOneContent) {
  const Program program{.memory = {{64, std::vector<std::uint8_t>(16, 0x11)}}};
  const FlatMemory memory(program);
  const auto write = [&](const StateBuffer& state, const StorageRequest& request) {
    return memory.accept(view(state), request)->state.value_or(state);
  };
  const StateBuffer high_first = write(write({}, write_of(72, 1, 0x33)), write_of(70, 2, 0x2222));
  EXPECT_EQ(high_first, write(write({}, write_of(70, 2, 0x2222)), write_of(72, 1, 0x33)));
  EXPECT_EQ(memory.final_value(view(high_first), {69, 5}), 0x1133222211);
  EXPECT_EQ(write(write({}, write_of(64, 4, 5)), write_of(64, 4, 0x11111111)), memory.initial_state());
  EXPECT_EQ(memory.accept({}, write_of(64, 1, 0x11))->overwritten_for & 7, 5) << "the same value overwrites too";
}

// Thread 0's writes wait in a buffer of one before they reach a flat memory. The state is the buffered write's
// address, size and value, and then the memory's.
class BufferedMemory final : public StorageSubsystem {
 public:
  BufferedMemory(const Program& program, bool barriers_drain) : memory_(program), barriers_drain_(barriers_drain) {}

  StateBuffer initial_state() const override { return {0, 0, 0}; }
  unsigned count_transitions(StateView state) const override { return state[1] != 0 ? 1 : 0; }
  Word final_value(StateView state, Footprint at) const override { return memory_.final_value(state.subspan(3), at); }
  bool sees(BarrierKind /*barrier*/) const override { return barriers_drain_; }
  bool only_conflicts_interact() const override { return false; }

  std::optional<StorageResponse> accept(StateView state, const StorageRequest& request) const override {
    const bool is_read = request.kind == StorageRequest::Kind::kRead;
    if (request.thread == 0 && state[1] != 0 && (!is_read || request.footprint.overlaps({state[0], state[1]})))
      return {};
    if (request.kind == StorageRequest::Kind::kBarrier) return StorageResponse{};
    if (is_read || request.thread != 0) return pass_on(state, request, {state[0], state[1], state[2]});
    return StorageResponse{
        .state = join({request.footprint.address, request.footprint.size, request.value}, state.subspan(3))};
  }

  StorageResponse take(StateView state, unsigned /*transition*/) const override {
    StorageRequest request = write_of(state[0], state[1], state[2]);
    request.thread = 0;
    return pass_on(state, request, {0, 0, 0});
  }

 private:
  static StateBuffer join(StateBuffer buffer, StateView memory) {
    buffer.insert(buffer.end(), memory.begin(), memory.end());
    return buffer;
  }

  StorageResponse pass_on(StateView state, const StorageRequest& request, const StateBuffer& buffer) const {
    StorageResponse response = *memory_.accept(state.subspan(3), request);
    response.state = join(buffer, response.state ? view(*response.state) : state.subspan(3));
    return response;
  }

  FlatMemory memory_;
  bool barriers_drain_;
};

TEST(StorageInterface, TakesAnotherStorageUnderTheSameThreads) {
  const Program store_buffering = parse_litmus(litmus_text({"MOV W1,#1; STR W1,[X10]; DMB SY; LDR W0,[X11]",
                                                            "MOV W1,#1; STR W1,[X11]; DMB SY; LDR W0,[X10]"},
                                                           R"(0:X0=0 /\ 1:X0=0 /\ x=1)"))
                                      .program;
  const auto outcomes = [&](bool barriers_drain) {
    return explore_microarchitecture(store_buffering, BufferedMemory(store_buffering, barriers_drain), {}).outcomes;
  };
  EXPECT_EQ(outcomes(true), explore(store_buffering).outcomes);
  EXPECT_EQ(outcomes(true).size(), 3);
  EXPECT_EQ(outcomes(false).size(), 4);
}

}  // namespace
}  // namespace ravel::testing
