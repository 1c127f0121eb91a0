// Lets the kernel serve a thread's request with that thread's own loads and stores.
//
// The kernel is plain code, so it cannot be paused while a read has no source. It is run again instead, and what it has
// done already is answered from a log.
#include <algorithm>

#include "models/graph/machine.hpp"

namespace ravel::graph {

using process::Ending;

class Machine::Request final : public process::Guest {
 public:
  Request(Machine& machine, Hart& hart, const Instruction& instruction)
      : machine_(machine), graph_(machine.graph_), hart_(hart), state_(hart.state), instruction_(instruction) {}

  ThreadId thread() const override { return hart_.id; }
  Address site() const override { return instruction_.span.offset; }
  bool is_alone() const override { return false; }
  bool has_stopped() const override { return waits_ || state_.status != Status::kRunning || machine_.is_dead_end_; }

  // The kernel branches on its arguments, so later stores follow them.
  Word get(Register name) override {
    return once([&] {
      const Datum& datum = machine_.read(hart_, hart_.registers[name], name);
      state_.used_counts |= datum.counts;
      state_.arguments = graph_.join(state_.arguments, datum.view.strong);
      state_.control = graph_.join(state_.control, graph_.all_of(datum.view));
      return datum.lazy;
    });
  }

  void set(Register name, Word value) override {
    once([&] { machine_.write(hart_, hart_.registers[name], name, {{value}}); });
  }

  Word load(Address address, unsigned size, AccessKind kind) override {
    return once([&] {
      const Datum loaded = access(Op::kLoad, address, {}, size, kind);
      state_.control = graph_.join(state_.control, graph_.all_of(loaded.view));
      return loaded.lazy;
    });
  }

  void store(Address address, Word value, unsigned size, AccessKind kind) override {
    once([&] { access(Op::kStore, address, {{value}}, size, kind); });
  }

  void copy(Address to, Address from, unsigned size) override {
    once([&] {
      const Datum loaded = access(Op::kLoad, from, {}, size, {});
      if (!has_stopped()) access(Op::kStore, to, loaded, size, {});
    });
  }

  void print(Address from, unsigned size) override {
    once([&] { machine_.printed_.emplace_back(access(Op::kLoad, from, {}, size, {}).lazy, size); });
  }

  void fence() override {
    once([&] { machine_.order(state_, {true, true, true, true}); });
  }

  void fence_every_thread() override {
    fence();
    once_drained([&] { machine_.fence_every_thread(state_); });
  }

  Word recall(Address note) override {
    return once([&] { return Lazy{machine_.memory_.note_at(note)}; });
  }

  void note(Address note, Word value) override {
    once([&] { machine_.trail_.save(machine_.memory_.note_at(note)) = value; });
  }

  process::Protection protection(Address address) override {
    const auto look = [&] { return machine_.protection(address, machine_.phase_->start.memory.protection(address)); };
    return static_cast<process::Protection>(once([&] { return Lazy{static_cast<Word>(look())}; }));
  }

  void protect(const process::Remapping& remapping) override {
    once([&] {
      machine_.remappings_.push_back(remapping);
      ++state_.tally.endings;
      if (remapping.protection != process::Protection::kWrite)
        machine_.check_visitors(hart_, remapping.range, describe(remapping.protection), remapping.protection);
    });
  }

  bool discard(Footprint /*pages*/) override { return false; }

  void begin_life(Footprint block) override {
    once([&] { machine_.begin_life(state_, block); });
  }

  void end_life(Footprint block, process::Life reason) override {
    once([&] { machine_.end_life(hart_, block, reason); });
  }

  Word choose(Word ways) override {
    return once([&] {
      if (ways < 2) return Lazy{};
      ++state_.tally.choices;
      ++state_.tally.memory_tests;
      state_.tested_at = state_.executed;
      return Lazy{machine_.chooser_.choose(ways)};
    });
  }

  void count_spurious_event() override {
    once([&] { ++state_.tally.spurious_failures; });
  }

  bool is_waiting_for_time() override {
    return once([&] {
             ++state_.tally.clock_reads;
             return Lazy{std::exchange(state_.is_impatient, false) ? 1U : 0U};
           }) != 0;
  }

  ThreadId vacancy() override {
    return static_cast<ThreadId>(once_drained([&] { return Lazy{machine_.vacancy(state_)}; }));
  }

  void start(ThreadId thread, std::span<const std::pair<Register, Word>> registers) override {
    once_drained([&] { machine_.start(hart_, machine_.threads_[thread], registers); });
  }

  void sleep(bool is_timed, Address word) override {
    once_drained([&] {
      state_.awaited_word = word;
      if (state_.woken_by == 0) state_.status = is_timed ? Status::kDozing : Status::kAsleep;
    });
    once([&] { machine_.follow(state_, std::exchange(state_.woken_by, 0)); });
  }

  void wake(ThreadId thread) override {
    once_drained([&] { machine_.wake(state_, machine_.threads_[thread]); });
  }

  void await_exit(ThreadId thread, Address word) override {
    const State& other = machine_.threads_[thread].state;
    once([&] {
      state_.joins = thread;
      state_.awaited_word = word;
      if (other.status != Status::kFinished) state_.status = Status::kJoining;
    });
    once([&] {
      machine_.follow(state_, other.latest_write);
      state_.joined |= other.joined | bit(thread);
    });
  }

  void end(Ending ending, std::string cause) override {
    const auto act = [&] { machine_.end(hart_, ending, std::move(cause)); };
    ending == Ending::kThreadExits ? once_drained(act) : once(act);
  }

 private:
  // Does the next thing, unless the log shows that it is done. Gives its answer, or waits for that.
  Word once(const auto& act) {
    if (has_stopped()) return 0;
    if (next_ == state_.answered) {
      if (!machine_.has_room(state_)) return 0;
      Lazy answer;
      if constexpr (std::is_void_v<decltype(act())>) {
        act();
      } else {
        answer = act();
      }
      if (next_ == hart_.answers.size()) hart_.answers.emplace_back();
      machine_.trail_.save(hart_.answers[state_.answered++]) = answer;
    }
    Lazy answer = hart_.answers[next_++];
    waits_ = !machine_.thunks_.force(answer);
    if (waits_) state_.awaited = answer;
    return has_stopped() ? 0 : answer.value;
  }

  // What another thread is to follow must be in the graph whole.
  Word once_drained(const auto& act) {
    if (!has_stopped() && next_ == state_.answered && state_.first_pending != 0) waits_ = state_.drains = true;
    return once(act);
  }

  Datum access(Op kind, Address address, const Datum& data, unsigned size, AccessKind access_kind) {
    const MicroOps ops = {{kind, 3, {0, 1, 2}, static_cast<std::uint8_t>(size), access_kind}};
    const std::array<Datum, 3> inputs = {Datum{{address}, {state_.arguments}}, data, Datum{{1}}};
    Frame frame = {hart_, instruction_, ops};
    const Operation op = {ops[0], 0, inputs.data()};
    return kind == Op::kLoad ? machine_.load(frame, op) : machine_.store(frame, op);
  }

  Machine& machine_;
  Graph& graph_;
  Hart& hart_;
  State& state_;
  const Instruction& instruction_;
  std::uint32_t next_ = 0;
  bool waits_ = false;
};

bool Machine::serve(Hart& hart, const Instruction& instruction, Word number) {
  Request request(*this, hart, instruction);
  phase_->system.serve(number, request);
  if (request.has_stopped()) return false;
  hart.state.answered = hart.state.arguments = 0;
  hart.state.has_been_served = true;
  write(hart, hart.registers[kReservationSlot], kReservationSlot, {});
  return true;
}

}  // namespace ravel::graph
