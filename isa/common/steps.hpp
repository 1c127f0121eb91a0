// What a row's meaning writes: the micro-ops of one step, or of several.
//
// Models run each step as an instruction. Most rows need one. A row takes more if it has too many accesses or
// micro-ops for one, or if it may trap or repeat. In a litmus test each step takes a byte of its instruction's
// addresses, so a row for instructions of four bytes may take four.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ravel/limits.hpp"
#include "ravel/micro_op_builder.hpp"
#include "ravel/program.hpp"

namespace ravel::isa {

// Every architecture has its thread pointer and its vectors at the top of the register file, which a litmus test's
// thread has only if it uses them. A vector is two registers, low half first.
constexpr unsigned kPartialVector = 32;  // After the architecture's own: a result that takes several steps to build,
constexpr unsigned kOperandVector = 33;  // and an operand that an earlier step has fetched.
constexpr Register kFirstVector = kMaxRegisters - 2 * (kOperandVector + 1);
constexpr Register kThreadPointer = kFirstVector - 1;
// Below those are floating point's control and status, which are 0 as Linux starts a process, and the system's answer.
constexpr Register kFloatControl = kThreadPointer - 1;
constexpr Register kFloatStatus = kThreadPointer - 2;
constexpr Register kSystemResult = kThreadPointer - 3;
constexpr Register kFirstReserved = kSystemResult;

// Where the steps of one instruction go.
struct StepList {
  void refuse(std::string cause);  // Replaces them with a trap.

  std::vector<Instruction>& code;
  Address start = 0;
  unsigned step_size = 0;
  SourceSpan span;
  CacheType cache_type;
  Register thread_pointer = kThreadPointer;
  bool is_litmus = false;
  bool is_first_release = false;  // For the replay of its traces, which name steps by position.
  bool has_system = false;        // There is a kernel to ask, as there is in a process.
  bool has_atomic_pairs = false;  // An aligned access of 16 bytes is single-copy atomic, as with LSE2 or AVX.
  unsigned count = 0;
  bool uses_upper_registers = false;
};

class Steps : public MicroOpBuilder {
 public:
  explicit Steps(StepList& out) : out_(out) {}

  // No Value outlives its step. Throws InputError if the step writes a register twice.
  void end_step();
  Address step_address(int ahead) const { return out_.start + out_.step_size * Word(std::int64_t{out_.count} + ahead); }

  void trap(Trap::Kind kind, std::string cause);                        // The step then has no micro-ops.
  void trap_unless(Value is_fine, Trap::Kind kind, std::string cause);  // Ends the step, and adds one for the trap.

  // Each begins a step, and ends it. With no system they trap, and name the instruction as `what`.
  void ask_system(SystemRequest request, std::string_view what);
  Value read_counter(std::string_view what);

  Register vector_half(Word vector, unsigned half);
  Value thread_pointer();
  void set_thread_pointer(Value value);
  Register float_control();
  Register float_status();
  void raise_float_flags(Value flags);  // They are set in the status register when the step ends.
  bool is_litmus() const { return out_.is_litmus; }
  bool is_first_release() const { return out_.is_first_release; }
  bool has_atomic_pairs() const { return out_.has_atomic_pairs; }
  CacheType cache_type() const { return out_.cache_type; }

 private:
  StepList& out_;
  std::shared_ptr<const Trap> trap_;
  std::optional<Value> float_flags_;
};

// What the meanings of all architectures share.

enum Sign : std::uint8_t { kUnsigned, kSigned };
enum Extreme : std::uint8_t { kMin, kMax };
enum Test : std::uint8_t { kIfZero, kIfNotZero };
enum Elements : std::uint8_t { kSingle = 1, kPair = 2 };

inline Value extend(MicroOpBuilder& ops, Value value, unsigned bits, Sign sign) {
  return sign == kSigned ? ops.sign_extend(value, bits) : ops.zero_extend(value, bits);
}

inline Value invert(MicroOpBuilder& ops, Value value) { return ops.apply(Op::kXor, value, ~Word{0}); }

// The smaller or larger. It depends on both.
inline Value extreme(MicroOpBuilder& ops, Extreme which, Value a, Value b, Sign sign) {
  const Value less = ops.apply(sign == kSigned ? Op::kLessSigned : Op::kLessUnsigned, a, b);
  return which == kMin ? ops.if_else(less, a, b) : ops.if_else(less, b, a);
}

inline void branch_on(MicroOpBuilder& ops, Test test, Value value, Address target) {
  ops.branch(test == kIfZero ? ops.apply(Op::kEqual, value, 0) : value, target);
}

inline void link_and_call(MicroOpBuilder& ops, Register link, Address next, Value target) {
  ops.write_register(link, ops.constant(next));
  ops.call(target);
}

template <typename Fields>
void nothing(Steps&, const Fields&) {}

template <typename Fields>
void clear_exclusive(Steps& ops, const Fields&) {
  ops.clear_exclusive();
}

// As __builtin_trap() does.
template <typename Fields>
void trap_deliberately(Steps& ops, const Fields&) {
  ops.trap(Trap::Kind::kFailure, "the program runs a trap instruction");
}

}  // namespace ravel::isa
