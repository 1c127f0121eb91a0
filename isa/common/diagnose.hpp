// Tells apart an instruction that ravel leaves out, a misspelt name, and operands of the wrong shape.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "isa/common/tokens.hpp"

namespace ravel::isa {

// Instructions that ravel knows of and leaves out.
struct Refusal {
  std::string_view reason;
  std::string_view mnemonics;  // Separated by spaces. A final * stands for any ending.
};

// What diagnostics need to know of an architecture.
struct Vocabulary {
  std::string_view unknown;       // What a name is called that is not in the table.
  std::string_view instructions;  // Follows "expected".
  std::string_view labels;        // Likewise.
  std::span<const Refusal> refusals;
  // The cause, where the architecture has its own way to say it, or else empty.
  std::string (*explain)(const Tokens& tokens) = nullptr;
  // Takes the place of list_forms.
  std::string (*forms)(const Tokens& tokens) = nullptr;
};

// Why no row fits. `syntaxes` are those of the rows that have this mnemonic.
InputError diagnose(const Tokens& tokens, std::span<const std::string_view> syntaxes, const Description& description,
                    const Vocabulary& vocabulary);

std::string unknown_mnemonic(const Token& mnemonic, const Vocabulary& vocabulary);

// "the forms are 'A x', 'A y'", less any repeats.
std::string list_forms(std::string_view mnemonic, std::span<const std::string> syntaxes);

// The first that lists the mnemonic, or null.
const Refusal* find_refusal(std::span<const Refusal> refusals, std::string_view mnemonic);

// In quotes, shortened, and safe for a terminal.
std::string quoted(const Token& token);

std::string unsupported(const Token& mnemonic, std::string_view reason);

}  // namespace ravel::isa
