// A process's instructions, decoded as threads reach them, with summaries at the heads of some functions.
#pragma once

#include <tbb/concurrent_unordered_map.h>

#include <set>

#include "elf/convention.hpp"
#include "elf/process/objects.hpp"
#include "elf/process/processor.hpp"

namespace ravel::elf {

class ProcessCode final : public SharedCode {
 public:
  ProcessCode(const Objects& objects, const Processor& processor, bool has_summaries);

  const Instruction* find(Address address) const override;
  bool is_summary(Address site) const;
  std::set<std::string> summaries_used() const;
  const Abi& abi() const { return abi_; }

 private:
  struct Site {
    Instruction instruction;
    std::vector<Instruction> annex;
    bool is_summary = false;
  };

  const Site* find_site(Address address) const;
  std::optional<Site> translate(Address address) const;
  void order_pairs(std::vector<Instruction>& code) const;
  bool summarise(const Object& object, Address address, Routine& routine) const;

  const Objects& objects_;
  const InstructionSet& isa_;
  const Abi abi_;
  const bool has_atomic_pairs_;
  const bool has_summaries_;
  mutable tbb::concurrent_unordered_map<Address, Site> sites_;
  mutable std::mutex mutex_;
  mutable std::set<std::string> used_;
};

}  // namespace ravel::elf
