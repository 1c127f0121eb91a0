// Comments may stand anywhere, so they become spaces before parsing. Every other byte keeps its offset.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ravel::litmus {

// The offset just past the (* comment *) that opens at `start`, if it is closed. Such comments nest.
std::optional<std::size_t> find_comment_end(std::string_view text, std::size_t start);

// The offset just past the `closer` of the two-byte opener at `start`. Throws InputError if there is none.
std::size_t past_closer(std::string_view text, std::size_t start, std::string_view closer);

// `text` with spaces for each (* *), /* */ and // comment and each << >> block from `start` on.
std::string blank_comments(std::string_view text, std::size_t start);

}  // namespace ravel::litmus
