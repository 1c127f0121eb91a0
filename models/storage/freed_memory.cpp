#include "models/storage/freed_memory.hpp"

#include <algorithm>

#include "models/storage/memory_image.hpp"

namespace ravel {
namespace {

// Puts the freed words before the inner storage's state in each response, and perhaps adds a notice.
class PrefixingSink final : public ResponseSink {
 public:
  PrefixingSink(ResponseSink& outer, StateView freed, std::optional<Notice> notice = {})
      : outer_(outer), freed_(freed), notice_(notice) {
    listener = outer.listener;
  }

  void add(const StorageResponse& response) override {
    const StateView inner = response.state.value_or(StateView());
    StateBuffer words = {freed_.size()};
    words.insert(words.end(), freed_.begin(), freed_.end());
    words.insert(words.end(), inner.begin(), inner.end());
    boost::container::small_vector<Notice, 2> notices(response.notices.begin(), response.notices.end());
    if (notice_) notices.push_back(*notice_);
    outer_.add(
        {response.state ? std::optional(view(words)) : std::nullopt, response.reply, {notices.data(), notices.size()}});
  }

 private:
  ResponseSink& outer_;
  StateView freed_;
  std::optional<Notice> notice_;
};

}  // namespace

StorageView FreedMemory::describe(StateView state, const Names& names) const {
  return inner_->describe(inner_part(state), names);
}

void FreedMemory::start(ResponseSink& initial_states) const {
  PrefixingSink sink(initial_states, {});
  inner_->start(sink);
}

void FreedMemory::accept(StateView state, const StorageRequest& request, ResponseSink& responses) const {
  StateBuffer freed(freed_part(state).begin(), freed_part(state).end());
  const Address word = word_address(request.footprint.address);
  const auto next = std::ranges::lower_bound(freed, word);
  const bool is_freed =
      request.kind != StorageRequest::Kind::kBarrier && next != freed.end() && *next < request.footprint.end();
  std::optional<Notice> notice;
  if (is_freed && !request.access.frees)
    notice = {.kind = Notice::Kind::kFreed, .threads = bit(request.thread), .footprint = request.footprint};
  // A response may have room for only one notice, and what a write to freed memory does no longer matters.
  if (notice && request.kind == StorageRequest::Kind::kWrite) return responses.add({.notices = {&*notice, 1}});
  if (request.access.frees && !is_freed) freed.insert(next, word);
  PrefixingSink sink(responses, view(freed), notice);
  inner_->accept(inner_part(state), request, sink);
}

void FreedMemory::step(StateView state, bool threads_finished, ResponseSink& responses) const {
  PrefixingSink sink(responses, freed_part(state));
  inner_->step(inner_part(state), threads_finished, sink);
}

}  // namespace ravel
