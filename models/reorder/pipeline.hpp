// Rule (13): follows one path through a command, oldest action first, and finds those that may take effect next.
//
// Locals flow along the path, which is forwarding from assignments to locals, rules (36) and (37). An action that
// needs no storage, such as a guard on locals, takes effect as soon as it may: that only enables others. Every other
// action is offered if it may pass all that are still pending before it.
#pragma once

#include <optional>
#include <string>

#include "models/reorder/process.hpp"
#include "ravel/views.hpp"

namespace ravel::reorder {

// An access, a guard or a barrier that has not taken effect.
struct Pending {
  Kinds kinds = 0;
  CodeIndex instruction = 0;
  std::size_t position = 0;     // Of its instance on the path.
  Footprint footprint;          // Empty unless it is an access with a known address.
  std::optional<Word> forward;  // What a later load may take from this store.
  bool is_doubtful = false;     // The value to forward is.
  bool just_resolved = false;   // Its address was unknown in the previous state.
};

// A micro-op that may take effect now.
struct Offer {
  std::size_t op = 0;
  std::optional<StorageRequest> request;
  Footprint footprint;
  ByteSet forwarded_bytes = 0;  // Of a load: those that come from pending stores, and their value.
  Word forwarded = 0;
  bool is_doomed = false;  // A store-exclusive that is to succeed, but has lost its reservation.
};

// What came of one instance.
struct Passed {
  boost::container::small_vector<Offer, 2> offers;
  std::optional<CodeIndex> next;     // Empty while a branch is unresolved.
  std::optional<std::string> fault;  // Set only if nothing is pending before it.
  bool is_magic = false;             // A guard is false, or an address or a branch was guessed wrong.
  bool is_under_way = false;         // An indivisible action has begun: nothing else may happen before the offer.
  flat::Passage passage;
};

class Pipeline {
 public:
  Pipeline(const Context& context, Locals locals) : context_(&context), locals_(std::move(locals)) {}

  const Locals& locals() const { return locals_; }
  const auto& pending() const { return pending_; }
  // Whether nothing from the next instruction on can take effect before what is pending.
  bool holds_back_every_access() const {
    return !pending_.empty() && (context_->accesses_ahead[locals_.at] & ~held_) == 0;
  }
  // Whether the next instruction needs Instance::choice.
  bool is_at_choice() const;

  // Runs the next instruction as far as it can go, and brings `instance` up to date. Fills `view` in, if set.
  Passed pass(Instance& instance, InstanceView* view);
  // Goes on to a successor. Anything but kAlive means that the loop policy ends the path.
  Fate go_to(CodeIndex next, const flat::Passage& passage);

 private:
  class Run;

  const Context* context_;
  Locals locals_;
  std::size_t position_ = 0;
  boost::container::small_vector<Pending, 12> pending_;
  Kinds held_ = 0;         // May not pass something pending.
  RegisterSet mentioned_;  // Variables that something pending reads or assigns.
};

}  // namespace ravel::reorder
