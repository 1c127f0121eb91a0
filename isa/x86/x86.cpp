// x86 as front ends see it, in either mode.
#include "x86/x86.hpp"

#include "common/ascii.hpp"
#include "x86/statement.hpp"

namespace ravel::isa::x86 {
namespace {

// Text has no encoding. No real instruction is this long, so adding a real length to an address never finds code.
constexpr unsigned kInstructionSize = 16;

class X86 final : public InstructionSet {
 public:
  explicit X86(Mode mode) : mode_(mode) {}

  Architecture architecture() const override { return Architecture::kX86; }
  std::string_view name() const override { return mode_ == Mode::k32 ? "X86" : "X86_64"; }
  unsigned register_count() const override { return kRegisterCount; }
  unsigned instruction_size() const override { return kInstructionSize; }
  bool is_prefix(std::string_view word) const override { return spells(word, "lock"); }

  bool claims_symbolic_name(std::string_view name) const override {
    return find_general_register(name) || !why_register_is_unsupported(name).empty();
  }

  std::string_view register_summary() const override {
    return mode_ == Mode::k32 ? "EAX, EBX, ECX, EDX, ESI, EDI, EBP, ESP or a low part of one"
                              : "rax, rbx, rcx, rdx, rsi, rdi, rbp, rsp, r8-r15 or a low part of one";
  }

  std::optional<RegisterName> find_register(std::string_view name) const override {
    const std::optional<GeneralRegister> found = find_general_register(name);
    if (!found || found->is_high_byte || (mode_ == Mode::k32 && found->needs_64_bit_mode())) return std::nullopt;
    return RegisterName{found->number, found->bits, canonical_name(found->number, mode_)};
  }

  Instruction assemble(std::string_view text, std::uint32_t offset, Address address,
                       AssemblyScope& scope) const override {
    return {.address = address,
            .size = kInstructionSize,
            .span = {offset, static_cast<std::uint32_t>(text.size())},
            .ops = lower(parse(text, offset, mode_, scope), address + kInstructionSize)};
  }

 private:
  Mode mode_;
};

}  // namespace

const InstructionSet& instruction_set_32() {
  static const X86 instance(Mode::k32);
  return instance;
}

const InstructionSet& instruction_set_64() {
  static const X86 instance(Mode::k64);
  return instance;
}

}  // namespace ravel::isa::x86
