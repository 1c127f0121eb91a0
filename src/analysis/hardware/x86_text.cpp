#include "src/analysis/hardware/x86_text.hpp"

#include <fmt/ranges.h>

#include <bit>

#include "isa/x86/x86.hpp"

namespace ravel::hardware {
namespace {

using isa::x86::Operand;
using isa::x86::Slot;

std::string x86_address(const Operand& operand) {
  const unsigned bits = operand.address_bits == 32 ? 32 : 64;
  const auto displacement = static_cast<std::int64_t>(sign_extend(operand.value, bits));
  if (!operand.base && !operand.index) return fmt::format("ds:[{:#x}]", displacement);
  std::string sum = operand.base ? x86_name(*operand.base, bits) : "";
  if (operand.index)
    sum += fmt::format("{}{}*{}", sum.empty() ? "" : "+", x86_name(*operand.index, bits), operand.scale);
  return fmt::format("[{}{:+}]", sum, displacement);
}

std::string x86_operand(const Operand& operand, Slot::Role role) {
  constexpr std::string_view kSizes[] = {"BYTE", "WORD", "DWORD", "QWORD", "XMMWORD"};
  if (operand.kind == Operand::kImmediate) {
    const Word value = role == Slot::Role::kData ? sign_extend(operand.value, operand.bits) : operand.value;
    return std::to_string(static_cast<std::int64_t>(value));
  }
  if (operand.kind == Operand::kRegister) {
    if (operand.is_high_byte) return x86_name(operand.number, 8).substr(0, 1) + "h";
    return x86_name(operand.number, role == Slot::Role::kCount ? 8 : operand.bits);
  }
  if (role == Slot::Role::kAddress) return x86_address(operand);
  return fmt::format("{} PTR {}", kSizes[std::countr_zero(operand.bits / 8)], x86_address(operand));
}

bool depends_on_mode(std::string_view mnemonic) {
  return mnemonic.starts_with("push") || (mnemonic.starts_with("pop") && mnemonic != "popcnt") || mnemonic == "call" ||
         mnemonic == "ret" || mnemonic == "jcxz" || mnemonic == "leave";
}

}  // namespace

std::string x86_name(Register number, unsigned bits) {
  constexpr std::string_view kOld[] = {"ax", "bx", "cx", "dx", "si", "di", "bp", "sp"};
  if (number >= std::size(kOld))
    return fmt::format("r{}{}", number, bits == 8 ? "b" : bits == 16 ? "w" : bits == 32 ? "d" : "");
  if (bits == 8) return fmt::format("{}l", kOld[number].substr(0, number <= isa::x86::kDx ? 1 : 2));
  return fmt::format("{}{}", bits == 64 ? "r" : bits == 32 ? "e" : "", kOld[number]);
}

std::string x86_text(const InstructionSet& isa, const litmus::Cell& cell, AssemblyScope& scope,
                     const LabelOf& label_of) {
  using namespace isa::x86;
  constexpr std::string_view kConditionNames[] = {"o", "no", "b", "ae", "e", "ne", "be", "a",
                                                  "s", "ns", "p", "np", "l", "ge", "le", "g"};
  const SourceSpan span = {cell.offset, static_cast<std::uint32_t>(cell.text.size())};
  const Mode mode = isa.name() == "X86" ? Mode::k32 : Mode::k64;
  const Syntax syntax = &isa == isa.with_syntax("intel") ? Syntax::kIntel : Syntax::kAtt;
  const Statement statement = parse(cell.text, cell.offset, mode, syntax, scope);
  const Row& row = *statement.row;
  const std::string name = name_of(row);
  if (mode == Mode::k32 && depends_on_mode(name)) {
    throw InputError(span, "a harness runs in 64-bit mode, where this instruction differs; use an X86_64 test");
  }
  std::vector<std::string> operands;
  for (const Operand& operand : statement.operands) {
    const Slot::Role role = slot(row, operands.size()).role;
    const std::optional<std::string> label = label_of(operand.value);
    if (label.has_value() != (role == Slot::Role::kTarget && operand.kind == Operand::kImmediate)) {
      throw InputError(span, "a harness places code elsewhere, so labels, and only labels, can be branched to");
    }
    operands.push_back(label ? *label : x86_operand(operand, role));
  }
  const bool is_short_push = name == "push" && statement.bits == 16;
  const std::string_view suffix = row.mnemonic.find("<cc>") != std::string_view::npos
                                      ? kConditionNames[statement.condition]
                                  : is_short_push ? "w"
                                                  : "";
  return fmt::format("{}{}{} {}",
                     statement.locked    ? "lock "
                     : statement.repeats ? "rep "
                                         : "",
                     name, suffix, fmt::join(operands, ", "));
}

}  // namespace ravel::hardware
