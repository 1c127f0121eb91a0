// Answers the page's questions, in a worker. Each carries its program and its trace, so any worker can answer it.
#pragma once

#include "ravel/explore.hpp"

namespace ravel::web {

// Until the server goes away. `limits` has the time, the memory and the monitor for each question.
void answer_the_page(const ExploreOptions& limits);

}  // namespace ravel::web
