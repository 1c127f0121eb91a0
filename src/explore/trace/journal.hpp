// What a trace has done that its states have forgotten: finished instances, and which write each read took.
//
// Storage gives writes no identities, but it moves values without looking at them. So a second copy of its state is
// sent the same requests, with marks for values: what a read returns there says which write it came from.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_map.h>

#include <array>

#include "ravel/execution.hpp"
#include "ravel/storage.hpp"
#include "ravel/views.hpp"

namespace ravel::trace {

// A read, a write or a barrier has taken effect. A later deed of the same access replaces it.
struct Deed {
  static constexpr std::size_t kInitial = ~std::size_t{0};

  StorageRequest request;
  std::size_t instance = 0;  // InstanceView::id.
  std::uint8_t op = 0;
  std::size_t sent = 0;  // The position of the deed that first sent it to storage, or that did without.
  Word mark = 0;
  std::array<std::size_t, 8> sources{};  // For each byte that storage gave a read, the write's deed.
};

class Journal {
 public:
  // How much there is, to go back to.
  struct Extent {
    std::size_t deeds = 0;
    std::size_t coherence = 0;
    std::size_t restarts = 0;
    std::vector<std::size_t> retired;
  };

  explicit Journal(const Program& program) : program_(program), retired_(program.threads.size()) {}

  Extent extent() const;
  void shrink_to(const Extent& extent);

  // Gives the instances their ids. The first of them, and any other without a parent, follow those retired.
  void identify(ThreadId thread, std::span<InstanceView> instances);
  void retire(ThreadId thread, InstanceView instance);
  void note_restart(std::size_t instance) { restarts_.push_back(instance); }

  // A value for the write that differs in every byte from the initial memory and from recent writes there.
  Word mark_for(Footprint write) const;
  void add(Deed deed);
  // These go by marks if there are any, and else by values.
  void answer(std::size_t read, Word value, std::optional<Word> mark);
  void order_last(Footprint footprint, Word value, bool is_mark);

  const Deed* read_answered_by(const Notice& answer) const;  // Null if there is none.

  const Program& program() const { return program_; }
  std::uint8_t initial_byte(Address address) const;
  const std::vector<Deed>& deeds() const { return deeds_; }
  const std::vector<std::size_t>& coherence() const { return coherence_; }  // A write is where it is last listed.
  const std::vector<std::size_t>& restarts() const { return restarts_; }
  const std::vector<InstanceView>& retired(ThreadId thread) const { return retired_[thread]; }

 private:
  const Program& program_;
  std::vector<Deed> deeds_;
  std::vector<std::size_t> coherence_;
  std::vector<std::size_t> restarts_;
  std::vector<std::vector<InstanceView>> retired_;
  absl::node_hash_map<Address, std::vector<std::size_t>> writes_to_;  // For each byte.
  absl::flat_hash_map<std::pair<std::size_t, Address>, std::size_t>
      ids_;  // By parent and address. Going back keeps them.
};

// execution.cpp. `in_flight` has each thread's identified instances.
Execution execution_of(const Journal& journal, std::span<const ThreadView> in_flight);

}  // namespace ravel::trace
