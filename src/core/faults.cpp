#include "ravel/faults.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "ravel/stack_overflow.hpp"
#include "src/core/access.hpp"

namespace ravel {

const Region* find_region(const Program& program, Footprint footprint) {
  const auto after = std::ranges::upper_bound(program.memory, footprint.address, {}, &Region::address);
  return after != program.memory.begin() && std::prev(after)->footprint().contains(footprint) ? &*std::prev(after)
                                                                                              : nullptr;
}

bool is_in_memory(const Program& program, Footprint footprint) { return find_region(program, footprint) != nullptr; }

bool is_code(const Program& program, Footprint footprint) {
  return std::ranges::any_of(program.threads, [&](const Thread& thread) { return thread.text.overlaps(footprint); });
}

Word initial_value(const Program& program, Footprint footprint) {
  Word value = 0;
  const Region* region = nullptr;
  for (Address address = footprint.end(); address-- > footprint.address;) {
    if (region == nullptr || address < region->address) region = find_region(program, {address, 1});
    value = value << 8 | region->initial_byte(address);
  }
  return value;
}

std::string describe_bad_access(const Program& program, ThreadId thread, Footprint access) {
  const char* cause = "which is in no variable; give the base register a variable's address in the initial state";
  const bool is_aligned = access.address % access.size == 0;
  if (program.shared_code) {
    const Region* const region = find_region(program, access);
    cause = region == nullptr      ? "which is outside the program's memory"
            : !region->is_writable ? (is_aligned ? "which is read-only" : "which is misaligned or read-only")
            : is_aligned           ? "which has been freed, or is just past the end of its block"
                                   : "which is misaligned, or has been freed";
  } else if (is_code(program, access) && (is_aligned || program.decoder == nullptr)) {
    cause = "which holds code; reading or changing code is not supported by this model, but by iflat for AArch64";
  } else if (is_in_memory(program, access)) {
    cause = "which is misaligned; acquires, releases, exclusives and atomics must be aligned to their size";
  }
  return fmt::format("thread {} can access {} byte{} at {:#x}, {}", thread, access.size, access.size == 1 ? "" : "s",
                     access.address, cause);
}

std::string describe_hang(ThreadId thread) {
  return fmt::format("thread {} can spin for ever, once every other thread is done or stuck", thread);
}

std::string describe_bad_branch(ThreadId thread) {
  return fmt::format("thread {} can go on to an address that holds no instruction", thread);
}

const Instruction* find_instruction(const Program& program, Address address) {
  for (const Thread& owner : program.threads) {
    if (!owner.text.contains({address, 1})) continue;
    const auto found = std::ranges::lower_bound(owner.code, address, {}, &Instruction::address);
    if (found != owner.code.end() && found->address == address) return &*found;
  }
  return program.shared_code ? program.shared_code->find(address) : nullptr;
}

// A litmus test that goes astray is a mistake in the input, but a compiled program that does so has a bug.
std::pair<FaultKind, std::string> diagnose(const Program& program, ThreadId thread, const Instruction& instruction,
                                           std::optional<Footprint> access) {
  const Trap* const trap = trap_at(program, instruction, access);
  if (trap == nullptr) {
    return {program.shared_code ? FaultKind::kBadAddress : FaultKind::kBadInput,
            access ? describe_bad_access(program, thread, *access) : describe_bad_branch(thread)};
  }
  if (trap->kind == Trap::Kind::kFailure) return {FaultKind::kFailure, trap->cause};
  if (trap->kind == Trap::Kind::kUnpredictable) return {FaultKind::kUnpredictable, trap->cause};
  return {trap->kind == Trap::Kind::kOutOfThreads ? FaultKind::kOutOfThreads : FaultKind::kBadInput, trap->cause};
}

}  // namespace ravel
