// What a front end needs of an architecture: register names, and assembly text turned into micro-ops.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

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
  virtual CacheType cache_type() const { return {}; }
};

// A register as an initial state or a condition names it.
struct RegisterName {
  std::optional<Register> number;  // Empty for a register that always reads as zero.
  unsigned bits = 64;              // How much of the register this name covers.
  std::string_view canonical;      // The name that logs use: "X0" for "w0".
};

// All operations are safe to call concurrently.
class InstructionSet {
 public:
  virtual ~InstructionSet() = default;

  virtual Architecture architecture() const = 0;
  virtual std::string_view name() const = 0;  // As a litmus test's first word.
  virtual unsigned register_count() const = 0;
  virtual unsigned instruction_size() const = 0;
  virtual std::optional<RegisterName> find_register(std::string_view name) const = 0;  // In any letter case.
  virtual std::string_view register_summary() const = 0;                               // For diagnostics.
  // Whether "%name" is the architecture's own spelling of a register, and so cannot be a symbolic one.
  virtual bool claims_symbolic_name(std::string_view /*name*/) const { return false; }
  // Whether `word` joins the instruction after it, even across a ';'.
  virtual bool is_prefix(std::string_view /*word*/) const { return false; }

  // `text` is one instruction without label or comment, found at byte `offset` of the input. Throws InputError.
  virtual Instruction assemble(std::string_view text, std::uint32_t offset, Address address,
                               AssemblyScope& scope) const = 0;

  // Null unless programs may touch their own code.
  virtual const Decoder* decoder(CacheType /*cache_type*/) const { return nullptr; }
  // The word for the same text, if there is a decoder and some word can hold the operands. Throws InputError.
  virtual std::optional<std::uint32_t> encode(std::string_view /*text*/, std::uint32_t /*offset*/, Address /*address*/,
                                              AssemblyScope& /*scope*/) const {
    return std::nullopt;
  }
};

// Every architecture that ravel supports.
std::span<const InstructionSet* const> instruction_sets();

}  // namespace ravel
