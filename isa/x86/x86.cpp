// x86 as front ends see it, in either mode.
#include "isa/x86/x86.hpp"

#include "isa/common/ascii.hpp"
#include "isa/x86/statement.hpp"

namespace ravel::isa::x86 {
namespace {

// Text has no encoding. No real instruction is this long, so adding a real length to an address never finds code.
constexpr unsigned kInstructionSize = 16;

class X86 final : public InstructionSet {
 public:
  X86(Mode mode, Syntax syntax) : mode_(mode), syntax_(syntax) {}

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
            .ops = lower(parse(text, offset, mode_, syntax_, scope), address + kInstructionSize)};
  }

 private:
  Mode mode_;
  Syntax syntax_;
};

const X86& instance(Mode mode, Syntax syntax) {
  static const X86 intel_32(Mode::k32, Syntax::kIntel);
  static const X86 att_32(Mode::k32, Syntax::kAtt);
  static const X86 intel_64(Mode::k64, Syntax::kIntel);
  static const X86 att_64(Mode::k64, Syntax::kAtt);
  if (mode == Mode::k32) return syntax == Syntax::kIntel ? intel_32 : att_32;
  return syntax == Syntax::kIntel ? intel_64 : att_64;
}

}  // namespace

// Each has the syntax that herd7 gives it.
const InstructionSet& instruction_set_32() { return instance(Mode::k32, Syntax::kIntel); }
const InstructionSet& instruction_set_64() { return instance(Mode::k64, Syntax::kAtt); }

const InstructionSet* with_syntax(const InstructionSet& isa, std::string_view name) {
  const Mode mode = isa.name() == instruction_set_32().name() ? Mode::k32 : Mode::k64;
  if (spells(name, "intel")) return &instance(mode, Syntax::kIntel);
  return spells(name, "att") || spells(name, "gas") ? &instance(mode, Syntax::kAtt) : nullptr;
}

}  // namespace ravel::isa::x86
