// A breadth-first search of the sequential executions' states.
#include "src/analysis/races/races.hpp"

#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

#include <algorithm>
#include <boost/container/flat_map.hpp>
#include <deque>

#include "ravel/bytes.hpp"
#include "ravel/faults.hpp"
#include "src/analysis/races/sequential_thread.hpp"
#include "src/core/user_limits.hpp"

namespace ravel::races {
namespace {

using Key = std::vector<Word>;
using KeySet = absl::flat_hash_set<Key>;

constexpr std::size_t kNoStep = ~std::size_t{0};

struct Step {
  std::size_t previous;
  MemoryEvent event;
};

struct State {
  std::vector<SequentialThread> threads;
  boost::container::flat_map<Address, std::uint8_t> changed;  // The bytes that differ from the initial memory.
  std::size_t last_step = kNoStep;

  Key key() const {
    Key words;
    for (const SequentialThread& thread : threads) thread.append_key(words);
    for (const auto& [address, byte] : changed) words.insert(words.end(), {address, byte});
    words.shrink_to_fit();
    return words;
  }
};

class RaceSearch {
 public:
  RaceSearch(const Program& program, const ExploreOptions& options)
      : program_(program), policy_(LoopPolicy::of(program, options)), limits_(options) {}

  RaceCheck run() && {
    State initial;
    for (ThreadId id = 0; id < program_.threads.size(); ++id) initial.threads.emplace_back(program_, id, policy_);
    visit(std::move(initial), {});
    for (; !queue_.empty() && !result_.race && is_within_limits(); queue_.pop_front()) expand(queue_.front());

    // A loop that comes back to a known state loses nothing by stopping.
    result_.cuts.loop_bound = std::ranges::any_of(past_bound_, [&](const Key& key) { return !visited_.contains(key); });
    if (result_.race) result_.cuts = {};
    result_.statistics.states = visited_.size();
    result_.statistics.time = Clock::now() - start_;
    return std::move(result_);
  }

 private:
  bool is_within_limits() {
    const std::uint64_t states = visited_.size() + past_bound_.size();
    const std::uint64_t bytes_per_key = key_bytes_ / states;
    const std::uint64_t bytes_per_queued = bytes_per_key + program_.threads.size() * 2 * sizeof(SequentialThread);
    const std::uint64_t bytes = key_bytes_ + steps_.size() * sizeof(Step) + queue_.size() * bytes_per_queued;
    result_.statistics.peak_bytes = std::max(result_.statistics.peak_bytes, bytes);
    return !limits_.stop(result_.cuts, bytes);
  }

  std::uint8_t initial_byte(Address address) const {
    return find_region(program_, {address, 1})->initial_byte(address);
  }

  MemoryEvent with_value(const State& state, MemoryEvent read) const {
    for (Address n = 0; n < read.footprint.size; ++n) {
      const Address address = read.footprint.address + n;
      const auto found = state.changed.find(address);
      read.value |= Word{found != state.changed.end() ? found->second : initial_byte(address)} << 8 * n;
    }
    return read;
  }

  void store(State& state, const MemoryEvent& write) const {
    for (Address n = 0; n < write.footprint.size; ++n) {
      const Address address = write.footprint.address + n;
      const auto byte = static_cast<std::uint8_t>(write.value >> 8 * n);
      state.changed[address] = byte;
      if (byte == initial_byte(address)) state.changed.erase(address);
    }
  }

  // Makes a thread's next access, and with a locked read its write too. Returns what it did.
  std::vector<MemoryEvent> perform(State& state, ThreadId id) const {
    SequentialThread& thread = state.threads[id];
    std::vector<MemoryEvent> events;
    if (!thread.next()->is_write) {
      events.push_back(with_value(state, *thread.next()));
      thread.finish_read(events.back().value);
      if (!events.back().is_locked) return events;
    }
    store(state, events.emplace_back(*thread.next()));
    thread.finish_write(thread.bytes_left());
    return events;
  }

  // A misaligned read may stay whole, as a write that could come between its bytes is a race already.
  void expand(const State& state) {
    for (const SequentialThread& thread : state.threads) {
      if (!thread.next() || result_.race) continue;
      const MemoryEvent& access = *thread.next();
      if (!access.is_write || !thread.is_bytewise()) {
        State next = state;
        const std::vector<MemoryEvent> events = perform(next, access.thread);
        visit(std::move(next), events);
        continue;
      }
      for (Address n = 0; n < access.footprint.size && !result_.race; ++n) {
        if ((thread.bytes_left() & bit(n)) == 0) continue;
        MemoryEvent piece = access;
        piece.footprint = {access.footprint.address + n, 1};
        piece.value = zero_extend(access.value >> 8 * n, 8);
        State next = state;
        store(next, piece);
        next.threads[access.thread].finish_write(static_cast<ByteSet>(bit(n)));
        visit(std::move(next), {piece});
      }
    }
  }

  void visit(State state, const std::vector<MemoryEvent>& events) {
    constexpr std::size_t kBytesPerEntry =
        80;  // A slot of the table, its share of the empty ones, and the allocator's headers.
    result_.statistics.transitions += events.size();
    result_.cuts.run_length |= std::ranges::any_of(state.threads, &SequentialThread::ran_too_long);
    const bool is_past_bound = std::ranges::any_of(state.threads, &SequentialThread::is_past_loop_bound);
    const auto [key, is_new] = (is_past_bound ? past_bound_ : visited_).insert(state.key());
    if (is_new) key_bytes_ += kBytesPerEntry + key->size() * sizeof(Word);
    if (!is_new || is_past_bound) return;

    limits_.report(1);
    for (const MemoryEvent& event : events) {
      steps_.push_back({state.last_step, event});
      state.last_step = steps_.size() - 1;
    }
    look_for_race(state);
    queue_.push_back(std::move(state));
  }

  void look_for_race(const State& state) {
    for (const SequentialThread& reader : state.threads) {
      const std::optional<MemoryEvent>& read = reader.next();
      if (!read || read->is_write || read->is_locked) continue;
      for (const SequentialThread& writer : state.threads) {
        const std::optional<MemoryEvent>& write = writer.next();
        if (!write || !(write->is_write || write->is_locked)) continue;
        if ((shared_bytes(write->footprint, read->footprint) & writer.bytes_left()) == 0) continue;
        result_.race = race_from(state, *read, *write);
        return;
      }
    }
  }

  // `access` is the write, or the read of its locked instruction.
  Race race_from(const State& state, const MemoryEvent& read, const MemoryEvent& access) const {
    Race race = {.read = with_value(state, read), .write = access};
    for (std::size_t n = state.last_step; n != kNoStep; n = steps_[n].previous)
      race.schedule.push_back(steps_[n].event);
    std::ranges::reverse(race.schedule);
    race.schedule.push_back(race.read);
    if (!access.is_write) {
      SequentialThread writer = state.threads[access.thread];
      writer.finish_read(race.schedule.emplace_back(with_value(state, access)).value);
      race.write = *writer.next();
    }
    race.schedule.push_back(race.write);
    return race;
  }

  const Program& program_;
  const LoopPolicy policy_;
  const UserLimits limits_;
  Clock::time_point start_ = Clock::now();
  RaceCheck result_;
  std::deque<State> queue_;
  std::deque<Step> steps_;
  KeySet visited_;
  KeySet past_bound_;
  std::uint64_t key_bytes_ = 0;
};

}  // namespace
}  // namespace ravel::races

ravel::RaceCheck ravel::find_race(const Program& program, const ExploreOptions& options) {
  if (program.architecture != Architecture::kX86) {
    throw InputError({}, fmt::format("data races are defined only for x86 programs, and this one is {}",
                                     name_of(program.architecture)));
  }
  return races::RaceSearch(program, options).run();
}
