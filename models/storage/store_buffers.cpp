#include "models/storage/store_buffers.hpp"

#include <algorithm>

#include "models/storage/state_words.hpp"
#include "ravel/bytes.hpp"

namespace ravel {
namespace {

struct BufferedWrite {
  Word thread;
  Footprint footprint;
  Word value;
};

struct BufferState {
  boost::container::small_vector<BufferedWrite, 16> buffers;  // By thread, and then oldest first.
  StateBuffer memory;

  BufferState() = default;
  explicit BufferState(StateView words) {
    take_list(words, buffers);
    take_list(words, memory);
  }

  void respond(ResponseSink& responses, std::span<const Notice> notices = {}) const {
    StateBuffer words;
    append_list(words, buffers);
    append_list(words, memory);
    responses.add({.state = view(words), .notices = notices});
  }

  auto buffer_of(Word thread) const { return std::ranges::equal_range(buffers, thread, {}, &BufferedWrite::thread); }
};

// Besides x86's locked instructions, these are what Ztso orders after earlier writes or before later reads.
bool bypasses_buffer(const StorageRequest& request) {
  const AccessKind kind = request.access;
  if (kind.atomicity == Atomicity::kAtomic) return true;
  if (request.kind == StorageRequest::Kind::kRead) return kind.release != Strength::kNone;
  return kind.atomicity == Atomicity::kExclusive || kind.acquire != Strength::kNone;
}

std::string buffer_name(Word thread) { return "store buffer of thread " + std::to_string(thread); }

void write_memory(BufferState& state, const BufferedWrite& write, const MemoryImages& images, ResponseSink& responses) {
  images.write(state.memory, write.footprint, write.value);
  if (responses.listener != nullptr) responses.listener->order_last(write.footprint, write.value);
  Notice overwritten = {.threads = other_threads(static_cast<ThreadId>(write.thread)), .footprint = write.footprint};
  for (const BufferedWrite& newer : state.buffers) {
    if (newer.footprint.contains(write.footprint)) overwritten.threads &= ~bit(newer.thread);
  }
  state.respond(responses, {&overwritten, 1});
}

}  // namespace

void StoreBuffers::start(ResponseSink& initial_states) const { BufferState().respond(initial_states); }

void StoreBuffers::accept(StateView words, const StorageRequest& request, ResponseSink& responses) const {
  BufferState state(words);
  const auto buffer = state.buffer_of(request.thread);
  const bool is_barrier = request.kind == StorageRequest::Kind::kBarrier;
  if (!buffer.empty() && (is_barrier || bypasses_buffer(request))) return;
  if (is_barrier) return responses.add({});

  if (request.kind == StorageRequest::Kind::kRead) {
    Word value = images_.read(view(state.memory), request.footprint);
    for (const BufferedWrite& write : buffer) value = overlay(request.footprint, value, write.footprint, write.value);
    return responses.add({.reply = value});
  }
  const BufferedWrite write = {request.thread, request.footprint, request.value};
  if (bypasses_buffer(request)) return write_memory(state, write, images_, responses);
  state.buffers.insert(buffer.end(), write);
  state.respond(responses);
}

// Drains the oldest write of a buffer.
void StoreBuffers::step(StateView words, bool /*threads_finished*/, ResponseSink& responses) const {
  const BufferState state(words);
  for (std::size_t n = 0; n < state.buffers.size(); ++n) {
    if (n > 0 && state.buffers[n - 1].thread == state.buffers[n].thread) continue;
    BufferState next = state;
    next.buffers.erase(next.buffers.begin() + static_cast<std::ptrdiff_t>(n));
    const BufferedWrite& write = state.buffers[n];
    if (StorageListener* listener = responses.listener) {
      listener->label("write from buffer to memory: " + listener->names().access(true, write.footprint, write.value),
                      buffer_name(write.thread), 0);
    }
    write_memory(next, write, images_, responses);
  }
}

StorageView StoreBuffers::describe(StateView words, const Names& names) const {
  const BufferState state(words);
  StorageView storage;
  for (std::size_t thread = 0; thread < threads_; ++thread) {
    StoragePart& buffer =
        storage.parts.emplace_back(StoragePart{StoragePart::Kind::kBuffer, buffer_name(thread), bit(thread)});
    for (const BufferedWrite& write : state.buffer_of(thread)) {
      buffer.entries.push_back(names.access(true, write.footprint, write.value));
    }
  }
  storage.parts.push_back(images_.describe(view(state.memory), names));
  return storage;
}

Word StoreBuffers::final_value(StateView words, Footprint footprint) const {
  return images_.read(view(BufferState(words).memory), footprint);
}

}  // namespace ravel
