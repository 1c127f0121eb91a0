// Mapping memory. No address is given out twice, so a use after munmap is always found.
#include <fmt/core.h>

#include <algorithm>

#include "elf/layout.hpp"
#include "elf/process/request.hpp"

namespace ravel::elf {
namespace {

using process::kPageSize;
using process::Protection;

constexpr Word kLargestMapping = bit(37);
constexpr Word kGap = process::kGapAfterMapping;
constexpr Word kMayWrite = 2;
constexpr Word kMayExecute = 4;

Protection protection_of(Word flags) {
  return (flags & kMayWrite) != 0 ? Protection::kWrite : (flags & 7) != 0 ? Protection::kRead : Protection::kNone;
}

// Empty unless they are the process's own to map.
std::optional<Footprint> pages_of(Request& request) {
  const Address address = request.argument(0);
  const Word size = request.argument(1);
  if (address % kPageSize != 0 || size > kLargestMapping || address >= process::kMainStack.end()) return std::nullopt;
  const Footprint pages = {address, align_up(size, kPageSize)};
  const bool is_kernels = pages.overlaps(process::kHandOvers.all()) || pages.end() > process::kMainStack.end() ||
                          pages.overlaps({process::kLedger.start, bit(32)});
  return is_kernels ? std::nullopt : std::optional(pages);
}

constexpr std::string_view kNoWrittenCode =
    "the program maps memory for code that it writes, which is not supported; try a litmus test under iflat";

// RISC-V's linker has the loader make code writable for relocations that it then finds no need of.
bool may_protect(Request& request, Footprint pages, Word flags) {
  const Object* const object = request.kernel.objects.at(pages.address);
  const auto holds_code = [&](const Segment& segment) { return segment.is_code && segment.place.overlaps(pages); };
  if (object == nullptr && (flags & kMayExecute) != 0 && process::stack_of(pages.address) == 0)
    request.refuse(std::string(kNoWrittenCode));
  if (object != nullptr && (flags & kMayWrite) != 0 && std::ranges::any_of(object->image->segments, holds_code) &&
      (object->image->relocates_code || !is_from_loader(request)))
    request.refuse("the program makes its code writable, which is not supported; compile with -fPIC");
  return !request.guest.has_stopped();
}

void zero_pages(Request& request, Footprint pages) {
  if (!request.guest.discard(pages) || process::starts_as_junk(pages.address)) request.clear(pages);
}

// What might be a stack gets a slot, so that the engines can tell whose it is.
Address find_room(Request& request, Word size, bool is_stack, bool may_be_stack) {
  const ThreadId thread = request.guest.thread();
  const Word stacks = request.recall(Note::kStacksMapped);
  if ((is_stack || may_be_stack) && size <= process::kStackSlot - 2 * kGap &&
      stacks < process::kStacks.share_of(thread).size / process::kStackSlot) {
    request.note(Note::kStacksMapped, stacks + 1);
    const Address slot = process::kStacks.share_of(thread).address + stacks * process::kStackSlot;
    if (is_stack) request.guest.note(slot + 8, 1);
    return slot + process::kStackSlot - kGap - size;
  }
  const Word used = request.recall(Note::kMappedBytes) + kGap;
  const Footprint share = process::kMappings.share_of(thread);
  if (used + size > share.size)
    return request.refuse("the thread has mapped too much; the limit is 512 GiB over a run");
  request.note(Note::kMappedBytes, used + size);
  return share.address + used;
}

const Object* load_library(Request& request, const HostFile& file) {
  try {
    return request.guest.has_stopped() ? nullptr : &request.kernel.objects.load(file);
  } catch (const InputError& error) {
    request.refuse(error.what());
    return nullptr;
  }
}

void restore_data(Request& request, const Object& object) {
  const std::string_view initial(reinterpret_cast<const char*>(object.memory.data()), object.memory.size());
  request.guest.protect({object.range, Protection::kWrite});
  for (const Segment& segment : object.image->segments) {
    if (!segment.is_writable) continue;
    const Word filled = segment.in_file.size;
    request.store_bytes(segment.place.address, initial.substr(segment.place.address - object.range.address, filled));
    request.clear({segment.place.address + filled, segment.place.size - filled});
  }
}

// Its place holds its segments from the start, so there is nothing to copy. But it may have been loaded before.
Address reserve_library(Request& request, const HostFile& file) {
  const Object* const object = load_library(request, file);
  if (object == nullptr) return 0;
  const Word index = (object->range.address - kImageEnd) >> 21;
  if (request.guest.protection(object->range.address) != Protection::kNone)
    return request.refuse(fmt::format("the program loads '{}' while it is loaded already", printable(file.path)));
  if (request.recall(Note::kLoadedFiles, index) != 0 && !request.guest.discard(object->range))
    restore_data(request, *object);
  request.note(Note::kLoadedFiles, 1, index);
  return object->range.address;
}

// A loader that wants more than a page's alignment first reserves the space with a mapping of nothing.
const HostFile* library_being_loaded(Request& request) {
  if (!is_from_loader(request)) return nullptr;
  for (Word index = 0; index < kDescriptorsEach; ++index) {
    const HostFile* const file = open_file(request, descriptor_of(request.guest.thread(), index));
    if (file != nullptr && file->is_elf) return file;
  }
  return nullptr;
}

Word mmap(Request& request) {
  constexpr Word kFixed = 0x10;
  constexpr Word kAnonymous = 0x20;
  constexpr Word kStack = 0x2'0000;
  constexpr Word kShared = 1;
  constexpr Word kPrivate = 2;
  constexpr Word kHugePages = 0x4'0000;                    // A machine has none until it is told to.
  constexpr Word kUnsupported = 0x40 | 0x100 | 0x10'0000;  // MAP_32BIT, MAP_GROWSDOWN and MAP_FIXED_NOREPLACE.
  const Word asked = request.argument(1);
  const Word access = request.argument(2);
  const Word flags = request.argument(3);
  if (asked == 0 || (flags & (kShared | kPrivate)) == 0) return failure(Error::kInvalid);
  if (asked >= bit(47) || (flags & kHugePages) != 0) return failure(Error::kNoMemory);
  if (asked > kLargestMapping) return request.refuse("the program maps over 128 GiB at once, the limit");
  if ((flags & kUnsupported) != 0)
    return request.refuse(fmt::format("mmap's flag {:#x} is not supported", flags & kUnsupported));
  if ((flags & kShared) != 0) request.note(Note::kHasSharedMapping, 1);
  const HostFile* const file = (flags & kAnonymous) == 0 ? open_file(request, request.integer(4)) : nullptr;
  if ((flags & kAnonymous) == 0 && file == nullptr)
    return request.refuse("the program maps a file, which is not supported");
  if (file == nullptr && (access & kMayExecute) != 0 && (flags & kStack) == 0)
    return request.refuse(std::string(kNoWrittenCode));

  Footprint pages = {0, align_up(asked, kPageSize)};
  if ((flags & kFixed) != 0) {
    const std::optional<Footprint> fixed = pages_of(request);
    const Object* const object = fixed ? request.kernel.objects.at(fixed->address) : nullptr;
    const bool is_own = fixed && (process::kMappings.holds(fixed->address) || process::kStacks.holds(fixed->address) ||
                                  kBreakArea.contains(*fixed));
    if (!(object != nullptr ? is_from_loader(request) : is_own && file == nullptr))
      return request.refuse("the program maps memory at a fixed address that it was not given, which is not supported");
    request.guest.protect({pages = *fixed, object != nullptr ? protection_of(access) : Protection::kWrite});
    if (object != nullptr) return pages.address;
    zero_pages(request, pages);
  } else if (const HostFile* const library = file != nullptr || access != 0 ? file : library_being_loaded(request);
             library != nullptr && library->is_elf) {
    pages.address = reserve_library(request, *library);
  } else {
    pages.address = find_room(request, pages.size, (flags & kStack) != 0, access == 0);
  }
  if (file != nullptr && !file->is_elf) {
    request.guest.protect({pages, Protection::kWrite});
    request.store_bytes(pages.address, std::string_view(file->contents).substr(0, asked));
  }
  request.guest.protect({pages, protection_of(access)});
  return pages.address;
}

Word mprotect(Request& request) {
  const std::optional<Footprint> pages = pages_of(request);
  if (!pages) return failure(Error::kInvalid);
  const Word access = request.argument(2);
  if (may_protect(request, *pages, access)) request.guest.protect({*pages, protection_of(access)});
  return 0;
}

void unmap(Request& request, Footprint pages) {
  request.guest.protect({pages, Protection::kNone});
  if (!process::kStacks.holds(pages.address)) request.guest.discard(pages);
}

Word munmap(Request& request) {
  const std::optional<Footprint> pages = pages_of(request);
  if (!pages || pages->size == 0) return failure(Error::kInvalid);
  unmap(request, *pages);
  return 0;
}

// A thread that is ending gives back the unused part of its stack, which nothing reads before it writes.
Word madvise(Request& request) {
  constexpr int kDontNeed = 4;
  constexpr int kHints[] = {0, 1, 2, 3, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19};
  const std::optional<Footprint> pages = pages_of(request);
  const int advice = request.integer(2);
  if (!pages) return failure(Error::kInvalid);
  if (std::ranges::count(kHints, advice) != 0) return 0;
  if (advice != kDontNeed) return request.refuse(fmt::format("madvise {} is not supported", advice));
  const Address stack = request.get(kStack);
  if (pages->end() <= stack && stack - pages->end() <= 4 * kGap && request.guest.thread() != 0 &&
      process::stack_of(pages->address) == process::stack_of(stack) &&
      request.guest.protection(pages->end()) == Protection::kWrite)
    return 0;
  // Such pages would keep their contents, or get their file's again.
  if (request.recall(Note::kHasSharedMapping) != 0 || request.kernel.objects.at(pages->address) != nullptr)
    return request.refuse("MADV_DONTNEED is not supported on a file's pages, or once there is a shared mapping");
  zero_pages(request, *pages);
  return 0;
}

Word brk(Request& request) {
  const Address old = request.recall(Note::kBreak);
  const Address wanted = request.argument(0);
  if (!kBreakArea.contains({wanted, 1})) return old;
  const auto [low, high] = std::minmax({align_up(old, kPageSize), align_up(wanted, kPageSize)});
  if (wanted < old && !request.guest.discard({low, high - low})) return old;
  request.guest.protect({{low, high - low}, wanted > old ? Protection::kWrite : Protection::kNone});
  request.note(Note::kBreak, wanted);
  return wanted;
}

// A mapping never grows where it is. musl finds the size of main's stack by asking about its pages until EFAULT.
Word mremap(Request& request) {
  constexpr Word kMayMove = 1;
  const std::optional<Footprint> old = pages_of(request);
  const Word asked = request.argument(2);
  const Word flags = zero_extend(request.argument(3), 32);
  if (flags > kMayMove) return request.refuse("mremap is supported with no flag but MREMAP_MAYMOVE");
  if (!old || old->size == 0 || asked == 0) return failure(Error::kInvalid);
  const Protection protection = request.guest.protection(old->address);
  if (protection == Protection::kNone) return failure(Error::kFault);
  if (asked > kLargestMapping) return failure(Error::kNoMemory);
  const Word size = align_up(asked, kPageSize);
  if (size <= old->size) {
    if (size < old->size) unmap(request, {old->address + size, old->size - size});
    return old->address;
  }
  // realloc then copies the block by itself.
  if (flags != kMayMove || (!request.guest.is_alone() && old->size > kMostAtOnce)) return failure(Error::kNoMemory);
  const Footprint moved = {find_room(request, size, false, false), size};
  request.guest.protect({moved, Protection::kWrite});
  request.for_each_piece(*old, [&](Word offset, unsigned bytes) {
    request.guest.copy(moved.address + offset, old->address + offset, bytes);
  });
  request.guest.protect({moved, protection});
  unmap(request, *old);
  return moved.address;
}

constexpr SystemCall kMemoryCalls[] = {
    {"mmap", 9, 222, mmap},
    {"mprotect", 10, 226, mprotect},
    {"munmap", 11, 215, munmap},
    {"madvise", 28, 233, madvise},
    {"brk", 12, 214, brk},
    {"mremap", 25, 216, mremap},
    {"mlock", 149, 228, answer<0>},
    {"munlock", 150, 229, answer<0>},
    {"munlockall", 152, 231, answer<0>},
    {"mlockall", 151, 230, answer<0>},
};

}  // namespace

std::span<const SystemCall> memory_calls() { return kMemoryCalls; }

}  // namespace ravel::elf
