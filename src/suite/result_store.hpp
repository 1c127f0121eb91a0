// The folder of `--output`: results by the digest of what they depend on. docs/long-runs.md gives the format.
//
// Each process appends to a journal of its own, and no byte is ever rewritten. So nothing is locked, any number of
// machines may share the folder, and a crash or a full disk can only leave a torn last record, which its checksum
// gives away.
#pragma once

#include <absl/container/node_hash_map.h>

#include <chrono>
#include <compare>
#include <initializer_list>
#include <mutex>
#include <optional>
#include <vector>

#include "src/suite/answer.hpp"
#include "src/suite/files.hpp"

namespace ravel::suite {

struct Digest {
  std::uint64_t high = 0;
  std::uint64_t low = 0;

  std::string text() const;
  friend auto operator<=>(const Digest&, const Digest&) = default;
};

// Where one part ends and the next begins counts too.
Digest digest_of(std::initializer_list<std::string_view> parts);
Digest digest_of_file(const std::string& path);

// Throws std::runtime_error. Any thread may call find() and add(), but not during refresh().
class ResultStore {
 public:
  // Makes the folder if need be, and reads what it holds.
  explicit ResultStore(std::string folder);

  // Reads what has been added since, by any process.
  void refresh();

  // Only one whose files are still as they were.
  std::optional<Answer> find(Digest key) const;

  // Once it returns, the record outlives the process. It outlives the machine after sync(), or a second later
  // if more records follow.
  void add(Digest key, const Answer& answer);
  void sync();

 private:
  struct Entry {
    Digest key;
    const std::string* journal;
    std::uint64_t offset;
  };

  void scan(const std::string& path, std::uint64_t& offset);
  void open_own_journal();

  std::string folder_;
  absl::node_hash_map<std::string, std::uint64_t> journals_;  // How far each has been read.
  std::vector<Entry> entries_;                                // Sorted by key.

  std::mutex mutex_;
  std::optional<File> own_journal_;
  std::chrono::steady_clock::time_point last_sync_;
};

}  // namespace ravel::suite
