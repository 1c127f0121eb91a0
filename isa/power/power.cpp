// POWER as front ends see it.
#include "isa/power/power.hpp"

namespace ravel::isa {
namespace power {
namespace {

constexpr std::string_view kNames[] = {"r0",  "r1",  "r2",  "r3",  "r4",  "r5",  "r6",  "r7",  "r8",  "r9",  "r10",
                                       "r11", "r12", "r13", "r14", "r15", "r16", "r17", "r18", "r19", "r20", "r21",
                                       "r22", "r23", "r24", "r25", "r26", "r27", "r28", "r29", "r30", "r31"};

constexpr Refusal kRefusals[] = {
    {"vector and floating-point instructions are out of scope",
     "f* lf* stf* v* lv* stv* xs* xv* xx* lxs* lxv* stxs* stxv* mfv* mtv* mffs* mtfs*"},
    {"system instructions are out of scope", "sc scv rfi* hrfid tlb* slb* ptesync mfmsr mtmsr* mftb trap tw* td*"},
    {"the only special registers are LR and CTR; use mflr, mtlr, mfctr or mtctr", "mfspr mtspr mfxer mtxer"},
    {"cache maintenance is not supported", "dcb* icb*"},
    {"the carry and overflow bits of XER are not supported",
     "adde* addme* addze* subfe* subfme* subfze* addo* subfo* nego* mullwo* mulldo* divwo* divdo*"},
    {"accesses to several registers are not supported; use one load or store for each",
     "lmw stmw lsw* stsw* lq lqarx stq stqcx."},
    {"use a branch that names its condition and a label, such as beq or bdnz", "bc bcl bclr* bcctr* bt bf"},
};

std::optional<RegisterName> find_register(std::string_view name) {
  const std::optional<Register> number = find_general_register(name);
  return number ? std::optional(RegisterName{number, 64, kNames[*number]}) : std::nullopt;
}

// The + or - of a branch such as "bne- loop" changes no behaviour, and would read as the sign of the next token.
class HintedInstructionSet final : public TextInstructionSet<Power> {
  void lower_text(std::string_view text, Address address, AssemblyScope& scope, StepList& out) const override {
    const auto hint = text.empty() || to_lower(text[0]) != 'b' ? text.end() : std::ranges::find_if_not(text, is_letter);
    std::string without_hint;
    if (hint != text.end() && (*hint == '+' || *hint == '-')) {
      text = without_hint.assign(text).replace(hint - text.begin(), 1, " ");
    }
    TextInstructionSet::lower_text(text, address, scope, out);
  }
};

}  // namespace

const Description Power::kDescription{Architecture::kPower, "PPC",         kRegisterCount,
                                      kInstructionSize,     find_register, "r0-r31"};

const Vocabulary Power::kVocabulary{.unknown = "unknown or unsupported",
                                    .instructions = "a POWER fixed-point instruction, such as lwz, stw, li or sync",
                                    .labels = "a label of this thread",
                                    .refusals = kRefusals};

}  // namespace power

const InstructionSet& power_instruction_set() {
  static const power::HintedInstructionSet instance;
  return instance;
}

}  // namespace ravel::isa
