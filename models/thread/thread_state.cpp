#include "models/thread/thread_state.hpp"

#include <cstddef>
#include <cstring>
#include <type_traits>
#include <utility>

namespace ravel::flat {
namespace {

struct Header {
  RegisterSet changed;
  RegisterSet from_memory;
  std::uint32_t repeated;
  std::uint32_t instances;
  std::uint32_t requests;
  std::uint32_t loops;
};

// A state is compared as bytes, so its parts may have no padding.
static_assert(sizeof(Header) == 48 && sizeof(Instance) == 8 && sizeof(Request) == 48 && sizeof(LoopProgress) == 4);

template <typename T>
constexpr std::size_t words_for(std::size_t count) {
  static_assert(std::is_trivially_copyable_v<T>);
  return (count * sizeof(T) + sizeof(Word) - 1) / sizeof(Word);
}

template <typename List>
void read_list(const Word*& from, List& list, std::size_t count) {
  using T = typename List::value_type;
  const T* first = reinterpret_cast<const T*>(from);
  list.assign(first, first + count);
  from += words_for<T>(count);
}

template <typename T>
void write_list(Word*& to, const T* first, std::size_t count) {
  std::memcpy(to, first, count * sizeof(T));
  to += words_for<T>(count);
}

constexpr std::size_t kShortRequest = offsetof(Request, origins);

std::size_t request_words(bool answers_later) {
  return (answers_later ? sizeof(Request) : kShortRequest) / sizeof(Word);
}

// Two calls of a fixed size are much quicker than one of either.
void copy_request(void* to, const void* from, bool answers_later) {
  answers_later ? std::memcpy(to, from, sizeof(Request)) : std::memcpy(to, from, kShortRequest);
}

}  // namespace

void ThreadState::load(StateView words, bool answers_later) {
  Header header;
  std::memcpy(static_cast<void*>(&header), words.data(), sizeof header);
  prefix.changed = header.changed;
  prefix.from_memory = header.from_memory;
  prefix.progress.repeated = header.repeated;
  const Word* from = words.data() + words_for<Header>(1);
  read_list(from, prefix.values, header.changed.size());
  read_list(from, instances, header.instances);
  requests.resize(header.requests);
  for (Request& request : requests)
    copy_request(&request, std::exchange(from, from + request_words(answers_later)), answers_later);
  read_list(from, prefix.progress.loops, header.loops);
}

void ThreadState::save(StateBuffer& words, bool answers_later) const {
  const auto& loops = prefix.progress.loops;
  const Header header = {prefix.changed,
                         prefix.from_memory,
                         prefix.progress.repeated,
                         static_cast<std::uint32_t>(instances.size()),
                         static_cast<std::uint32_t>(requests.size()),
                         static_cast<std::uint32_t>(loops.size())};
  words.resize(words_for<Header>(1) + prefix.values.size() + words_for<Instance>(instances.size()) +
                   request_words(answers_later) * requests.size() + words_for<LoopProgress>(loops.size()),
               boost::container::default_init);
  words.back() = 0;  // An odd number of loops fills half of it.
  Word* to = words.data();
  write_list(to, &header, 1);
  write_list(to, prefix.values.data(), prefix.values.size());
  write_list(to, instances.data(), instances.size());
  for (const Request& request : requests)
    copy_request(std::exchange(to, to + request_words(answers_later)), &request, answers_later);
  write_list(to, loops.data(), loops.size());
}

std::size_t ThreadState::subtree_end(std::size_t root) const {
  std::size_t end = root;
  for (std::size_t unvisited = 1; unvisited > 0; --unvisited) unvisited += instances[end++].children;
  return end;
}

std::size_t ThreadState::count_requests(std::size_t begin, std::size_t end) const {
  std::size_t count = 0;
  for (std::size_t instance = begin; instance < end; ++instance) count += instances[instance].requests;
  return count;
}

std::span<Request> ThreadState::po_later(std::size_t request) {
  std::size_t owner = 0;
  std::size_t end = instances[0].requests;
  while (end <= request) end += instances[++owner].requests;
  end += count_requests(owner + 1, subtree_end(owner));
  return {requests.data() + request + 1, requests.data() + end};
}

}  // namespace ravel::flat
