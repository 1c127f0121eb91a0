// Reads the operands of 32-bit Arm into fields.
#include "isa/arm/arm.hpp"

#include <utility>

namespace ravel::isa::arm {
namespace {

constexpr std::pair<std::string_view, Register> kOtherNames[] = {{"fp", 11}, {"ip", 12}, {"sp", kSp}, {"lr", kLink}};
constexpr std::string_view kShiftNames[] = {"lsl", "lsr", "asr", "ror"};

constexpr BarrierKind kFull{.read_read = true, .read_write = true, .write_read = true, .write_write = true};
constexpr BarrierKind kLoads{.read_read = true, .read_write = true};
constexpr BarrierKind kStores{.write_write = true};

// All threads are in one inner shareable domain, so a non-shareable barrier orders nothing that another thread sees.
constexpr BarrierOption kBarrierOptions[] = {
    {"sy", "", kFull},      {"st", ".ST", kStores},       {"ld", ".LD", kLoads},
    {"ish", ".ISH", kFull}, {"ishst", ".ISHST", kStores}, {"ishld", ".ISHLD", kLoads},
    {"osh", ".OSH", kFull}, {"oshst", ".OSHST", kStores}, {"oshld", ".OSHLD", kLoads},
    {"nsh", ".NSH"},        {"nshst", ".NSHST"},          {"nshld", ".NSHLD"},
};

bool at_number(const Tokens& tokens) { return tokens.peek().kind == Token::Kind::kNumber; }

bool take_immediate(Tokens& tokens, Fields& fields) {
  if (!tokens.take_number(-0x80000000LL, 0xffffffffLL, "a number that fits 32 bits", fields.imm)) return false;
  fields.imm = zero_extend(fields.imm, 32);
  return true;
}

bool take_register(Tokens& tokens, Word& name) {
  return tokens.take_register(find_general_register(tokens.peek().text), name);
}

bool take_shift_amount(Tokens& tokens, Fields& fields, int largest) {
  if (!at_number(tokens)) return take_register(tokens, fields.rs);
  return tokens.take_number(0, largest, fields.amount);
}

enum Amount : std::uint8_t { kNumber, kNumberOrRegister };

bool take_optional_shift(Tokens& tokens, Fields& fields, Amount amount) {
  if (!tokens.accept(',')) return true;
  if (!tokens.take_keyword(kShiftNames, "LSL, LSR, ASR or ROR", fields.shift)) return false;
  if (amount == kNumber && !at_number(tokens)) return tokens.expected("a number of bits");
  return take_shift_amount(tokens, fields, fields.shift == kLsr || fields.shift == kAsr ? 32 : 31);
}

// An immediate, or a register with an optional sign and shift. A signed register is one token, and looks like a number.
bool take_offset(Tokens& tokens, Fields& fields) {
  std::optional<Register> index = find_general_register(tokens.peek().text);
  if (at_number(tokens)) {
    const std::string_view text = tokens.peek().text;
    if (text[0] == '-' || text[0] == '+') index = find_general_register(text.substr(1));
    if (!index) return take_immediate(tokens, fields);
    fields.subtract = text[0] == '-';
  }
  return tokens.take_register(index, fields.rm) && take_optional_shift(tokens, fields, kNumber);
}

// Old litmus tests leave out the brackets.
bool at_bare_base(const Tokens& tokens) { return tokens.peek().kind == Token::Kind::kName; }

bool flexible_operand(Tokens& tokens, Fields& fields) {
  if (tokens.peek().kind != Token::Kind::kName) {
    return take_immediate(tokens, fields) || (!at_number(tokens) && tokens.expected("a register"));
  }
  return take_register(tokens, fields.rm) && take_optional_shift(tokens, fields, kNumberOrRegister);
}

bool any_address(Tokens& tokens, Fields& fields) {
  if (at_bare_base(tokens)) return take_register(tokens, fields.rn);
  if (!tokens.take('[') || !take_register(tokens, fields.rn)) return false;
  if (tokens.accept(',')) {
    if (!take_offset(tokens, fields) || !tokens.take(']')) return false;
    if (tokens.accept('!')) fields.indexing = kPreIndex;
    return true;
  }
  if (!tokens.take(']')) return false;
  if (!tokens.accept(',')) return true;
  fields.indexing = kPostIndex;
  return take_offset(tokens, fields);
}

bool base_address(Tokens& tokens, Fields& fields) {
  if (at_bare_base(tokens)) return take_register(tokens, fields.rn);
  return tokens.take('[') && take_register(tokens, fields.rn) && tokens.take(']');
}

bool barrier_option(Tokens& tokens, Fields& fields) {
  fields.barrier = kBarrierOptions[0];
  if (tokens.peek().kind == Token::Kind::kEnd) return true;
  for (const BarrierOption& option : kBarrierOptions) {
    if (!spells(tokens.peek().text, option.name)) continue;
    fields.barrier = option;
    tokens.advance();
    return true;
  }
  return tokens.expected("SY, ST, LD, or one of ISH, OSH and NSH with an optional ST or LD");
}

bool optional_sy(Tokens& tokens, Fields&) {
  if (spells(tokens.peek().text, "sy")) tokens.advance();
  return true;
}

bool label(Tokens& tokens, Fields& fields) { return tokens.take_label(fields.imm); }

// "ADD R0, #1" is short for "ADD R0, R0, #1".
bool result_and_source(const Operand& source, Tokens& tokens, Fields& fields) {
  constexpr std::size_t kTokensOfShortForm = 5;
  if (!take_register(tokens, fields.rd)) return false;
  fields.*source.field = fields.rd;
  return tokens.all().size() == kTokensOfShortForm || (tokens.take(',') && take_register(tokens, fields.*source.field));
}

}  // namespace

std::optional<Register> find_general_register(std::string_view name) {
  if (const std::optional<Register> number = numbered(name, "r", kLink + 1)) return number;
  for (const auto& [other, number] : kOtherNames) {
    if (spells(name, other)) return number;
  }
  return std::nullopt;
}

constexpr OperandType<Fields> kGeneral = {[](const Operand& operand, Tokens& tokens, Fields& fields) {
  return take_register(tokens, fields.*operand.field);
}};
constexpr OperandType<Fields> kShiftAmount = {[](const Operand& operand, Tokens& tokens, Fields& fields) {
  return take_shift_amount(tokens, fields, operand.parameter);
}};
constexpr OperandType<Fields> kResultAndSource = {result_and_source};
constexpr OperandType<Fields> kFlexible = kParsedBy<Fields, flexible_operand>;
constexpr OperandType<Fields> kAnyAddress = kParsedBy<Fields, any_address>;
constexpr OperandType<Fields> kBaseAddress = kParsedBy<Fields, base_address>;
constexpr OperandType<Fields> kBarrierOption = kParsedBy<Fields, barrier_option>;
constexpr OperandType<Fields> kOptionalSy = kParsedBy<Fields, optional_sy>;
constexpr OperandType<Fields> kLabel = kParsedBy<Fields, label>;

}  // namespace ravel::isa::arm
