// What AArch64's errors say.
#include <fmt/format.h>

#include "isa/aarch64/aarch64.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr std::string_view kVectorReason =
    "floating-point arithmetic, SVE and the less common vector instructions are not supported";

constexpr Refusal kRefusals[] = {
    {kVectorReason,
     "fabs fadd* fccmp* fcm* fcsel fcvt* fdiv fmadd fmax* fmin* fml* fmsub fmul* fneg fnm* frint* fsqrt fsub scvtf "
     "ucvtf ld1* ld2* ld3* ld4* st1* st2 st3* st4* ptrue while* rdvl addvl addpl cntb cnth cntw cntd incb inch incw "
     "incd smstart smstop"},
    {"address translation is out of scope", "tlbi tlbip at"},
    {"memory tags are out of scope", "stg stzg st2g stz2g stgp stgm stzgm ldg ldgm irg gmi addg subg subp subps cmpp"},
    {"faults and exceptions are out of scope", "svc hvc smc eret* udf hlt dcps* drps"},
    {"system instructions are out of scope", "sys sysl sysp mrrs msrr"},
    {"pointer authentication codes are not computed", "pacga"},
    {"speculation barriers are not supported", "sb ssbb pssbb"},
    {"limited ordering regions are not supported", "ldlar* stllr*"},
    {"128-bit and 64-byte atomics other than CASP are not supported", "swpp* ldclrp* ldsetp* rcw* ld64b st64b*"},
    {"memory copy and set instructions are not supported", "cpy* setp* setm* sete* setg*"},
    {"checksum instructions are not supported", "crc32*"},
};

// clang-format off
constexpr NamedPattern kWordNames[] = {
    {"1101010100 1 1xxxxxxxxxxxxxxx ttttt",       "mrs, a read of a system register"},
    {"1101010100 0 xxxxxxxxxxxxxxxx ttttt",       "a system instruction"},
    {"00011110 tt 1 mmmmm 0000 10 nnnnn ddddd",   "fmul, floating-point arithmetic"},
    {"00011110 tt 1 mmmmm 0001 10 nnnnn ddddd",   "fdiv, floating-point arithmetic"},
    {"00011110 tt 1 mmmmm 0010 10 nnnnn ddddd",   "fadd, floating-point arithmetic"},
    {"00011110 tt 1 mmmmm 0011 10 nnnnn ddddd",   "fsub, floating-point arithmetic"},
    {"00011110 tt 1 mmmmm 001000 nnnnn xx000",    "fcmp, a floating-point comparison"},
    {"x0011110 tt 1 xxxxx 000000 nnnnn ddddd",    "a floating-point conversion"},
    {"x0x1111x xxxxxxxx xxxxxxxx xxxxxxxx",       "floating-point arithmetic"},
    {"xxxx11xx xxxxxxxx xxxxxxxx xxxxxxxx",       "a vector or floating-point instruction"},
    {"xxx0010x xxxxxxxx xxxxxxxx xxxxxxxx",       "an SVE instruction"},
};
// clang-format on

// Whether the token is one of `letters` and a number, as in "D0" or "V0.4S".
bool is_numbered(const Token& token, std::string_view letters) {
  const std::string_view name = token.text.substr(0, token.text.find('.'));
  return token.kind == Token::Kind::kName && name.size() >= 2 &&
         letters.find(to_lower(name[0])) != std::string_view::npos && std::ranges::all_of(name.substr(1), is_digit);
}

bool has_vector_register(const Tokens& tokens) {
  return std::ranges::any_of(tokens.all().subspan(1),
                             [](const Token& token) { return is_numbered(token, "vqdshbzp"); });
}

std::string explain(const Tokens& tokens) {
  const Token& culprit = tokens.culprit();
  if (&culprit == &tokens.mnemonic()) {
    const bool is_vector = find_refusal(kRefusals, culprit.text) == nullptr && has_vector_register(tokens);
    return is_vector ? unsupported(culprit, kVectorReason) : "";
  }
  if (culprit.kind != Token::Kind::kName || find_general_register(culprit.text)) return "";
  if (tokens.wanted(Expectation::Kind::kSystemRegister)) {
    return fmt::format(
        "unsupported system register {}: system registers and address translation are out of scope; "
        "only those that a process may use work, such as NZCV, FPCR and TPIDR_EL0",
        quoted(culprit));
  }
  const bool is_vector = tokens.wanted(Expectation::Kind::kRegisterName) &&
                         !tokens.wanted(Expectation::Kind::kOtherRegister) && is_numbered(culprit, "vqdshbzp");
  return is_vector ? fmt::format("unsupported register {}: {}", quoted(culprit), kVectorReason) : "";
}

// Of a mnemonic with both kinds of row, only those of the kind that the text seems to mean.
std::string accepted_forms(const Tokens& tokens) {
  std::string name(tokens.mnemonic().text);
  std::ranges::transform(name, name.begin(), to_upper);
  std::array<std::vector<std::string>, 2> syntaxes;
  for (const Form form : AArch64::table().forms(name)) {
    const Row& row = AArch64::table().row(form);
    Fields fields;
    AArch64::table().start(form, fields);
    std::string syntax;
    for (const Part part : row.parts()) {
      std::string operand(part.mark != 0 ? std::string_view(&part.mark, 1) : kOperands[part.operand].name);
      if (operand[0] == 'R' && fields.wide == 0) operand[0] = 'W';
      if (operand == "#simm") operand = "#offset";  // These differ only in how they are encoded.
      if (operand.ends_with("value") || operand == "#mask" || operand == "#~mask") operand = "#imm";
      syntax += operand == "," ? ", " : operand;
    }
    constexpr Pattern kVectorGroups = "xxxx11xx xxxxxxxx xxxxxxxx xxxxxxxx";
    syntaxes[kVectorGroups.matches(row.encoding.fixed_bits) ? 1 : 0].push_back(syntax);
  }
  const auto& meant = syntaxes[syntaxes[0].empty() || (has_vector_register(tokens) && !syntaxes[1].empty()) ? 1 : 0];
  const auto has_r = [](std::string_view syntax) {
    return syntax.starts_with('R') || syntax.find(" R") != syntax.npos;
  };
  return list_forms(name, meant) + (std::ranges::any_of(meant, has_r) ? ", where R is W or X" : "");
}

}  // namespace

void check_fits_litmus(const Row& row, const Tokens& tokens) {
  const Token& mnemonic = tokens.mnemonic();
  if (row.mnemonic == "svc" || row.mnemonic == "udf") {
    throw InputError(tokens.span(mnemonic), unknown_mnemonic(mnemonic, AArch64::kVocabulary));
  }
  if (row.syntax.starts_with("ZVA")) {
    throw InputError(tokens.span(tokens.all()[1]), "DC ZVA is not supported; expected CVAU or CVAC or CIVAC");
  }
  if (row.syntax.ends_with("CNTVCT_EL0")) {
    throw InputError(tokens.span(tokens.all()[3]), "unsupported system register: a litmus test has no timer");
  }
}

const Vocabulary AArch64::kVocabulary{.unknown = "unknown",
                                      .instructions = "an AArch64 integer instruction, such as LDR, STR, MOV or DMB",
                                      .labels = "a label of this thread, a variable, or an offset such as .+8",
                                      .refusals = kRefusals,
                                      .explain = explain,
                                      .forms = accepted_forms};

const std::span<const NamedPattern> AArch64::kUnsupportedWords = kWordNames;

}  // namespace ravel::isa::aarch64
