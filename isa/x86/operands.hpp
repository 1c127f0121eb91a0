// Reads operands in either syntax, and notes which one their spelling belongs to.
#pragma once

#include <fmt/core.h>

#include "isa/common/tokens.hpp"
#include "isa/x86/x86.hpp"

namespace ravel::isa::x86 {

// Its size is 0 unless the text gives one.
struct WrittenOperand : Operand {
  // What a sum with no $, OFFSET, PTR, * or brackets means depends on the syntax. It is left as an immediate.
  enum class Bare : std::uint8_t { kNo, kNumber, kSymbol };

  Bare bare = Bare::kNo;
  bool starred = false;
  Token text;
};

// The last token of each kind, if there is one.
struct Spelling {
  const Token* intel = nullptr;  // A register without %, PTR or OFFSET.
  const Token* att = nullptr;    // A register with %, * or a parenthesis.
  const Token* bracket = nullptr;
};

struct WrittenOperands {
  boost::container::static_vector<WrittenOperand, kMaxOperands> list;  // From left to right.
  Spelling spelling;
};

// Takes all the remaining tokens. A name that is not known becomes a variable, unless it is the target of a branch.
WrittenOperands parse_operands(Tokens& tokens, Mode mode, bool is_branch);

template <typename... Arguments>
[[noreturn]] void fail(const Tokens& tokens, const Token& culprit, fmt::format_string<Arguments...> cause,
                       Arguments&&... arguments) {
  throw InputError(tokens.span(culprit), fmt::format(cause, std::forward<Arguments>(arguments)...));
}

// Whether `value` is a signed or an unsigned number of `bits` bits, and for 64 a signed one of 32.
constexpr bool is_encodable(Word value, unsigned bits) {
  return value == sign_extend(value, std::min(bits, 32U)) || (bits < 64 && value == zero_extend(value, bits));
}

}  // namespace ravel::isa::x86
