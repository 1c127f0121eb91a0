#include "models/solo/solo.hpp"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <cstring>

#include "models/solo/execute.hpp"
#include "src/core/access.hpp"

namespace ravel::solo {
namespace {

using namespace process;

constexpr std::uint64_t kMaxRun = bit(32);  // Instructions.
constexpr std::uint64_t kBetweenPolls = bit(16);
constexpr unsigned kTriesForCycle = 64;

Word read_bytes(const std::uint8_t* from, unsigned size) {
  const auto as = [&](auto value) {
    std::memcpy(&value, from, sizeof value);
    return Word{value};
  };
  return size == 8 ? as(Word{}) : size == 4 ? as(std::uint32_t{}) : size == 1 ? *from : as(std::uint16_t{});
}

void write_bytes(std::uint8_t* to, Word value, unsigned size) {
  const auto as = [&](auto narrow) { std::memcpy(to, &narrow, sizeof narrow); };
  size == 8   ? as(value)
  : size == 4 ? as(static_cast<std::uint32_t>(value))
  : size == 1 ? as(static_cast<std::uint8_t>(value))
              : as(static_cast<std::uint16_t>(value));
}

class Interpreter final : Guest {
 public:
  Interpreter(Snapshot& snapshot, const System& system, const Blocks& blocks, const UserLimits& limits,
              std::span<const Address> watched)
      : snapshot_(snapshot), system_(system), blocks_(blocks), limits_(limits), watched_(watched) {
    std::ranges::copy(snapshot.thread.registers, slots_.begin());
    slots_[kZero] = 0;
    slots_[kOne] = 1;
    const Address stack = dead_stack_.address = stack_of(slots_[stack_pointer_]);
    if (!system.may_nest_stacks() && is_whole_stack(stack, memory_.read(stack + 8))) checked_stack_ = kStackSlot;
  }

  Halt run() && {
    for (block_ = &blocks_.at(snapshot_.thread.next); execute(*block_) && go_on();) {
      if (block_ == cycle_.block) look_for_cycle();
      if (halt_.instructions >= next_poll_) poll();
      if (has_stopped_) break;
    }
    snapshot_.thread.next = block_->address;
    std::copy_n(slots_.begin(), kMaxRegisters, snapshot_.thread.registers.begin());
    return std::move(halt_);
  }

 private:
  // Bytes of one page that may be accessed with no check.
  struct Window {
    Footprint range;
    std::uint8_t* bytes = nullptr;
  };
  using Windows = std::array<Window, 256>;

  static Window& window_for(Windows& windows, Address address) {
    return windows[((address >> 8) ^ (address >> 16) ^ (address >> 29)) % windows.size()];
  }

  // A state that the thread might come back to. Memory was shared then, so it knows what has changed since.
  struct Cycle {
    const Block* block = nullptr;
    std::array<Word, kMaxRegisters> registers{};
    unsigned tries = 0;
    bool reads_clock = false;
    bool has_waited = false;
  };

  // Returns whether it got to the end.
  bool execute(const Block& block) {
    const auto step = [&](const Operation& one) { return one.op == Op::kGuard ? check_alignment(one) : access(one); };
    halt_.instructions += block.instructions.size();
    const Address stack = slots_[stack_pointer_];
    const Address floor = block.stack_floor(stack, red_zone_, may_be_leaf_);
    dead_stack_.size =
        stack - dead_stack_.address < checked_stack_ && floor > dead_stack_.address ? floor - dead_stack_.address : 0;
    may_be_leaf_ = block.may_end_in_leaf(may_be_leaf_);
    return solo::execute(block, slots_, step);
  }

  bool access(const Operation& operation) {
    const Footprint bytes = {slots_[operation.a] + operation.immediate, operation.size};
    const bool writes = operation.op == Op::kStore;
    if (writes && slots_[operation.c] == 0) return true;
    if (bytes.address - dead_stack_.address < dead_stack_.size && uses_returned_frame(operation, bytes)) [[unlikely]]
      return false;
    const Window& window = window_for(writes ? writable_ : readable_, bytes.address);
    if (!window.range.contains(bytes)) [[unlikely]] {
      at_ = operation.instruction;
      const Word value = slots_[operation.b];
      writes ? store(bytes.address, value, operation.size, {})
             : void(slots_[operation.result] = load(bytes.address, operation.size, {}));
      return !has_stopped_;
    }
    std::uint8_t* const place = window.bytes + (bytes.address - window.range.address);
    if (writes) {
      write_bytes(place, slots_[operation.b], operation.size);
    } else {
      note_read(bytes, slots_[operation.result] = read_bytes(place, operation.size));
    }
    return true;
  }

  // A probe of the stack goes by the stack pointer.
  bool uses_returned_frame(const Operation& operation, Footprint bytes) {
    const bool writes = operation.op == Op::kStore;
    at_ = operation.instruction;
    if (operation.a == stack_pointer_ || protection(bytes.address) == Protection::kNone ||
        (!writes && system_.may_read_ahead(site())))
      return false;
    end(Ending::kBadAddress, describe_access(thread(), bytes, writes, describe(Life::kReturned)));
    return true;
  }

  void note_read(Footprint bytes, Word value) const {
    if (static_cast<std::uint8_t>(value) != static_cast<std::uint8_t>(kJunkWord)) [[likely]]
      return;
    if (is_junk(value, bytes.size) && starts_as_junk(bytes.address)) system_.note_junk_read();
  }

  bool check_alignment(const Operation& operation) {
    const Address address = slots_[operation.a] + operation.immediate;
    const MicroOps& ops = block_->instructions[operation.instruction]->ops;
    if (classify_alignment(system_.program(), ops, operation.micro_op, address) != AccessClass::kFaults) return true;
    at_ = operation.instruction;
    const bool writes = ops[operation.micro_op].op == Op::kStore;
    end(Ending::kBadAddress,
        describe_access(thread(), {address, operation.size}, writes, describe(Protection::kWrite)));
    return false;
  }

  // Ends the thread, or else opens a window on the access if it can.
  bool admits(Footprint bytes, bool writes) {
    if (has_stopped_) return false;
    const Protection allowed = std::min(protection(bytes.address), protection(bytes.end() - 1));
    const Address slot = record_of(bytes.address);
    const Word record = slot != 0 ? recall(slot) : 0;
    const Life life = slot != 0 ? life_of(bytes, record) : Life::kAlive;
    if (life == Life::kOutOfBounds && !writes && system_.may_read_ahead(site())) return true;
    if (!allows(allowed, writes) || life != Life::kAlive) {
      end(Ending::kBadAddress,
          describe_access(thread(), bytes, writes, allows(allowed, writes) ? describe(life) : describe(allowed)));
      return false;
    }
    const Address page = page_of(bytes.address);
    const Footprint alive = kHeaps.holds(slot) ? BlockRecord{record}.block(slot) : Footprint{record, ~record};
    const Address first = std::max(page, alive.address);
    const Footprint range = {first, std::min(page + kPageSize, alive.end()) - first};
    if (writes) {
      std::uint8_t* const contents = own_page(page);
      window_for(writable_, bytes.address) = {range, contents + (first - page)};
    } else if (watched_.empty()) {
      // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): it is only read through this window.
      window_for(readable_, bytes.address) = {range, const_cast<std::uint8_t*>(memory_.page(page)) + (first - page)};
    }
    return true;
  }

  // Windows on the page's shared copy would go stale.
  std::uint8_t* own_page(Address address) {
    const std::size_t before = memory_.own_bytes();
    std::uint8_t* const contents = memory_.own_page(address);
    if (memory_.own_bytes() != before) close_windows({page_of(address), kPageSize});
    return contents;
  }

  void close_windows(Footprint range) {
    if (range.size > kPageSize) return void(readable_ = writable_ = {});
    for (Address at = range.address; at < range.end() + 255; at += 256)
      window_for(readable_, at) = window_for(writable_, at) = {};
  }

  // Follows the block's exit. Returns whether the thread goes on.
  bool go_on() {
    const Block& block = *block_;
    if (block.instructions.empty()) return fail_to_fetch();
    if (block.exit == Op::kSystem && !serve(*block.instructions[0])) return false;
    const Block* const next = blocks_.after(block, slots_[block.condition]);
    if (next == nullptr) return fail_to_fetch();
    if (block.exit == Op::kCall || !block.target || block.exit == Op::kReturn) track_calls(block, next->address);
    block_ = next;
    return true;
  }

  bool fail_to_fetch() {
    at_ = block_->instructions.size() - 1;
    end(Ending::kBadAddress, describe_bad_branch(thread()));
    return false;
  }

  void track_calls(const Block& block, Address next) {
    std::vector<Call>& calls = snapshot_.thread.calls;
    const Address stack = slots_[stack_pointer_];
    if (block.exit == Op::kJump) {
      if (!calls.empty() && calls.back().stack == stack) calls.back().entry = next;
      return;
    }
    while (!calls.empty() && calls.back().stack <= stack) calls.pop_back();
    if (block.exit == Op::kCall) calls.push_back({block.instructions.back()->span.offset, next, stack});
  }

  bool serve(const Instruction& instruction) {
    at_ = 0;
    if (instruction.trap) {
      const bool fails = instruction.trap->kind == Trap::Kind::kFailure;
      end(fails ? Ending::kFails : Ending::kUnsupported, instruction.trap->cause);
    } else {
      system_.serve(std::ranges::find(instruction.ops, Op::kSystem, &MicroOp::op)->immediate, *this);
    }
    return !has_stopped_;
  }

  // Brent's search: each state that it remembers is twice as far into the run.
  void poll() {
    next_poll_ = halt_.instructions + kBetweenPolls;
    halt_.cuts.run_length = halt_.instructions > kMaxRun;
    has_stopped_ |= limits_.stop(halt_.cuts, memory_.own_bytes()) || halt_.cuts.run_length;
    if (halt_.instructions < next_cycle_) return;
    next_cycle_ = 2 * halt_.instructions;
    memory_.share();
    readable_ = writable_ = {};
    cycle_ = {.block = block_};
    std::copy_n(slots_.begin(), kMaxRegisters, cycle_.registers.begin());
  }

  void look_for_cycle() {
    if (!std::equal(cycle_.registers.begin(), cycle_.registers.end(), slots_.begin())) return;
    if (++cycle_.tries > kTriesForCycle) return void(cycle_.block = nullptr);
    if (!memory_.is_unchanged_outside(kClockNote)) return;
    if (cycle_.reads_clock && (!cycle_.has_waited || is_impatient_)) return void(is_impatient_ = true);
    at_ = 0;
    end(Ending::kHangs, describe_hang(thread()));
  }

  ThreadId thread() const override { return snapshot_.thread.id; }
  Address site() const override { return block_->instructions.empty() ? 0 : block_->instructions[at_]->span.offset; }
  bool is_alone() const override { return true; }
  bool has_stopped() const override { return has_stopped_; }

  Word get(Register name) override { return has_stopped_ ? 0 : slots_[name]; }
  void set(Register name, Word value) override { slots_[name] = has_stopped_ ? slots_[name] : value; }

  Word load(Address address, unsigned size, AccessKind /*kind*/) override {
    if (!admits({address, size}, false)) return 0;
    const Word value = memory_.read(address, size);
    note_read({address, size}, value);
    if (std::ranges::binary_search(watched_, address & ~Word{7}) && seen_.insert(address).second) {
      Place place = system_.place_of(site(), snapshot_.thread.calls);
      halt_.reads.push_back(
          {Event::Kind::kRead, thread(), 0, site(), place.span, {address, size}, value, {}, std::move(place.function)});
    }
    return value;
  }

  void store(Address address, Word value, unsigned size, AccessKind /*kind*/) override {
    if (!admits({address, size}, true)) return;
    own_page(address + size - 1);
    memory_.write(address, value, size);
    if (!watched_.empty()) seen_.insert(address);
  }

  void copy(Address to, Address from, unsigned size) override { store(to, load(from, size, {}), size, {}); }

  void print(Address from, unsigned size) override {
    const auto text = std::bit_cast<std::array<char, 8>>(load(from, size, {}));
    if (!has_stopped_) append_output(snapshot_.output, {text.data(), size});
  }

  void fence() override {}
  void fence_every_thread() override {}

  Word recall(Address note) override { return has_stopped_ ? 0 : memory_.read(note); }
  void note(Address note, Word value) override {
    if (has_stopped_) return;
    own_page(note);
    memory_.write(note, value);
  }

  Protection protection(Address address) override { return memory_.protection(address); }
  void protect(const Remapping& remapping) override {
    if (has_stopped_) return;
    memory_.protect(remapping);
    close_windows(remapping.range);
  }
  bool discard(Footprint pages) override {
    if (!has_stopped_) memory_.discard(pages);
    close_windows(pages);
    return true;
  }
  void begin_life(Footprint /*block*/) override {}
  void end_life(Footprint block, Life /*reason*/) override { close_windows(block); }

  Word choose(Word ways) override {
    has_stopped_ |= ways > 1;
    return 0;
  }
  void count_spurious_event() override {}
  bool is_waiting_for_time() override {
    cycle_.reads_clock = true;
    cycle_.has_waited |= is_impatient_;
    return std::exchange(is_impatient_, false);
  }

  ThreadId vacancy() override { return static_cast<ThreadId>(choose(kMaxThreads)); }
  void start(ThreadId /*thread*/, std::span<const std::pair<Register, Word>> /*registers*/) override {}
  void sleep(bool is_timed, Address /*word*/) override {
    end(is_timed ? Ending::kRedundant : Ending::kHangs, describe_hang(thread()));
  }
  void wake(ThreadId /*thread*/) override {}
  void await_exit(ThreadId /*thread*/, Address /*word*/) override {}

  void end(Ending ending, std::string cause) override {
    if (std::exchange(has_stopped_, true)) return;
    halt_.ending = ending;
    halt_.cause = std::move(cause);
    if (ending >= Ending::kFails) halt_.place = system_.place_of(site(), snapshot_.thread.calls);
  }

  Snapshot& snapshot_;
  AddressSpace& memory_ = snapshot_.memory;
  const System& system_;
  const Blocks& blocks_;
  const UserLimits& limits_;
  const std::span<const Address> watched_;
  const Register stack_pointer_ = system_.stack_pointer();

  Slots slots_;
  const Word red_zone_ = system_.program().architecture == Architecture::kX86 ? kRedZone : 0;
  Word checked_stack_ = 0;  // Bytes.
  Footprint dead_stack_;    // For the block that it is in.
  bool may_be_leaf_ = true;
  Windows readable_;
  Windows writable_;
  const Block* block_ = nullptr;
  std::size_t at_ = 0;  // The block's instruction, when that matters.

  Halt halt_;
  bool has_stopped_ = false;
  bool is_impatient_ = false;
  std::uint64_t next_poll_ = kBetweenPolls;
  std::uint64_t next_cycle_ = 0;
  Cycle cycle_;
  absl::flat_hash_set<Address> seen_;
};

}  // namespace

Halt run(Snapshot& snapshot, const System& system, const Blocks& blocks, const UserLimits& limits,
         std::span<const Address> watched) {
  return Interpreter(snapshot, system, blocks, limits, watched).run();
}

}  // namespace ravel::solo
