// A thread's state for people. Values are not in the state, so they are recorded while it is settled.
#pragma once

#include "models/thread/settle.hpp"
#include "ravel/views.hpp"

namespace ravel::flat {

class Recording {
 public:
  // What a pass saw of an instance that it ran.
  struct Note {
    bool has_run = false;
    Earlier earlier;
    bool inputs_determined = true;
    std::vector<RegisterView> registers;
  };

  Recording(const ThreadContext& context, std::vector<InstanceView>* retired) : context_(context), retired_(retired) {}

  void start_pass() { notes_.clear(); }
  void note(std::size_t position, const StaticInstruction& code, const Earlier& earlier, const Data& data);
  // These are about to be folded.
  void retire(std::span<const Instance> instances, const Accesses& accesses);

  Note note_at(std::size_t position) const { return position < notes_.size() ? notes_[position] : Note{}; }

 private:
  const ThreadContext& context_;
  std::vector<InstanceView>* retired_;
  std::vector<Note> notes_;  // By position in the tree.
};

// `state` is settled already.
ThreadView describe(const ThreadContext& context, ThreadState& state);

// obstacles.cpp: the clauses of rules.hpp that keep an instance from its next transition.
std::vector<Obstacle> find_obstacles(const ThreadContext& context, const Instance& instance,
                                     const Recording::Note& note, const Accesses& all, std::size_t first_access);

}  // namespace ravel::flat
