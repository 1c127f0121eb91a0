// RISC-V as front ends see it.
#include "isa/riscv/riscv.hpp"

#include "isa/riscv/lowering.hpp"
#include "isa/riscv/registers.hpp"
#include "isa/riscv/statement.hpp"

namespace ravel::isa::riscv {
namespace {

// In text, even a compressed instruction or a long pseudo-instruction takes this many bytes.
constexpr unsigned kTextSize = 4;

class RiscV final : public InstructionSet {
 public:
  Architecture architecture() const override { return Architecture::kRiscV; }
  std::string_view name() const override { return "RISCV"; }
  unsigned register_count() const override { return kRegisterCount; }
  unsigned instruction_size() const override { return kTextSize; }
  std::string_view register_summary() const override { return kRegisterSummary; }

  std::optional<RegisterName> find_register(std::string_view name) const override {
    const std::optional<Register> number = register_named(name);
    if (!number) return std::nullopt;
    return RegisterName{.number = *number == kZero ? std::nullopt : number, .canonical = canonical_name(*number)};
  }

  Instruction assemble(std::string_view text, std::uint32_t offset, Address address,
                       AssemblyScope& scope) const override {
    return {.address = address,
            .size = kTextSize,
            .span = {offset, static_cast<std::uint32_t>(text.size())},
            .ops = lower(parse(text, offset, address, scope), {address, kTextSize})};
  }
};

}  // namespace

MicroOps lower(const Statement& statement, Footprint place) {
  Context context{.fields = statement.fields, .place = place};
  statement.row->lower(context);
  return context.ops.finish();
}

const InstructionSet& instruction_set() {
  static const RiscV instance;
  return instance;
}

}  // namespace ravel::isa::riscv
