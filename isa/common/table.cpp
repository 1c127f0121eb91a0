// The operands that all tables have, and the diagnostics: these tell apart an instruction that ravel leaves out, a
// misspelt name, and operands of the wrong shape.
#include "isa/common/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "src/core/register_set.hpp"

namespace ravel::isa::table {
namespace {

std::string unknown_mnemonic(const Token& mnemonic, const Vocabulary& vocabulary) {
  if (mnemonic.kind == Token::Kind::kEnd) return "expected an instruction";
  if (const Refusal* refusal = find_refusal(vocabulary.refusals, mnemonic.text)) {
    return unsupported(mnemonic, refusal->reason);
  }
  return fmt::format("unknown or unsupported instruction {}; expected {}", quoted(mnemonic), vocabulary.instructions);
}

std::string wrong_operand(const Tokens& tokens, std::span<const std::string_view> syntaxes,
                          const Vocabulary& vocabulary) {
  const Token& culprit = tokens.culprit();
  std::vector<std::string_view> alternatives;
  for (const Expectation& expectation : tokens.expectations()) {
    if (culprit.kind == Token::Kind::kName && !vocabulary.is_register(culprit.text)) {
      if (expectation.kind == Expectation::Kind::kRegisterName) {
        return fmt::format("unknown or unsupported register {}; expected {}", quoted(culprit), vocabulary.registers);
      }
      if (expectation.kind == Expectation::Kind::kLabelName) {
        return fmt::format("unknown label {}; expected a label of this thread", quoted(culprit));
      }
    }
    if (std::ranges::count(alternatives, expectation.what) == 0) alternatives.push_back(expectation.what);
  }
  std::vector<std::string> forms;
  for (const std::string_view syntax : syntaxes) {
    forms.push_back(fmt::format("'{}{}{}'", tokens.all().front().text, syntax.empty() ? "" : " ", syntax));
  }
  return fmt::format("expected {}{}; {} {}", fmt::join(alternatives, " or "),
                     culprit.kind == Token::Kind::kEnd ? "" : ", not " + quoted(culprit),
                     forms.size() == 1 ? "the form is" : "the forms are", fmt::join(forms, ", "));
}

}  // namespace

InputError diagnose(const Tokens& tokens, std::span<const std::string_view> syntaxes, const Vocabulary& vocabulary) {
  return {tokens.span(tokens.culprit()), syntaxes.empty() ? unknown_mnemonic(tokens.all().front(), vocabulary)
                                                          : wrong_operand(tokens, syntaxes, vocabulary)};
}

MicroOps finish(const MicroOpBuilder& builder, SourceSpan span) {
  MicroOps ops = builder.finish();
  RegisterSet written;
  for (const MicroOp& op : ops) {
    if (op.op != Op::kWriteRegister) continue;
    if (written.contains(op.immediate)) {
      throw InputError(span,
                       "this instruction writes one register twice, which the architecture leaves undefined; "
                       "use a different register for each result and for a base that is written back");
    }
    written.insert(op.immediate);
  }
  return ops;
}

std::optional<Register> numbered(std::string_view name, std::string_view lower_case_prefix, unsigned count) {
  if (!spells(name.substr(0, lower_case_prefix.size()), lower_case_prefix)) return std::nullopt;
  const std::string_view digits = name.substr(lower_case_prefix.size());
  if (digits.empty() || digits.size() > 2 || (digits.size() == 2 && digits[0] == '0')) return std::nullopt;
  unsigned number = 0;
  for (const char digit : digits) {
    if (!is_digit(digit)) return std::nullopt;
    number = 10 * number + static_cast<unsigned>(digit - '0');
  }
  return number < count ? std::optional(static_cast<Register>(number)) : std::nullopt;
}

bool take(Tokens& tokens, char punctuation) {
  if (tokens.accept(punctuation)) return true;
  constexpr std::string_view kQuoted = "',''('')''['']'";
  return tokens.expected(kQuoted.substr(kQuoted.find(punctuation) - 1, 3));
}

bool take_number(Tokens& tokens, std::int64_t min, std::int64_t max, std::string_view what, Word& number) {
  const std::optional<Word> found = tokens.number();
  if (!found || static_cast<std::int64_t>(*found) < min || static_cast<std::int64_t>(*found) > max) {
    return tokens.expected(what);
  }
  number = *found;
  tokens.advance();
  return true;
}

bool take_label(Tokens& tokens, Address& target) {
  const Token& token = tokens.peek();
  const std::optional<Address> found =
      token.kind == Token::Kind::kName ? tokens.scope().find_symbol(token.text) : std::nullopt;
  if (!found) return tokens.expected("a label", Expectation::Kind::kLabelName);
  target = *found;
  tokens.advance();
  return true;
}

bool take_register(Tokens& tokens, std::optional<Register> found, Register& name) {
  const Token& token = tokens.peek();
  if (!found && token.text.size() > 1 && token.text[0] == '%') {
    found = tokens.scope().symbolic_register(token.text.substr(1), tokens.span(token));
  }
  if (!found) return tokens.expected("a register", Expectation::Kind::kRegisterName);
  name = *found;
  tokens.advance();
  return true;
}

}  // namespace ravel::isa::table
