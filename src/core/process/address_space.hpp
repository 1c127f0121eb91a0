// A process's memory: sparse pages, each shared with the copy that it came from until it is written.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "ravel/types.hpp"

namespace ravel::process {

constexpr Word kPageSize = 4096;
using Page = std::array<std::uint8_t, kPageSize>;

constexpr Address page_of(Address address) { return address & ~(kPageSize - 1); }

// Each allows all that those before it do.
enum class Protection : std::uint8_t { kNone, kRead, kWrite };

constexpr bool allows(Protection protection, bool writes) {
  return protection >= (writes ? Protection::kWrite : Protection::kRead);
}

struct Remapping {
  Footprint range;
  Protection protection = Protection::kNone;
};

// Reading and writing ignore protection, which is for the engines to enforce.
class AddressSpace {
 public:
  // What the page at an address holds before it is written. It must outlast every copy.
  using Backing = std::function<const std::uint8_t*(Address)>;

  explicit AddressSpace(Backing backing) : backing_(std::move(backing)) {}

  Protection protection(Address address) const;
  void protect(const Remapping& remapping);
  void discard(Footprint pages);  // They are as if never written.

  // Of the page that holds the address. The first is good until the second is called for that page.
  const std::uint8_t* page(Address address) const;
  std::uint8_t* own_page(Address address);

  Word read(Address address, unsigned size = 8) const;
  void write(Address address, Word value, unsigned size = 8);

  // Makes copies cheap. A page that was its own no longer is.
  void share();
  // Whether it holds what it did at the last share(), but for one page.
  bool is_unchanged_outside(Address ignored) const;
  std::size_t own_bytes() const { return own_.size() * kPageSize; }

 private:
  const std::uint8_t* shared_page(Address page) const;

  using SharedPages = absl::flat_hash_map<Address, std::shared_ptr<const Page>>;
  // Copies of it are deep.
  struct OwnPage {
    explicit OwnPage(const std::uint8_t* contents);
    OwnPage(const OwnPage& other) : OwnPage(other.bytes->data()) {}
    OwnPage(OwnPage&&) = default;
    OwnPage& operator=(OwnPage&&) = default;

    std::unique_ptr<Page> bytes;
  };

  Backing backing_;
  std::vector<std::pair<Address, Protection>> bounds_ = {{0, Protection::kNone}};  // Each holds up to the next.
  std::shared_ptr<const SharedPages> shared_ = std::make_shared<SharedPages>();
  absl::flat_hash_map<Address, OwnPage> own_;
};

}  // namespace ravel::process
