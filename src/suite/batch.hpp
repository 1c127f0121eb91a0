// Answers many inputs in parallel, and hands the answers over in input order.
//
// Workers take the next input from a shared counter, so a slow test holds up only its own worker. Answers that are
// ahead of their turn wait in a backlog. A worker that finds no input left, or the backlog full, returns to the TBB
// arena, where it helps the searches that are still running.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>

#include "src/suite/answer.hpp"

namespace ravel::suite {

struct Batch {
  std::size_t size = 0;
  unsigned jobs = 1;
  std::function<Answer(std::size_t)> answer;   // Called concurrently.
  std::function<void(const Answer&)> deliver;  // Called in order, one call at a time.
};

// Starts no input once `stop` is set, but delivers the answer of every input that it started.
void run_batch(const Batch& batch, const std::atomic<bool>& stop);

}  // namespace ravel::suite
