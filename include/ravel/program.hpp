// A concurrent program, as front ends produce it and models run it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ravel/architecture.hpp"
#include "ravel/diagnostic.hpp"
#include "ravel/micro_op.hpp"
#include "ravel/types.hpp"

namespace ravel {

struct Instruction {
  Address address = 0;
  std::uint32_t size = 0;
  SourceSpan span;
  MicroOps ops;

  Address next_address() const { return address + size; }
};

// A thread starts at the first byte of `text`, and ends when control reaches its end.
struct Thread {
  Footprint text;
  std::vector<Instruction> code;  // In address order, and filling `text`.
  std::vector<Word> registers;    // The initial value of each register.
};

// Memory that the program may access.
struct Region {
  Address address = 0;
  std::vector<std::uint8_t> bytes;  // The initial contents.

  Footprint footprint() const { return {address, bytes.size()}; }
};

// Something whose final value is part of an outcome.
struct Observable {
  enum class Kind : std::uint8_t { kRegister, kMemory };

  Kind kind = Kind::kRegister;
  ThreadId thread = 0;  // Of a register.
  Register name = 0;    // Of a register: all 64 bits are observed.
  Footprint memory;     // Of memory: 1 to 8 bytes within a region, zero-extended.
};

struct Program {
  Architecture architecture = Architecture::kAArch64;
  std::vector<Thread> threads;  // In address order.
  std::vector<Region> memory;   // In address order and disjoint. Addresses and sizes are multiples of 16.
  std::vector<Observable> observables;
};

}  // namespace ravel
