// The functions of <string.h>. None orders anything.
#include "elf/library.hpp"

namespace ravel::elf {
namespace {

// Runs `move` until kArg2 bytes are done, each time on the widest piece that fits and is aligned.
template <typename Move>
void for_each_piece(Routine& r, const Term& addresses, Move move) {
  const Label done = r.label();
  const Label again = r.here();
  r.go_to_if(equal(kArg2, 0), done);
  for (const unsigned size : {8, 4, 1}) {
    const Label narrower = r.label();
    if (size > 1) r.go_to_if(below(kArg2, size) | (addresses & (size - 1)), narrower);
    move(size);
    r.set(kArg2, kArg2 - size);
    r.go_to(again);
    r.place(narrower);
  }
  r.place(done);
}

// The real functions go through a block in whatever order is quickest. On x86 their accesses still keep their places
// among the program's other ones.
void in_any_order(Routine& r, const Process& process, const auto& write_body) {
  const bool keeps_place = r.abi().architecture == Architecture::kX86 && !process.is_first_release;
  if (keeps_place) r.barrier({.write_write = true});
  write_body(process.is_first_release ? Order::kRelaxed : Order::kUnordered);
  if (keeps_place) r.barrier({.read_read = true, .read_write = true});
  r.leave_with(kArg0);
}

void copy_bytes(Routine& r, const Process& process) {
  r.set(kTemp0, kArg0);
  in_any_order(r, process, [&](Order order) { copy_upwards(r, order); });
}

void move_bytes(Routine& r, const Process& process) {
  const Label overlaps = r.label();
  r.go_to_if(below(kArg0 - kArg1, kArg2), overlaps);
  copy_bytes(r, process);
  r.place(overlaps);
  in_any_order(r, process, [&](Order order) {
    for_each_piece(r, (kArg0 + kArg2) | (kArg1 + kArg2), [&](unsigned size) {
      r.set(kTemp1, load(kArg1 + kArg2 - size, size, order));
      r.store(kArg0 + kArg2 - size, kTemp1, size, order);
    });
  });
}

void fill_bytes(Routine& r, const Process& process) {
  r.set(kTemp0, kArg0);
  r.set(kTemp1, low_bytes(kArg1, 1) * 0x0101'0101'0101'0101);
  in_any_order(r, process, [&](Order order) { fill_upwards(r, order); });
}

void clear_bytes(Routine& r, const Process& process) {
  r.set(kArg2, kArg1);
  r.set(kArg1, 0);
  fill_bytes(r, process);
}

// What ends a walk along bytes: a count in kArg2, a null character, or the first of both.
enum End : std::uint8_t { kAtCount = 1, kAtNull = 2, kAtEither = 3 };

template <End end>
void compare_bytes(Routine& r, const Process&) {
  const Label done = r.label();
  r.set(kTemp1, 0);
  r.set(kArg3, 0);
  const Label again = r.here();
  if ((end & kAtCount) != 0) r.go_to_if(equal(kArg3, kArg2), done);
  r.set(kTemp0, load(kArg0 + kArg3, 1));
  r.set(kTemp1, kTemp0 - load(kArg1 + kArg3, 1));
  r.set(kArg3, kArg3 + 1);
  r.go_to_if((end & kAtNull) != 0 ? equal(kTemp1, 0) & below(0, kTemp0) : equal(kTemp1, 0), again);
  r.place(done);
  r.leave_with(kTemp1);
}

template <End end>
void find_byte(Routine& r, const Process&) {
  const Label found = r.label();
  const Label missing = r.label();
  r.set(kArg3, 0);
  const Label again = r.here();
  if (end == kAtCount) r.go_to_if(equal(kArg3, kArg2), missing);
  r.set(kTemp0, load(kArg0 + kArg3, 1));
  r.go_to_if(equal(kTemp0, low_bytes(kArg1, 1)), found);
  r.set(kArg3, kArg3 + 1);
  r.go_to_if(end == kAtNull ? Term(kTemp0) : Term(1), again);
  r.place(missing);
  r.leave_with(0);
  r.place(found);
  r.leave_with(kArg0 + kArg3);
}

// Leaves the length of the string at `from` in kTemp1, and copies it if `to` is given.
void walk_string(Routine& r, Role from, std::optional<Role> to = {}) {
  r.set(kTemp1, ~Word{0});
  const Label again = r.here();
  r.set(kTemp1, kTemp1 + 1);
  r.set(kTemp0, load(from + kTemp1, 1));
  if (to) r.store(*to + kTemp1, kTemp0, 1);
  r.go_to_if(kTemp0, again);
}

void measure_string(Routine& r, const Process&) {
  walk_string(r, kArg0);
  r.leave_with(kTemp1);
}

template <bool gives_end>
void copy_string(Routine& r, const Process&) {
  walk_string(r, kArg1, kArg0);
  r.leave_with(gives_end ? kArg0 + kTemp1 : Term(kArg0));
}

constexpr LibraryRow kMemoryFunctions[] = {
    {"memcpy __memcpy_chk", copy_bytes},
    {"memmove __memmove_chk", move_bytes},
    {"memset __memset_chk", fill_bytes},
    {"bzero explicit_bzero", clear_bytes},
    {"memcmp bcmp", compare_bytes<kAtCount>},
    {"strcmp", compare_bytes<kAtNull>},
    {"strncmp", compare_bytes<kAtEither>},
    {"memchr", find_byte<kAtCount>},
    {"strchr", find_byte<kAtNull>},
    {"strlen", measure_string},
    {"strcpy __strcpy_chk", copy_string<false>},
    {"stpcpy", copy_string<true>},
};

}  // namespace

std::span<const LibraryRow> memory_functions() { return kMemoryFunctions; }

void copy_upwards(Routine& r, Order order) {
  for_each_piece(r, kTemp0 | kArg1, [&](unsigned size) {
    r.set(kTemp1, load(kArg1, size, order));
    r.store(kTemp0, kTemp1, size, order);
    r.set(kTemp0, kTemp0 + size);
    r.set(kArg1, kArg1 + size);
  });
}

void fill_upwards(Routine& r, Order order) {
  for_each_piece(r, kTemp0, [&](unsigned size) {
    r.store(kTemp0, kTemp1, size, order);
    r.set(kTemp0, kTemp0 + size);
  });
}

}  // namespace ravel::elf
