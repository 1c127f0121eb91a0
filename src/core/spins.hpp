// What every engine says of executions that never end.
#pragma once

#include <algorithm>
#include <map>

#include "ravel/explore.hpp"
#include "ravel/faults.hpp"

namespace ravel {

class NoExecution : public InputError {
 public:
  NoExecution() : InputError({}, "the program has no complete execution: in every one, some thread loops for ever") {}
};

// The threads that can spin for ever. Each keeps the first loop in the input, whichever order they were found in.
class Spins {
 public:
  void add(ThreadId thread, SourceSpan head) {
    SourceSpan& known = heads_.try_emplace(thread, head).first->second;
    if (head.offset < known.offset) known = head;
  }
  void add(const Spins& more) {
    for (const auto& [thread, head] : more.heads_) add(thread, head);
  }

  std::vector<Warning> warnings() const {
    std::vector<Warning> all;
    all.reserve(heads_.size());
    for (const auto& [thread, head] : heads_)
      all.push_back(
          {Warning::Kind::kSpin, thread, head, describe_hang(thread) + "; those executions have no final state"});
    return all;
  }

 private:
  std::map<ThreadId, SourceSpan> heads_;
};

}  // namespace ravel
