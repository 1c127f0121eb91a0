// The allocator, which is replaced so that each block's life is known. It orders nothing, unless it reuses a block.
#include <algorithm>

#include "elf/process/request.hpp"

namespace ravel::elf {
namespace {

using process::BlockRecord;
using process::kHeaps;

constexpr Word kMostCleared = 4096;  // A larger block of zeros starts as such.
constexpr Word kLargestBlock = bit(29);
constexpr Word kMargin = 96;  // After a block, for an overrun to land in.
constexpr Word kExactLists = 64;

struct Shape {
  Shape(Word size, Word alignment)
      : offset(alignment <= 16 ? BlockRecord::kUsualOffset : std::max<Word>(alignment, 128)) {
    const Word rounded = (size + 15) / 16 * 16;
    slot_bits = static_cast<unsigned>(std::bit_width(offset + rounded + std::max(kMargin, rounded) - 1));
    slot_bits = std::max(slot_bits, process::kLeastSlotBits);
    list = rounded / 16 < kExactLists ? rounded / 16 : kExactLists + slot_bits;
  }

  Word offset;
  unsigned slot_bits = 0;
  Word list = 0;  // Of the freed blocks that it can take the place of.
};

// The thread's own latest first, as in glibc. A freed slot's second word links it to the next.
Address take_freed_slot(Request& request, const Shape& shape) {
  if ((request.recall(Note::kSizesFreed, shape.list / 64) & bit(shape.list % 64)) == 0) return 0;
  request.meet(Met::kReasonForOtherHeap);
  if (request.kernel.heap == Kernel::Heap::kFresh) return 0;
  const ThreadMask threads = request.recall(Note::kThreadsSeen);
  for (ThreadId n = 0; n < kMaxThreads; ++n) {
    const ThreadId thread = (request.guest.thread() + n) % kMaxThreads;
    const Address list = note_of(thread, Note::kFreeLists, shape.list);
    if (const Address slot = (threads & bit(thread)) != 0 ? request.guest.recall(list) : 0) {
      request.guest.note(list, request.guest.recall(slot + 8));
      return slot;
    }
  }
  return 0;
}

Address allocate(Request& request, Word size, Word alignment = 16, bool clears = false) {
  const Shape shape(size, alignment);
  const bool starts_clear = clears && size > kMostCleared;
  Address slot = alignment <= 16 && !starts_clear ? take_freed_slot(request, shape) : 0;
  if (slot == 0) {
    const Word kind = shape.slot_bits - process::kLeastSlotBits + (starts_clear ? process::kClasses : 0);
    const Word used = request.recall(Note::kSlotsUsed, kind);
    if (used == bit(process::kClassBits - shape.slot_bits))
      return request.refuse("the thread has allocated too much; blocks of one size may take up 1 GiB over a run");
    request.note(Note::kSlotsUsed, used + 1, kind);
    slot = kHeaps.share_of(request.guest.thread()).address + (kind << process::kClassBits) + (used << shape.slot_bits);
  }
  request.guest.note(slot, BlockRecord::of(BlockRecord::kLive, shape.offset, size).word);
  request.guest.begin_life({slot + shape.offset, size});
  if (clears && !starts_clear) request.clear({slot + shape.offset, size});
  return slot + shape.offset;
}

// Fails unless the pointer is to the start of a block that is alive.
Footprint block_at(Request& request, Address pointer) {
  const Address slot = kHeaps.holds(pointer) ? process::record_of(pointer) : 0;
  const BlockRecord record = {slot != 0 ? request.guest.recall(slot) : 0};
  const Footprint block = record.block(slot);
  if (block.address == pointer && record.is(BlockRecord::kLive)) return block;
  request.fail(block.address == pointer && record.is(BlockRecord::kFreed)
                   ? "the program frees a block that has been freed"
                   : "the program frees a pointer that is not to a block");
  return {};
}

void release(Request& request, Footprint block) {
  if (request.guest.has_stopped()) return;
  const Address slot = process::record_of(block.address);
  const Word offset = block.address - slot;
  request.guest.note(slot, BlockRecord::of(BlockRecord::kFreed, offset, block.size).word);
  request.guest.end_life(block, process::Life::kFreed);
  if (offset != BlockRecord::kUsualOffset) return;
  const Word list = Shape(block.size, 16).list;
  request.note(Note::kSizesFreed, request.recall(Note::kSizesFreed, list / 64) | bit(list % 64), list / 64);
  if (request.kernel.heap == Kernel::Heap::kFresh) return;
  request.guest.note(slot + 8, request.recall(Note::kFreeLists, list));
  request.note(Note::kFreeLists, slot, list);
}

Address reallocate(Request& request, Address pointer, Word size) {
  const Footprint old = block_at(request, pointer);
  if (size > kLargestBlock) return size >= bit(47) ? 0 : request.refuse("realloc cannot make a block of over 512 MiB");
  const Address moved = size != 0 ? allocate(request, size) : 0;
  request.for_each_piece({pointer, std::min(size, old.size)}, [&](Word offset, unsigned bytes) {
    request.guest.copy(moved + offset, pointer + offset, bytes);
  });
  release(request, old);
  return moved;
}

bool is_ordinary(Word size, Word alignment) {
  return size <= kLargestBlock && alignment <= kLargestBlock && std::has_single_bit(alignment);
}

}  // namespace

// The real allocator gets what is invalid, and what is so large that it would map it or fail.
bool serve_allocator(Request& request, Service service) {
  const Word first = request.get(kArg0);
  const bool has_second = service >= Service::kCalloc && service <= Service::kPosixMemalign;
  const Word second = has_second ? request.get(kArg1) : 0;
  const auto give = [&](Word result) { return request.set(kResult, result), true; };
  const auto give_block = [&](Word size, Word alignment, bool clears = false) {
    return is_ordinary(size, alignment) && give(allocate(request, size, alignment, clears));
  };
  const bool is_real_block = process::kMappings.holds(first) || kBreakArea.contains({first, 1});
  switch (service) {
    case Service::kMalloc: return give_block(first, 16);
    case Service::kValloc: return give_block(first, process::kPageSize);
    case Service::kMemalign: return give_block(second, first);
    case Service::kCalloc: return std::max(first, second) <= kLargestBlock && give_block(first * second, 16, true);
    case Service::kRealloc:
      return first == 0 ? give_block(second, 16) : !is_real_block && give(reallocate(request, first, second));
    case Service::kUsableSize: return !is_real_block && give(first != 0 ? block_at(request, first).size : 0);
    case Service::kFree:
      if (first != 0 && !is_real_block) release(request, block_at(request, first));
      return !is_real_block;
    default: {
      const Word size = request.get(kArg2);
      if (second < 8 || !is_ordinary(size, second)) return false;
      request.store(first, allocate(request, size, second));
      return give(0);
    }
  }
}

}  // namespace ravel::elf
