// Lays lists of plain structs end to end as a state, and takes them apart again.
#pragma once

#include <cstring>
#include <type_traits>

#include "ravel/storage.hpp"

namespace ravel {

// States are compared as words, so an item may have no padding.
template <typename T>
concept StateItem = std::has_unique_object_representations_v<T> && sizeof(T) % sizeof(Word) == 0;

template <typename List>
  requires StateItem<typename List::value_type>
void append_list(StateBuffer& state, const List& list) {
  state.push_back(list.size());
  const std::size_t at = state.size();
  state.resize(at + list.size() * sizeof(list[0]) / sizeof(Word), boost::container::default_init);
  std::memcpy(state.data() + at, list.data(), list.size() * sizeof(list[0]));
}

// Takes the list off the front of `state`.
template <typename List>
  requires StateItem<typename List::value_type>
void take_list(StateView& state, List& list) {
  list.resize(state[0]);
  std::memcpy(static_cast<void*>(list.data()), state.data() + 1, list.size() * sizeof(list[0]));
  state = state.subspan(1 + list.size() * sizeof(list[0]) / sizeof(Word));
}

}  // namespace ravel
