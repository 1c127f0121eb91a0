// `--output`: answers from the store where it has them, and into the store where it has not.
//
// A result is filed under a digest of all that it depends on: the program itself, the options that shape results,
// the model's text and the test's. So nothing is ever invalidated: a changed test is just not found.
#pragma once

#include "src/suite/result_store.hpp"
#include "src/ui/cli/answer.hpp"

namespace ravel::cli {

class Recorder {
 public:
  struct Keys {
    runs::Digest general;  // For a complete result that does not mention the test's folder.
    runs::Digest special;  // For any other: it depends on the path, and on the limits on time and memory too.
  };

  Recorder(const Options& options, Monitor& monitor);

  // Any thread may call it. With --slurm the cluster has done the work, so an input without a record is not run.
  // If the store fails, the answer is still given, and the run stops.
  Answer answer(const Input& input, const Question& question, Answerer& answerer);

  // Makes the records durable, and reports a failure of the store.
  ExitStatus close(Console& console);

  // `shard` counts only if it is a part of the random traces.
  Keys keys_of(const std::string& path, std::string_view text, Shard shard) const;
  bool has(const Keys& keys) const { return store_.contains(keys.general) || store_.contains(keys.special); }
  void refresh() { store_.refresh(); }

 private:
  std::optional<Answer> find(const Keys& keys);
  Answer join_traces(const std::string& path, std::string_view text);
  void record(const std::string& path, const Keys& keys, const Answer& answer);
  void fail(const std::exception& error);

  const Options& options_;
  Monitor& monitor_;
  runs::ResultStore store_;
  std::string settings_;
  std::string limits_;
  std::atomic<std::size_t> reused_ = 0;
  std::atomic<std::size_t> recorded_ = 0;
  std::once_flag first_failure_;
  std::string failure_;
};

}  // namespace ravel::cli
