#include "models/thread/transitions.hpp"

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

void issue(Request& read, bool wants_answer, bool held) {
  read.issued = true;
  read.done = !wants_answer;
  read.held = held;
}

// D1: later reads of these bytes were owed this write, so they keep it and none restarts.
void propagate(ThreadState& state, std::size_t position, Word origins) {
  Request& write = state.requests[position];
  write.done = true;
  for (Request& later : state.po_later(position)) {
    // It has subsumed this write, and hides it from all that follow.
    if (later.is_write && later.done && later.footprint().contains(write.footprint())) break;
    if (later.is_write || !(later.done || later.issued) || !later.footprint().overlaps(write.footprint())) continue;
    later.value = overlay(later.footprint(), later.value, write.footprint(), write.value);
    later.origins = overlay(later.footprint(), later.origins, write.footprint(), origins);
    if (!later.done) later.filled |= shared_bytes(later.footprint(), write.footprint());
    later.sources_moved = true;
  }
  // No branch is unfinished before a write that propagates, so the requests before it are its po-previous ones.
  for (Request& earlier : std::span(state.requests.data(), position)) {
    if (earlier.is_write && !earlier.done && earlier.footprint().overlaps(write.footprint())) earlier.subsumed = true;
  }
}

void answer(Request& read, const Notice& notice) {
  read.value = blend(notice.value, read.filled, read.value);
  read.origins = blend(notice.origins, read.filled, read.origins);
  read.done = true;
  read.filled = 0;
  read.tag = 0;
}

void fetch(ThreadState& state, std::size_t parent, CodeIndex successor) {
  std::size_t position = parent + 1;
  for (std::size_t sibling = 0; sibling < state.instances[parent].children; ++sibling) {
    if (state.instances[position].instruction < successor) position = state.subtree_end(position);
  }
  ++state.instances[parent].children;
  state.instances.insert(state.instances.begin() + static_cast<std::ptrdiff_t>(position), {.instruction = successor});
}

void use_cache(ThreadState& state, const Code& code, std::size_t position, Word reply) {
  Instance& instance = state.instances[position];
  const StaticInstruction& instruction = code[instance.instruction];
  if (instruction.variants != nullptr)
    return fetch(state, position, instruction.successors[instruction.variants->find(reply)]);
  instance.guess = Guess::kYes;
  instance.settled = reply != 0;
}

}  // namespace

void apply(ThreadState& state, const Code& code, Transition transition, Word reply) {
  const std::size_t subject = transition.subject;
  switch (static_cast<Transition::Kind>(transition.kind)) {
    case Transition::kSatisfyFromMemory: satisfy(state, subject, reply, transition.alternative != 0); break;
    case Transition::kSatisfyByForwarding: satisfy(state, subject, 0, transition.alternative != 0); break;
    case Transition::kIssue:
    case Transition::kIssueToken:
      issue(state.requests[subject], transition.kind == Transition::kIssue, transition.alternative != 0);
      break;
    case Transition::kCompleteLoad: state.requests[subject].held = false; break;
    case Transition::kFinishLoad:
    case Transition::kCommitStore: state.requests[subject].final = true; break;
    case Transition::kPropagate: propagate(state, subject, reply); break;
    case Transition::kCommitBarrier:
    case Transition::kFinishBranch: state.instances[subject].settled = true; break;
    case Transition::kGuess: state.instances[subject].guess = static_cast<Guess>(transition.alternative); break;
    case Transition::kChooseInput: state.instances[subject].either = static_cast<Guess>(transition.alternative); break;
    case Transition::kUseCache: use_cache(state, code, subject, reply); break;
    case Transition::kRepeat: break;
    case Transition::kFetch:
      fetch(state, subject, code[state.instances[subject].instruction].successors[transition.alternative]);
      break;
  }
}

void apply(ThreadState& state, const Notice& notice) {
  for (Request& read : state.requests) {
    if (notice.kind == Notice::Kind::kAnswer) {
      if (read.is_in_storage() && read.tag == notice.tag) answer(read, notice);
    } else if (notice.kind == Notice::Kind::kFreed) {
      read.meets_freed |= !read.done && read.footprint().overlaps(notice.footprint);
    } else if (is_satisfied_read(read)) {
      read.stale |= shared_bytes(read.footprint(), notice.footprint);
    }
  }
}

}  // namespace ravel::flat
