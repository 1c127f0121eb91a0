#include "isa/common/diagnose.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <vector>

#include "isa/common/ascii.hpp"
#include "isa/common/words.hpp"

namespace ravel::isa {
namespace {

bool lists(std::string_view mnemonics, std::string_view mnemonic) {
  while (!mnemonics.empty()) {
    const std::string_view name = take_until(mnemonics, ' ');
    const std::size_t stem = name.find('*');
    if (spells(mnemonic.substr(0, stem), name.substr(0, stem))) return true;
  }
  return false;
}

void add_once(std::vector<std::string>& list, const std::string& item) {
  if (std::ranges::find(list, item) == list.end()) list.push_back(item);
}

std::string wrong_operand(const Tokens& tokens, std::span<const std::string_view> syntaxes,
                          const Description& description, const Vocabulary& vocabulary) {
  const Token& culprit = tokens.culprit();
  if (culprit.kind == Token::Kind::kName && !description.find_register(culprit.text) &&
      culprit.text.find('%') == std::string_view::npos) {
    if (tokens.wanted(Expectation::Kind::kLabelName)) {
      return fmt::format("unknown label {}; expected {}", quoted(culprit), vocabulary.labels);
    }
    if (tokens.wanted(Expectation::Kind::kRegisterName) && !tokens.wanted(Expectation::Kind::kOtherRegister)) {
      return fmt::format("{} register {}; expected {}", vocabulary.unknown, quoted(culprit), description.registers);
    }
  }
  std::vector<std::string> alternatives;
  for (const auto& [what, kind, min, max] : tokens.expectations()) {
    add_once(alternatives, what.empty() ? fmt::format("a number from {} to {}", min, max) : std::string(what));
  }
  return fmt::format(
      "expected {}{}; {}", fmt::join(alternatives, " or "),
      culprit.kind == Token::Kind::kEnd ? "" : ", not " + quoted(culprit),
      vocabulary.forms != nullptr
          ? vocabulary.forms(tokens)
          : list_forms(tokens.mnemonic().text, std::vector<std::string>(syntaxes.begin(), syntaxes.end())));
}

}  // namespace

InputError diagnose(const Tokens& tokens, std::span<const std::string_view> syntaxes, const Description& description,
                    const Vocabulary& vocabulary) {
  std::string cause = vocabulary.explain != nullptr ? vocabulary.explain(tokens) : "";
  if (cause.empty()) {
    cause = syntaxes.empty() ? unknown_mnemonic(tokens.mnemonic(), vocabulary)
                             : wrong_operand(tokens, syntaxes, description, vocabulary);
  }
  return {tokens.span(tokens.culprit()), cause};
}

std::string unknown_mnemonic(const Token& mnemonic, const Vocabulary& vocabulary) {
  if (mnemonic.kind == Token::Kind::kEnd) return "expected an instruction";
  if (const Refusal* refusal = find_refusal(vocabulary.refusals, mnemonic.text)) {
    return unsupported(mnemonic, refusal->reason);
  }
  return fmt::format("{} instruction {}; expected {}", vocabulary.unknown, quoted(mnemonic), vocabulary.instructions);
}

std::string list_forms(std::string_view mnemonic, std::span<const std::string> syntaxes) {
  std::vector<std::string> forms;
  for (const std::string& syntax : syntaxes) {
    add_once(forms, fmt::format("'{}{}{}'", mnemonic, syntax.empty() ? "" : " ", syntax));
  }
  return fmt::format("{} {}", forms.size() == 1 ? "the form is" : "the forms are", fmt::join(forms, ", "));
}

const Refusal* find_refusal(std::span<const Refusal> refusals, std::string_view mnemonic) {
  for (const Refusal& refusal : refusals) {
    if (lists(refusal.mnemonics, mnemonic)) return &refusal;
  }
  return nullptr;
}

std::string quoted(const Token& token) {
  constexpr std::size_t kLongest = 60;
  std::size_t length = std::min(token.text.size(), kLongest);
  while (length < token.text.size() && (token.text[length] & 0xc0) == 0x80) ++length;  // Finish a UTF-8 character.
  return fmt::format("'{}{}'", printable(token.text.substr(0, length)), length < token.text.size() ? "..." : "");
}

std::string unsupported(const Token& mnemonic, std::string_view reason) {
  return fmt::format("unsupported instruction {}: {}", quoted(mnemonic), reason);
}

std::string unsupported_word(std::uint32_t word, std::span<const NamedPattern> names) {
  const auto found = std::ranges::find_if(names, [&](const NamedPattern& row) { return row.pattern.matches(word); });
  const std::string kind = found == names.end() ? "" : fmt::format(" ({})", found->name);
  return fmt::format("the instruction {:#010x}{} is not supported", word, kind);
}

}  // namespace ravel::isa
