// Input files arrive in many encodings. Everything after this step sees one: UTF-8 with "\n" line ends.
#pragma once

#include <string>

#include "ravel/limits.hpp"

namespace ravel {

// Takes UTF-8 or UTF-16, with or without a byte-order mark, and reads a byte that is not valid UTF-8 as Latin-1.
// A no-break space becomes a space. Throws InputError if `bytes` is longer than `limit` or is not text.
std::string decode_text(std::string bytes, std::size_t limit = kMaxFileBytes);

}  // namespace ravel
