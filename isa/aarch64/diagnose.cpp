// What AArch64's errors say.
#include <fmt/format.h>

#include "isa/aarch64/aarch64.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr std::string_view kVectorReason = "SVE, SME and the newer vector extensions are not supported";

constexpr Refusal kRefusals[] = {
    {kVectorReason,
     "ld1* ld2* ld3* ld4* st1* st2b st2h st2w st2d st3* st4* ptrue while* rdvl addvl addpl cntb cnth cntw cntd incb "
     "inch incw incd smstart smstop"},
    {"cryptographic instructions are not supported", "aes* sha1* sha256* sha512* sm3* sm4* eor3 rax1 xar bcax"},
    {"address translation is out of scope", "tlbi tlbip at"},
    {"memory tags are out of scope", "stg stzg st2g stz2g stgp stgm stzgm ldg ldgm irg gmi addg subg subp subps cmpp"},
    {"faults and exceptions are out of scope", "svc hvc smc eret* udf hlt dcps* drps"},
    {"system instructions are out of scope", "sys sysl sysp mrrs msrr"},
    {"pointer authentication codes are not computed", "pacga"},
    {"speculation barriers are not supported", "sb ssbb pssbb"},
    {"limited ordering regions are not supported", "ldlar* stllr*"},
    {"128-bit and 64-byte atomics other than CASP are not supported", "swpp* ldclrp* ldsetp* rcw* ld64b st64b*"},
    {"memory copy and set instructions are not supported", "cpy* setp* setm* sete* setg*"},
};

// clang-format off
constexpr NamedPattern kWordNames[] = {
    {"1101010100 1 1xxxxxxxxxxxxxxx ttttt",       "mrs, a read of a system register"},
    {"1101010100 0 xxxxxxxxxxxxxxxx ttttt",       "a system instruction"},
    {"01001110 00 10100 001xx 10 nnnnn ddddd",    "AES, a cryptographic instruction"},
    {"01011110 00 0 mmmmm 0xxx 00 nnnnn ddddd",   "SHA, a cryptographic instruction"},
    {"01011110 00 10100 000xx 10 nnnnn ddddd",    "SHA, a cryptographic instruction"},
    {"0x001110 11 1 mmmmm 1110 00 nnnnn ddddd",   "pmull of doublewords, a cryptographic instruction"},
    {"11001110 xxxxxxxx xxxxxxxx xxxxxxxx",       "a cryptographic instruction"},
    {"x001111x 11xxxxxx xxxxxxxx xxxxxxxx",       "half-precision arithmetic"},
    {"xxxx11xx xxxxxxxx xxxxxxxx xxxxxxxx",       "a vector or floating-point instruction of a newer extension"},
    {"xxx0010x xxxxxxxx xxxxxxxx xxxxxxxx",       "an SVE instruction"},
    {"1xx0000x xxxxxxxx xxxxxxxx xxxxxxxx",       "an SME instruction"},
    {"11011001 xx1xxxxx xxxxxxxx xxxxxxxx",       "a memory tag instruction"},
    {"0110100x x0xxxxxx xxxxxxxx xxxxxxxx",       "a memory tag instruction"},
    {"1x010001 10xxxxxx xxxxxxxx xxxxxxxx",       "a memory tag instruction"},
    {"10x11010 110xxxxx 000x0xxx xxxxxxxx",       "a memory tag instruction"},
};
// clang-format on

// Whether the token is one of `letters` and a number, as in "D0" or "V0.4S".
bool is_numbered(const Token& token, std::string_view letters) {
  const std::string_view name = token.text.substr(0, token.text.find('.'));
  return token.kind == Token::Kind::kName && name.size() >= 2 &&
         letters.find(to_lower(name[0])) != std::string_view::npos && std::ranges::all_of(name.substr(1), is_digit);
}

bool is_half(const Token& token) {
  return is_numbered(token, "h") || (is_numbered(token, "v") && to_lower(token.text.back()) == 'h');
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
  if (to_lower(tokens.mnemonic().text[0]) == 'f' && tokens.wanted(Expectation::Kind::kOtherRegister) &&
      is_half(culprit)) {
    return fmt::format("unsupported register {}: half precision has only conversions", quoted(culprit));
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
                                      .instructions = "an AArch64 instruction, such as LDR, STR, MOV or DMB",
                                      .labels = "a label of this thread, a variable, or an offset such as .+8",
                                      .refusals = kRefusals,
                                      .explain = explain,
                                      .forms = accepted_forms};

const std::span<const NamedPattern> AArch64::kUnsupportedWords = kWordNames;

}  // namespace ravel::isa::aarch64
