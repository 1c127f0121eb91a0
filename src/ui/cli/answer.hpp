// One input, from its path to the text that is printed for it.
#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <string>

#include "src/ui/cli/command.hpp"
#include "src/ui/cli/inputs.hpp"
#include "src/ui/cli/options.hpp"

namespace ravel::cli {

struct Answer {
  bool was_run = true;
  ExitStatus status = ExitStatus::kComplete;
  std::string output;      // A block of the log or a JSON object, for standard output.
  std::string diagnostic;  // Lines for standard error.
  std::uint64_t states = 0;
};

class Answerer;

// What a command asks of the text of one input.
using Question = std::function<Answer(const std::string& path, std::string_view text, Answerer& answerer)>;

class Answerer {
 public:
  // At most `concurrency` calls of answer() will overlap.
  Answerer(const Options& options, Monitor& monitor, std::size_t concurrency);

  // Whatever goes wrong with this input is in the answer, not thrown.
  Answer answer(const Input& input, const Question& question);

  // Makes an attempt within this search's share of memory, and if that is too little, another with all of it.
  Exploration search(const std::function<Exploration(const ExploreOptions&)>& attempt);

  const Options& options() const { return options_; }

 private:
  Answer answer_failure(const Failure& failure) const;

  const Options& options_;
  ExploreOptions explore_;
  std::optional<std::uint64_t> memory_share_;  // What each of several searches may use without taking turns.
  std::mutex large_search_;
};

}  // namespace ravel::cli
