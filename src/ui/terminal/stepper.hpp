// The commands of `ravel step`: a line in, text out. docs/stepping.md lists them.
#pragma once

#include <map>

#include "ravel/session.hpp"
#include "src/explore/input/input.hpp"

namespace ravel {

class Stepper {
 public:
  // The options' monitor, if any, stops runs and searches. Throws InputError.
  Stepper(const OpenedInput& input, const ExploreOptions& options);

  // One command. Throws SessionError or InputError.
  std::string execute(std::string_view line);
  std::string state_text() const;
  bool is_over() const { return is_over_; }

  // The words that could follow those of `line`.
  std::vector<std::string> completions(std::string_view line) const;
  static std::string help_text();

 private:
  using Words = std::span<const std::string>;
  struct Verb;
  static std::span<const Verb> verbs();

  struct Stop {
    std::string description;
    Breakpoint breakpoint;
  };

  std::string take(Words words);
  std::string step(Words words);
  std::string go_on(Words words);
  std::string back(Words words);
  std::string undo(Words words);
  std::string redo(Words words);
  std::string follow(Words words);
  std::string save(Words words);
  std::string search(Words words);
  std::string add_breakpoint(Words words);
  template <Breakpoint::Kind kind>
  std::string add_watchpoint(Words words);
  std::string remove_stop(Words words);
  std::string info(Words words);
  std::string print(Words words);
  std::string history(Words words);
  std::string why(Words words);
  std::string set(Words words);
  std::string help(Words words);
  std::string quit(Words words);

  std::string add_stop(std::string_view description, const Breakpoint& breakpoint);
  std::string advance(std::size_t max_steps);
  std::string revisit(std::vector<Trace>& from, std::vector<Trace>& to);
  std::string after_moving(std::size_t steps_before, std::string_view remark = {}) const;

  const OpenedInput& input_;
  ExploreOptions options_;
  Session session_;
  std::vector<Trace> earlier_;  // Before each command that changed the state.
  std::vector<Trace> later_;
  std::vector<Trace> found_;  // By the last search.
  std::map<std::size_t, Stop> stops_;
  std::size_t stops_made_ = 0;
  std::uint64_t seed_ = 0;
  bool is_random_ = false;
  bool always_prints_ = true;
  bool is_over_ = false;
};

}  // namespace ravel
