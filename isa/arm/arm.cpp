// 32-bit Arm as front ends see it.
#include "isa/arm/arm.hpp"

#include "isa/arm/operands.hpp"
#include "isa/common/table_instruction_set.hpp"

namespace ravel::isa::arm {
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

constexpr table::Vocabulary kVocabulary{
    .instructions = "a 32-bit Arm integer instruction, such as LDR, STR, MOV or DMB",
    .registers = "R0-R12, SP or LR",
    .is_register = [](std::string_view name) { return find_general_register(name).has_value(); },
    .refusals = kRefusals};

constexpr table::Description kDescription{.architecture = Architecture::kArm,
                                          .name = "ARM",
                                          .instruction_size = kInstructionSize,
                                          .register_count = kRegisterCount,
                                          .register_bits = 32,
                                          .register_names = kNames,
                                          .find_general_register = find_general_register,
                                          .vocabulary = kVocabulary};

}  // namespace

const InstructionSet& instruction_set() {
  static const table::TableInstructionSet<kDescription, rows> instance;
  return instance;
}

}  // namespace ravel::isa::arm
