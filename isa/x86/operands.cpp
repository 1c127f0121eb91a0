// One grammar covers both syntaxes:
//
//   operand = ["*"] [size ["PTR"]] (register | ("$" | "OFFSET") sum | ["FS:"] [sum] ["[" sum "]" | "(" parts ")"])
//   parts   = sum | [register] ["," register ["," scale]]
//
// A sum is numbers and at most one symbol. In square brackets it may also have a base and a scaled index.
#include "isa/x86/operands.hpp"

#include "isa/common/ascii.hpp"
#include "isa/common/diagnose.hpp"

namespace ravel::isa::x86 {
namespace {

constexpr std::string_view kSizeWords[] = {"byte", "word", "dword", "qword", "xmmword", "ymmword"};
constexpr std::string_view kPtr[] = {"ptr"};
constexpr std::string_view kOffset[] = {"offset"};

class OperandParser {
 public:
  OperandParser(Tokens& tokens, Mode mode, bool is_branch, WrittenOperand& operand, Spelling& spelling)
      : tokens_(tokens), mode_(mode), is_branch_(is_branch), operand_(operand), spelling_(spelling) {}

  void parse() {
    const char* const start = tokens_.peek().text.data();
    operand_.starred = accept('*', spelling_.att);
    if (!accept_immediate()) {
      accept_size();
      if (accept_segment() || operand_.bits != 0 || !(accept_vector() || accept_register())) parse_memory();
    }
    const std::string_view last = (&tokens_.peek() - 1)->text;
    operand_.text = {Token::Kind::kName, {start, last.data() + last.size()}};
    if (operand_.kind == Operand::kMemory) check_address();
  }

 private:
  bool accept(char punctuation, const Token*& note) {
    if (tokens_.at(punctuation)) note = &tokens_.peek();
    return tokens_.accept(punctuation);
  }

  [[noreturn]] void fail_expecting(std::string_view what) const {
    const Token& token = tokens_.peek();
    fail(tokens_, token, "expected {}{}", what, token.kind == Token::Kind::kEnd ? "" : ", not " + quoted(token));
  }

  // A variable may be called "offset" or "word". What follows the name tells them apart.
  bool is_keyword_position() const {
    const Token& following = *(&tokens_.peek() + 1);
    return following.kind == Token::Kind::kName || following.text == "[";
  }

  bool accept_immediate() {
    if (tokens_.peek().text.starts_with('$')) {
      if (tokens_.peek().text.size() == 1) tokens_.advance();
    } else if (tokens_.keyword(kOffset) && is_keyword_position()) {
      spelling_.intel = &tokens_.peek();
      tokens_.advance();
    } else {
      return false;
    }
    parse_sum(false);
    return true;
  }

  void accept_size() {
    const std::optional<std::size_t> size = tokens_.keyword(kSizeWords);
    if (!size || !is_keyword_position()) return;
    operand_.bits = 8U << *size;
    spelling_.intel = &tokens_.peek();
    tokens_.advance();
    if (tokens_.keyword(kPtr)) tokens_.advance();
  }

  // `name` is the next token, less any sign.
  std::optional<GeneralRegister> find_register(std::string_view name) {
    const Token& token = tokens_.peek();
    if (token.kind == Token::Kind::kPunctuation || name.empty() || is_digit(name[0])) return std::nullopt;
    const bool has_percent = name[0] == '%';
    if (has_percent) name.remove_prefix(1);
    if (const std::optional<GeneralRegister> found = find_general_register(name)) {
      if (mode_ == Mode::k32 && found->needs_64_bit_mode()) {
        fail(tokens_, token, "the register {} is 64-bit only; start the test with X86_64", quoted(token));
      }
      (has_percent ? spelling_.att : spelling_.intel) = &token;
      return found;
    }
    // Without a %, a name in an address is a variable's, unless it is a segment's.
    if (has_percent || (&token + 1)->text == ":" || (!in_address_ && !is_branch_)) {
      const std::string_view reason = why_register_is_unsupported(name);
      if (!reason.empty()) fail(tokens_, token, "unsupported register {}: {}", quoted(token), reason);
    }
    if (!has_percent) return std::nullopt;
    if (name.empty() || name.find('%') != std::string_view::npos) fail_expecting("a register");
    const Register number = tokens_.scope().symbolic_register(name, tokens_.span(token));
    if (number >= kMoreScratch) {
      fail(tokens_, token, "too many symbolic registers in one thread; the limit is {}", kMoreScratch - kRegisterCount);
    }
    return GeneralRegister{.number = number};
  }

  // The next token, less any %.
  std::string_view register_name() const {
    return tokens_.peek().text.substr(tokens_.peek().text.starts_with('%') ? 1 : 0);
  }

  void take_register_name() {
    (tokens_.peek().text.starts_with('%') ? spelling_.att : spelling_.intel) = &tokens_.peek();
    tokens_.advance();
  }

  bool accept_segment() {
    if (mode_ != Mode::k64 || !spells(register_name(), "fs") || (&tokens_.peek() + 1)->text != ":") return false;
    take_register_name();
    tokens_.advance();
    return operand_.is_thread_local = true;
  }

  bool accept_vector() {
    const bool is_wide = spells(register_name().substr(0, 1), "y");
    const std::optional<Register> number =
        numbered(register_name(), is_wide ? "ymm" : "xmm", mode_ == Mode::k64 ? 16 : 8);
    if (!number) return false;
    operand_.bits = is_wide ? 256 : 128;
    operand_.kind = Operand::kVector;
    operand_.number = *number;
    take_register_name();
    return true;
  }

  bool accept_register() {
    const std::optional<GeneralRegister> found = find_register(tokens_.peek().text);
    if (!found) return false;
    operand_.kind = Operand::kRegister;
    operand_.number = found->number;
    operand_.bits = found->bits;
    operand_.is_high_byte = found->is_high_byte;
    tokens_.advance();
    return true;
  }

  void parse_memory() {
    in_address_ = true;
    if (!tokens_.at('[') && !tokens_.at('(')) parse_sum(false);
    if (accept('[', spelling_.bracket)) {
      accept_segment();
      parse_sum(true);
      if (!tokens_.accept(']')) fail_expecting("'+', '-' or ']'");
    } else if (accept('(', spelling_.att)) {
      parse_parts();
      if (!tokens_.accept(')')) fail_expecting("')'");
    } else if (operand_.bits == 0 && !operand_.starred && !operand_.is_thread_local) {
      operand_.bare = has_symbol_ ? WrittenOperand::Bare::kSymbol : WrittenOperand::Bare::kNumber;
      return;
    }
    operand_.kind = Operand::kMemory;
  }

  void parse_parts() {
    if (!tokens_.at(',') && !accept_rip(tokens_.peek().text)) {
      operand_.base = accept_address_register(tokens_.peek().text);
      if (!operand_.base) return parse_sum(false);
    }
    if (!tokens_.accept(',')) return;
    operand_.index = accept_address_register(tokens_.peek().text);
    if (!operand_.index) fail_expecting("an index register");
    if (tokens_.accept(',')) parse_scale(tokens_.peek().text);
  }

  void parse_scale(std::string_view digits) {
    const Word scale = parse_number(digits).value_or(0);
    if (scale != 1 && scale != 2 && scale != 4 && scale != 8) fail_expecting("a scale of 1, 2, 4 or 8");
    operand_.scale = static_cast<unsigned>(scale);
    tokens_.advance();
  }

  bool accept_rip(std::string_view name) {
    const bool has_percent = spells(name, "%rip");
    if (mode_ != Mode::k64 || uses_rip_ || !(has_percent || spells(name, "rip"))) return false;
    (has_percent ? spelling_.att : spelling_.intel) = &tokens_.peek();
    uses_rip_ = true;
    tokens_.advance();
    return true;
  }

  std::optional<Register> accept_address_register(std::string_view name) {
    const std::optional<GeneralRegister> found = find_register(name);
    if (!found) return std::nullopt;
    if (found->bits != 0) {
      if (found->bits < 32) fail_expecting("a register of 32 or 64 bits in an address");
      if (operand_.address_bits != 0 && operand_.address_bits != found->bits) {
        fail_expecting("a base and an index of the same size");
      }
      operand_.address_bits = found->bits;
    }
    tokens_.advance();
    return found->number;
  }

  // A sign is part of the token that it precedes.
  void parse_sum(bool with_registers) {
    do {
      std::string_view term = tokens_.peek().text;
      if (!in_address_ && term.starts_with('$')) term.remove_prefix(1);
      const bool negative = term.starts_with('-');
      const std::string_view signed_term = term;
      while (!term.empty() && (term[0] == '+' || term[0] == '-' || is_space(term[0]))) term.remove_prefix(1);
      if (term.empty() || tokens_.peek().kind == Token::Kind::kPunctuation || term[0] == '#' || term[0] == '$') {
        fail_expecting(in_address_ ? "a register, a number or a symbol" : "a number or a symbol");
      }
      if (negative && !is_digit(term[0])) fail_expecting("a number after '-'");
      if (with_registers && !negative && accept_register_term(term)) continue;
      operand_.value += is_digit(term[0]) ? number(signed_term) : symbol(term, with_registers);
      tokens_.advance();
    } while (tokens_.peek().text.starts_with('+') || tokens_.peek().text.starts_with('-'));
  }

  bool accept_register_term(std::string_view term) {
    if (accept_rip(term)) return true;
    const Token& first = tokens_.peek();
    bool scaled = is_digit(term[0]) && (&first + 1)->text == "*";
    if (scaled) {
      parse_scale(term);
      tokens_.advance();
      term = tokens_.peek().text;
    }
    const std::optional<Register> found = accept_address_register(term);
    if (!found && scaled) fail_expecting("an index register");
    if (!found) return false;
    if (!scaled && tokens_.accept('*')) {
      scaled = true;
      parse_scale(tokens_.peek().text);
    }
    std::optional<Register>& place = scaled || operand_.base ? operand_.index : operand_.base;
    if (place) fail(tokens_, first, "too many registers; expected an address such as [base+index*scale+displacement]");
    place = found;
    if (operand_.index == kSp && !scaled) std::swap(operand_.base, operand_.index);
    return true;
  }

  Word number(std::string_view text) const {
    const std::optional<Word> value = parse_number(text);
    if (!value) fail_expecting("a number of up to 64 bits, such as 10, -1 or 0x1f");
    return *value;
  }

  Address symbol(std::string_view name, bool in_brackets) {
    const Token& token = tokens_.peek();
    if (has_symbol_) fail_expecting("a number after the first symbol");
    if (name[0] == '%' || find_general_register(name)) fail_expecting("a number or a symbol");
    has_symbol_ = true;
    const std::string_view following = (&token + 1)->text;
    const bool is_target = is_branch_ && !in_brackets && !operand_.starred && operand_.bits == 0 && following != "[";
    if (name != ".") {
      AssemblyScope& scope = tokens_.scope();
      const auto found = is_target ? scope.find_symbol(name) : scope.use_symbol(name, tokens_.span(token));
      if (found) return *found;
    }
    fail(tokens_, token, "unknown symbol {}; expected a label of this thread{}", quoted(token),
         is_target ? "" : " or a variable");
  }

  void check_address() {
    if (operand_.address_bits == 0) operand_.address_bits = word_bits(mode_);
    if (operand_.index == kSp) fail(tokens_, operand_.text, "the stack pointer cannot be an index; make it the base");
    if (uses_rip_ && (!has_symbol_ || operand_.base || operand_.index)) {
      fail(tokens_, operand_.text, "RIP needs a symbol and no other register, as in x(%rip) or [rip+x]");
    }
    if (!is_encodable(operand_.value, operand_.address_bits)) {
      fail(tokens_, operand_.text, "this displacement does not fit in 32 bits; put it in a register");
    }
  }

  Tokens& tokens_;
  Mode mode_;
  bool is_branch_;
  WrittenOperand& operand_;
  Spelling& spelling_;
  bool in_address_ = false;
  bool has_symbol_ = false;
  bool uses_rip_ = false;
};

}  // namespace

WrittenOperands parse_operands(Tokens& tokens, Mode mode, bool is_branch) {
  WrittenOperands operands;
  if (tokens.peek().kind == Token::Kind::kEnd) return operands;
  do {
    if (operands.list.size() == kMaxOperands) fail(tokens, tokens.peek(), "too many operands; the most is four");
    OperandParser(tokens, mode, is_branch, operands.list.emplace_back(), operands.spelling).parse();
  } while (tokens.accept(','));
  if (tokens.peek().kind != Token::Kind::kEnd) {
    fail(tokens, tokens.peek(), "expected ',' or the end of the instruction, not {}", quoted(tokens.peek()));
  }
  return operands;
}

}  // namespace ravel::isa::x86
