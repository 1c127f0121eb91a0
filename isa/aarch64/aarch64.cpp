// AArch64 as front ends see it.
#include "isa/aarch64/aarch64.hpp"

namespace ravel::isa {
namespace aarch64 {
namespace {

std::optional<RegisterName> find_register(std::string_view name) {
  const std::optional<GeneralRegister> found = find_general_register(name);
  if (!found && spells(name, "tpidr_el0")) return RegisterName{.number = kThreadPointer, .canonical = "TPIDR_EL0"};
  if (!found) return std::nullopt;
  RegisterName result{.bits = found->wide ? 64U : 32U, .canonical = canonical_name(found->number)};
  if (found->number != kZr) result.number = found->number;
  return result;
}

// Most tests use only these groups, and so need not index the mnemonics of the rest. They start the whole table, so
// their rows have the same numbers in both.
Statement<AArch64> parse_common_first(const Tokens& unread, Address address) {
  static const Table<AArch64> common{kArithmetic, kBits, kControl, kSystemAccess, kMemory, kAtomics};
  Tokens tokens = unread;
  Statement<AArch64> statement;
  for (const Form form : common.forms(tokens.mnemonic().text)) {
    if (fits(form, tokens, address, statement)) return statement;
  }
  Tokens again = unread;
  return parse<AArch64>(again, address);
}

class PatchableInstructionSet final : public WordInstructionSet<AArch64> {
 public:
  const Decoder* decoder(CacheType cache_type) const override { return &aarch64::decoder(cache_type); }

 protected:
  void lower_text(std::string_view text, Address address, AssemblyScope& scope, StepList& out) const override {
    const Tokens tokens(text, out.span.offset, scope);
    const Statement<AArch64> statement = parse_common_first(tokens, address);
    check_fits_litmus(*statement.row, tokens);
    lower(statement, out);
    if (out.count > kInstructionSize) {
      throw InputError(out.span,
                       "this instruction takes more than the four steps that a litmus test has room for; use fewer "
                       "or wider lanes, or an executable");
    }
  }
};

}  // namespace

const Description AArch64::kDescription{Architecture::kAArch64, "AArch64",     kRegisterCount,
                                        kInstructionSize,       find_register, "W0-W30, X0-X30, WZR, XZR or SP"};

const Table<AArch64>& AArch64::table() {
  static const Table<AArch64> all{kArithmetic,   kBits,         kControl,   kSystemAccess,     kMemory,
                                  kAtomics,      kVectorMemory, kChecksums, kVectorMoves,      kVectors,
                                  kVectorShifts, kSaturating,   kFloats,    kFloatConversions, kEstimates};
  return all;
}

void AArch64::complete(const Row& row, Fields& fields) {
  if (fields.wide == kUnset) fields.wide = fields.size == 3 || !row.mnemonic.ends_with("<size>") ? 1 : 0;
  if (fields.size == kUnset) fields.size = row.mnemonic.ends_with("<w>") ? 2 : 2 + fields.wide;
  if (fields.full == kUnset) fields.full = 0;
  fields.is_scalar = row.syntax.starts_with('V') ? 0 : 1;
}

}  // namespace aarch64

const InstructionSet& aarch64_instruction_set() {
  static const aarch64::PatchableInstructionSet instance;
  return instance;
}

}  // namespace ravel::isa
