// A small assembler for the code that ravel supplies itself: library functions, and the start and end of a thread.
//
// A routine is written once for all architectures. Each statement is one step, which models run as an instruction.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "ravel/micro_op_builder.hpp"
#include "ravel/program.hpp"

namespace ravel::elf {

// A register, by its job in the calling convention.
struct Role {
  std::uint8_t index = 0;
  friend constexpr bool operator==(Role, Role) = default;
};

constexpr Role kArg0{0}, kArg1{1}, kArg2{2}, kArg3{3}, kArg4{4};
constexpr Role kResult{5};  // It may be kArg0.
constexpr Role kTemp0{6}, kTemp1{7};
constexpr Role kSaved{8};  // A call keeps it.
constexpr Role kStack{9};
constexpr Role kLink{10};  // On x86, just another temporary.
constexpr Role kThread{11};
constexpr Role kHeap{12};                           // ravel's own: the first byte that this thread has yet to allocate.
constexpr Role kScratch{13};                        // ravel's own, for steps that may change no other register.
constexpr Role kWork0{14}, kWork1{15}, kWork2{16};  // ravel's own temporaries.
constexpr Role kWakeUps{17};                        // ravel's own: how many the thread has had.
constexpr Role kSpurious{18};                       // ravel's own: 1 once the thread has woken for no reason.
constexpr Role kArg6{19};                           // But on x86, which has it on the stack.
constexpr Role kThreadId = kHeap;                   // In a process.

struct Abi {
  Architecture architecture;
  std::array<Register, 20> registers;  // By Role.

  constexpr Register operator[](Role role) const { return registers[role.index]; }
};

// kAwaitLock acquires, and promises what AccessKind::awaits_lock says. The last two are relaxed, as its other flags
// say.
enum class Order : std::uint8_t { kRelaxed, kAcquire, kRelease, kAcquireRelease, kAwaitLock, kFrees, kUnordered };

// An expression over registers and memory, as they are before the step.
struct Term {
  Term(Word constant) : immediate(constant) {}
  Term(Role role) : op(Op::kReadRegister), immediate(role.index) {}
  Term(Op operation, std::vector<Term> operands, Word size = 0, Order ordering = Order::kRelaxed);

  Op op = Op::kConstant;
  Word immediate = 0;
  Order order = Order::kRelaxed;
  std::vector<Term> inputs;
};

Term operator+(const Term& a, const Term& b);
Term operator-(const Term& a, const Term& b);
Term operator*(const Term& a, const Term& b);
Term operator&(const Term& a, const Term& b);
Term operator|(const Term& a, const Term& b);
Term operator^(const Term& a, const Term& b);
Term operator<<(const Term& a, const Term& b);
Term operator>>(const Term& a, const Term& b);
Term equal(const Term& a, const Term& b);
Term below(const Term& a, const Term& b);  // Unsigned.
Term low_bytes(const Term& a, unsigned size);
Term signed_bytes(const Term& a, unsigned size);
Term if_else(const Term& condition, const Term& a, const Term& b);
Term load(const Term& address, unsigned size = 8, Order order = Order::kRelaxed);

struct Label {
  std::size_t number = 0;
};

class Routine {
 public:
  // The first step will be at address `start`.
  Routine(const Abi& abi, Address start) : abi_(abi), start_(start) {}

  bool has_return_address = true;  // On x86, whether the stack has one, as it has not if the routine replaces a call.
  bool is_summary = false;         // It is in a process, whose kernel keeps the thread's id in kThreadId.

  const Abi& abi() const { return abi_; }
  Address next_address() const { return address_of(steps_.size()); }

  Label label();  // To be placed later.
  void place(Label label);
  Label here();

  void set(Role role, const Term& value);
  void store(const Term& address, const Term& value, unsigned size = 8, Order order = Order::kRelaxed);
  // These two give `old` what memory held. They order as an exclusive pair does, or a locked instruction on x86.
  // `update` computes the new value from Role `old`.
  void modify(Role old, const Term& address, const Term& update, unsigned size, Order order);
  void compare_and_swap(Role old, const Term& address, const Term& expected, const Term& desired, unsigned size,
                        Order order);
  // The same on 16 bytes at once, low half first. The load orders nothing.
  void load_pair(std::array<Role, 2> into, const Term& address);
  void compare_and_swap_pair(std::array<Role, 2> old, const Term& address, std::array<Role, 2> desired, Order order);
  void fence();
  void barrier(BarrierKind kind);  // One that no instruction stands for.
  void ask(Word request);          // Of the system, in a process.
  void choose(Role into);          // 0 or 1.

  void go_to(Label target);
  void go_to_if(const Term& condition, Label target);
  void count_on_if(const Term& condition, Label target);  // For a loop that is sure to end.
  void jump(const Term& target);
  void call(const Term& target);
  void leave();  // Returns to the caller.
  void leave_with(const Term& result);
  void trap(Trap::Kind kind, std::string cause);
  void trap_if(const Term& condition, Trap::Kind kind, std::string cause);

  void add(MicroOps ops, std::shared_ptr<const Trap> trap = nullptr);

  // Whether it goes straight from its first step to its last, and returns there.
  bool only_runs_through() const { return labels_.empty() && steps_.back().leaves; }
  // Ends the routine. It returns to `next`, or else as the calling convention says.
  std::vector<Instruction> finish(SourceSpan span, std::optional<Address> next) const;

 private:
  struct Step {
    MicroOps ops;
    std::optional<Label> target;  // Of the branch that ends `ops`, or of a jump if there are none.
    bool leaves = false;
    std::shared_ptr<const Trap> trap;
  };

  struct Binding {
    Role role;
    Value value;
  };

  Value evaluate(MicroOpBuilder& ops, const Term& term, std::optional<Binding> binding = {}) const;
  AccessKind kind_of(Op op, Order order, Atomicity atomicity) const;
  MicroOps return_ops(std::optional<Address> next) const;
  Address address_of(std::size_t step) const;

  const Abi& abi_;
  Address start_;
  std::vector<Step> steps_;
  std::vector<std::size_t> labels_;
};

}  // namespace ravel::elf
