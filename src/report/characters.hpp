// Users' text may hold any bytes, and XML cannot hold some characters even as references.
#pragma once

#include <string>
#include <string_view>

namespace ravel {

// With U+FFFD for bad UTF-8 and for what XML or HTML forbids: surrogates, noncharacters, and controls but for tab and
// line feed.
std::string fit_for_markup(std::string_view text);

// The same as one line of bounded length, for a drawing. A byte that is not UTF-8 is read as Latin-1.
std::string legible(std::string_view text);

}  // namespace ravel
