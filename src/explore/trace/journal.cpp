#include "src/explore/trace/journal.hpp"

#include <algorithm>

#include "ravel/faults.hpp"
#include "ravel/limits.hpp"

namespace ravel::trace {
namespace {

bool is_write(const Deed& deed) { return deed.request.kind == StorageRequest::Kind::kWrite; }

std::uint8_t byte_at(Word value, Footprint footprint, Address address) {
  return static_cast<std::uint8_t>(value >> 8 * (address - footprint.address));
}

}  // namespace

Journal::Extent Journal::extent() const {
  Extent extent = {deeds_.size(), coherence_.size(), restarts_.size()};
  for (const auto& instances : retired_) extent.retired.push_back(instances.size());
  return extent;
}

void Journal::shrink_to(const Extent& extent) {
  for (; deeds_.size() > extent.deeds; deeds_.pop_back()) {
    if (!is_write(deeds_.back())) continue;
    const Footprint footprint = deeds_.back().request.footprint;
    for (Address byte = footprint.address; byte < footprint.end(); ++byte) writes_to_[byte].pop_back();
  }
  coherence_.resize(extent.coherence);
  restarts_.resize(extent.restarts);
  for (std::size_t thread = 0; thread < retired_.size(); ++thread) retired_[thread].resize(extent.retired[thread]);
}

void Journal::identify(ThreadId thread, std::span<InstanceView> instances) {
  const std::size_t first_id = std::max<std::size_t>(16, retired_.size());  // The ids below it stand for threads.
  const std::size_t tip = retired_[thread].empty() ? thread : retired_[thread].back().id;
  for (InstanceView& instance : instances) {
    const std::size_t parent = instance.parent ? instances[*instance.parent].id : tip;
    instance.id = ids_.try_emplace({parent, instance.address}, first_id + ids_.size()).first->second;
  }
}

void Journal::retire(ThreadId thread, InstanceView instance) {
  instance.parent.reset();
  identify(thread, {&instance, 1});
  retired_[thread].push_back(std::move(instance));
}

std::uint8_t Journal::initial_byte(Address address) const {
  const Region* const region = find_region(program_, {address, 1});
  return region != nullptr ? region->initial_byte(address) : 0;
}

Word Journal::mark_for(Footprint write) const {
  Word mark = 0;
  for (Address byte = write.end(); byte-- > write.address;) {
    const auto earlier = writes_to_.find(byte);
    const std::size_t count = earlier == writes_to_.end() ? 0 : earlier->second.size();
    mark = mark << 8 | ((initial_byte(byte) + 1 + count % 255) & 0xff);
  }
  return mark;
}

void Journal::add(Deed deed) {
  deed.sent = deeds_.size();
  deed.sources.fill(Deed::kInitial);
  if (is_write(deed)) {
    const Footprint footprint = deed.request.footprint;
    for (Address byte = footprint.address; byte < footprint.end(); ++byte) writes_to_[byte].push_back(deeds_.size());
    coherence_.push_back(deeds_.size());
  }
  deeds_.push_back(deed);
}

void Journal::answer(std::size_t read, Word value, std::optional<Word> mark) {
  Deed deed = deeds_[read];
  const Footprint footprint = deed.request.footprint;
  for (Address byte = footprint.address; byte < footprint.end(); ++byte) {
    for (const std::size_t write : writes_to_[byte]) {
      const Deed& other = deeds_[write];
      if (byte_at(mark ? other.mark : other.request.value, other.request.footprint, byte) ==
          byte_at(mark.value_or(value), footprint, byte)) {
        deed.sources[byte - footprint.address] = write;
      }
    }
  }
  deeds_.push_back(deed);
}

const Deed* Journal::read_answered_by(const Notice& answer) const {
  const auto read = std::find_if(deeds_.rbegin(), deeds_.rend(), [&](const Deed& deed) {
    return deed.request.tag == answer.tag && bit(deed.request.thread) == answer.threads;
  });
  return read == deeds_.rend() ? nullptr : &*read;
}

void Journal::order_last(Footprint footprint, Word value, bool is_mark) {
  const std::vector<std::size_t>& writes = writes_to_[footprint.address];
  const auto found = std::find_if(writes.rbegin(), writes.rend(), [&](std::size_t write) {
    const Deed& deed = deeds_[write];
    return deed.request.footprint == footprint && (is_mark ? deed.mark : deed.request.value) == value;
  });
  if (found != writes.rend()) coherence_.push_back(*found);
}

}  // namespace ravel::trace
