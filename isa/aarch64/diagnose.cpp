// Tells apart an instruction that ravel leaves out, a misspelt name, and operands of the wrong shape.
#include "isa/aarch64/diagnose.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "isa/aarch64/mnemonics.hpp"
#include "isa/common/ascii.hpp"
#include "isa/common/refusal.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr std::string_view kVectorReason = "vector and floating-point instructions are out of scope";

constexpr Refusal kRefusals[] = {
    {kVectorReason,
     "fabs fadd* fccmp* fcm* fcsel fcvt* fdiv fmadd fmax* fmin* fml* fmov fmsub fmul* fneg fnm* frint* fsqrt fsub "
     "scvtf ucvtf ld1* ld2* ld3* ld4* st1* st2 st3* st4* movi mvni dup ptrue while* rdvl addvl addpl cntb cnth cntw "
     "cntd incb inch incw incd smstart smstop"},
    {"address translation is out of scope", "tlbi tlbip at"},
    {"memory tags are out of scope", "stg stzg st2g stz2g stgp stgm stzgm ldg ldgm irg gmi addg subg subp subps cmpp"},
    {"faults and exceptions are out of scope", "svc hvc smc eret* udf brk hlt dcps* drps"},
    {"system instructions are out of scope", "sys sysl sysp mrrs msrr"},
    {"pointer authentication is not supported", "pac* aut* xpac* braa* brab* blraa* blrab* retaa retab ldraa ldrab"},
    {"speculation barriers are not supported", "sb ssbb pssbb"},
    {"limited ordering regions are not supported", "ldlar* stllr*"},
    {"128-bit and 64-byte atomics other than CASP are not supported", "swpp* ldclrp* ldsetp* rcw* ld64b st64b*"},
    {"memory copy and set instructions are not supported", "cpy* setp* setm* sete* setg*"},
    {"checksum instructions are not supported", "crc32*"},
};

// Whether the token is one of `letters` and a number, as in "W32" or "V0.4S".
bool is_numbered(const Token& token, std::string_view letters) {
  const std::string_view name = token.text.substr(0, token.text.find('.'));
  return token.kind == Token::Kind::kName && name.size() >= 2 &&
         letters.find(to_lower(name[0])) != std::string_view::npos && std::ranges::all_of(name.substr(1), is_digit);
}

bool is_vector_register(const Token& token) { return is_numbered(token, "vqdshbzp"); }

void add_once(std::vector<std::string>& list, const std::string& item) {
  if (std::ranges::find(list, item) == list.end()) list.push_back(item);
}

std::string unknown_mnemonic(const Tokens& tokens) {
  const Token& mnemonic = tokens.all().front();
  if (mnemonic.kind == Token::Kind::kEnd) return "expected an instruction";
  if (const Refusal* refusal = find_refusal(kRefusals, mnemonic.text)) return unsupported(mnemonic, refusal->reason);
  if (std::ranges::any_of(tokens.all().subspan(1), is_vector_register)) return unsupported(mnemonic, kVectorReason);
  return fmt::format("unknown instruction {}; expected an AArch64 integer instruction, such as LDR, STR, MOV or DMB",
                     quoted(mnemonic));
}

std::string accepted_forms(std::string_view mnemonic) {
  std::string name(mnemonic);
  std::ranges::transform(name, name.begin(), to_upper);
  std::vector<std::string> forms;
  bool has_r_register = false;
  for (const Form* form = first_form(mnemonic); form != nullptr; form = form->next) {
    std::string syntax;
    for (const std::uint8_t index : form->row->operands()) {
      std::string operand(kOperands[index].name);
      if (operand[0] == 'R' && form->wide == 0) operand[0] = 'W';
      has_r_register = has_r_register || operand[0] == 'R';
      if (operand == "#simm") operand = "#offset";  // These differ only in how they are encoded.
      if (operand.ends_with("value") || operand.ends_with("mask")) operand = "#imm";
      syntax += operand == "," ? ", " : operand;
    }
    add_once(forms, syntax.empty() ? fmt::format("'{}'", name) : fmt::format("'{} {}'", name, syntax));
  }
  return fmt::format("{} {}{}", forms.size() == 1 ? "the form is" : "the forms are", fmt::join(forms, ", "),
                     has_r_register ? ", where R is W or X" : "");
}

std::string wrong_operand(const Tokens& tokens) {
  const Token& mnemonic = tokens.all().front();
  const Token& culprit = tokens.culprit();
  const auto wanted = [&](Expectation::Kind kind) {
    return std::ranges::count(tokens.expectations(), kind, &Expectation::kind) != 0;
  };
  if (culprit.kind == Token::Kind::kName && !find_general_register(culprit.text) &&
      culprit.text.find('%') == std::string_view::npos) {
    if (wanted(Expectation::Kind::kSystemRegister)) {
      return fmt::format(
          "unsupported system register {}: system registers and address translation are out of scope; "
          "only NZCV and reading CTR_EL0 work",
          quoted(culprit));
    }
    if (wanted(Expectation::Kind::kRegisterName)) {
      if (is_vector_register(culprit))
        return fmt::format("unsupported register {}: {}", quoted(culprit), kVectorReason);
      return fmt::format("unknown register {}; expected {}", quoted(culprit), kRegisterSummary);
    }
    if (wanted(Expectation::Kind::kLabelName)) {
      return fmt::format("unknown label {}; expected a label of this thread, a variable, or an offset such as .+8",
                         quoted(culprit));
    }
  }
  std::vector<std::string> alternatives;
  for (const Expectation& expectation : tokens.expectations()) add_once(alternatives, std::string(expectation.what));
  return fmt::format("expected {}{}; {}", fmt::join(alternatives, " or "),
                     culprit.kind == Token::Kind::kEnd ? "" : ", not " + quoted(culprit),
                     accepted_forms(mnemonic.text));
}

}  // namespace

InputError diagnose(const Tokens& tokens) {
  const bool known = first_form(tokens.all().front().text) != nullptr;
  return {tokens.span(tokens.culprit()), known ? wrong_operand(tokens) : unknown_mnemonic(tokens)};
}

}  // namespace ravel::isa::aarch64
