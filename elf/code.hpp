// A compiled program's instructions, decoded as threads reach them, with models in place of library functions.
#pragma once

#include <tbb/concurrent_unordered_map.h>

#include <mutex>

#include "elf/image.hpp"
#include "elf/library.hpp"
#include "isa/instruction_set.hpp"
#include "ravel/limits.hpp"
#include "ravel/stack_overflow.hpp"

namespace ravel::elf {

class CompiledCode final : public CodeWithStacks {
 public:
  CompiledCode(std::shared_ptr<const Image> image, const Process& process, std::function<Program()> load_first_release);

  const Instruction* find(Address address) const override;
  const Program* as_first_released() const override;
  const Trap* overflow_by(Footprint access) const override;

  // The library function that the step at this address is part of, or empty.
  std::string_view library_function(Address address) const;

  const Abi& abi() const { return abi_; }

 private:
  // An instruction of the file.
  struct Site {
    Instruction instruction;
    std::vector<Instruction> annex;
    std::string function;
  };

  struct LibraryFunction {
    std::string name;
    Model model;  // Empty if there is none.
  };

  // What is known of a run of instructions, without running the program.
  using KnownRegisters = std::array<std::optional<Word>, kMaxRegisters>;

  const Site* find_site(Address address) const;
  std::optional<Site> translate(Address address) const;
  Site call_library(const LibraryFunction& function, Footprint place, bool is_call) const;
  static Site assemble(const Routine& routine, Footprint place, bool returns_here);

  std::span<const std::uint8_t> bytes_at(Address address) const;  // Up to the end of a section of code.
  unsigned decode(Address address, Routine& out) const;
  std::optional<Instruction> decode_simple(Address address) const;
  std::optional<Address> fold_constants(MicroOps& ops, KnownRegisters& registers) const;
  std::optional<Address> branch_target(Instruction instruction) const;
  Address skip_linkage_table(Address target) const;
  std::optional<LibraryFunction> library_function_at(Address address) const;

  std::shared_ptr<const Image> image_;
  std::function<Program()> load_first_release_;  // May be empty.
  mutable std::once_flag has_first_release_;
  mutable Program first_release_;
  Process process_;
  Trap overflow_;
  const InstructionSet& isa_;
  Abi abi_;
  mutable tbb::concurrent_unordered_map<Address, Site> sites_;
};

}  // namespace ravel::elf
