// Micro-ops: the meaning of an instruction, as data. Architectures write them and models run them.
//
// An instruction is a short dataflow graph. Each micro-op yields at most one value and names earlier micro-ops as
// its inputs. Those edges, and nothing else, are the instruction's dependencies: a base register's writeback does
// not wait for the data, and each half of a pair has its own. Dependencies are syntactic, so x ^ x depends on x.
//
// This is the request interface of Pulte et al., "Simplifying ARM Concurrency", POPL 2018, section 6.1.
#pragma once

#include <array>
#include <boost/container/small_vector.hpp>
#include <cstdint>

#include "ravel/types.hpp"

namespace ravel {

// The inputs are called a, b and c.
enum class Op : std::uint8_t {
  kConstant,  // The immediate.

  // Arithmetic on 64-bit words; see arithmetic.hpp. The result depends on every input.
  kAdd,
  kSubtract,
  kMultiply,
  kMultiplyHighSigned,
  kMultiplyHighUnsigned,
  kDivideSigned,    // By zero gives 0, and overflow wraps.
  kDivideUnsigned,  // By zero gives 0.
  kAnd,
  kOr,
  kXor,
  kShiftLeft,  // Shifts take b modulo 64.
  kShiftRight,
  kShiftRightSigned,
  kEqual,  // Comparisons give 0 or 1.
  kLessSigned,
  kLessUnsigned,
  kZeroExtend,  // The low `immediate` bits of a.
  kSignExtend,
  kCountLeadingZeros,
  kCountOnes,
  kReverseBits,
  kReverseBytes,
  kAddFlags,  // Negative, zero, carry and overflow (bits 3 to 0) of the `immediate`-bit sum a + b + c; c is 0 or 1.
  kIfElse,    // a ? b : c.
  kFloat,     // The IEEE 754 operation that the immediate names.

  // Values that a processor may use before all their inputs are known.
  kGuess,             // a, which is 0 or 1. It may be predicted, and is fully determined only when a is.
  kPick,              // a ? b : c, without waiting for the input that is not picked.
  kEither,            // a. If the guess c holds then b equals a, and the result may depend on b and c instead.
  kExclusiveSuccess,  // 1 if this instruction's exclusive stores succeed, else 0. It depends on nothing.

  kReadRegister,    // The value of register `immediate` before this instruction.
  kWriteRegister,   // Writes a to register `immediate`. At most once for each register.
                    // With `access.in_sequence` the register is a variable, which no processor renames.
  kName,            // The instruction is an event in the set kSetNames[immediate]. Only axiomatic models look.
  kLoad,            // The `size` bytes at address a, zero-extended.
  kStore,           // If c, writes the low `size` bytes of b to address a. c is 1, a guess or an exclusive's success.
                    // Its value is 0, known once the write has propagated, or at once if there is none.
  kClearExclusive,  // No store-exclusive pairs with a load-exclusive across this.
  kBarrier,
  kCleanLine,       // Writes the data cache's line at address a back to where instruction fetch can see it.
  kInvalidateLine,  // Drops the line at address a from every instruction cache. With no input, drops every line.
  kSystem,          // Only in a process, and alone in its step: the system does SystemRequest `immediate`.
  kApply,           // Only in the wide-spectrum language: AbstractData's function `immediate` of the inputs.
  kChoose,          // 0 or 1, as the execution chooses. A choice of 1 never shows that a thread makes progress.
  kGuard,           // Only in the wide-spectrum language: there is no execution in which a is 0.
  kBranch,          // If a, continues at address `immediate`.
  // With `access.in_sequence` it counts through a block, so its loop is sure to end.
  kCall,    // Continues at address a, to return to the next instruction.
  kJump,    // Continues at address a.
  kReturn,  // A jump that ends a call.
};

constexpr bool is_arithmetic(Op op) { return op >= Op::kAdd && op <= Op::kFloat; }
constexpr bool is_branch(Op op) { return op >= Op::kBranch; }

// What an instruction may ask of the kernel or the processor, which reads and writes the thread's registers itself.
enum class SystemRequest : std::uint8_t {
  kCall,               // A system call.
  kReadCounter,        // The timer, which counts nanoseconds.
  kIdentifyProcessor,  // x86's CPUID.
  kReadEnabledState,   // x86's XGETBV.
  kFirstService,       // This and all above it are for ravel's own routines.
};

// An acquire waits for an earlier release only if both are sequentially consistent (RCsc).
enum class Strength : std::uint8_t { kNone, kProcessorConsistent, kSequentiallyConsistent };

enum class Atomicity : std::uint8_t {
  kPlain,
  kExclusive,  // An instruction's n-th store pairs with the n-th load of the latest load-exclusive instruction.
  kAtomic,     // An instruction's n-th store pairs with its own n-th load.
};

struct AccessKind {
  Strength acquire = Strength::kNone;  // Later accesses wait for this one. On a store: until it has propagated.
  Strength release = Strength::kNone;  // This access waits for all earlier ones.
  Atomicity atomicity = Atomicity::kPlain;
  bool no_return = false;      // The read of an atomic that discards it. A load barrier does not wait for it.
  bool in_sequence = false;    // The instruction's earlier accesses count as earlier in program order.
  bool no_forwarding = false;  // Nothing is forwarded from this store, or to this load.
  bool indivisible = false;    // One of two adjacent loads, or stores, that are single-copy atomic together.
  bool awaits_lock = false;    // A library's read of a lock. If another thread holds it, this one only tries again.
  bool frees = false;      // A store that ends its bytes' life. Any later access of them, but another such, is a fault.
  bool unordered = false;  // Part of a copy that may go in any order, so that even TSO and SC leave it relaxed.
  bool streams = false;    // An unordered store that later stores pass too, up to a barrier or an atomic.

  friend constexpr bool operator==(AccessKind, AccessKind) = default;
};

// The pairs of an earlier and a later access that a barrier keeps in order.
struct BarrierKind {
  bool read_read = false;
  bool read_write = false;
  bool write_read = false;
  bool write_write = false;
  bool data_sync = false;         // A full DSB: instruction cache invalidations do not pass it either way.
  bool instruction_sync = false;  // ISB: later accesses wait for earlier branches and addresses.

  friend constexpr bool operator==(BarrierKind, BarrierKind) = default;
};

struct MicroOp {
  Op op = Op::kConstant;
  std::uint8_t input_count = 0;
  std::array<std::uint8_t, 3> inputs{};  // Indices of earlier micro-ops of this instruction.
  std::uint8_t size = 0;                 // Of a load or store: 1, 2, 4 or 8. It is single-copy atomic if aligned.
  AccessKind access;
  BarrierKind barrier;
  Word immediate = 0;
};

using MicroOps = boost::container::small_vector<MicroOp, 6>;

}  // namespace ravel
