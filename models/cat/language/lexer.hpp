// The words of a cat file.
#pragma once

#include <string_view>
#include <vector>

#include "models/cat/language/syntax.hpp"

namespace ravel::cat {

struct Token {
  enum class Kind : std::uint8_t { kName, kReserved, kTag, kString, kEnd };  // Reserved: keywords and punctuation.

  Kind kind = Kind::kEnd;
  std::string_view text;  // Without quotes.
  Place place;
};

// The last token is kEnd. Throws ModelError.
std::vector<Token> tokenise(std::string_view text, std::uint32_t file);

}  // namespace ravel::cat
