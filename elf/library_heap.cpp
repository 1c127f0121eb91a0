// The allocator. It orders nothing.
//
// Each thread allocates from a heap of its own, which is full of junk, and no address is given out twice. A block has
// its size before it, and two freed words after it that catch an overrun. To free it is to write each of its words with
// a store that frees, so a use after free is any access that can follow one of those in the model.
#include <fmt/core.h>

#include "elf/layout.hpp"
#include "elf/library.hpp"

namespace ravel::elf {
namespace {

constexpr Word kBlockAlignment = 16;
constexpr Word kSeal = 0xb10c'5ea1;  // The top half of a block's size word.
constexpr Word kJunkWord = Word{kJunk} * 0x0101'0101'0101'0101;
constexpr Word kImpossibleSize = bit(47);
constexpr Word kNoMemory = 12;

Term whole_words(const Term& size) { return (size + 7) & ~Word{7}; }

// Leaves the block's address in kTemp0.
void allocate(Routine& r, const Process& process, const Term& size, const Term& alignment = kBlockAlignment) {
  const Term mask = (alignment - 1) | (kBlockAlignment - 1);
  if (process.is_first_release) {
    r.set(kTemp0, (kHeap + (process.records_sizes ? 8 : 0) + mask) & (mask ^ ~Word{0}));
    r.set(kHeap, kTemp0 + if_else(size, size, 1));
  } else {
    r.set(kTemp0, (kHeap + 8 + mask) & (mask ^ ~Word{0}));
    r.set(kHeap, kTemp0 + whole_words(size) + 16);
  }
  r.trap_if(below(process.heap_size, size) | below(own_area() + (kHeapStart + process.heap_size), kHeap),
            Trap::Kind::kUnsupported,
            fmt::format("a thread allocates more than its heap of {} bytes; --heap goes up to {}", process.heap_size,
                        kMaxStackOrHeap));
  if (process.is_first_release) return process.records_sizes ? r.store(kTemp0 - 8, size) : void();
  r.store(kTemp0 - 8, size | kSeal << 32);
  for (const Word back : {16, 8}) r.store(kHeap - back, kJunkWord, 8, Order::kFrees);
}

void return_null_if(Routine& r, const Process& process, const Term& condition) {
  if (process.is_first_release) return;
  const Label possible = r.label();
  r.go_to_if(equal(condition, 0), possible);
  r.store(own_area() + kErrnoWord, kNoMemory, 4);
  r.leave_with(0);
  r.place(possible);
}

template <bool may_fail>
void allocate_plain(Routine& r, const Process& process) {
  if (may_fail) return_null_if(r, process, below(kImpossibleSize, kArg0));
  allocate(r, process, kArg0);
  r.leave_with(kTemp0);
}

void allocate_array(Routine& r, const Process& process) {
  const Term size = kArg0 * kArg1;
  return_null_if(r, process, Term(Op::kMultiplyHighUnsigned, {kArg0, kArg1}) | below(kImpossibleSize, size));
  allocate(r, process, size);
  if (process.is_first_release) return r.leave_with(kTemp0);
  r.set(kArg2, whole_words(size));
  r.set(kArg3, kTemp0);
  r.set(kTemp1, 0);
  fill_upwards(r, Order::kRelaxed);
  r.leave_with(kArg3);
}

template <Role size, Role alignment>
void allocate_aligned(Routine& r, const Process& process) {
  allocate(r, process, size, alignment);
  r.leave_with(kTemp0);
}

void allocate_posix(Routine& r, const Process& process) {
  const Label invalid = r.label();
  if (!process.is_first_release) r.go_to_if(below(kArg1, 8) | (kArg1 & (kArg1 - 1)), invalid);
  allocate(r, process, kArg2, kArg1);
  r.store(kArg0, kTemp0);
  r.leave_with(0);
  r.place(invalid);
  r.leave_with(kInvalid);
}

// Of the block at kArg0, into kWork0. If it has been freed already, so has this word.
void read_size(Routine& r) {
  r.set(kWork0, load(kArg0 - 8));
  r.trap_if((kWork0 >> 32) ^ kSeal, Trap::Kind::kFailure, "the program frees a pointer that is not to a block");
  r.set(kWork0, low_bytes(kWork0, 4));
}

// A round has several stores, as the rules bound a loop that depends on memory. Any to spare repeat the last.
void poison_block(Routine& r) {
  constexpr Word kRound = 32;
  r.set(kWork0, kArg0 + whole_words(kWork0) - 8);
  r.set(kWork1, kArg0 - 8);
  const Label again = r.here();
  for (Word offset = 0; offset < kRound; offset += 8)
    r.store(if_else(below(kWork0, kWork1 + offset), kWork0, kWork1 + offset), kJunkWord, 8, Order::kFrees);
  r.set(kWork1, kWork1 + kRound);
  r.count_on_if(below(kWork1, kWork0 + 8), again);
}

void release_block(Routine& r, const Process& process) {
  if (process.is_first_release) return r.leave();
  const Label done = r.label();
  r.go_to_if(equal(kArg0, 0), done);
  read_size(r);
  poison_block(r);
  r.place(done);
  r.leave();
}

void reallocate(Routine& r, const Process& process) {
  const Label done = r.label();
  return_null_if(r, process, below(kImpossibleSize, kArg1));
  allocate(r, process, kArg1);
  r.set(kArg3, kTemp0);
  r.go_to_if(equal(kArg0, 0), done);
  process.is_first_release ? r.set(kArg2, load(kArg0 - 8)) : read_size(r);
  const Role old_size = process.is_first_release ? kArg2 : kWork0;
  r.set(kArg2, if_else(below(kArg1, old_size), kArg1, old_size));
  r.set(kArg1, kArg0);
  copy_upwards(r, Order::kRelaxed);
  if (!process.is_first_release) poison_block(r);
  r.place(done);
  r.leave_with(kArg3);
}

constexpr LibraryRow kHeapFunctions[] = {
    {"malloc _ZnwmRKSt9nothrow_t _ZnamRKSt9nothrow_t", allocate_plain<true>},
    {"_Znwm _Znam", allocate_plain<false>},
    {"calloc", allocate_array},
    {"realloc", reallocate},
    {"aligned_alloc memalign", allocate_aligned<kArg1, kArg0>},
    {"_ZnwmSt11align_val_t _ZnamSt11align_val_t", allocate_aligned<kArg0, kArg1>},
    {"posix_memalign", allocate_posix},
    {"free _ZdlPv _ZdaPv _ZdlPvm _ZdaPvm _ZdlPvSt11align_val_t _ZdaPvSt11align_val_t _ZdlPvmSt11align_val_t "
     "_ZdaPvmSt11align_val_t",
     release_block},
};

}  // namespace

std::span<const LibraryRow> heap_functions() { return kHeapFunctions; }

}  // namespace ravel::elf
