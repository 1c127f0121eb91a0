// Splits a .wsl file into words, numbers and signs.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ravel/diagnostic.hpp"
#include "ravel/types.hpp"

namespace ravel::wsl {

struct Token {
  enum class Kind : std::uint8_t { kName, kKeyword, kNumber, kSign, kEnd };

  Kind kind = Kind::kEnd;
  std::string_view text;  // C's spelling of an operator is replaced by the language's own.
  SourceSpan span;
  Word number = 0;
};

// The last token is the end. Throws InputError.
std::vector<Token> tokenise(std::string_view text);

bool starts_with_keyword(std::string_view text);

// The same tokens, with a space for each gap or comment between them.
std::string on_one_line(std::string_view text);

}  // namespace ravel::wsl
