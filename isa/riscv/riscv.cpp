// RISC-V as front ends see it, and what its errors say.
#include "isa/riscv/riscv.hpp"

#include <fmt/core.h>

namespace ravel::isa {
namespace riscv {
namespace {

constexpr Refusal kRefusals[] = {
    {"floating point beyond F and D is not supported; their arithmetic takes .s or .d",
     "fl* fs* fabs* fadd* fclass* fcvt* fdiv* feq* fg* fm* fneg* fnm* fr* c.fl* c.fs*"},
    {"vector instructions are out of scope", "v*"},
    {"faults and exceptions are out of scope", "ecall scall sbreak mret sret uret"},
    {"address translation is out of scope", "sfence* sinval* hfence* hinval* hlv* hsv*"},
    {"system instructions are out of scope", "csr* rdcycle* rdtime* rdinstret* wfi wrs.*"},
    {"cache maintenance is not supported", "cbo.* prefetch.*"},
    {"atomics beyond the A extension are not supported; it has lr, sc, amoswap, amoadd, amoand, amoor, amoxor, "
     "amomin[u] and amomax[u], each with .w or .d",
     "amo* lr lr.* sc sc.*"},
    {"carry-less multiplication and cryptography are not supported", "clmul* pack* brev8 xperm* aes* sha* sm3* sm4*"},
};

// clang-format off
constexpr NamedPattern kWordNames[] = {
    {"xxxxxxxxxxxx xxxxx 000 xxxxx 1110011",  "a privileged instruction"},
    {"xxxxxxxxxxxx xxxxx xxx xxxxx 1110011",  "an access to a control register"},
    {"xxxxxxx xxxxx xxxxx xxx xxxxx 1010011", "floating point beyond F and D"},
    {"xxxxxxx xxxxx xxxxx xxx xxxxx 100xx11", "floating point beyond F and D"},
    {"xxxxxxx xxxxx xxxxx xxx xxxxx 0x00111", "a load or store of a vector, or of a float beyond F and D"},
    {"0000101 xxxxx xxxxx 0xx xxxxx 0110011", "clmul, carry-less multiplication"},
    {"xxxxxxx xxxxx xxxxx xxx xxxxx 1010111", "a vector instruction"},
};
// clang-format on

// A known mnemonic may have an annotation that is misspelt, or that it does not take.
std::string explain(const Tokens& tokens) {
  if (tokens.wanted(Expectation::Kind::kSystemRegister)) {
    return fmt::format(
        "unsupported control register {}: system instructions are out of scope; expected fflags, frm or fcsr",
        quoted(tokens.culprit()));
  }
  const std::string_view mnemonic = tokens.mnemonic().text;
  const Table<RiscV>& table = RiscV::table();
  for (std::string_view stem = mnemonic; table.forms(stem).empty() && stem.find('.') != std::string_view::npos;) {
    stem = stem.substr(0, stem.rfind('.'));
    if (table.forms(stem).empty()) continue;
    const Row& row = table.row(table.forms(stem)[0]);
    if (row.mnemonic.ends_with("<aqrl>")) {
      return fmt::format("unknown annotation in {}; expected .aq, .rl, .aqrl or .aq.rl", quoted(tokens.mnemonic()));
    }
    if (const std::string_view ending = mnemonic.substr(stem.size(), 3);
        spells(ending, ".aq") || spells(ending, ".rl")) {
      return fmt::format("'{}' takes no annotation; only uncompressed loads, stores and atomics do", stem);
    }
  }
  return "";
}

std::optional<RegisterName> find_register(std::string_view name) {
  const std::optional<Register> number = register_named(name);
  if (!number) return std::nullopt;
  return RegisterName{.number = *number == kZero ? std::nullopt : number, .canonical = canonical_name(*number)};
}

// Text has no kernel to ask, and is told so before anything runs.
class RiscVInstructionSet final : public WordInstructionSet<RiscV> {
 protected:
  void lower_text(std::string_view text, Address address, AssemblyScope& scope, StepList& out) const override {
    Tokens tokens(text, out.span.offset, scope);
    const Statement<RiscV> statement = parse<RiscV>(tokens, address);
    if (!out.has_system && std::ranges::any_of(kKernel, [&](const Row& row) { return &row == statement.row; })) {
      throw InputError(tokens.span(tokens.mnemonic()), unknown_mnemonic(tokens.mnemonic(), RiscV::kVocabulary));
    }
    lower(statement, out);
  }
};

}  // namespace

// In text, even a compressed instruction or a long pseudo-instruction takes four bytes.
const Description RiscV::kDescription{Architecture::kRiscV, "RISCV",
                                      kRegisterCount,       4,
                                      find_register,        "x0-x31, zero, ra, sp, gp, tp, fp, t0-t6, s0-s11 or a0-a7"};

const Vocabulary RiscV::kVocabulary{.unknown = "unknown",
                                    .instructions = "an RV64 I, M, A or C instruction, such as lw, sw, li or fence",
                                    .labels = "a label of this thread, a variable, or an offset such as .+8",
                                    .refusals = kRefusals,
                                    .explain = explain};

const std::span<const NamedPattern> RiscV::kUnsupportedWords = kWordNames;

}  // namespace riscv

const InstructionSet& riscv_instruction_set() {
  static const riscv::RiscVInstructionSet instance;
  return instance;
}

}  // namespace ravel::isa
