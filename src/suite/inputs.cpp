// No test is opened here: this is the serial part of a run, and workers do the reading.
#include "src/suite/inputs.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <dirent.h>
#include <fmt/core.h>
#include <strings.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <memory>

#include "ravel/limits.hpp"
#include "src/core/strings.hpp"
#include "src/explore/input/file.hpp"

namespace ravel::suite {
namespace {

// Names a file whatever links lead to it.
using FileId = std::pair<dev_t, ino_t>;

struct FileStatus {
  FileId id;
  bool is_folder = false;
  std::error_code error;
};

FileStatus status_of(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return {.error = {errno, std::generic_category()}};
  return {.id = {status.st_dev, status.st_ino}, .is_folder = S_ISDIR(status.st_mode)};
}

// Empty, or ends with a slash.
std::string folder_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

bool is_index_name(const std::string& path) { return path[path.rfind('/') + 1] == '@'; }

bool has_suffix(const std::string& path, const std::string& suffix) {
  return path.size() >= suffix.size() && strcasecmp(&path[path.size() - suffix.size()], suffix.c_str()) == 0;
}

// The lines of an index that are neither blank nor comments, without their surrounding space.
std::vector<SourceSpan> index_entries(std::string_view text) {
  std::vector<SourceSpan> entries;
  for (std::string_view rest = text; !rest.empty();) {
    if (const std::string_view line = trim(take_line(rest)); !line.empty() && !line.starts_with('#'))
      entries.push_back(span_in(text, line));
  }
  return entries;
}

ListedInput failed(FileError failure) { return {.failure = std::make_shared<const FileError>(std::move(failure))}; }

// The inputs of one PATH.
class Expansion {
 public:
  Expansion(const std::string& root, const std::atomic<bool>& interrupted) : root_(root), interrupted_(interrupted) {}

  InputList run() && {
    try {
      add_path(root_, status_of(root_));
    } catch (const Refusal& refusal) {
      (inputs_ = {}).push_back(failed(refusal.failure));
    } catch (const Interrupted&) {
      (inputs_ = {}).push_back({.path = root_});
    }
    return std::move(inputs_);
  }

 private:
  // A limit was passed, so nothing of this PATH runs.
  struct Refusal {
    FileError failure;
  };

  // A folder or an index. An index's entries depend on the folder in which it was named, so that is part of the key.
  using ListId = std::pair<FileId, FileId>;

  static ListId list_id(const std::string& path, const FileStatus& status) {
    return {status.id, status.is_folder ? status.id : status_of(folder_of(path) + ".").id};
  }

  void add(const ListedInput& input) {
    if (inputs_.size() == kMaxInputsPerPath) {
      throw Refusal{FileError(root_, fmt::format("it lists more than the limit of {} tests", kMaxInputsPerPath))};
    }
    inputs_.push_back(input);
  }

  // A list is read once and copied after that, so a blow-up reaches the limit without touching the disk.
  void add_path(const std::string& path, const FileStatus& status) {
    if (status.error || !(status.is_folder || is_index_name(path))) return add({.path = path});
    const ListId id = list_id(path, status);
    if (const auto known = finished_.find(id); known != finished_.end()) {
      for (std::size_t i = known->second.first; i < known->second.second; ++i) add(inputs_[i]);
      return;
    }
    const std::size_t begin = inputs_.size();
    if (status.is_folder) {
      // A .wsl program takes other models than a litmus test, so a folder stands for one kind or the other.
      for (const char* suffix : {".litmus", ".wsl"}) {
        absl::flat_hash_set<FileId> visited;
        if (inputs_.size() == begin) add_folder(path, suffix, visited);
      }
      if (inputs_.size() == begin) add(failed(FileError(path, "the folder holds no *.litmus file, at any depth")));
    } else {
      open_indexes_.insert(id);
      add_index(path);
      open_indexes_.erase(id);
    }
    finished_[id] = {begin, inputs_.size()};
  }

  // Follows links, but enters no folder twice.
  void add_folder(const std::string& folder, const std::string& suffix, absl::flat_hash_set<FileId>& visited) {
    if (interrupted_) throw Interrupted();
    if (const FileStatus status = status_of(folder); !status.error && !visited.insert(status.id).second) return;

    std::string listing;  // For each child its type, its name and a NUL. One folder may hold a whole suite.
    std::vector<std::size_t> names;
    {
      // std::filesystem takes every path apart, which would be most of a run's serial time.
      const std::unique_ptr<DIR, int (*)(DIR*)> stream(opendir(folder.c_str()), closedir);
      while (const dirent* child = stream ? (errno = 0, readdir(stream.get())) : nullptr) {
        const std::string_view name = child->d_name;
        if (name == "." || name == "..") continue;
        names.push_back((listing += static_cast<char>(type_of(stream.get(), *child))).size());
        listing.append(name) += '\0';
      }
      if (errno != 0)
        return add(failed(FileError(folder, "cannot read the folder: " + std::generic_category().message(errno))));
    }

    std::ranges::sort(names, [&](std::size_t a, std::size_t b) { return std::strcmp(&listing[a], &listing[b]) < 0; });
    for (const std::size_t name : names) {
      const auto type = static_cast<unsigned char>(listing[name - 1]);
      std::string path = folder + (folder.ends_with('/') ? "" : "/") + &listing[name];
      if (type == DT_DIR) {
        add_folder(path, suffix, visited);
      } else if (has_suffix(path, suffix)) {
        // A stray pipe would stall the run for ever.
        add(type == DT_REG ? ListedInput{.path = std::move(path)}
                           : failed(FileError(path, "not a regular file, or a link to one")));
      }
    }
  }

  static unsigned char type_of(DIR* folder, const dirent& child) {
    if (child.d_type != DT_LNK && child.d_type != DT_UNKNOWN) return child.d_type;
    struct stat status {};
    return fstatat(dirfd(folder), child.d_name, &status, 0) == 0 ? IFTODT(status.st_mode) : 0;
  }

  void add_index(const std::string& index) {
    std::string text;
    try {
      text = read_text(index, interrupted_);
    } catch (const FileError& error) {
      return add(failed(error));
    }
    const std::vector<SourceSpan> entries = index_entries(text);
    if (entries.empty()) add(failed(FileError(index, "the index lists nothing; expected one path a line")));
    for (const SourceSpan entry : entries) add_index_entry(index, text, entry);
  }

  void add_index_entry(const std::string& index, const std::string& text, SourceSpan entry) {
    if (interrupted_) throw Interrupted();
    const auto here = [&](const std::string& cause) { return FileError(index, text, InputError(entry, cause)); };
    const auto reject = [&](const std::string& cause) {
      if (++bad_entries_ <= kMaxBadIndexEntries) return add(failed(here(cause)));
      throw Refusal{here(fmt::format("{}; that is more than the limit of {} bad entries", cause, kMaxBadIndexEntries))};
    };

    const std::string name = text.substr(entry.offset, entry.length);
    if (name.find('\0') != std::string::npos) return reject("a path cannot hold a NUL character");
    const std::string path = name.starts_with('/') ? name : folder_of(index) + name;
    const FileStatus status = status_of(path);
    if (status.error) {
      return reject(fmt::format("cannot read '{}': {} (entries are relative to the index's folder)", path,
                                status.error.message()));
    }
    if (!status.is_folder && is_index_name(path)) {
      if (open_indexes_.contains(list_id(path, status))) {
        return reject(fmt::format("index '{}' includes itself; remove this entry to break the cycle", path));
      }
      if (open_indexes_.size() == kMaxNesting) {
        throw Refusal{here(fmt::format("index files nest deeper than the limit of {}", kMaxNesting))};
      }
    }
    add_path(path, status);
  }

  const std::string& root_;
  const std::atomic<bool>& interrupted_;
  InputList inputs_;
  absl::flat_hash_set<ListId> open_indexes_;
  absl::flat_hash_map<ListId, std::pair<std::size_t, std::size_t>> finished_;  // Ranges of inputs_.
  std::size_t bad_entries_ = 0;
};

InputList find_inputs(const std::vector<std::string>& paths, const std::atomic<bool>& interrupted) {
  InputList inputs;
  for (const std::string& path : paths) {
    InputList found = Expansion(path, interrupted).run();
    if (inputs.size() == 0) std::swap(inputs, found);
    for (std::size_t index = 0; index < found.size(); ++index) inputs.push_back(found[index]);
  }
  return inputs;
}

}  // namespace

InputList select_inputs(Plan& plan, const std::atomic<bool>& interrupted) {
  InputList inputs = find_inputs(plan.paths, interrupted);
  Sampling& sampling = plan.sampling;
  plan.splits_traces = sampling.traces != 0 && inputs.size() < std::max(plan.shard.count, plan.slurm_tasks);
  if (plan.splits_traces) {
    if (plan.slurm_tasks != 0 && plan.style.format == ReportOptions::Format::kJson) {
      throw UsageError("only logs can be merged from parts of a test's traces; drop --format, or use fewer tasks");
    }
    if (plan.shard.is_empty_in(sampling.traces)) return {};
    std::tie(sampling.first, sampling.traces) = plan.shard.part_of(sampling.traces);
    return inputs;
  }
  const auto [begin, end] = plan.shard.part_of(inputs.size());
  if (end - begin == inputs.size()) return inputs;
  InputList part;
  for (std::size_t index = begin; index < end; ++index) part.push_back(inputs[index]);
  return part;
}

}  // namespace ravel::suite
