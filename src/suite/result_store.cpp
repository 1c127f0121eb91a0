#include "src/suite/result_store.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <xxhash.h>

#include <algorithm>
#include <cinttypes>
#include <filesystem>
#include <random>
#include <stdexcept>

namespace ravel::suite {
namespace {

constexpr std::string_view kFormatName = "ravel-results ";
constexpr std::string_view kFirstLine = "ravel-results 1\n";
constexpr std::string_view kJournalSuffix = ".journal";
constexpr std::size_t kDigestLetters = 32;
constexpr std::size_t kMaxHeadingBytes = 160;
constexpr std::chrono::seconds kSyncInterval(1);

// "\nresult CHECKSUM KEY STATUS STATES OUTPUT-BYTES DIAGNOSTIC-BYTES\n", and then the two texts. The checksum covers
// all that follows it. The second text ends with a NUL, a digest and a path for each of the result's files.
constexpr std::string_view kRecordMark = "\nresult ";

std::string encode(Digest key, const Answer& answer) {
  std::string notes = answer.diagnostics;
  for (const std::string& file : answer.files) notes.append(1, '\0').append(digest_of_file(file).text()).append(file);
  const std::string checked = fmt::format(" {} {} {} {} {}\n{}{}", key.text(), static_cast<unsigned>(answer.status),
                                          answer.states, answer.output.size(), notes.size(), answer.output, notes);
  return fmt::format("{}{}{}", kRecordMark, digest_of({checked}).text(), checked);
}

struct Decoded {
  Digest key;
  Answer record;
  std::uint64_t bytes = 0;
};

std::optional<Decoded> decode(const File& journal, std::uint64_t offset, std::uint64_t end) {
  const std::string start = journal.read(offset, kMaxHeadingBytes);
  const std::size_t newline = start.find('\n', 1);
  Decoded decoded;
  Answer& record = decoded.record;
  unsigned status = 0;
  std::uint64_t sizes[2] = {};
  if (!start.starts_with(kRecordMark) || newline == std::string::npos ||
      std::sscanf(start.c_str(), " result %*32s %16" SCNx64 "%16" SCNx64 " %u %" SCNu64 " %" SCNu64 " %" SCNu64,
                  &decoded.key.high, &decoded.key.low, &status, &record.states, &sizes[0], &sizes[1]) != 6 ||
      sizes[0] > end || sizes[1] > end) {
    return std::nullopt;
  }
  decoded.bytes = newline + 1 + sizes[0] + sizes[1];
  if (offset + decoded.bytes > end) return std::nullopt;
  const std::string whole = journal.read(offset, decoded.bytes);
  if (whole.size() != decoded.bytes || newline < kRecordMark.size() + kDigestLetters) return std::nullopt;
  const std::string_view signed_part = std::string_view(whole).substr(kRecordMark.size());
  if (!signed_part.starts_with(digest_of({signed_part.substr(kDigestLetters)}).text())) return std::nullopt;
  record.status = static_cast<ExitStatus>(status);
  record.output = whole.substr(newline + 1, sizes[0]);
  record.diagnostics = whole.substr(newline + 1 + sizes[0]);
  return decoded;
}

// Takes their list off the diagnostics.
bool still_has_its_files(Answer& answer) {
  for (std::size_t mark = 0; (mark = answer.diagnostics.rfind('\0')) != std::string::npos;
       answer.diagnostics.resize(mark)) {
    const std::string entry = answer.diagnostics.substr(mark + 1);
    try {
      if (!entry.starts_with(digest_of_file(entry.substr(std::min(kDigestLetters, entry.size()))).text())) return false;
    } catch (const std::system_error&) {
      return false;
    }
  }
  return true;
}

// The next offset after `offset` at which a record may start, or `end`.
std::uint64_t next_mark(const File& journal, std::uint64_t offset, std::uint64_t end) {
  constexpr std::size_t kStride = 4096;
  for (++offset; offset < end; offset += kStride) {
    const std::size_t found = journal.read(offset, kStride + kRecordMark.size()).find(kRecordMark);
    if (found != std::string::npos) return offset + found;
  }
  return end;
}

}  // namespace

std::string Digest::text() const { return fmt::format("{:016x}{:016x}", high, low); }

Digest digest_of(std::initializer_list<std::string_view> parts) {
  std::vector<XXH128_canonical_t> digests;
  for (const std::string_view part : parts) {
    XXH128_canonicalFromHash(&digests.emplace_back(), XXH3_128bits(part.data(), part.size()));
  }
  const XXH128_hash_t whole = XXH3_128bits(digests.data(), digests.size() * sizeof(XXH128_canonical_t));
  return {whole.high64, whole.low64};
}

Digest digest_of_file(const std::string& path) {
  constexpr std::size_t kBlock = std::size_t{1} << 16;
  const File file(path, O_RDONLY | O_NONBLOCK);
  Digest digest;
  for (std::uint64_t offset = 0, end = file.size(); offset < end; offset += kBlock) {
    digest = digest_of({digest.text(), file.read(offset, kBlock)});
  }
  return digest;
}

ResultStore::ResultStore(std::string folder) : folder_(std::move(folder)) {
  make_folder(folder_);
  refresh();
}

void ResultStore::refresh() {
  const std::size_t known = entries_.size();
  for (const auto& file : std::filesystem::directory_iterator(folder_)) {
    if (file.path().extension() != kJournalSuffix || !file.is_regular_file()) continue;
    auto& [path, offset] = *journals_.try_emplace(file.path().native()).first;
    scan(path, offset);
  }
  if (entries_.size() != known) std::ranges::sort(entries_, {}, &Entry::key);
}

// `offset` stays at the end of the last good record, since what follows may be still on its way.
void ResultStore::scan(const std::string& path, std::uint64_t& offset) {
  const File journal(path, O_RDONLY);
  const std::uint64_t end = journal.size();
  if (offset == 0) {
    const std::string start = journal.read(0, kFirstLine.size());
    if (start.size() < kFirstLine.size()) return;
    if (start != kFirstLine && start.starts_with(kFormatName)) {
      throw std::runtime_error(fmt::format(
          "'{}' is not in version 1 of the format; use the ravel that wrote it, or another --output folder", path));
    }
    offset = kFirstLine.size();
  }
  for (std::uint64_t next = offset; next < end;) {
    if (const std::optional<Decoded> decoded = decode(journal, next, end)) {
      entries_.push_back({decoded->key, &path, next});
      offset = next += decoded->bytes;
    } else {
      next = next_mark(journal, next, end);
    }
  }
}

// No journal stays open, as a large job array leaves more of them than a process may have descriptors.
std::optional<Answer> ResultStore::find(Digest key) const {
  for (const Entry& entry : std::ranges::equal_range(entries_, key, {}, &Entry::key)) {
    const File journal(*entry.journal, O_RDONLY);
    std::optional<Decoded> decoded = decode(journal, entry.offset, journal.size());
    if (decoded && decoded->key == key && still_has_its_files(decoded->record)) return std::move(decoded->record);
  }
  return std::nullopt;
}

void ResultStore::open_own_journal() {
  std::random_device random;
  own_journal_.emplace(fmt::format("{}/{:08x}{:08x}{}", folder_, random(), random(), kJournalSuffix),
                       O_WRONLY | O_CREAT | O_EXCL);
  own_journal_->write(kFirstLine);
  File(folder_, O_RDONLY | O_DIRECTORY).sync();
  last_sync_ = std::chrono::steady_clock::now();
}

void ResultStore::add(Digest key, const Answer& answer) {
  const std::string bytes = encode(key, answer);
  std::unique_lock lock(mutex_);
  if (!own_journal_) open_own_journal();
  own_journal_->write(bytes);
  const auto now = std::chrono::steady_clock::now();
  if (now - last_sync_ < kSyncInterval) return;
  last_sync_ = now;
  lock.unlock();  // The other workers need not wait for the disk.
  own_journal_->sync();
}

void ResultStore::sync() {
  const std::lock_guard lock(mutex_);
  if (own_journal_) own_journal_->sync();
}

}  // namespace ravel::suite
