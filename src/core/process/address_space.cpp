#include "src/core/process/address_space.hpp"

#include <algorithm>
#include <cstring>

namespace ravel::process {

AddressSpace::OwnPage::OwnPage(const std::uint8_t* contents) : bytes(std::make_unique_for_overwrite<Page>()) {
  std::memcpy(bytes->data(), contents, kPageSize);
}

Protection AddressSpace::protection(Address address) const {
  return std::prev(std::ranges::upper_bound(bounds_, address, {}, [](const auto& bound) { return bound.first; }))
      ->second;
}

void AddressSpace::protect(const Remapping& remapping) {
  const Footprint range = remapping.range;
  if (range.size == 0) return;
  const Protection after = protection(range.end());
  const auto start = [](const auto& bound) { return bound.first; };
  const auto gap = bounds_.erase(std::ranges::lower_bound(bounds_, range.address, {}, start),
                                 std::ranges::upper_bound(bounds_, range.end(), {}, start));
  bounds_.insert(gap, {{range.address, remapping.protection}, {range.end(), after}});
}

void AddressSpace::discard(Footprint pages) {
  const auto is_inside = [&](const auto& entry) { return pages.contains({entry.first, 1}); };
  absl::erase_if(own_, is_inside);
  if (std::ranges::none_of(*shared_, is_inside)) return;
  auto kept = std::make_shared<SharedPages>(*shared_);
  absl::erase_if(*kept, is_inside);
  shared_ = std::move(kept);
}

const std::uint8_t* AddressSpace::shared_page(Address page) const {
  const auto found = shared_->find(page);
  return found != shared_->end() ? found->second->data() : backing_(page);
}

const std::uint8_t* AddressSpace::page(Address address) const {
  const auto found = own_.find(page_of(address));
  return found != own_.end() ? found->second.bytes->data() : shared_page(page_of(address));
}

std::uint8_t* AddressSpace::own_page(Address address) {
  auto found = own_.find(page_of(address));
  if (found == own_.end()) found = own_.try_emplace(page_of(address), shared_page(page_of(address))).first;
  return found->second.bytes->data();
}

Word AddressSpace::read(Address address, unsigned size) const {
  const auto here = static_cast<unsigned>(std::min<Word>(size, kPageSize - address % kPageSize));
  Word value = 0;
  std::memcpy(&value, page(address) + address % kPageSize, here);
  return here == size ? value : value | read(address + here, size - here) << 8 * here;
}

void AddressSpace::write(Address address, Word value, unsigned size) {
  const auto here = static_cast<unsigned>(std::min<Word>(size, kPageSize - address % kPageSize));
  std::memcpy(own_page(address) + address % kPageSize, &value, here);
  if (here < size) write(address + here, value >> 8 * here, size - here);
}

void AddressSpace::share() {
  if (own_.empty()) return;
  auto all = std::make_shared<SharedPages>(*shared_);
  for (auto& [address, own] : own_) (*all)[address] = std::move(own.bytes);
  own_.clear();
  shared_ = std::move(all);
}

bool AddressSpace::is_unchanged_outside(Address ignored) const {
  return std::ranges::all_of(own_, [&](const auto& entry) {
    return entry.first == page_of(ignored) ||
           std::memcmp(entry.second.bytes->data(), shared_page(entry.first), kPageSize) == 0;
  });
}

}  // namespace ravel::process
