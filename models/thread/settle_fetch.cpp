// The thread's side of iFlat (Simner et al., ESOP 2020, section 4): decoding an instruction that may have changed, and
// cache maintenance. The rest is in storage.
#include "models/thread/describe.hpp"

namespace ravel::flat {

void Settler::offer_to_caches(const Frame& frame, StorageRequest::Cache what, Footprint line) {
  found_.enabled.push_back(Transition::make(Transition::kUseCache, frame.position));
  found_.cache_requests.emplace_back(
      frame.position,
      StorageRequest{.kind = StorageRequest::Kind::kBarrier, .thread = context_.id, .footprint = line, .cache = what});
}

// "Decode instruction". Nothing after it is decoded before it, so the tree ends here until then.
void Settler::await_decode(Path& path, Frame& frame) {
  found_.fetched_to_end = false;
  watch_reservation(path);
  if (can_decode(frame.earlier, Decide())) {
    offer_to_caches(frame, StorageRequest::Cache::kDecode, cache_line_of(frame.code.source->address));
  }
}

// "Perform DC", "Begin IC" and "Complete IC". One that has to be done again is not undone, which can only take away
// outcomes that the trace without it has.
void Settler::run_cache_operation(Path& path, Frame& frame, const Operation& op) {
  using enum StorageRequest::Cache;
  const Datum address = op->input_count == 0 ? Datum::determined(0) : op.a();
  const bool cleans = op->op == Op::kCleanLine;
  const Footprint line = op->input_count == 0 ? Footprint{} : cache_line_of(address.value);
  const bool faults = address.is_known() && line.size != 0 && !is_in_memory(context_.program, line);
  if (faults && address.is_determined() && frame.earlier.instructions_finished) {
    found_.fault = Fault{frame.instance.instruction, line};
  }
  Access here;
  here.previous = path.last_access;
  const auto guard = [&](auto require) {
    return cleans ? can_perform_dc(line, frame.earlier, before(here), require) : can_begin_ic(frame.earlier, require);
  };
  const bool is_ready = allows(cleans ? "perform DC" : "begin IC", guard) && address.is_known() && !faults;
  Instance& instance = frame.instance;
  if (!is_ready) {
    instance.settled = false;
    instance.guess = Guess::kOpen;
  } else if (!instance.settled) {
    offer_to_caches(frame,
                    cleans                          ? kClean
                    : instance.guess == Guess::kYes ? kCompleteInvalidation
                                                    : kBeginInvalidation,
                    line);
  }
  (cleans ? path.earlier.dcs_performed : path.earlier.ics_completed) &= instance.settled;
  path.earlier.instructions_finished &= instance.settled;
}

}  // namespace ravel::flat
