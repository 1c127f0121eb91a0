// Runs a long stretch of private code on the fast path, as part of one step.
//
// That keeps no dependencies, so it takes only values that depend on nothing but what the thread follows anyway. It
// stops before the first block that needs more.
#include "models/graph/machine.hpp"
#include "models/solo/execute.hpp"

namespace ravel::graph {

class Machine::Burst {
 public:
  Burst(Machine& machine, Hart& hart) : machine_(machine), hart_(hart), state_(hart.state) {
    slots_[solo::kZero] = 0;
    slots_[solo::kOne] = 1;
  }

  void run(std::uint32_t most) {
    const solo::Block* block = &machine_.phase_->blocks.at(state_.at->address);
    std::uint32_t done = 0;
    while (done < most && state_.status == Status::kRunning) {
      const solo::Block* const next = run(*block);
      if (next == nullptr) break;
      done += block->instructions.size();
      block = next;
    }
    for (const Register name : written_) write(hart_.registers[name], name, slots_[name]);
    state_.at = &machine_.site_at(block->address);
    state_.used_counts |= taint_.counts;
    state_.executed += done;
    machine_.instructions_ += done / 8;  // As work, they cost about that.
  }

 private:
  bool is_followed(NodeId view) { return view == 0 || machine_.precedes(view, hart_); }

  std::optional<Word> read(Slot& slot, SlotName name) {
    const Datum& datum = machine_.read(hart_, slot, name);
    taint_.counts |= datum.counts;
    taint_.is_from_memory |= datum.is_from_memory;
    if (!is_followed(datum.view.strong) || !is_followed(datum.view.pick)) return std::nullopt;
    return machine_.thunks_.value_of(datum.lazy);
  }

  void write(Slot& slot, SlotName name, Word value) {
    taint_.lazy.value = value;
    machine_.write(hart_, slot, name, taint_);
  }

  // Null unless the access is of just one private cell, which this thread may use.
  Cell* find(Footprint bytes, bool writes) {
    auto& [known, found] = cells_[writes ? 1 : 0][(bytes.address >> 2) % cells_[0].size()];
    const Word key = bytes.address << 4 | bytes.size;
    if (known != key || bytes.address >= bit(60)) [[unlikely]] {
      found = look_up(bytes.address, bytes.size, writes);
      known = found != nullptr ? key : 0;
    }
    return found;
  }

  [[gnu::noinline]] Cell* look_up(Address address, Word size, bool writes) {
    const Footprint bytes = {address, size};
    Cell* const cell = machine_.memory_.cell_at(bytes.address);
    const Address stack = process::stack_of(bytes.address);
    if (cell->footprint != bytes || bytes.address % bytes.size != 0 || cell->is_shared() ||
        (stack != 0 && stack != state_.stack) || bytes.address == machine_.idle_count_ ||
        !allows(machine_.protection(bytes.address, cell->protection), writes) ||
        (cell->record != nullptr && process::life_of(bytes, *cell->record) != process::Life::kAlive) ||
        !is_followed(cell->accessed))
      return nullptr;
    machine_.note_sharing({cell}, hart_.id, writes, false);
    return cell;
  }

  bool access(const solo::Operation& operation) {
    if (operation.op == Op::kGuard) return true;
    const Footprint bytes = {slots_[operation.a] + operation.immediate, operation.size};
    Cell* const cell = find(bytes, operation.op == Op::kStore);
    if (cell == nullptr || (bytes.address >= state_.stack && bytes.address < floor_ &&
                            machine_.is_below_frames(hart_, bytes.address, floor_)))
      return false;
    if (operation.op == Op::kStore) {
      stores_.emplace_back(&cell->slot, cell->slot.datum);
      write(cell->slot, bytes.address, zero_extend(slots_[operation.b], 8U * operation.size));
      return true;
    }
    const std::optional<Word> value = read(cell->slot, bytes.address);
    slots_[operation.result] = value.value_or(0);
    return value && (cell->record == nullptr || !process::is_junk(*value, operation.size));
  }

  // Gives the next block. If there is none, this one has changed no value.
  const solo::Block* run(const solo::Block& block) {
    if (!block.is_plain) return nullptr;
    for (const Register name : (block.reads | RegisterSet::of(machine_.stack_pointer_)) & ~known_) {
      const std::optional<Word> value = read(hart_.registers[name], name);
      if (!value) return nullptr;
      slots_[name] = *value;
      known_.insert(name);
    }
    for (const Register name : block.writes) before_[name] = slots_[name];
    stores_.clear();
    floor_ = block.stack_floor(slots_[machine_.stack_pointer_], machine_.red_zone_, state_.may_be_leaf);
    const bool has_run = solo::execute(block, slots_, [&](const solo::Operation& one) { return access(one); });
    const solo::Block* const next = has_run ? machine_.phase_->blocks.after(block, slots_[block.condition]) : nullptr;
    if (next == nullptr) {
      for (const Register name : block.writes) slots_[name] = before_[name];
      for (const auto& [slot, datum] : stores_ | std::views::reverse) slot->datum = datum;
      return nullptr;
    }
    state_.may_be_leaf = block.may_end_in_leaf(state_.may_be_leaf);
    known_ |= block.writes;
    written_ |= block.writes;
    state_.path += next->address * next->address;
    if (block.exit != Op::kBranch && (block.exit != Op::kJump || !block.target)) track_calls(block, next->address);
    return next;
  }

  // Nothing else refers to the calls that it makes, so those that are over can be forgotten.
  void track_calls(const solo::Block& block, Address next) {
    const Address stack = slots_[machine_.stack_pointer_];
    const std::size_t endings = machine_.endings_.size();
    state_.lowest_stack = std::min(state_.lowest_stack, stack);
    machine_.track_calls(hart_, block.exit, {block.instructions.back()->span.offset, next, stack});
    if (machine_.endings_.size() != endings) first_frame_ = machine_.frames_.size();
    machine_.frames_.resize(std::max<std::size_t>(first_frame_, state_.frame + 1));
  }

  Machine& machine_;
  Hart& hart_;
  State& state_;
  std::size_t first_frame_ = machine_.frames_.size();
  solo::Slots slots_;
  std::array<Word, kMaxRegisters> before_;
  Address floor_ = 0;
  RegisterSet known_;
  RegisterSet written_;
  Datum taint_;  // All that its inputs had.
  std::array<std::array<std::pair<Word, Cell*>, 1024>, 2> cells_{};
  std::vector<std::pair<Slot*, Datum>> stores_;
};

void Machine::burst(Hart& hart) {
  constexpr std::uint32_t kLongest = 1 << 20;  // Instructions.
  const State& state = hart.state;
  if (state.first_pending == 0 && !state.is_branching && state.poll == nullptr && state.answered == 0)
    Burst(*this, hart).run(kLongest);
}

}  // namespace ravel::graph
