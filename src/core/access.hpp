// The one classifier of loads and stores: whether an access is single-copy atomic, splits into bytes, or faults.
#pragma once

#include "ravel/faults.hpp"
#include "ravel/thread_subsystem.hpp"

namespace ravel {

enum class AccessClass : std::uint8_t {
  kWhole,
  kBytewise,  // Each byte is an access of its own.
  kFaults,
};

// Whether micro-op n is the first half of an indivisible pair.
inline bool opens_pair(const MicroOps& ops, std::size_t n) {
  if (!ops[n].access.indivisible) return false;
  bool is_first = true;
  for (std::size_t earlier = 0; earlier < n; ++earlier) is_first ^= ops[earlier].access.indivisible;
  return is_first;
}

// By its alignment alone. A pair is aligned as one access, and only x86 has misaligned atomics.
inline AccessClass classify_alignment(const Program& program, const MicroOps& ops, std::size_t n, Address address) {
  const AccessKind kind = ops[n].access;
  const Word size = ops[n].size;
  const bool is_half = kind.indivisible && program.architecture != Architecture::kWsl;  // There, any accesses may be.
  if (is_half && (address & (2 * size - 1)) != (opens_pair(ops, n) ? 0 : size)) return AccessClass::kFaults;
  if ((address & (size - 1)) == 0) return AccessClass::kWhole;
  if (kind.atomicity == Atomicity::kPlain && kind.acquire == Strength::kNone && kind.release == Strength::kNone)
    return AccessClass::kBytewise;
  return program.architecture == Architecture::kX86 ? AccessClass::kWhole : AccessClass::kFaults;
}

// Of the load or store ops[n]. Only a model of instruction fetch has `code_is_memory`.
inline AccessClass classify(const Program& program, const MicroOps& ops, std::size_t n, Address address,
                            bool code_is_memory = false) {
  const Footprint footprint = {address, ops[n].size};
  const auto admits = [&](Footprint bytes) {
    const Region* const region = find_region(program, bytes);
    return region != nullptr && (region->is_writable || ops[n].op != Op::kStore);
  };
  // Regions are made of whole words, so a misaligned access lies in two at most.
  const bool is_mapped = admits(footprint) || (admits({address, 1}) && admits({footprint.end() - 1, 1}));
  const bool is_barred = program.decoder != nullptr && !code_is_memory && is_code(program, footprint);
  return is_mapped && !is_barred ? classify_alignment(program, ops, n, address) : AccessClass::kFaults;
}

// The instruction at an address, whoever's code it is. Null if there is none.
const Instruction* find_instruction(const Program& program, Address address);

// What it means that a thread has stopped at a trap, at a bad `access`, or else at a branch to where there is no code.
std::pair<FaultKind, std::string> diagnose(const Program& program, ThreadId thread, const Instruction& instruction,
                                           std::optional<Footprint> access);

}  // namespace ravel
