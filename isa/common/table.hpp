// An architecture's rows, with a hash table of every spelling of their mnemonics.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/inlined_vector.h>

#include <initializer_list>
#include <mutex>
#include <vector>

#include "isa/common/ascii.hpp"
#include "isa/common/row.hpp"

namespace ravel::isa {

// A row, and which spelling each of its suffixes has.
struct Form {
  std::uint16_t row = 0;
  std::array<std::uint8_t, kMaxSuffixes> spellings{};
};

// Calls visit(spelling, its number) for each in turn, until that returns true.
void find_spelling(std::string_view spellings, const auto& visit) {
  const auto last = static_cast<unsigned>(std::ranges::count(spellings, '|'));
  for (unsigned n = 0; n <= last && !visit(take_until(spellings, '|'), n);) ++n;
}

template <typename A>
class Table {
 public:
  Table(std::initializer_list<std::span<const Row<A>>> groups) {
    for (const std::span<const Row<A>> group : groups) {
      for (const Row<A>& row : group) rows_.push_back(&row);
    }
  }

  std::span<const Row<A>* const> rows() const { return rows_; }
  const Row<A>& row(Form form) const { return *rows_[form.row]; }

  // In the table's order. The mnemonic may be in any letter case.
  std::span<const Form> forms(std::string_view mnemonic) const {
    if (mnemonic.empty() || mnemonic.size() > sizeof(Key) || !is_letter(mnemonic[0])) return {};
    const Index& index = index_for(to_lower(mnemonic[0]));
    const auto found = index.find(extend_key(0, mnemonic));
    return found != index.end() ? std::span(found->second.data(), found->second.size()) : std::span<const Form>();
  }

  // Sets the fields to what the mnemonic alone says.
  void start(Form form, typename A::Fields& fields) const {
    const Row<A>& chosen = row(form);
    fields = chosen.implied != nullptr ? *chosen.implied : typename A::Fields{};
    for (std::size_t i = 0; i < chosen.suffixes().size(); ++i) {
      A::suffixes[chosen.suffixes()[i]].set(fields, form.spellings[i]);
    }
  }

 private:
  // A key holds the mnemonic itself, so equal keys mean equal mnemonics.
  using Key = __uint128_t;

  struct Hash {
    std::size_t operator()(Key key) const {
      const Key product = Key{static_cast<Word>(key ^ key >> 64)} * 0x9e3779b97f4a7c15;
      return static_cast<std::size_t>(product ^ product >> 64);
    }
  };

  using Index = absl::flat_hash_map<Key, absl::InlinedVector<Form, 2>, Hash>;

  static Key extend_key(Key key, std::string_view text) {
    for (const char c : text) key = key << 8 | static_cast<unsigned char>(to_lower(c));
    return key;
  }

  // Each initial has its own, made on first use, so that a small test does not pay for the whole table.
  const Index& index_for(char initial) const {
    auto& entry = indices_[initial - 'a'];
    std::call_once(entry.first, [&] {
      for (std::size_t n = 0; n < rows_.size(); ++n) {
        const std::string_view pattern = rows_[n]->mnemonic;
        const bool may_fit =
            pattern[0] == '<' ? A::suffixes[rows_[n]->suffixes()[0]].spellings.find(initial) != std::string_view::npos
                              : pattern[0] == initial;
        if (may_fit) expand(entry.second, pattern, 0, 0, {static_cast<std::uint16_t>(n)});
      }
    });
    return entry.second;
  }

  void expand(Index& index, std::string_view pattern, Key key, std::size_t position, Form form) const {
    key = extend_key(key, take_until(pattern, '<'));
    if (pattern.empty()) return index[key].push_back(form);
    take_until(pattern, '>');
    find_spelling(A::suffixes[row(form).suffixes()[position]].spellings, [&](std::string_view text, unsigned n) {
      form.spellings[position] = static_cast<std::uint8_t>(n);
      expand(index, pattern, extend_key(key, text), position + 1, form);
      return false;
    });
  }

  std::vector<const Row<A>*> rows_;
  mutable std::array<std::pair<std::once_flag, Index>, 26> indices_;
};

}  // namespace ravel::isa
