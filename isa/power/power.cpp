// POWER as front ends see it.
#include "isa/power/power.hpp"

#include <string>

#include "isa/common/table_instruction_set.hpp"
#include "isa/power/operands.hpp"

namespace ravel::isa::power {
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

constexpr table::Vocabulary kVocabulary{
    .instructions = "a POWER fixed-point instruction, such as lwz, stw, li or sync",
    .registers = "r0-r31",
    .is_register = [](std::string_view name) { return find_general_register(name).has_value(); },
    .refusals = kRefusals};

constexpr table::Description kDescription{.architecture = Architecture::kPower,
                                          .name = "PPC",
                                          .instruction_size = kInstructionSize,
                                          .register_count = kRegisterCount,
                                          .register_bits = 64,
                                          .register_names = kNames,
                                          .find_general_register = find_general_register,
                                          .vocabulary = kVocabulary};

// Where the + or - of a branch such as "bne- loop" is, if there is one.
std::optional<std::size_t> find_prediction_hint(std::string_view text) {
  if (text.empty() || to_lower(text[0]) != 'b') return std::nullopt;
  const auto end = std::ranges::find_if_not(text, is_letter);
  if (end == text.end() || (*end != '+' && *end != '-')) return std::nullopt;
  return end - text.begin();
}

class Power final : public table::TableInstructionSet<kDescription, rows> {
 public:
  Instruction assemble(std::string_view text, std::uint32_t offset, Address address,
                       AssemblyScope& scope) const override {
    // A hint changes no behaviour, and would read as the sign of the next token.
    std::string without_hint;
    if (const std::optional<std::size_t> hint = find_prediction_hint(text)) {
      without_hint = text;
      without_hint[*hint] = ' ';
      text = without_hint;
    }
    return TableInstructionSet::assemble(text, offset, address, scope);
  }
};

}  // namespace

const InstructionSet& instruction_set() {
  static const Power instance;
  return instance;
}

}  // namespace ravel::isa::power
