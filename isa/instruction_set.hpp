// What a front end needs of an architecture: register names, and assembly text or machine code turned into micro-ops.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "isa/common/steps.hpp"
#include "ravel/program.hpp"

namespace ravel {

// The names that an instruction's operands may use, besides the architecture's own.
class AssemblyScope {
 public:
  virtual ~AssemblyScope() = default;

  // The address of a label of this thread, or else of a variable.
  virtual std::optional<Address> find_symbol(std::string_view name) = 0;
  // The same, but an unknown name becomes a variable if the front end creates those on first use.
  virtual std::optional<Address> use_symbol(std::string_view name, SourceSpan /*span*/) { return find_symbol(name); }
  // The register that stands for "%name" in this thread. It is numbered after the architecture's own.
  virtual Register symbolic_register(std::string_view name, SourceSpan span) = 0;
  // The instruction at `span` uses a vector or the thread pointer.
  virtual void use_upper_registers(SourceSpan /*span*/) {}
  virtual CacheType cache_type() const { return {}; }
};

// For an instruction that may end up anywhere, so that only a target such as .+8 means anything.
class EmptyScope final : public AssemblyScope {
 public:
  std::optional<Address> find_symbol(std::string_view /*name*/) override { return std::nullopt; }
  Register symbolic_register(std::string_view /*name*/, SourceSpan span) override {
    throw InputError(span, "an instruction's word cannot hold a symbolic register; name a real one");
  }
};

// A register as an initial state or a condition names it.
struct RegisterName {
  std::optional<Register> number;  // Empty for a register that always reads as zero.
  unsigned bits = 64;              // How much of the register this name covers.
  std::string_view canonical;      // The name that logs use: "X0" for "w0".
};

struct Description {
  Architecture architecture;
  std::string_view name;    // As a litmus test's first word.
  unsigned register_count;  // Less the upper registers of steps.hpp.
  unsigned instruction_size;
  std::optional<RegisterName> (*find_register)(std::string_view name);  // In any letter case.
  std::string_view registers;                                           // For diagnostics.
};

// All operations are safe to call concurrently.
class InstructionSet {
 public:
  explicit InstructionSet(const Description& description) : description_(description) {}
  virtual ~InstructionSet() = default;

  Architecture architecture() const { return description_.architecture; }
  std::string_view name() const { return description_.name; }
  unsigned register_count() const { return description_.register_count; }
  unsigned instruction_size() const { return description_.instruction_size; }
  std::optional<RegisterName> find_register(std::string_view name) const { return description_.find_register(name); }
  std::string_view register_summary() const { return description_.registers; }

  // This for an input that declares the syntax `name`, or null if there is a choice and that is not among them.
  virtual const InstructionSet* with_syntax(std::string_view /*name*/) const { return this; }
  // Whether "%name" is the architecture's own spelling of a register, and so cannot be a symbolic one.
  virtual bool claims_symbolic_name(std::string_view /*name*/) const { return false; }
  // Whether `word` joins the instruction after it, even across a ';'.
  virtual bool is_prefix(std::string_view /*word*/) const { return false; }

  // `text` is one instruction without label or comment, found at byte `offset` of the input. Its steps, which share
  // its instruction_size() addresses, are added to `code`. Throws InputError.
  void assemble(std::string_view text, std::uint32_t offset, Address address, AssemblyScope& scope,
                std::vector<Instruction>& code) const;

  // The rest are for architectures that have machine code.

  // Adds the steps of the instruction that `bytes` start with, or a trap, and gives its size.
  virtual unsigned decode(std::span<const std::uint8_t> bytes, Address address, isa::StepList& out) const;
  virtual std::optional<std::string> disassemble(std::span<const std::uint8_t> /*bytes*/, Address /*address*/) const {
    return std::nullopt;
  }
  // The word for the text, if some word can hold the operands. Throws InputError.
  virtual std::optional<std::uint32_t> encode(std::string_view /*text*/, std::uint32_t /*offset*/, Address /*address*/,
                                              AssemblyScope& /*scope*/) const {
    return std::nullopt;
  }
  // Null unless programs may touch their own code.
  virtual const Decoder* decoder(CacheType /*cache_type*/) const { return nullptr; }

 protected:
  virtual void lower_text(std::string_view text, Address address, AssemblyScope& scope, isa::StepList& out) const = 0;

 private:
  Description description_;
};

namespace isa {

// Each is in the folder of its name.
const InstructionSet& aarch64_instruction_set();
const InstructionSet& arm_instruction_set();
const InstructionSet& power_instruction_set();
const InstructionSet& riscv_instruction_set();
const InstructionSet& x86_instruction_set(unsigned bits);

}  // namespace isa

// Every architecture that ravel supports.
std::span<const InstructionSet* const> instruction_sets();
// For x86, the one of 64 bits.
const InstructionSet& instruction_set_of(Architecture architecture);

// The little-endian word that `bytes` start with, padded with zeros.
std::uint32_t first_word(std::span<const std::uint8_t> bytes);

}  // namespace ravel
