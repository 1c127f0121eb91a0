// Answers the page's questions, in a worker. Each carries its program and its trace, so any worker can answer it.
#pragma once

#include <memory>

#include "ravel/explore.hpp"
#include "src/ui/web/http.hpp"

namespace ravel::web {

class Questions {
 public:
  // `limits` has the time, the memory and the monitor for each question.
  explicit Questions(const ExploreOptions& limits);
  ~Questions();

  // Sends lines of JSON: any progress, then the answer or what went wrong.
  void answer(const std::string& question, const Send& send);

 private:
  class Desk;
  std::unique_ptr<Desk> desk_;
};

}  // namespace ravel::web
