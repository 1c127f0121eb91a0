// `--output`: answers from the store where it has them, and into the store where it has not.
//
// A result is filed under a digest of all that it depends on: the program itself, the options that shape results,
// the model's text and the test's. So nothing is ever invalidated: a changed test is just not found. An
// executable's shared libraries are known only once it has run, so one that has any is run again.
#pragma once

#include <map>

#include "src/suite/result_store.hpp"

namespace ravel::suite {

class Recorder {
 public:
  struct Keys {
    Digest general;    // For a complete result that does not mention the test's folder.
    Digest by_path;    // For one that does.
    Digest by_limits;  // For any other: it depends on the limits on time and memory too.
  };

  Recorder(const Plan& plan, Monitor& monitor);

  // Any thread may call it. With --slurm the cluster has done the work, so an input without a record is not run.
  // If the store fails, the answer is still given, and the run stops.
  Answer answer(const ListedInput& input, const Question& question, Answerer& answerer);

  // Makes the records durable, and reports a failure of the store.
  Report close();

  // `shard` counts only if it is a part of the random traces.
  Keys keys_of(const std::string& path, std::string_view bytes, Shard shard) const;
  std::optional<Answer> find(const Keys& keys) const;
  void refresh() { store_.refresh(); }

 private:
  std::optional<Answer> reuse(const Keys& keys);
  Answer join_traces(const std::string& path, std::string_view bytes);
  void record(const std::string& path, const Keys& keys, const Answer& answer);
  void fail(const std::exception& error);

  const Plan& plan_;
  Monitor& monitor_;
  ResultStore store_;
  std::string settings_;
  std::string limits_;
  std::atomic<std::size_t> reused_ = 0;
  std::atomic<std::size_t> recorded_ = 0;
  mutable std::mutex mutex_;
  mutable std::map<Digest, Keys> unused_keys_;  // For executables with shared libraries.
  std::once_flag first_failure_;
  std::string failure_;
};

}  // namespace ravel::suite
