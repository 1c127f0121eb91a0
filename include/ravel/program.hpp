// A concurrent program, as front ends produce it and models run it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ravel/architecture.hpp"
#include "ravel/diagnostic.hpp"
#include "ravel/micro_op.hpp"
#include "ravel/types.hpp"

namespace ravel {

// What it means for a thread to get to an instruction that it cannot run. On a wrong path it means nothing.
struct Trap {
  enum class Kind : std::uint8_t {
    kFailure,        // The program has gone wrong, as when an assertion fails.
    kUnsupported,    // The input needs something that ravel lacks.
    kOutOfThreads,   // The program starts more threads than its front end has set aside.
    kUnpredictable,  // It was changed while it might be fetched, and the architecture does not say what follows.
  };

  Kind kind = Kind::kUnsupported;
  std::string cause;
};

struct Instruction {
  Address address = 0;
  std::uint32_t size = 0;
  SourceSpan span;
  MicroOps ops;
  std::shared_ptr<const Trap> trap;  // If set, there are no micro-ops.

  Address next_address() const { return address + size; }
};

struct Program;

// Code that belongs to no one thread, and is decoded only when one gets there. Safe to call concurrently.
class SharedCode {
 public:
  virtual ~SharedCode() = default;

  // Null if the address holds no code. The instruction lasts as long as this object.
  virtual const Instruction* find(Address address) const = 0;
  // The same program with the library models that stored traces may have been made under, or null.
  virtual const Program* as_first_released() const { return nullptr; }
};

// What words of memory mean when they are fetched as instructions. Safe to call concurrently.
class Decoder {
 public:
  virtual ~Decoder() = default;

  // It traps if the word is no instruction.
  virtual Instruction decode(std::uint32_t word, Address address) const = 0;
  // Whether the word may replace another such word while some thread may fetch it.
  virtual bool is_concurrently_modifiable(std::uint32_t word) const = 0;
  // If both are conditional branches, the word with the first one's condition and the second one's target.
  virtual std::optional<std::uint32_t> mix_branches(std::uint32_t condition, std::uint32_t target) const = 0;
  // Empty if the word is no instruction.
  virtual std::string disassemble(std::uint32_t word, Address address) const = 0;
};

class AbstractData;

// A thread starts at the first byte of `text`, and ends when control reaches its end.
struct Thread {
  Footprint text;
  std::vector<Instruction> code;  // In address order, and filling `text`.
  std::vector<Word> registers;    // The initial value of each register.
};

// Memory that the program may access. It costs only as much as `bytes`, and what is then written.
struct Region {
  Address address = 0;
  std::vector<std::uint8_t> bytes;  // The initial contents.
  bool is_writable = true;
  std::uint64_t zeros = 0;  // How many bytes follow those, and start as `fill`. A litmus test has none.
  std::uint8_t fill = 0;

  Footprint footprint() const { return {address, bytes.size() + zeros}; }
  std::uint8_t initial_byte(Address at) const { return at - address < bytes.size() ? bytes[at - address] : fill; }
};

// Something whose final value is part of an outcome.
struct Observable {
  enum class Kind : std::uint8_t { kRegister, kMemory };

  Kind kind = Kind::kRegister;
  ThreadId thread = 0;  // Of a register.
  Register name = 0;    // Of a register: all 64 bits are observed.
  Footprint memory;     // Of memory: 1 to 8 bytes within a region, zero-extended.
};

// The bits of Arm's CTR_EL0 that say which cache maintenance a change of code does without.
struct CacheType {
  bool idc = false;  // No data cache line need be cleaned.
  bool dic = false;  // Nor need any instruction cache line be invalidated.
};

struct Program {
  Architecture architecture = Architecture::kAArch64;
  std::vector<Thread> threads;  // In address order.
  std::vector<Region> memory;   // In address order and disjoint. Addresses and sizes are multiples of 16.
  std::vector<Observable> observables;

  // Set for a compiled program. Its threads' own code only starts and ends them.
  std::shared_ptr<const SharedCode> shared_code;

  // Set for a program that touches its own code. Each thread's text is then in `memory` as well.
  const Decoder* decoder = nullptr;
  CacheType cache_type;

  // Set for a program in the wide-spectrum language; see abstract_data.hpp.
  std::shared_ptr<const AbstractData> data;

  // Set for a program read from text: its code and initial state as written, without comments or blanks. Stored traces
  // know their program by this.
  std::string source;
};

}  // namespace ravel
