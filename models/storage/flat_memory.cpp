#include "flat_memory.hpp"

#include <algorithm>
#include <boost/endian/conversion.hpp>

namespace ravel {
namespace {

Address align(Address address) { return address - address % 8; }

// Where the word's entry is in the state, or where it would go.
std::size_t position(StateView state, Address aligned) {
  std::size_t at = 0;
  while (at < state.size() && state[at] < aligned) at += 2;
  return at;
}

bool has_entry(StateView state, std::size_t at, Address aligned) { return at < state.size() && state[at] == aligned; }

}  // namespace

std::optional<StorageResponse> FlatMemory::accept(StateView state, const StorageRequest& request) const {
  if (request.kind == StorageRequest::Kind::kRead) {
    return StorageResponse{.value = final_value(state, request.footprint)};
  }
  return StorageResponse{.state = write(state, request.footprint, request.value),
                         .overwritten_for = ~(std::uint32_t{1} << request.thread),
                         .overwritten = request.footprint};
}

Word FlatMemory::final_value(StateView state, Footprint footprint) const {
  const Address aligned = align(footprint.address);
  const Word shift = 8 * (footprint.address - aligned);
  Word value = word(state, aligned) >> shift;
  if (footprint.end() > aligned + 8) value |= word(state, aligned + 8) << (64 - shift);
  return zero_extend(value, static_cast<unsigned>(8 * footprint.size));
}

Word FlatMemory::initial_word(Address aligned) const {
  const Region& region = *std::prev(std::ranges::upper_bound(regions_, aligned, {}, &Region::address));
  return boost::endian::load_little_u64(&region.bytes[aligned - region.address]);
}

Word FlatMemory::word(StateView state, Address aligned) const {
  const std::size_t at = position(state, aligned);
  return has_entry(state, at, aligned) ? state[at + 1] : initial_word(aligned);
}

std::optional<StateBuffer> FlatMemory::write(StateView state, Footprint footprint, Word value) const {
  const Address aligned = align(footprint.address);
  const Word shift = 8 * (footprint.address - aligned);
  const Word mask = zero_extend(~Word{0}, static_cast<unsigned>(8 * footprint.size)) << shift;
  const Word before = word(state, aligned);
  const Word after = (before & ~mask) | (value << shift & mask);
  if (after == before) return std::nullopt;

  const std::size_t at = position(state, aligned);
  const StateView lower = state.first(at);
  const StateView higher = state.subspan(has_entry(state, at, aligned) ? at + 2 : at);
  StateBuffer next(lower.begin(), lower.end());
  if (after != initial_word(aligned)) next.insert(next.end(), {aligned, after});
  next.insert(next.end(), higher.begin(), higher.end());
  return next;
}

}  // namespace ravel
