// Reads and writes assembly text by walking a row's syntax.
#include "isa/aarch64/diagnose.hpp"
#include "isa/aarch64/mnemonics.hpp"
#include "isa/aarch64/statement.hpp"
#include "isa/common/tokens.hpp"

namespace ravel::isa::aarch64 {
namespace {

bool parse_punctuation(Tokens& tokens, char mark) {
  if (tokens.accept(mark)) return true;
  return tokens.expected(mark == ',' ? "','" : mark == '[' ? "'['" : mark == ']' ? "']'" : "'!'");
}

bool parse_operands(const Row& row, Tokens& tokens, Fields& fields) {
  bool in_absent_group = false;
  for (const std::uint8_t index : row.operands()) {
    const Operand& operand = kOperands[index];
    const char mark = operand.name[0];
    if (mark == '{' || mark == '}') {
      in_absent_group = mark == '{' && !tokens.at(',');
    } else if (!in_absent_group) {
      if (!(operand.type != nullptr ? operand.type->parse(operand, tokens, fields) : parse_punctuation(tokens, mark))) {
        return false;
      }
    }
  }
  return tokens.peek().kind == Token::Kind::kEnd || tokens.expected("the end of the instruction");
}

bool fits(const Form& form, Tokens& tokens, Address address, Statement& statement) {
  statement = {form.row,
               {.address = address,
                .wide = form.wide,
                .size = form.size,
                .acquire = form.acquire,
                .release = form.release,
                .cond = form.cond}};
  Fields& fields = statement.fields;
  tokens.rewind_to_operands();
  if (!parse_operands(*form.row, tokens, fields)) return false;
  if (fields.wide == kUnset) fields.wide = 1;
  if (fields.size == kUnset) fields.size = 2 + fields.wide;
  return true;
}

// The text of a decoded word has no symbols.
class NoSymbols final : public AssemblyScope {
 public:
  std::optional<Address> find_symbol(std::string_view) override { return std::nullopt; }
  Register symbolic_register(std::string_view, SourceSpan span) override {
    throw InputError(span, "machine code has no symbolic registers");
  }
};

}  // namespace

Statement parse(std::string_view text, std::uint32_t offset, Address address, AssemblyScope& scope) {
  Tokens tokens(text, offset, scope);
  Statement statement;
  for (const Form* form = first_form(tokens.peek().text); form != nullptr; form = form->next) {
    if (fits(*form, tokens, address, statement)) return statement;
  }
  throw diagnose(tokens);
}

std::optional<std::uint32_t> encode(std::string_view text, std::uint32_t offset, Address address,
                                    AssemblyScope& scope) {
  Tokens tokens(text, offset, scope);
  Statement statement;
  bool any_fits = false;
  for (const Form* form = first_form(tokens.peek().text); form != nullptr; form = form->next) {
    if (!fits(*form, tokens, address, statement)) continue;
    if (const std::optional<std::uint32_t> word = encode(statement)) return word;
    any_fits = true;
  }
  if (!any_fits) throw diagnose(tokens);
  return std::nullopt;
}

std::string print(const Statement& statement) {
  std::string text = print_mnemonic(*statement.row, statement.fields);
  if (!statement.row->syntax.empty()) text += ' ';
  std::size_t group_start = 0;
  for (const std::uint8_t index : statement.row->operands()) {
    const Operand& operand = kOperands[index];
    if (operand.type != nullptr) {
      text += operand.type->print(operand, statement.fields);
    } else if (operand.name == "{") {
      group_start = text.size();
    } else if (operand.name == "}") {
      if (text.ends_with(", #0") || text.ends_with(", lsl #0")) text.resize(group_start);
    } else {
      text += operand.name == "," ? ", " : operand.name;
    }
  }
  return text;
}

std::optional<std::string> disassemble(std::uint32_t word, Address address) {
  const std::optional<Statement> primary = decode(word, address);
  if (!primary) return std::nullopt;
  NoSymbols scope;
  for (const std::span<const Row> group : table()) {
    for (const Row& row : group) {
      const std::optional<Statement> alias = row.role == kAlias ? decode(row, word, address) : std::nullopt;
      if (!alias) continue;
      // An alias's text may belong to another word: "mov x0, #1" is MOVZ, though ORR can make 1 too.
      if (std::string text = print(*alias); encode(text, 0, address, scope) == word) return text;
    }
  }
  return print(*primary);
}

}  // namespace ravel::isa::aarch64
