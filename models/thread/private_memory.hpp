// Finds which of a compiled program's memory is private: bytes that no thread writes while another accesses them.
//
// A search starts by taking all memory to be private, notes what each thread accesses, and is run again until it finds
// no new conflict. The first conflict of any execution follows private accesses only, so some search meets it. This is
// the shared-memory approximation of section 10 of the Flat paper.
#pragma once

#include <map>
#include <mutex>
#include <span>
#include <vector>

#include "ravel/storage.hpp"

namespace ravel::flat {

// ThreadSubsystem::lessons is a list of these, and every thread is taught every thread's.
struct Lesson {
  enum Kind : Word { kJump, kReads, kWrites };

  Kind kind;
  Word thread;
  Address address;  // Of a branch, or of an aligned word.
  Word detail;      // The branch's target, or a set of the word's bytes.

  void append_to(std::vector<Word>& words) const { words.insert(words.end(), {kind << 8 | thread, address, detail}); }
  static std::vector<Lesson> list(std::span<const Word> words);
};

class PrivateMemory {
 public:
  // These two are safe to call concurrently.
  void note(const StorageRequest& request) const;
  bool holds(Footprint footprint) const;

  void append_lessons(ThreadId thread, std::vector<Word>& words) const;
  // Returns whether more memory has turned out to be shared with this thread.
  bool learn(ThreadId thread, std::span<const Lesson> lessons);

 private:
  struct Use {
    ByteSet read = 0;
    ByteSet written = 0;
  };

  mutable std::mutex mutex_;
  mutable std::map<Address, Use> own_;
  std::map<Address, ByteSet> shared_;
};

}  // namespace ravel::flat
