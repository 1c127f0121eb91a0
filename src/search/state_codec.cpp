#include "src/search/state_codec.hpp"

#include <cstring>

namespace ravel::search {
namespace {

constexpr std::size_t kBits = 63;  // The bit above the fields is always set.

}  // namespace

StateCodec::StateCodec(std::size_t components, Interner<PlainNode>& halves)
    : components_(components), halves_(&halves) {
  widths_.fill(static_cast<std::uint8_t>(kBits / components));
}

SystemState StateCodec::unpack(Word packed) const {
  SystemState state{};
  for (std::size_t n = components_; n-- > 0; packed >>= widths_[n]) {
    state[n] = static_cast<Id>(packed & ((Word{1} << widths_[n]) - 1));
  }
  return state;
}

StateCodec StateCodec::widened(std::span<const Id> counts) const {
  StateCodec wider = *this;
  std::size_t used = 0;
  for (std::size_t n = 0; n < components_; ++n)
    used += wider.widths_[n] = static_cast<std::uint8_t>(std::bit_width(counts[n]));
  wider.is_tree_ = used > kBits;
  for (std::size_t n = 0; used < kBits; ++used, n = (n + 1) % components_) ++wider.widths_[n];
  return wider;
}

Word StateCodec::pack_tree(const Id* state, Arena& arena) const {
  const auto intern = [&](std::span<const Id> half) -> Word {
    std::array<Word, kMaxComponents / 4 + 1> words{};
    std::memcpy(words.data(), half.data(), half.size_bytes());
    return halves_->intern(std::span(words).first((half.size() + 1) / 2), arena);
  };
  const std::span ids(state, components_);
  return Word{1} << kBits | intern(ids.first(components_ / 2)) << 32 | intern(ids.subspan(components_ / 2));
}

}  // namespace ravel::search
