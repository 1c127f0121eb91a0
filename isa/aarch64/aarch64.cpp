// AArch64 as front ends see it.
#include "isa/aarch64/aarch64.hpp"

#include <bitset>
#include <limits>

#include "isa/aarch64/registers.hpp"
#include "isa/aarch64/statement.hpp"

namespace ravel::isa::aarch64 {
namespace {

bool writes_a_register_twice(const MicroOps& ops) {
  std::bitset<std::numeric_limits<Register>::max() + 1> written;
  for (const MicroOp& op : ops) {
    if (op.op != Op::kWriteRegister) continue;
    if (written[op.immediate]) return true;
    written[op.immediate] = true;
  }
  return false;
}

class AArch64 final : public InstructionSet {
 public:
  Architecture architecture() const override { return Architecture::kAArch64; }
  std::string_view name() const override { return "AArch64"; }
  unsigned register_count() const override { return kRegisterCount; }
  unsigned instruction_size() const override { return kInstructionSize; }
  std::string_view register_summary() const override { return kRegisterSummary; }

  std::optional<RegisterName> find_register(std::string_view name) const override {
    const std::optional<GeneralRegister> found = find_general_register(name);
    if (!found) return std::nullopt;
    RegisterName result{.bits = found->wide ? 64U : 32U, .canonical = canonical_name(found->number)};
    if (found->number != kZr) result.number = found->number;
    return result;
  }

  Instruction assemble(std::string_view text, std::uint32_t offset, Address address,
                       AssemblyScope& scope) const override {
    const SourceSpan span{offset, static_cast<std::uint32_t>(text.size())};
    const Statement statement = parse(text, offset, address, scope);
    return {
        .address = address, .size = kInstructionSize, .span = span, .ops = lower(statement, span, scope.cache_type())};
  }

  const Decoder* decoder(CacheType cache_type) const override { return &aarch64::decoder(cache_type); }

  std::optional<std::uint32_t> encode(std::string_view text, std::uint32_t offset, Address address,
                                      AssemblyScope& scope) const override {
    return aarch64::encode(text, offset, address, scope);
  }
};

}  // namespace

MicroOps lower(const Statement& statement, SourceSpan span, CacheType cache_type) {
  MicroOpBuilder builder;
  Fields fields = statement.fields;
  fields.idc = cache_type.idc || cache_type.dic ? 1 : 0;
  fields.dic = cache_type.dic ? 1 : 0;
  statement.row->lower(builder, fields);
  MicroOps ops = builder.finish();
  if (writes_a_register_twice(ops)) {
    throw InputError(span,
                     "this instruction writes one register twice, which the architecture leaves unpredictable; "
                     "use a different register for each loaded value and for a base that is written back");
  }
  return ops;
}

const InstructionSet& instruction_set() {
  static const AArch64 instance;
  return instance;
}

}  // namespace ravel::isa::aarch64
