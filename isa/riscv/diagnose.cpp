// Tells apart an instruction that ravel leaves out, a misspelt name, and operands of the wrong shape.
#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "isa/common/refusal.hpp"
#include "isa/riscv/registers.hpp"
#include "isa/riscv/syntax.hpp"

namespace ravel::isa::riscv {
namespace {

constexpr Refusal kRefusals[] = {
    {"floating-point instructions are out of scope",
     "fl* fs* fabs* fadd* fclass* fcvt* fdiv* feq* fg* fm* fneg* fnm* fr* c.fl* c.fs*"},
    {"vector instructions are out of scope", "v*"},
    {"faults and exceptions are out of scope", "ecall ebreak c.ebreak scall sbreak unimp c.unimp mret sret uret"},
    {"address translation is out of scope", "sfence* sinval* hfence* hinval* hlv* hsv*"},
    {"system instructions are out of scope", "csr* rdcycle* rdtime* rdinstret* wfi wrs.*"},
    {"cache maintenance is not supported", "cbo.* prefetch.*"},
    {"atomics beyond the A extension are not supported; it has lr, sc, amoswap, amoadd, amoand, amoor, amoxor, "
     "amomin[u] and amomax[u], each with .w or .d",
     "amo* lr lr.* sc sc.*"},
    {"extensions beyond I, M, A and C are not supported",
     "add.uw slli.uw sh1add* sh2add* sh3add* andn orn xnor clz* ctz* cpop* max maxu min minu rol* ror* orc.b rev8 "
     "clmul* bclr* bext* binv* bset* czero.*"},
};

std::string accepted_forms(std::span<const Row> rows) {
  std::vector<std::string> forms;
  for (const Row& row : rows) {
    std::string form = fmt::format("'{}{}", row.name(), row.operands().empty() ? "" : " ");
    for (const Operand operand : row.operands()) {
      form += operand == Operand::kComma ? ", " : kOperandNames[static_cast<std::size_t>(operand)];
    }
    forms.push_back(form + "'");
  }
  return fmt::format("{} {}", forms.size() == 1 ? "the form is" : "the forms are", fmt::join(forms, ", "));
}

std::string unknown_mnemonic(const Token& mnemonic) {
  if (mnemonic.kind == Token::Kind::kEnd) return "expected an instruction";
  const std::string_view stem = mnemonic.text.substr(0, mnemonic.text.rfind('.'));
  if (const std::span<const Row> rows = find_candidates(stem).rows; !rows.empty() && rows[0].takes_annotation) {
    return fmt::format("unknown annotation in {}; expected .aq, .rl, .aqrl or .aq.rl", quoted(mnemonic));
  }
  if (const Refusal* refusal = find_refusal(kRefusals, mnemonic.text)) return unsupported(mnemonic, refusal->reason);
  return fmt::format("unknown instruction {}; expected an RV64 I, M, A or C instruction, such as lw, sw, li or fence",
                     quoted(mnemonic));
}

std::string wrong_operand(const Tokens& tokens, std::span<const Row> rows) {
  const Token& culprit = tokens.culprit();
  const auto wanted = [&](Expectation::Kind kind) {
    return std::ranges::count(tokens.expectations(), kind, &Expectation::kind) != 0;
  };
  if (culprit.kind == Token::Kind::kName && !register_named(culprit.text) && !culprit.text.starts_with('%')) {
    if (wanted(Expectation::Kind::kLabelName)) {
      return fmt::format("unknown label {}; expected a label of this thread, a variable, or an offset such as .+8",
                         quoted(culprit));
    }
    if (wanted(Expectation::Kind::kRegisterName)) {
      return fmt::format("unknown register {}; expected {}", quoted(culprit), kRegisterSummary);
    }
  }
  std::vector<std::string_view> alternatives;
  for (const Expectation& expectation : tokens.expectations()) {
    if (std::ranges::count(alternatives, expectation.what) == 0) alternatives.push_back(expectation.what);
  }
  return fmt::format("expected {}{}; {}", fmt::join(alternatives, " or "),
                     culprit.kind == Token::Kind::kEnd ? "" : ", not " + quoted(culprit), accepted_forms(rows));
}

}  // namespace

InputError diagnose(const Tokens& tokens) {
  const Token& mnemonic = tokens.all().front();
  const auto [rows, aqrl] = find_candidates(mnemonic.text);
  if (rows.empty()) return {tokens.span(mnemonic), unknown_mnemonic(mnemonic)};
  if (aqrl != 0 && !rows[0].takes_annotation) {
    return {tokens.span(mnemonic),
            fmt::format("'{}' takes no annotation; only uncompressed loads, stores and atomics do", rows[0].name())};
  }
  return {tokens.span(tokens.culprit()), wrong_operand(tokens, rows)};
}

}  // namespace ravel::isa::riscv
