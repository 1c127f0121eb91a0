// The words that a stored trace has for a step. They say what happens to the input's instructions and memory, and
// nothing of micro-ops, positions in a state or the order of responses.
//
// Files hold these words, so they may be added to but never changed. docs/stepping.md lists them.
#pragma once

#include <span>
#include <string>

#include "ravel/names.hpp"
#include "ravel/thread_subsystem.hpp"
#include "ravel/views.hpp"
#include "src/explore/trace/journal.hpp"

namespace ravel::trace {

// Addresses and values as numbers. Storage must label its responses with these for a name to use the label.
const Names& numerals();

// What storage has said of one of its responses.
struct Effect {
  Word reply = 0;
  std::vector<Notice> notices;
  std::string label;
  std::string part;
  std::optional<std::size_t> entry;
  std::vector<std::pair<Footprint, Word>> ordered;
};

class StepNamer {
 public:
  explicit StepNamer(const Program& program);

  // "thread 0 0x1008 satisfy-read 0x2000/4". It differs from that of each other enabled transition.
  std::string transition(ThreadId thread, const ThreadView& view, const ThreadSummary& summary,
                         const ThreadTransition& transition) const;

 private:
  std::optional<Word> instruction_of(ThreadId thread, const InstanceView& instance) const;

  const Program& program_;
  std::vector<std::vector<std::uint32_t>> statements_;  // Of a .wsl program: where each thread's start, in order.
};

// What follows a transition's name, such as "=1".
std::string name_response(const StorageRequest& request, const StorageTraits& traits, const Effect& effect);
std::string name_storage_step(const Effect& effect, const Journal& journal);

// With single spaces, and nothing that would start a comment or a line.
std::string plain_words(std::string_view text);

}  // namespace ravel::trace
