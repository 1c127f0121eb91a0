// The tokens of one instruction, and a cursor that each candidate row moves over them.
//
// A row that does not fit says what it expected, which costs no allocation. If no row fits, the expectations at
// the furthest token that any row reached become the diagnostic.
#pragma once

#include <boost/container/static_vector.hpp>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "isa/instruction_set.hpp"

namespace ravel::isa {

struct Token {
  enum class Kind : std::uint8_t { kName, kNumber, kPunctuation, kEnd };

  Kind kind = Kind::kEnd;
  std::string_view text;  // A number includes its # and its sign.
};

struct Expectation {
  // kOtherRegister is for a token that names a register of the right file, but in the wrong way.
  enum class Kind : std::uint8_t { kOther, kRegisterName, kOtherRegister, kLabelName, kSystemRegister };

  std::string_view what;  // If empty, a number from `min` to `max`.
  Kind kind = Kind::kOther;
  std::int32_t min = 0, max = 0;
};

// `text` is all of a number: decimal, 0x or 0b, with any # and sign. A negative one is in two's complement.
std::optional<Word> parse_number(std::string_view text);

// The n of a name such as "r12", if it is below `count`.
std::optional<Register> numbered(std::string_view name, std::string_view lower_case_prefix, unsigned count);

class Tokens {
 public:
  // `text` is at byte `offset` of the input.
  Tokens(std::string_view text, std::uint32_t offset, AssemblyScope& scope);

  std::span<const Token> all() const { return {tokens_.data(), tokens_.size()}; }
  const Token& mnemonic() const { return tokens_.front(); }
  SourceSpan span(const Token& token) const;
  AssemblyScope& scope() const { return scope_; }

  void rewind_to_operands() { position_ = 1; }
  const Token& peek() const { return tokens_[position_]; }
  void advance() { ++position_; }
  bool at(char punctuation) const { return peek().kind == Token::Kind::kPunctuation && peek().text[0] == punctuation; }
  bool accept(char punctuation);

  // These look at the next token without taking it. A negative number is in two's complement.
  std::optional<Word> number() const;
  std::optional<std::size_t> keyword(std::span<const std::string_view> lower_case_names) const;

  // These take their tokens, or say what they expected and return false.
  bool take(char punctuation);
  bool take_number(std::int64_t min, std::int64_t max, std::string_view what, Word& result);
  bool take_number(std::int32_t min, std::int32_t max, Word& result);
  bool take_keyword(std::span<const std::string_view> lower_case_names, std::string_view what, Word& index);
  bool take_keyword(std::string_view name);  // In upper case.
  bool take_label(Address& result);
  bool take_address(std::optional<Address> here, Address& result);  // A symbol, or "." for `here`; then any +n or -n.
  // `found` is the architecture's reading of the token. Without one, the token may be a symbolic register.
  bool take_register(std::optional<Register> found, Word& result);

  // Notes that the next token is not what a row needs. Returns false.
  bool expected(std::string_view what, Expectation::Kind kind = Expectation::Kind::kOther) {
    return expected(Expectation{what, kind});
  }
  bool expected(const Expectation& expectation);
  const Token& culprit() const { return tokens_[furthest_]; }
  std::span<const Expectation> expectations() const { return {expectations_.data(), expectations_.size()}; }
  bool wanted(Expectation::Kind kind) const;

 private:
  // No syntax is this long, so a longer text fails before the tokens run out.
  static constexpr std::size_t kMaxTokens = 24;

  std::string_view text_;
  std::uint32_t offset_;
  AssemblyScope& scope_;
  boost::container::static_vector<Token, kMaxTokens> tokens_;  // The mnemonic first and kEnd last.
  std::size_t position_ = 0;
  std::size_t furthest_ = 0;
  boost::container::static_vector<Expectation, 32> expectations_;
};

}  // namespace ravel::isa
