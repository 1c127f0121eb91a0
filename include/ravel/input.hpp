// Any input that ravel takes: a litmus test, a .wsl program or an executable.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ravel/explore.hpp"
#include "ravel/names.hpp"

namespace ravel {

// An InputError that knows its file, and so can word itself.
class FileError : public InputError {
 public:
  FileError(std::string path, const std::string& cause);                        // About no place in the file.
  FileError(std::string path, std::string_view text, const InputError& error);  // Whose span indexes `text`.

  const std::string& path() const { return path_; }
  std::optional<SourcePosition> position() const { return position_; }
  const std::string& diagnostic() const { return diagnostic_; }  // Whole lines, as the commands print them.

 private:
  std::string path_;
  std::optional<SourcePosition> position_;
  std::string diagnostic_;
};

struct OpenOptions {
  std::string path;  // For messages. It also names a program that has no name of its own.
  CacheType cache_type;

  // For an executable.
  std::size_t threads = 0;           // To set aside, with main. With 0, as many as it starts in one trial run.
  std::string condition;             // As in a litmus test, on global variables. "exists" may be left out.
  std::vector<std::string> observe;  // More variables to show.
  std::optional<Word> stack_size;    // Bytes for each thread.
  std::optional<Word> heap_size;

  // What run() and explain() take for its libraries. Steps and random traces always have the imitated ones.
  enum class Library : std::uint8_t { kSummarised, kReal, kImitated };
  Library library = Library::kSummarised;
  std::string cpu;      // The oldest processor to answer for, as compilers spell it.
  std::string sysroot;  // Where its loader and libraries are.
  std::vector<std::string> arguments;
};

struct OpenedInput;

// Copies share it, and any thread may use one. All of this throws FileError.
class Input {
 public:
  static Input open(const std::string& path, OpenOptions options = {});
  // From a file's bytes. `limits` has the time and the monitor for an executable's trial run.
  explicit Input(std::string bytes, OpenOptions options = {}, const ExploreOptions& limits = {});

  const std::string& path() const { return options_.path; }
  const std::string& name() const;

  // These two last as long as any copy does. They are what explore(), sample() and a Session take. An executable's
  // have the imitated library, and are made at the first call.
  const Program& program() const;
  const Names& names() const;

  // Whether the outcome passes the filter and satisfies the proposition.
  bool satisfies(const Outcome& outcome) const;

  // The same input with room for this many threads: a Trace's, or one more after OutOfThreads.
  Input with_threads(std::size_t threads) const;

  // Places an error that came of using program().
  FileError locate(const InputError& error) const;

  // For ravel's own use. The second is the same input with the imitated library.
  const OpenedInput& opened() const { return *opened_; }
  const Input& stepped() const;

 private:
  void load(const ExploreOptions& limits);

  OpenOptions options_;
  std::shared_ptr<const std::string> contents_;
  std::shared_ptr<const OpenedInput> opened_;
  struct Imitation;
  std::shared_ptr<Imitation> imitation_;
};

}  // namespace ravel
