// x86 as front ends see it, in either mode, and what its errors say.
#include "isa/x86/x86.hpp"

namespace ravel::isa {
namespace x86 {
namespace {

// Text has no encoding. No real instruction is this long, so adding a real length to an address never finds code.
constexpr unsigned kInstructionSize = 16;

constexpr Refusal kRefusals[] = {
    {"floating-point arithmetic with the x87 works only in an executable", "f* emms"},
    {"it has too many steps for a litmus test, and works only in an executable",
     "pcmpestr* pcmpistr* vpcmpestr* vpcmpistr* vmaskmovp* vpmaskmov* vgather* vpgather* mpsadbw vmpsadbw"},
    {"non-temporal accesses are outside the memory models", "movnt* maskmov* vmovnt* vmaskmovdqu"},
    {"the only string instructions are MOVS and STOS, with a size and no operands", "movs stos lods* scas* cmps*"},
    {"cache maintenance is not supported", "clflush* clwb wbinvd invd"},
    {"transactions are not supported", "xbegin xend xabort xtest xacquire xrelease"},
    {"system instructions are out of scope",
     "sys* int int1 into iret* hlt cli sti cpuid xgetbv rdfsbase rdtsc* rdmsr wrmsr rdpmc in inb inw inl out* lgdt* "
     "lidt* invlpg "
     "swapgs serialize monitor mwait"},
    {"only an executable may use the direction flag or RFLAGS as a whole", "cld std pushf* popf*"},
};

template <Mode mode>
std::optional<RegisterName> find_register(std::string_view name) {
  if (mode == Mode::k64 && spells(name, "fs_base"))
    return RegisterName{.number = kThreadPointer, .canonical = "fs_base"};
  const std::optional<GeneralRegister> found = find_general_register(name);
  if (!found || found->is_high_byte || (mode == Mode::k32 && found->needs_64_bit_mode())) return std::nullopt;
  return RegisterName{found->number, found->bits, canonical_name(found->number, mode)};
}

constexpr Description kDescription32{
    Architecture::kX86,       "X86",
    kRegisterCount,           kInstructionSize,
    find_register<Mode::k32>, "EAX, EBX, ECX, EDX, ESI, EDI, EBP, ESP or a low part of one"};
constexpr Description kDescription64{
    Architecture::kX86,       "X86_64",
    kRegisterCount,           kInstructionSize,
    find_register<Mode::k64>, "rax, rbx, rcx, rdx, rsi, rdi, rbp, rsp, r8-r15 or a low part of one"};

class Dialect final : public InstructionSet {
 public:
  Dialect(Mode mode, Syntax syntax)
      : InstructionSet(mode == Mode::k32 ? kDescription32 : kDescription64), mode_(mode), syntax_(syntax) {}

  static const Dialect& of(Mode mode, Syntax syntax) {
    static const Dialect all[] = {
        {Mode::k32, Syntax::kIntel}, {Mode::k32, Syntax::kAtt}, {Mode::k64, Syntax::kIntel}, {Mode::k64, Syntax::kAtt}};
    return all[(mode == Mode::k64 ? 2 : 0) + (syntax == Syntax::kAtt ? 1 : 0)];
  }

  const InstructionSet* with_syntax(std::string_view name) const override {
    if (spells(name, "intel")) return &of(mode_, Syntax::kIntel);
    return spells(name, "att") || spells(name, "gas") ? &of(mode_, Syntax::kAtt) : nullptr;
  }

  bool is_prefix(std::string_view word) const override { return spells(word, "lock") || spells(word, "rep"); }

  bool claims_symbolic_name(std::string_view name) const override {
    return find_general_register(name) || !why_register_is_unsupported(name).empty();
  }

  unsigned decode(std::span<const std::uint8_t> bytes, Address address, StepList& out) const override {
    return mode_ == Mode::k64 ? x86::decode(bytes, address, out) : InstructionSet::decode(bytes, address, out);
  }

  std::optional<std::string> disassemble(std::span<const std::uint8_t> bytes, Address address) const override {
    return mode_ == Mode::k64 ? x86::disassemble(bytes, address) : std::nullopt;
  }

 private:
  void lower_text(std::string_view text, Address address, AssemblyScope& scope, StepList& out) const override {
    lower(parse(text, out.span.offset, mode_, syntax_, scope), address + kInstructionSize, out);
    if (out.count > kInstructionSize) {
      throw InputError(out.span,
                       "this instruction has too many steps for a litmus test, and works only in an executable");
    }
  }

  Mode mode_;
  Syntax syntax_;
};

}  // namespace

const Vocabulary X86::kVocabulary{.unknown = "unknown or unsupported",
                                  .instructions = "one such as MOV, ADD, XCHG, JNE or MFENCE",
                                  .refusals = kRefusals};

const Table<X86>& X86::table() {
  static const Table<X86> all{kMoves,       kArithmetic, kDivisions,        kShifts,        kBits,
                              kAtomics,     kStrings,    kControl,          kSystem,        kSavedState,
                              kVectorMoves, kShuffles,   kVectorArithmetic, kFloats,        kMasked,
                              kText,        kX87Numbers, kX87Exponents,     kX87Logarithms, kX87Control};
  return all;
}

Forms forms_of(std::string_view mnemonic) {
  Forms forms;
  if (is_vex(mnemonic)) {
    for (const Form form : X86::table().forms(mnemonic.substr(1))) {
      if (has(X86::table().row(form), kHasVex)) forms.push_back(form);
    }
  }
  for (const Form form : X86::table().forms(mnemonic)) forms.push_back(form);
  return forms;
}

Statement start_statement(Form form, bool is_vex) {
  Statement statement;
  X86::table().start(form, statement);
  statement.row = &X86::table().row(form);
  statement.is_vex = is_vex;
  return statement;
}

void set_first_source_apart(Statement& statement) {
  if (!statement.is_vex || !has(*statement.row, kNamesFirstSource)) return;
  statement.first_source = statement.operands[1].number;
  statement.operands.erase(statement.operands.begin() + 1);
}

}  // namespace x86

// Each has the syntax that herd7 gives it.
const InstructionSet& x86_instruction_set(unsigned bits) {
  return x86::Dialect::of(static_cast<x86::Mode>(bits), bits == 32 ? x86::Syntax::kIntel : x86::Syntax::kAtt);
}

}  // namespace ravel::isa
