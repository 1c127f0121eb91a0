// Operands that name a register, or shift or extend one.
#include <fmt/core.h>

#include "isa/aarch64/operands.hpp"
#include "isa/common/ascii.hpp"
#include "isa/common/tokens.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr Word kRegister31 = 31;  // The encoding of both SP and ZR.
constexpr std::string_view kShiftNames[] = {"lsl", "lsr", "asr", "ror"};
constexpr std::string_view kExtendNames[] = {"uxtb", "uxth", "uxtw", "uxtx", "sxtb", "sxth", "sxtw", "sxtx", "lsl"};

constexpr std::pair<std::string_view, GeneralRegister> kSpecialNames[] = {
    {"xzr", {kZr, true}}, {"wzr", {kZr, false}}, {"sp", {kSp, true}}, {"wsp", {kSp, false}},
    {"fp", {29, true}},   {"lr", {kLink, true}}, {"ip0", {16, true}}, {"ip1", {17, true}},
};

constexpr std::array<std::string_view, 32> kCanonicalNames = {
    "X0",  "X1",  "X2",  "X3",  "X4",  "X5",  "X6",  "X7",  "X8",  "X9",  "X10", "X11", "X12", "X13", "X14", "X15",
    "X16", "X17", "X18", "X19", "X20", "X21", "X22", "X23", "X24", "X25", "X26", "X27", "X28", "X29", "X30", "SP"};

// Also "%name", "X%name" and "W%name", which stand for a register of the thread's own.
std::optional<GeneralRegister> peek_register(Tokens& tokens) {
  const Token& token = tokens.peek();
  if (token.kind != Token::Kind::kName) return std::nullopt;
  if (const std::optional<GeneralRegister> found = find_general_register(token.text)) return found;
  const char width = to_lower(token.text[0]);
  const std::string_view name = token.text.substr(width == 'w' || width == 'x' ? 1 : 0);
  if (name.size() < 2 || name[0] != '%') return std::nullopt;
  return {{tokens.scope().symbolic_register(name.substr(1), tokens.span(token)), width != 'w'}};
}

bool expected_register(Tokens& tokens, std::string_view what) {
  return tokens.expected(what, Expectation::Kind::kRegisterName);
}

std::string print_register(Word number, bool wide) { return assembly_name({static_cast<Register>(number), wide}); }

bool is_wide(const Operand& operand, const Fields& fields) {
  return operand.name[0] == 'R' ? fields.wide != 0 : operand.name[0] == 'X';
}

bool takes_sp(const Operand& operand) { return operand.parameter == kOrSp || operand.parameter == kBase; }
Word first_of_pair(const Operand& second, const Fields& fields) {
  return second.field == &Fields::rs2 ? fields.rs : fields.rt;
}

void pack_zr(Word& number) { number = number == kZr ? kRegister31 : number; }
void unpack_zr(Word& number) { number = number == kRegister31 ? kZr : number; }

bool extends_64_bits(Word extend) { return extend == kUxtx || extend == kSxtx; }

// "Rm", "Rm, LSL #n" or "Rm, SXTW {#n}", as part of a sum of `bits` bits. The default is to extend with zeros.
bool parse_extended(Tokens& tokens, unsigned bits, Fields& fields) {
  const std::optional<GeneralRegister> found = peek_register(tokens);
  if (!found || found->number == kSp) return expected_register(tokens, "a register other than SP");
  if (found->wide && bits == 32) return expected_register(tokens, "a W register");
  tokens.advance();
  fields.rm = found->number;
  fields.shift = found->wide ? kUxtx : kUxtw;

  if (!tokens.accept(',')) return true;
  const std::optional<std::size_t> extend = tokens.keyword(kExtendNames);
  if (!extend) return tokens.expected("LSL, or an extension such as SXTW");
  if (!found->wide && bits == 64 && extends_64_bits(*extend)) {
    return tokens.expected("an extension of a W register, such as SXTW or UXTW");
  }
  tokens.advance();
  const bool is_lsl = kExtendNames[*extend] == "lsl";
  if (!is_lsl) fields.shift = *extend;
  if (!is_lsl && tokens.peek().kind != Token::Kind::kNumber) return true;
  fields.scaled = 1;
  return tokens.take_number(0, static_cast<int>(bits) - 1, fields.amount);
}

}  // namespace

std::optional<GeneralRegister> find_general_register(std::string_view name) {
  if (name.size() < 2) return std::nullopt;
  if (const char width = to_lower(name[0]); width == 'w' || width == 'x') {
    if (const std::optional<Register> number = numbered(name.substr(1), "", kSp)) return {{*number, width == 'x'}};
  }
  for (const auto& [special, general] : kSpecialNames) {
    if (spells(name, special)) return general;
  }
  return std::nullopt;
}

std::string_view canonical_name(Register number) { return number == kZr ? "XZR" : kCanonicalNames.at(number); }

std::string assembly_name(GeneralRegister general) {
  if (general.number == kSp) return general.wide ? "sp" : "wsp";
  return (general.wide ? "x" : "w") + (general.number == kZr ? "zr" : std::to_string(general.number));
}

// ZR is accepted even where the encoding's register 31 is SP, except as a base.
constexpr OperandType kRegister = {
    .parse =
        [](const Operand& operand, Tokens& tokens, Fields& fields) {
          const std::optional<GeneralRegister> found = peek_register(tokens);
          if (operand.parameter == kBase && (!found || !found->wide || found->number == kZr)) {
            return expected_register(tokens, "a base register (X0-X30 or SP)");
          }
          if (!found) return expected_register(tokens, "a register");
          if (operand.name[0] == 'R' && fields.wide == kUnset) fields.wide = found->wide ? 1 : 0;
          if (found->wide != is_wide(operand, fields)) {
            return expected_register(tokens, found->wide ? "a W register" : "an X register");
          }
          if (found->number == kSp && !takes_sp(operand)) return expected_register(tokens, "a register other than SP");
          fields.*operand.field = found->number;
          tokens.advance();
          return true;
        },
    .print = [](const Operand& operand,
                const Fields& fields) { return print_register(fields.*operand.field, is_wide(operand, fields)); },
    .pack =
        [](const Operand& operand, Fields& fields) {
          Word& number = fields.*operand.field;
          if (takes_sp(operand)) return number != kZr;
          pack_zr(number);
          return operand.parameter != kSecondOfPair ||
                 (number % 2 == 1 && number == first_of_pair(operand, fields) + 1);
        },
    .unpack =
        [](const Operand& operand, Fields& fields) {
          Word& number = fields.*operand.field;
          if (operand.parameter == kSecondOfPair) {
            if (first_of_pair(operand, fields) % 2 != 0) return false;
            number = first_of_pair(operand, fields) + 1;
          }
          if (!takes_sp(operand)) unpack_zr(number);
          return true;
        },
};

constexpr OperandType kShiftOperand = {
    .parse =
        [](const Operand& operand, Tokens& tokens, Fields& fields) {
          const std::string_view what = operand.parameter == kRor ? "LSL, LSR, ASR or ROR" : "LSL, LSR or ASR";
          return tokens.take_keyword(std::span(kShiftNames).first(operand.parameter + 1), what, fields.shift) &&
                 tokens.take_number(0, static_cast<int>(fields.bits()) - 1, fields.amount);
        },
    .print = [](const Operand&,
                const Fields& fields) { return fmt::format("{} #{}", kShiftNames[fields.shift], fields.amount); },
    .unpack =
        [](const Operand& operand, Fields& fields) {
          return fields.shift <= static_cast<Word>(operand.parameter) && fields.amount < fields.bits();
        },
};

constexpr OperandType kExtendedRegister = {
    .parse = [](const Operand&, Tokens& tokens,
                Fields& fields) { return parse_extended(tokens, fields.bits(), fields); },
    .print =
        [](const Operand&, const Fields& fields) {
          const std::string name = print_register(fields.rm, fields.wide != 0 && extends_64_bits(fields.shift));
          if (fields.amount == 0) return fmt::format("{}, {}", name, kExtendNames[fields.shift]);
          return fmt::format("{}, {} #{}", name, kExtendNames[fields.shift], fields.amount);
        },
    .pack =
        [](const Operand&, Fields& fields) {
          pack_zr(fields.rm);
          return fields.amount <= 4;
        },
    .unpack =
        [](const Operand&, Fields& fields) {
          unpack_zr(fields.rm);
          return fields.amount <= 4;
        },
};

// The encoding extends a word or a doubleword, and shifts by the access's size or not at all.
constexpr OperandType kIndexRegister = {
    .parse = [](const Operand&, Tokens& tokens, Fields& fields) { return parse_extended(tokens, 64, fields); },
    .print =
        [](const Operand&, const Fields& fields) {
          std::string text = print_register(fields.rm, extends_64_bits(fields.shift));
          if (fields.shift != kUxtx) text += fmt::format(", {}", kExtendNames[fields.shift]);
          if (fields.scaled != 0) text += fmt::format("{} #{}", fields.shift == kUxtx ? ", lsl" : "", fields.amount);
          return text;
        },
    .pack =
        [](const Operand&, Fields& fields) {
          pack_zr(fields.rm);
          if (fields.amount != fields.size) fields.scaled = 0;
          return (fields.shift & kUxtw) != 0 && (fields.amount == 0 || fields.amount == fields.size);
        },
    .unpack =
        [](const Operand&, Fields& fields) {
          unpack_zr(fields.rm);
          fields.amount = fields.scaled * fields.size;
          return (fields.shift & kUxtw) != 0;
        },
};

}  // namespace ravel::isa::aarch64
