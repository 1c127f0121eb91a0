// Packs a system state, which is a few ids, into one word without loss.
//
// Each id gets a bit field as wide as its component needs so far, and the search repacks when one outgrows its field.
// If the fields no longer fit in a word, each half of the state is interned and the word holds the two ids: the tree
// compression of Laarman, van de Pol and Weber, "Parallel Recursive State Compression for Free", SPIN 2011.
#pragma once

#include <array>
#include <span>

#include "ravel/limits.hpp"
#include "src/search/interner.hpp"

namespace ravel::search {

constexpr std::size_t kMaxComponents = kMaxThreads + 1;
using SystemState = std::array<Id, kMaxComponents>;

// A copy of a fixed size is much the quickest, so this may move ids past `width`. Returns `to`.
inline Id* copy_state(Id* to, const Id* from, std::size_t width) {
  constexpr std::size_t kUsualWidth = 16;
  return static_cast<Id*>(width <= kUsualWidth ? __builtin_memcpy(to, from, kUsualWidth * sizeof(Id))
                                               : __builtin_memcpy(to, from, width * sizeof(Id)));
}

class StateCodec {
 public:
  static constexpr Word kDoesNotFit = 0;  // No state packs to this.

  StateCodec(std::size_t components, Interner<PlainNode>& halves);

  Word pack(const Id* state, Arena& arena) const {
    if (is_tree_) return pack_tree(state, arena);
    Word packed = 1;
    Word overflow = 0;
    for (std::size_t n = 0; n < components_; ++n) {
      packed = packed << widths_[n] | state[n];
      overflow |= Word{state[n]} >> widths_[n];
    }
    return overflow == 0 ? packed : kDoesNotFit;
  }

  // Requires that something did not fit, so this is not a tree yet.
  SystemState unpack(Word packed) const;
  // A codec for components that have this many ids, with what room is left shared out.
  StateCodec widened(std::span<const Id> counts) const;

 private:
  Word pack_tree(const Id* state, Arena& arena) const;

  std::size_t components_;
  std::array<std::uint8_t, kMaxComponents> widths_{};
  bool is_tree_ = false;
  Interner<PlainNode>* halves_;
};

}  // namespace ravel::search
