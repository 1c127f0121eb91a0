// The language's values, each one word, and the operations on them.
//
// A number is itself. A symbol, a sequence or an error is a tagged word beyond the numbers. The last two are named by
// a hash of their contents, so that the words do not depend on which worker of a search met them first.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_map.h>

#include <cstdint>
#include <map>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "litmus/scanner.hpp"
#include "ravel/abstract_data.hpp"

namespace ravel::wsl {

using litmus::fail;

constexpr std::int64_t kMaxNumber = (std::int64_t{1} << 60) - 1;
constexpr std::size_t kMaxSequence = 1000;
constexpr std::uint8_t kCellBytes = 8;  // Of a shared variable or an element of one.

enum class Function : std::uint8_t {
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,  // Rounds so that the remainder is never negative.
  kModulo,
  kXor,
  kMin,
  kMax,
  kLess,
  kLessOrEqual,
  kGreater,
  kGreaterOrEqual,

  kEqual,
  kNotEqual,
  kNot,
  kTruth,  // 0 or 1.

  kLength,
  kHead,
  kTail,
  kLast,
  kFront,
  kConcatenate,
  kAppend,
  kContains,
  kIndex,
  kUpdate,   // a, with element b replaced by c.
  kElement,  // The address of element b of the array of c elements at address a.

  // These ignore an error in an operand that does not matter.
  kAnd,
  kOr,
  kSelect,  // a ? b : c.
  kSame,    // Whether a and b are one word.
};

constexpr bool is_number(Word value) {
  return static_cast<std::int64_t>(value) >= -kMaxNumber && static_cast<std::int64_t>(value) <= kMaxNumber;
}

class Values final : public AbstractData {
 public:
  // These two are for setting up, before any search.
  Word add_symbol(std::string name);
  void name_memory(Address address, std::string name, bool is_array);

  Word sequence(const std::vector<Word>& elements) const;
  Word error(const std::string& cause) const;
  // Null unless the value is a sequence.
  const std::vector<Word>* elements_of(Word value) const;

  Word apply(Function function, Word a, Word b = 0, Word c = 0) const;

  Word apply(Word function, Word a, Word b, Word c) const override {
    return apply(static_cast<Function>(function), a, b, c);
  }
  std::optional<std::string> error_in(Word value) const override;
  std::string show(Word value) const override;
  std::string name_of(Address address) const override;

 private:
  Word truth(Word value) const;
  Word calculate(Function function, Word a, Word b) const;
  Word take_apart(Function function, Word a, Word b, Word c) const;
  Word mistyped(std::string_view expected, Word value) const;
  void append_shown(std::string& text, Word value) const;

  std::vector<std::string> symbols_;
  std::map<Address, std::pair<std::string, bool>> memory_;
  mutable std::mutex mutex_;
  mutable absl::node_hash_map<Word, std::vector<Word>> sequences_;  // Callers keep pointers into it.
  mutable absl::flat_hash_map<Word, std::string> errors_;
};

}  // namespace ravel::wsl
