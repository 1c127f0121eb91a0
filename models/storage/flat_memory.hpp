// Flat storage: one memory that holds the most recent write to each byte, so every thread sees a write at once.
//
// The state lists the aligned words that differ from the initial memory, as (address, value) in address order.
//
// Model: Pulte et al., "Simplifying ARM Concurrency", POPL 2018, section 6.
#pragma once

#include <span>

#include "ravel/program.hpp"
#include "ravel/subsystems.hpp"

namespace ravel {

class FlatMemory final : public StorageSubsystem {
 public:
  explicit FlatMemory(const Program& program) : regions_(program.memory) {}

  StateBuffer initial_state() const override { return {}; }
  std::optional<StorageResponse> accept(StateView state, const StorageRequest& request) const override;
  unsigned count_transitions(StateView /*state*/) const override { return 0; }
  StorageResponse take(StateView /*state*/, unsigned /*transition*/) const override { return {}; }
  Word final_value(StateView state, Footprint footprint) const override;
  bool sees(BarrierKind /*barrier*/) const override { return false; }
  bool only_conflicts_interact() const override { return true; }

 private:
  Word initial_word(Address aligned) const;
  Word word(StateView state, Address aligned) const;
  std::optional<StateBuffer> write(StateView state, Footprint footprint, Word value) const;

  std::span<const Region> regions_;
};

}  // namespace ravel
