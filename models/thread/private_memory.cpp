#include "models/thread/private_memory.hpp"

#include <utility>

#include "ravel/bytes.hpp"

namespace ravel::flat {

std::vector<Lesson> Lesson::list(std::span<const Word> words) {
  std::vector<Lesson> lessons;
  for (; words.size() >= 3; words = words.subspan(3)) {
    lessons.push_back({static_cast<Kind>(words[0] >> 8), words[0] & 0xff, words[1], words[2]});
  }
  return lessons;
}

void PrivateMemory::note(const StorageRequest& request) const {
  const std::scoped_lock lock(mutex_);
  for (Address word = request.footprint.address / 8 * 8; word < request.footprint.end(); word += 8) {
    Use& use = own_[word];
    (request.kind == StorageRequest::Kind::kWrite ? use.written : use.read) |=
        shared_bytes({word, 8}, request.footprint);
  }
}

bool PrivateMemory::holds(Footprint footprint) const {
  for (auto word = shared_.lower_bound(footprint.address / 8 * 8);
       word != shared_.end() && word->first < footprint.end(); ++word) {
    if ((word->second & shared_bytes({word->first, 8}, footprint)) != 0) return false;
  }
  return true;
}

void PrivateMemory::append_lessons(ThreadId thread, std::vector<Word>& words) const {
  const std::scoped_lock lock(mutex_);
  for (const auto& [word, use] : own_) {
    if (use.read != 0) Lesson{Lesson::kReads, thread, word, use.read}.append_to(words);
    if (use.written != 0) Lesson{Lesson::kWrites, thread, word, use.written}.append_to(words);
  }
}

bool PrivateMemory::learn(ThreadId thread, std::span<const Lesson> lessons) {
  std::map<Address, Use> others;
  for (const Lesson& lesson : lessons) {
    if (lesson.kind == Lesson::kJump) continue;
    Use& use = (lesson.thread == thread ? own_ : others)[lesson.address];
    (lesson.kind == Lesson::kWrites ? use.written : use.read) |= static_cast<ByteSet>(lesson.detail);
  }
  std::map<Address, ByteSet> shared;
  for (const auto& [word, own] : own_) {
    const Use other = others[word];
    const ByteSet conflicts = (own.written & (other.read | other.written)) | (own.read & other.written);
    if (conflicts != 0) shared[word] = conflicts;
  }
  return std::exchange(shared_, shared) != shared;
}

}  // namespace ravel::flat
