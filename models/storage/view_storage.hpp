// What the storages with no single memory share: a list of writes, and for each thread a view that has some of them.
#pragma once

#include "models/storage/bit_sets.hpp"
#include "models/storage/memory_image.hpp"
#include "models/storage/state_words.hpp"
#include "ravel/bytes.hpp"

namespace ravel {

using WriteSet = Word;  // By position in the list.

template <typename Write, typename View>
struct WritesAndViews {
  boost::container::small_vector<Write, 16> writes;
  boost::container::small_vector<View, 6> views;

  explicit WritesAndViews(std::size_t threads) : views(threads) {}
  explicit WritesAndViews(StateView words) {
    take_list(words, writes);
    take_list(words, views);
  }

  // The state is these lists, after any words of its own.
  void send(ResponseSink& responses, StateBuffer words, Word reply, std::span<const Notice> notices = {}) const {
    append_list(words, writes);
    append_list(words, views);
    responses.add({view(words), reply, notices});
  }

  WriteSet all() const { return bits_below(writes.size()); }

  WriteSet overlapping(Footprint footprint) const {
    WriteSet set = 0;
    for (const std::size_t n : Members(all())) set |= writes[n].footprint.overlaps(footprint) ? bit(n) : 0;
    return set;
  }

  // Each byte comes from the last write of the set that covers it.
  Word value_of(Footprint footprint, WriteSet set, const MemoryImages& images) const {
    Word value = images.read({}, footprint);
    for (const std::size_t n : Members(set)) value = overlay(footprint, value, writes[n].footprint, writes[n].value);
    return value;
  }

  std::string spell(WriteSet set, const Names& names) const {
    std::string text;
    for (const std::size_t n : Members(set))
      text += (text.empty() ? "" : ", ") + names.access(true, writes[n].footprint, writes[n].value);
    return text;
  }
};

class ViewStorage : public StorageSubsystem {
 public:
  static constexpr std::size_t kMaxWrites = 63;

  explicit ViewStorage(const Program& program) : images_(program), threads_(program.threads.size()) {}
  StorageTraits traits() const override { return {}; }

 protected:
  StoragePart memory_of(std::size_t thread, const auto& state, WriteSet seen, const Names& names) const {
    StateBuffer image;
    for (const std::size_t n : Members(seen))
      images_.write(image, state.writes[n].footprint, state.value_of(state.writes[n].footprint, seen, images_));
    StoragePart memory = images_.describe(view(image), names);
    memory.name = "memory as thread " + std::to_string(thread) + " sees it";
    memory.threads = bit(thread);
    return memory;
  }

  MemoryImages images_;
  std::size_t threads_;
};

}  // namespace ravel
