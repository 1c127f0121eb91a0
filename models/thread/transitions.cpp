#include "transitions.hpp"

namespace ravel::flat {
namespace {

bool is_satisfied_read(const Request& request) { return !request.is_write && request.done; }

void satisfy(ThreadState& state, std::size_t position, Word from_memory, bool held) {
  Request& read = state.requests[position];
  read.done = true;
  read.held = held;
  read.value = from_memory;
  // A later read that got there first must not have seen an older write.
  for (Request& later : state.po_later(position)) {
    if (is_satisfied_read(later)) later.incoherent |= later.stale & shared_bytes(later.footprint(), read.footprint());
  }
}

// D1: later reads of these bytes were owed this write, so they keep it and none restarts.
void propagate(ThreadState& state, std::size_t position) {
  Request& write = state.requests[position];
  write.done = true;
  for (Request& later : state.po_later(position)) {
    const ByteSet bytes = shared_bytes(later.footprint(), write.footprint());
    if (!is_satisfied_read(later) || bytes == 0) continue;
    const Word bits = bits_of(bytes);
    later.value = (later.value & ~bits) | (renumber(write.value, write.address, later.address, 8) & bits);
    later.sources_moved = true;
  }
}

void fetch(ThreadState& state, std::size_t parent, CodeIndex successor) {
  std::size_t position = parent + 1;
  for (std::size_t sibling = 0; sibling < state.instances[parent].children; ++sibling) {
    if (state.instances[position].instruction < successor) position = state.subtree_end(position);
  }
  ++state.instances[parent].children;
  state.instances.insert(state.instances.begin() + static_cast<std::ptrdiff_t>(position), {.instruction = successor});
}

}  // namespace

void apply(ThreadState& state, const Code& code, Transition transition, Word reply) {
  const std::size_t subject = transition.subject;
  switch (static_cast<Transition::Kind>(transition.kind)) {
    case Transition::kSatisfyFromMemory: satisfy(state, subject, reply, transition.alternative != 0); break;
    case Transition::kSatisfyByForwarding: satisfy(state, subject, 0, transition.alternative != 0); break;
    case Transition::kCompleteLoad: state.requests[subject].held = false; break;
    case Transition::kFinishLoad:
    case Transition::kCommitStore: state.requests[subject].final = true; break;
    case Transition::kPropagate: propagate(state, subject); break;
    case Transition::kCommitBarrier:
    case Transition::kFinishBranch: state.instances[subject].settled = true; break;
    case Transition::kGuess: state.instances[subject].guess = static_cast<Guess>(transition.alternative); break;
    case Transition::kChooseInput: state.instances[subject].either = static_cast<Guess>(transition.alternative); break;
    case Transition::kFetch:
      fetch(state, subject, code[state.instances[subject].instruction].successors[transition.alternative]);
      break;
  }
}

void mark_stale(ThreadState& state, Footprint overwritten) {
  for (Request& read : state.requests) {
    if (is_satisfied_read(read)) read.stale |= shared_bytes(read.footprint(), overwritten);
  }
}

}  // namespace ravel::flat
