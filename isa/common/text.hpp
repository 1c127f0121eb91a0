// Between assembly text and statements, by walking a row's syntax. Besides its Language, `A` gives:
//
//   A::table()                        its rows
//   A::kDescription, A::kVocabulary   what front ends and diagnostics know of it
//   A::complete(row, fields)          if it has one: settles the fields that the operands only imply
//
// Its Fields have the `address` of the instruction, and of the `next`.
#pragma once

#include "isa/common/diagnose.hpp"
#include "isa/common/table.hpp"

namespace ravel::isa {

// The type of an operand that is only ever read from text.
template <typename Fields, bool (*parse)(Tokens&, Fields&)>
constexpr OperandType<Fields> kParsedBy = {
    .parse = [](const Operand<Fields>&, Tokens& tokens, Fields& fields) { return parse(tokens, fields); }};

// A number up to the operand's parameter. If that is negative, a signed number down to it.
template <typename Fields>
constexpr OperandType<Fields> kNumberUpTo = {
    .parse = [](const Operand<Fields>& operand, Tokens& tokens, Fields& fields) {
      const int limit = operand.parameter;
      return tokens.take_number(std::min(limit, 0), std::max(limit, ~limit), fields.*operand.field);
    }};

template <typename A>
void complete(Statement<A>& statement, Address address, unsigned size) {
  statement.fields.address = address;
  statement.fields.next = address + size;
  if constexpr (requires { A::complete; }) A::complete(*statement.row, statement.fields);
}

template <typename A>
bool fits(Form form, Tokens& tokens, Address address, Statement<A>& statement) {
  const Table<A>& table = A::table();
  statement.row = &table.row(form);
  table.start(form, statement.fields);
  statement.fields.address = address;
  tokens.rewind_to_operands();
  bool in_absent_group = false;
  for (const Part part : statement.row->parts()) {
    const auto& operand = A::operands[part.operand];
    if (part.mark == '{' || part.mark == '}') {
      in_absent_group = part.mark == '{' && !tokens.at(',');
    } else if (!in_absent_group) {
      if (!(part.mark != 0 ? tokens.take(part.mark) : operand.type->parse(operand, tokens, statement.fields)))
        return false;
    }
  }
  complete(statement, address, A::kDescription.instruction_size);
  return tokens.peek().kind == Token::Kind::kEnd || tokens.expected("the end of the instruction");
}

// Requires that every row with the tokens' mnemonic has been tried.
template <typename A>
InputError diagnose(const Tokens& tokens) {
  std::vector<std::string_view> syntaxes;
  for (const Form form : A::table().forms(tokens.mnemonic().text)) syntaxes.push_back(A::table().row(form).syntax);
  return diagnose(tokens, syntaxes, A::kDescription, A::kVocabulary);
}

// The first row whose syntax fits. Throws InputError.
template <typename A>
Statement<A> parse(Tokens& tokens, Address address) {
  Statement<A> statement;
  for (const Form form : A::table().forms(tokens.mnemonic().text)) {
    if (fits(form, tokens, address, statement)) return statement;
  }
  throw diagnose<A>(tokens);
}

template <typename A>
std::string print_mnemonic(const Statement<A>& statement) {
  std::string_view pattern = statement.row->mnemonic;
  std::string text(take_until(pattern, '<'));
  for (const std::uint8_t index : statement.row->suffixes()) {
    find_spelling(A::suffixes[index].spellings, [&](std::string_view spelling, unsigned n) {
      typename A::Fields said = statement.fields;
      A::suffixes[index].set(said, n);
      if (said == statement.fields) text += spelling;
      return said == statement.fields;
    });
    take_until(pattern, '>');
    text += take_until(pattern, '<');
  }
  return text;
}

// Requires a statement without symbolic registers. Targets are printed relative to it, as in ".+8".
template <typename A>
std::string print(const Statement<A>& statement) {
  std::string text = print_mnemonic(statement);
  if (!statement.row->syntax.empty()) text += ' ';
  std::size_t group_start = 0;
  for (const Part part : statement.row->parts()) {
    if (part.mark == 0) {
      const auto& operand = A::operands[part.operand];
      text += operand.type->print != nullptr
                  ? operand.type->print(operand, statement.fields)
                  : '#' + std::to_string(static_cast<std::int64_t>(statement.fields.*operand.field));
    } else if (part.mark == '{') {
      group_start = text.size();
    } else if (part.mark == '}') {
      if (text.ends_with(", #0") || text.ends_with(", lsl #0")) text.resize(group_start);
    } else {
      text.append(1, part.mark).append(part.mark == ',' ? " " : "");
    }
  }
  return text;
}

// An architecture as front ends see it.
template <typename A>
class TextInstructionSet : public InstructionSet {
 public:
  TextInstructionSet() : InstructionSet(A::kDescription) {}

 protected:
  void lower_text(std::string_view text, Address address, AssemblyScope& scope, StepList& out) const override {
    Tokens tokens(text, out.span.offset, scope);
    lower(parse<A>(tokens, address), out);
  }
};

}  // namespace ravel::isa
