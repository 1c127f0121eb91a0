// 32-bit Arm as front ends see it.
#include "isa/arm/arm.hpp"

namespace ravel::isa {
namespace arm {
namespace {

constexpr std::string_view kNames[] = {"R0", "R1", "R2",  "R3",  "R4",  "R5", "R6", "R7",
                                       "R8", "R9", "R10", "R11", "R12", "SP", "LR"};

constexpr Refusal kRefusals[] = {
    {"vector and floating-point instructions are out of scope", "v* f* sadd* uadd* ssub* usub* qadd* qsub* sel"},
    {"system instructions are out of scope", "svc* swi* hvc smc* bkpt udf eret cps* mcr* mrc* mrrc* mrs* msr* setend"},
    {"accesses to a list of registers are not supported; use LDR, STR, LDRD or STRD", "ldm* stm* push* pop*"},
    {"SWP is obsolete; use LDREX and STREX", "swp*"},
    {"a load or store takes only a size as its suffix; to make it conditional, branch round it", "ldr* str* lda* stl*"},
    {"calls and indirect branches take no condition; branch round them",
     "bx* blx* bleq blne blcs blhs blcc bllo blmi blpl blvs blvc blhi blls blge bllt blgt blle"},
    {"Thumb's IT blocks are not supported; the condition suffixes work without them", "it*"},
};

std::optional<RegisterName> find_register(std::string_view name) {
  const std::optional<Register> number = find_general_register(name);
  return number ? std::optional(RegisterName{number, 32, kNames[*number]}) : std::nullopt;
}

}  // namespace

const Description Arm::kDescription{Architecture::kArm, "ARM",         kRegisterCount,
                                    kInstructionSize,   find_register, "R0-R12, SP or LR"};

const Vocabulary Arm::kVocabulary{.unknown = "unknown or unsupported",
                                  .instructions = "a 32-bit Arm integer instruction, such as LDR, STR, MOV or DMB",
                                  .labels = "a label of this thread",
                                  .refusals = kRefusals};

}  // namespace arm

const InstructionSet& arm_instruction_set() {
  static const TextInstructionSet<arm::Arm> instance;
  return instance;
}

}  // namespace ravel::isa
