// The parts of a process's address space that the engines know of, and the lives of the blocks in them.
//
// A block of the heap, or a thread's stack, lies in a slot that its address gives away. The slot's first word is its
// record, which says what may be accessed. Each thread has its own share of each zone, so its addresses do not depend
// on what the others do.
#pragma once

#include <bit>

#include "ravel/limits.hpp"
#include "ravel/types.hpp"

namespace ravel::process {

struct Zone {
  Address start = 0;
  unsigned share_bits = 0;

  constexpr Footprint all() const { return {start, Word{kMaxThreads} << share_bits}; }
  constexpr bool holds(Address address) const { return address - start < all().size; }
  constexpr Footprint share_of(ThreadId thread) const {
    return {start + (Word{thread} << share_bits), bit(share_bits)};
  }
  constexpr ThreadId owner_of(Address address) const { return static_cast<ThreadId>((address - start) >> share_bits); }
};

// Words by which the kernel hands over from one thread to another.
constexpr Zone kHandOvers = {0x8000'0000, 24};
// The kernel's notes, which no program can access.
constexpr Zone kLedger = {0x2'0000'0000, 16};
constexpr Address kClockNote = kLedger.all().end();  // Alone in its page.
constexpr Zone kHeaps = {bit(44), 38};
constexpr Zone kMappings = {bit(45), 39};
constexpr Zone kStacks = {bit(46), 39};
constexpr Footprint kMainStack = {bit(47) - bit(28), bit(28)};
constexpr Zone kFutexQueues = {bit(49), 42};  // A word for each four bytes of the rest.

constexpr Word kStackSlot = kMainStack.size;
constexpr Word kGapAfterMapping = 64 << 10;
constexpr Word kRedZone = 128;  // What x86 code may use below the stack pointer.

// Slots of one size share a class. The upper classes start as zeros, and the lower as junk.
constexpr unsigned kClassBits = 32;
constexpr unsigned kClasses = 32;
constexpr unsigned kLeastSlotBits = 8;

constexpr unsigned class_of(Address address) { return (address >> kClassBits) % kClasses; }
constexpr bool starts_as_junk(Address address) { return kHeaps.holds(address) && (address & bit(37)) == 0; }

// The address of the record that governs an address, or 0.
constexpr Address record_of(Address address) {
  if (kHeaps.holds(address)) return address & ~bits_below(kLeastSlotBits + class_of(address));
  return kStacks.holds(address) ? address & ~(kStackSlot - 1) : 0;
}

// The same for all addresses of one stack, and 0 if the address is in none that is known.
constexpr Address stack_of(Address address) {
  return kStacks.holds(address) || kMainStack.contains({address, 1}) ? address & ~(kStackSlot - 1) : 0;
}

// Whether a stack is one thread's alone. The second word of its slot says if it was mapped as such.
constexpr bool is_whole_stack(Address stack, Word second_word) {
  return stack == kMainStack.address || (stack != 0 && second_word != 0);
}

// The record of a block of the heap. That of a stack is the address below which it is dead.
struct BlockRecord {
  // Junk has neither of these in its low bits.
  enum State : std::uint8_t { kLive = 2, kFreed = 3 };
  // Blocks are aligned no better than they have to be.
  static constexpr Word kUsualOffset = 80;

  static constexpr BlockRecord of(State state, Word offset, Word size) {
    return {state | Word{offset == kUsualOffset ? 0 : unsigned(std::countr_zero(offset))} << 2 | size << 8};
  }

  constexpr bool is(State state) const { return word % 4 == state; }
  constexpr Footprint block(Address slot) const {
    const Word shift = word >> 2 & 63;
    return {slot + (shift == 0 ? kUsualOffset : bit(shift)), word >> 8};
  }

  Word word = 0;
};

enum class Life : std::uint8_t { kAlive, kFreed, kOutOfBounds, kThreadEnded, kReturned };

// `record` is the word at record_of(access.address).
constexpr Life life_of(Footprint access, Word record) {
  if (!kHeaps.holds(access.address)) return access.address < record ? Life::kThreadEnded : Life::kAlive;
  const BlockRecord slot = {record};
  const Footprint block = slot.block(record_of(access.address));
  if (slot.is(BlockRecord::kLive) && block.contains(access)) return Life::kAlive;
  return slot.is(BlockRecord::kFreed) && block.overlaps(access) ? Life::kFreed : Life::kOutOfBounds;
}

}  // namespace ravel::process
