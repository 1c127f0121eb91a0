// A thread's state for people. Values are not in the state, so they are recorded while it is settled.
#pragma once

#include "models/thread/rules.hpp"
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
    std::vector<Obstacle> obstacles;
  };

  Recording(const ThreadContext& context, std::vector<InstanceView>* retired) : context_(context), retired_(retired) {}

  // A ClauseSink that notes every clause which keeps an instance from this transition.
  static auto explain(std::string_view transition, std::vector<Obstacle>& failed) {
    return [transition, &failed](bool holds, std::string_view clause) {
      const auto is_same = [&](const Obstacle& other) {
        return other.transition == transition && other.clause == clause;
      };
      if (!holds && std::ranges::none_of(failed, is_same)) failed.push_back({transition, clause});
      return true;
    };
  }
  // The same for the instance being run.
  auto explain(std::string_view transition) { return explain(transition, obstacles_); }

  void start_pass() { notes_.clear(); }
  void note(std::size_t position, const StaticInstruction& code, const Earlier& earlier, const Data& data);
  // These are about to be folded.
  void retire(std::span<const Instance> instances, const Accesses& accesses);

  Note note_at(std::size_t position) const { return position < notes_.size() ? notes_[position] : Note{}; }

 private:
  const ThreadContext& context_;
  std::vector<InstanceView>* retired_;
  std::vector<Note> notes_;  // By position in the tree.
  std::vector<Obstacle> obstacles_;
};

[[gnu::always_inline]] inline bool Settler::allows(std::string_view transition, const auto& guard) {
  if (guard(Decide())) return true;
  if (recording_ != nullptr) [[unlikely]]
    guard(recording_->explain(transition));
  return false;
}

// `state` is settled already.
ThreadView describe(const ThreadContext& context, ThreadState& state);

}  // namespace ravel::flat
