// Sets of events as rows of bits, and relations as a row for each event. The words belong to someone else.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>

#include "ravel/types.hpp"

namespace ravel::cat {

using EventId = std::uint32_t;

constexpr std::size_t kMaxEvents = 2048;
constexpr std::size_t kWordBits = 64;

// Most executions have at most 64 events. With kOneWord the loops over a row compile away.
template <bool kOneWord = false>
struct Shape {
  std::size_t events = 0;

  std::size_t row_words() const { return kOneWord ? 1 : std::max<std::size_t>((events + 63) / kWordBits, 1); }
  std::size_t matrix_words() const { return events * row_words(); }

  template <typename Bits>
  Bits* row(Bits* matrix, std::size_t event) const {
    return matrix + event * row_words();
  }

  static bool has(const Word* set, std::size_t event) { return (set[word_of(event)] >> event % kWordBits & 1) != 0; }
  static void add(Word* set, std::size_t event) { set[word_of(event)] |= bit(event % kWordBits); }
  static void remove(Word* set, std::size_t event) { set[word_of(event)] &= ~bit(event % kWordBits); }
  bool has(const Word* matrix, std::size_t from, std::size_t to) const { return has(row(matrix, from), to); }
  void add(Word* matrix, std::size_t from, std::size_t to) const { add(row(matrix, from), to); }

  // Adds the events from `first` up to, but not including, `last`.
  static void add_range(Word* set, std::size_t first, std::size_t last) {
    while (first < last) {
      const std::size_t count = std::min(last - first, kWordBits - first % kWordBits);
      set[word_of(first)] |= ~Word{0} >> (kWordBits - count) << first % kWordBits;
      first += count;
    }
  }

  void unite(Word* set, const Word* other) const {
    for (std::size_t n = 0; n < row_words(); ++n) set[n] |= other[n];
  }

  bool meets(const Word* set, const Word* other) const {
    Word common = 0;
    for (std::size_t n = 0; n < row_words(); ++n) common |= set[n] & other[n];
    return common != 0;
  }

  void for_each(const Word* set, const auto& visit) const {
    for (std::size_t n = 0; n < row_words(); ++n) {
      for (Word rest = set[n]; rest != 0; rest &= rest - 1) {
        visit(static_cast<EventId>(n * kWordBits + static_cast<std::size_t>(std::countr_zero(rest))));
      }
    }
  }

  void for_each_pair(const Word* matrix, const auto& visit) const {
    for (EventId from = 0; from < events; ++from) for_each(row(matrix, from), [&](EventId to) { visit(from, to); });
  }

  // `out` starts empty.
  void compose(Word* __restrict out, const Word* first, const Word* second) const {
    for_each_pair(first, [&](EventId from, EventId middle) { unite(row(out, from), row(second, middle)); });
  }

  // Most edges go forwards, so from the last event back each row meets rows that are already closed.
  void close(Word* matrix) const {
    Word done[kOneWord ? 1 : kMaxEvents / kWordBits];
    for (std::size_t from = events; from-- > 0;) {
      Word* const reached = row(matrix, from);
      std::fill_n(done, row_words(), 0);
      for (std::size_t n = 0; n < row_words();) {
        const Word open = reached[n] & ~done[n];
        if (open == 0) {
          ++n;
          continue;
        }
        const std::size_t next = n * kWordBits + static_cast<std::size_t>(std::countr_zero(open));
        unite(reached, row(matrix, next));
        add(done, next);
        if (next > from) unite(done, row(matrix, next));
        n = 0;
      }
    }
  }

  bool is_irreflexive(const Word* matrix) const {
    bool found = false;
    for (std::size_t event = 0; event < events; ++event) found |= has(matrix, event, event);
    return !found;
  }

  // Removes events that lead nowhere until none is left, or all that are left lead to a cycle.
  bool is_acyclic(const Word* matrix) const {
    Word left[kOneWord ? 1 : kMaxEvents / kWordBits] = {};
    add_range(left, 0, events);
    for (bool removed = true; removed;) {
      removed = false;
      for (std::size_t n = row_words(); n-- > 0;) {
        for (Word rest = left[n]; rest != 0; rest ^= std::bit_floor(rest)) {
          const std::size_t event = n * kWordBits + std::bit_width(rest) - 1;
          if (meets(row(matrix, event), left)) continue;
          remove(left, event);
          removed = true;
        }
      }
    }
    return !meets(left, left);
  }

 private:
  static std::size_t word_of(std::size_t event) { return kOneWord ? 0 : event / kWordBits; }
};

}  // namespace ravel::cat
