// One input of many, from its path to its report, within its share of time and memory.
#pragma once

#include <functional>
#include <mutex>

#include "src/report/report.hpp"
#include "src/suite/input_list.hpp"
#include "src/suite/plan.hpp"

namespace ravel::suite {

struct Answer : Report {
  bool was_run = true;
  std::vector<std::string> files;  // Those that were written for it, and that its output names.
};

inline const Answer kNotRun = {{}, false};

// What a command asks of one file. `limits` are the plan's options, with the clock started for this input.
using Question = std::function<Answer(const std::string& path, const std::string& bytes, const ExploreOptions& limits)>;

class Answerer {
 public:
  // At most `concurrency` calls of answer() will overlap.
  Answerer(const Plan& plan, Monitor& monitor, std::size_t concurrency);

  // Whatever goes wrong with this input is in the answer, not thrown.
  Answer answer(const ListedInput& input, const Question& question);

 private:
  // Asks within this input's share of memory, and if that is too little, again with all of it.
  Answer ask_within_limits(const std::string& path, const std::string& bytes, const Question& question);

  ExploreOptions explore_;
  ReportOptions style_;
  std::optional<std::uint64_t> memory_share_;  // What each of several searches may use without taking turns.
  std::mutex large_search_;
};

}  // namespace ravel::suite
