#include "models/storage/event_order.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "models/storage/state_words.hpp"
#include "ravel/bytes.hpp"

namespace ravel::pop {
namespace {

using enum Event::Kind;

// A satisfied acquire stays in storage as a token, only to hold later events back. An acquiring write does the same.
bool holds_everything_back(const Event& event) { return event.is_acquire() && !event.is_open_read(); }

bool acquire_waits_for(const Event& read, const Event& release) {
  return (read.acquire == Strength::kSequentiallyConsistent && read.thread == release.thread) ||
         (has(read.heads, release.thread) && read.footprint().overlaps(release.footprint()));
}

// A write stays behind all of a read, which keeps a partly satisfied read single-copy atomic.
bool touches_same_bytes(const Event& newer, const Event& older) {
  return newer.is_write() ? newer.footprint().overlaps(older.footprint()) : open_bytes(newer, older) != 0;
}

Event::Kind kind_of(const StorageRequest& request) {
  if (request.kind == StorageRequest::Kind::kBarrier) return request.barrier.write_read ? kFullBarrier : kStoreBarrier;
  return request.kind == StorageRequest::Kind::kRead ? kRead : kWrite;
}

Notice answer(const Event& read) {
  return {Notice::Kind::kAnswer, read.name, std::uint32_t{1} << read.thread, {}, read.value, read.origins};
}

}  // namespace

ByteSet open_bytes(const Event& read, const Event& write) {
  return read.bytes & shared_bytes(read.footprint(), write.footprint());
}

bool may_pass(const Event& newer, const Event& older) {
  if (newer.kind == kFullBarrier || older.kind == kFullBarrier) return false;
  if (newer.is_release() || holds_everything_back(older)) return false;
  if (newer.kind == kStoreBarrier) return !older.is_write() || older.thread != newer.thread;
  if (older.kind == kStoreBarrier) return !newer.is_write();
  if (newer.kind == kRead && newer.is_acquire() && older.is_release() && acquire_waits_for(newer, older)) return false;
  return !touches_same_bytes(newer, older);
}

EventOrder::EventOrder(StateView words) : topology_(words[0] >> 16), everywhere_(static_cast<ThreadSet>(words[0])) {
  words = words.subspan(1);
  take_list(words, events_);
  take_list(words, histories_);
  take_list(words, memory_);
}

void EventOrder::save(StateBuffer& words) const {
  words.push_back(topology_ << 16 | everywhere_);
  append_list(words, events_);
  append_list(words, histories_);
  append_list(words, memory_);
}

Word EventOrder::accept(const StorageRequest& request) {
  if (size() == kMaxEvents)
    throw InputError({}, fmt::format("this model holds at most {} events in flight", kMaxEvents));
  const auto home = static_cast<ThreadSet>(bit(request.thread));
  Event event = {.address = request.footprint.address,
                 .value = request.value,
                 .origins = request.origins,
                 .at = home,
                 .name = request.tag,
                 .kind = kind_of(request),
                 .thread = static_cast<std::uint8_t>(request.thread),
                 .size = static_cast<std::uint8_t>(request.footprint.size),
                 .bytes = request.bytes,
                 .acquire = request.access.acquire,
                 .release = request.access.release,
                 .atomicity = request.access.atomicity};
  if (event.kind == kRead && event.is_acquire() && event.bytes != all_bytes(request.footprint)) event.heads = home;
  if (event.kind == kRead && event.bytes == 0) event.name = 0;
  if (event.is_write()) {
    Word& counts = history_of(event.address).write_counts;
    const Word count = (counts >> 4 * event.thread & 15) + 1;
    if (count > kMaxWritesToWord) {
      throw InputError({},
                       fmt::format("this model holds at most {} writes by one thread to one word", kMaxWritesToWord));
    }
    counts += bit(Word{4} * event.thread);
    event.name = static_cast<std::uint16_t>(Word{event.thread} << 4 | count);
    const auto is_source = [&](const Event& other) {
      return other.is_write() && other.footprint().overlaps(event.footprint()) && other.name == (event.origins & 0xff);
    };
    const auto source = std::ranges::find_if(events_, is_source);
    event.heads = source != events_.end() && !event.is_release() ? source->heads : home;
  }
  for (std::size_t older = 0; older < size(); ++older) {
    if ((events_[older].at & home) != 0 && !may_pass(event, events_[older]))
      event.before |= bit(older) | events_[older].before;
  }

  const auto key = [](const Event& other) { return std::tuple(other.thread, other.kind, other.address, other.name); };
  const auto place = events_.insert(std::ranges::upper_bound(events_, key(event), {}, key), event);
  const auto at = static_cast<std::size_t>(place - events_.begin());
  for (Event& other : events_) other.before = after_insertion(other.before, at);
  return event.is_write() ? kEachByte * event.name : 0;
}

EventSet EventOrder::met_on_arrival(std::size_t event, ThreadSet threads) const {
  const Event& arriving = events_[event];
  EventSet met = 0;
  for (std::size_t n = 0; n < size(); ++n) {
    const Event& other = events_[n];
    if ((other.at & threads & ~arriving.at) == 0 || has(other.at, arriving.thread)) continue;
    if (!has(arriving.before, n) && !has(other.before, event) && !may_pass(other, arriving)) met |= bit(n);
  }
  return met;
}

void EventOrder::propagate(std::size_t event, ThreadSet threads) {
  const EventSet met = met_on_arrival(event, threads);
  events_[event].at |= threads;
  for (std::size_t n = 0; n < size(); ++n) {
    if (((bit(n) | events_[n].before) & met) != 0) events_[n].before |= bit(event) | events_[event].before;
  }
}

bool EventOrder::can_satisfy(std::size_t read, std::size_t write) const {
  const Event& r = events_[read];
  const Event& w = events_[write];
  // These reach an acquire only through memory, which makes them multicopy atomic for it.
  if (r.is_acquire() && (w.is_release() || (w.atomicity != Atomicity::kPlain && w.thread == r.thread))) return false;
  if (!r.is_open_read() || !w.is_write() || open_bytes(r, w) == 0 || r.at != w.at || !has(r.before, write))
    return false;
  for (const std::size_t between : Members(r.before)) {
    if (has(events_[between].before, write)) return false;
  }
  return true;
}

std::optional<Notice> EventOrder::satisfy(std::size_t read, std::size_t write) {
  Event& r = events_[read];
  Event& w = events_[write];
  const ByteSet taken = open_bytes(r, w);
  r.value = blend(r.value, taken, renumber(w.value, w.address, r.address));
  r.origins = blend(r.origins, taken, kEachByte * w.name);
  r.bytes &= ~taken;
  if (r.is_acquire()) r.heads |= w.heads;
  const std::optional<Notice> result = r.bytes == 0 ? std::optional(answer(r)) : std::nullopt;
  if (result) r.value = r.origins = r.name = 0;
  if (result && !r.is_acquire()) {
    erase(read);
  } else {
    // It goes just ahead of the write.
    r.before &= ~bit(write);
    w.before |= bit(read);
  }
  rebuild();
  return result;
}

bool EventOrder::can_satisfy_from_memory(std::size_t read) const {
  return events_[read].is_open_read() && events_[read].at == everywhere_ && events_[read].before == 0;
}

Notice EventOrder::satisfy_from_memory(std::size_t read, const MemoryImages& images) {
  Event r = events_[read];
  r.value = blend(r.value, r.bytes, images.read(memory(), r.footprint()));
  r.origins = blend(r.origins, r.bytes, origins_in_memory(r.footprint()));
  erase(read);
  return answer(r);
}

bool EventOrder::settle(const MemoryImages& images) {
  const auto has_settled = [&](const Event& event) {
    return event.at == everywhere_ && event.before == 0 && !event.is_open_read();
  };
  for (auto event = events_.begin(); (event = std::ranges::find_if(events_, has_settled)) != events_.end();) {
    const auto position = static_cast<std::size_t>(event - events_.begin());
    if (event->is_write()) {
      if (!is_atomic_so_far(position)) return false;
      images.write(memory_, event->footprint(), event->value);
      stored_.push_back({event->footprint(), event->value});
      History& history = history_of(event->address);
      history.origins = overlay({history.address, 8}, history.origins, event->footprint(), kEachByte * event->name);
    }
    erase(position);
  }
  for (std::size_t n = 0; n < size(); ++n) {
    if (events_[n].is_write() && events_[n].bytes != 0 && !is_atomic_so_far(n)) return false;
  }
  return true;
}

// In each byte, the write that the pair's read came from must be the one just before its write.
bool EventOrder::is_atomic_so_far(std::size_t write) const {
  const Event& w = events_[write];
  const ByteSet not_in_memory = differing_bytes(w.origins, origins_in_memory(w.footprint()));
  for (const std::size_t byte : Members(w.bytes)) {
    const Footprint place = {w.address + byte, 1};
    const auto writes_here = [&](const Event& other) { return other.is_write() && other.footprint().overlaps(place); };
    const auto is_source = [&](const Event& other) {
      return writes_here(other) && other.name == (w.origins >> 8 * byte & 0xff);
    };
    const auto source = static_cast<std::size_t>(std::ranges::find_if(events_, is_source) - events_.begin());
    if (source == size() && has(not_in_memory, byte)) return false;
    for (const std::size_t other : Members(w.before)) {
      if (writes_here(events_[other]) && (source == size() || has(events_[other].before, source))) return false;
    }
  }
  return true;
}

EventOrder::History& EventOrder::history_of(Address address) {
  const auto place = std::ranges::lower_bound(histories_, word_address(address), {}, &History::address);
  if (place != histories_.end() && place->address == word_address(address)) return *place;
  return *histories_.insert(place, {word_address(address)});
}

Word EventOrder::origins_in_memory(Footprint footprint) const {
  const auto history = std::ranges::find(histories_, word_address(footprint.address), &History::address);
  return history == histories_.end() ? 0 : overlay(footprint, 0, {history->address, 8}, history->origins);
}

void EventOrder::erase(std::size_t event) {
  events_.erase(events_.begin() + static_cast<std::ptrdiff_t>(event));
  for (Event& other : events_) other.before = after_erasure(other.before, event);
}

// Drops the ordering that came only through a read that has gone or changed.
void EventOrder::rebuild() {
  for (Event& newer : events_) {
    for (const std::size_t older : Members(newer.before))
      newer.before &= may_pass(newer, events_[older]) ? ~bit(older) : ~Word{0};
  }
  for (std::size_t through = 0; through < size(); ++through) {
    for (Event& event : events_) event.before |= has(event.before, through) ? events_[through].before : 0;
  }
}

}  // namespace ravel::pop
