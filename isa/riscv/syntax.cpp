// Between text and statements. Each row of a mnemonic is tried against the tokens in turn.
#include "isa/riscv/syntax.hpp"

#include <fmt/core.h>

#include <bit>

#include "isa/common/ascii.hpp"
#include "isa/riscv/registers.hpp"
#include "isa/riscv/statement.hpp"

namespace ravel::isa::riscv {
namespace {

// By the value of the aqrl field.
constexpr std::string_view kAnnotations[] = {"", ".rl", ".aq", ".aqrl"};
constexpr std::string_view kFenceLetters = "iorw";

// lui's immediate starts at this bit, and has this many.
constexpr unsigned kUpperShift = 12;
constexpr unsigned kUpperBits = 20;

bool remove_ending(std::string_view& text, std::string_view ending) {
  if (text.size() < ending.size() || !spells(text.substr(text.size() - ending.size()), ending)) return false;
  text.remove_suffix(ending.size());
  return true;
}

// Each operation takes its operand and returns true, or notes what it expected and returns false.
class OperandParser {
 public:
  OperandParser(Tokens& tokens, Address here, Fields& fields) : tokens_(tokens), here_(here), fields_(fields) {}

  bool parse(Operand operand) {
    switch (operand) {
      case Operand::kComma: return punctuation("','");
      case Operand::kRd: return any_register(fields_.rd);
      case Operand::kRs1: return any_register(fields_.rs1);
      case Operand::kRs2: return any_register(fields_.rs2);
      case Operand::kRdAndRs1: return destination_and_source();
      case Operand::kStackPointer: return stack_pointer();
      case Operand::kImmediate: return immediate();
      case Operand::kUpperImmediate: return upper_immediate();
      case Operand::kShift: return number_up_to(63, "a shift of 0 to 63");
      case Operand::kWordShift: return number_up_to(31, "a shift of 0 to 31");
      case Operand::kLabel: return label();
      case Operand::kAddress: return (tokens_.at('(') || offset()) && base();
      case Operand::kStackAddress:
        return (tokens_.at('(') || offset()) && punctuation("'('") && stack_pointer() && punctuation("')'");
      case Operand::kAtomicAddress: return (tokens_.at('(') || number_up_to(0, "'(' or an offset of 0")) && base();
      case Operand::kPred: return fence_set(fields_.pred);
      case Operand::kSucc: return fence_set(fields_.succ);
    }
    return false;
  }

 private:
  template <typename T>
  bool take(T& field, T value) {
    field = value;
    tokens_.advance();
    return true;
  }

  bool punctuation(std::string_view in_quotes) { return tokens_.accept(in_quotes[1]) || tokens_.expected(in_quotes); }

  // As in "%lo(x)". Any other "%name" is a symbolic register.
  bool at_relocation() const {
    const Token& token = tokens_.peek();
    return token.text.starts_with('%') && tokens_.all()[&token - tokens_.all().data() + 1].text == "(";
  }

  bool any_register(Register& field) {
    const Token& token = tokens_.peek();
    if (const std::optional<Register> number = register_named(token.text)) return take(field, *number);
    if (token.text.size() < 2 || token.text[0] != '%' || at_relocation()) {
      return tokens_.expected("a register", Expectation::Kind::kRegisterName);
    }
    return take(field, tokens_.scope().symbolic_register(token.text.substr(1), tokens_.span(token)));
  }

  bool destination_and_source() {
    if (!any_register(fields_.rd)) return false;
    fields_.rs1 = fields_.rd;
    return true;
  }

  bool stack_pointer() {
    return register_named(tokens_.peek().text) == kSp ? take(fields_.rs1, kSp) : tokens_.expected("sp");
  }

  bool base() { return punctuation("'('") && any_register(fields_.rs1) && punctuation("')'"); }

  bool number_up_to(Word limit, std::string_view what) {
    const std::optional<Word> number = tokens_.number();
    return number && *number <= limit ? take(fields_.imm, *number) : tokens_.expected(what);
  }

  // A label, a variable or ".", and perhaps a signed number after it.
  bool symbol() {
    const Token& token = tokens_.peek();
    std::optional<Address> address;
    if (token.kind == Token::Kind::kName) address = token.text == "." ? here_ : tokens_.scope().find_symbol(token.text);
    if (!address) return tokens_.expected("a label", Expectation::Kind::kLabelName);
    take(fields_.imm, *address);
    const std::string_view next = tokens_.peek().text;
    const std::optional<Word> addend = tokens_.number();
    return !addend || (next[0] != '+' && next[0] != '-') || take(fields_.imm, *address + *addend);
  }

  bool label() {
    if (!symbol()) return false;
    fields_.imm -= here_;
    return true;
  }

  bool at(std::string_view relocation) const { return at_relocation() && tokens_.peek().text == relocation; }

  bool relocated_symbol() {
    tokens_.advance();
    return punctuation("'('") && symbol() && punctuation("')'");
  }

  bool immediate(std::string_view what = "a 64-bit number") {
    if (!at("%lo")) return number_up_to(~Word{0}, what);
    if (!relocated_symbol()) return false;
    fields_.imm = sign_extend(fields_.imm, kUpperShift);
    return true;
  }

  bool offset() { return immediate("an address such as 0(x5)"); }

  // %hi makes up for the sign of %lo.
  bool upper_immediate() {
    if (at("%hi")) {
      if (!relocated_symbol()) return false;
      fields_.imm -= sign_extend(fields_.imm, kUpperShift);
    } else {
      if (!number_up_to((Word{1} << kUpperBits) - 1, "a number from 0 to 0xfffff")) return false;
      fields_.imm <<= kUpperShift;
    }
    fields_.imm = sign_extend(fields_.imm, kUpperShift + kUpperBits);
    return true;
  }

  bool fence_set(std::uint8_t& field) {
    std::string_view rest = tokens_.peek().text;
    std::uint8_t set = 0;
    for (const char letter : kFenceLetters) {
      const bool present = !rest.empty() && to_lower(rest[0]) == letter;
      if (present) rest.remove_prefix(1);
      set = set << 1 | (present ? 1 : 0);
    }
    if (set != 0 ? rest.empty() : rest == "0") return take(field, set);
    return tokens_.expected("r, w, rw or other letters of iorw in that order");
  }

  Tokens& tokens_;
  Address here_;
  Fields& fields_;
};

bool fits(const Row& row, Tokens& tokens, Address address, Fields& fields) {
  tokens.rewind_to_operands();
  OperandParser parser(tokens, address, fields);
  return std::ranges::all_of(row.operands(), [&](Operand operand) { return parser.parse(operand); }) &&
         (tokens.peek().kind == Token::Kind::kEnd || tokens.expected("the end of the instruction"));
}

std::string print_fence_set(unsigned set) {
  std::string text;
  for (std::size_t i = 0; i < kFenceLetters.size(); ++i) {
    if ((set << i & 8) != 0) text += kFenceLetters[i];
  }
  return text.empty() ? "0" : text;
}

std::string print_operand(Operand operand, const Fields& fields) {
  const auto imm = static_cast<std::int64_t>(fields.imm);
  switch (operand) {
    case Operand::kComma: return ", ";
    case Operand::kRd:
    case Operand::kRdAndRs1: return std::string(canonical_name(fields.rd));
    case Operand::kRs1:
    case Operand::kStackPointer: return std::string(canonical_name(fields.rs1));
    case Operand::kRs2: return std::string(canonical_name(fields.rs2));
    case Operand::kImmediate:
    case Operand::kShift:
    case Operand::kWordShift: return std::to_string(imm);
    case Operand::kUpperImmediate: return fmt::format("{:#x}", zero_extend(fields.imm >> kUpperShift, kUpperBits));
    case Operand::kLabel: return fmt::format(".{:+}", imm);
    case Operand::kAddress:
    case Operand::kStackAddress: return fmt::format("{}({})", imm, canonical_name(fields.rs1));
    case Operand::kAtomicAddress: return fmt::format("({})", canonical_name(fields.rs1));
    case Operand::kPred: return print_fence_set(fields.pred);
    case Operand::kSucc: return print_fence_set(fields.succ);
  }
  return {};
}

// Orders mnemonics as text, but compares two words instead of sixteen characters.
__uint128_t sort_key(const Mnemonic& mnemonic) {
  const auto halves = std::bit_cast<std::array<Word, 2>>(mnemonic);
  static_assert(std::endian::native == std::endian::little);
  return __uint128_t{__builtin_bswap64(halves[0])} << 64 | __builtin_bswap64(halves[1]);
}

}  // namespace

Candidates find_candidates(std::string_view mnemonic) {
  std::uint8_t aqrl = 0;
  if (remove_ending(mnemonic, kAnnotations[kAcquire | kRelease])) {
    aqrl = kAcquire | kRelease;
  } else {
    if (remove_ending(mnemonic, kAnnotations[kRelease])) aqrl |= kRelease;
    if (remove_ending(mnemonic, kAnnotations[kAcquire])) aqrl |= kAcquire;
  }
  Mnemonic wanted{};
  if (mnemonic.size() > wanted.size()) return {};
  std::ranges::transform(mnemonic, wanted.begin(), to_lower);
  const auto key_of = [](const Row& row) { return sort_key(row.mnemonic); };
  return {std::ranges::equal_range(table(), sort_key(wanted), {}, key_of), aqrl};
}

Statement parse(std::string_view text, std::uint32_t offset, Address address, AssemblyScope& scope) {
  Tokens tokens(text, offset, scope);
  const auto [rows, aqrl] = find_candidates(tokens.peek().text);
  for (const Row& row : rows) {
    Fields fields = row.implied;
    fields.aqrl = aqrl;
    if ((aqrl == 0 || row.takes_annotation) && fits(row, tokens, address, fields)) return {&row, fields};
  }
  throw diagnose(tokens);
}

std::string print(const Statement& statement) {
  const std::span<const Operand> operands = statement.row->operands();
  std::string text =
      fmt::format("{}{}{}", statement.row->name(), kAnnotations[statement.fields.aqrl], operands.empty() ? "" : " ");
  for (const Operand operand : operands) text += print_operand(operand, statement.fields);
  return text;
}

}  // namespace ravel::isa::riscv
