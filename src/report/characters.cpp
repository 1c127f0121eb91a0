#include "src/report/characters.hpp"

#include <boost/locale/utf.hpp>

#include "litmus/text.hpp"
#include "ravel/diagnostic.hpp"

namespace ravel {

std::string fit_for_markup(std::string_view text) {
  std::string out;
  const char* const end = text.data() + text.size();
  for (const char* next = text.data(); next != end;) {
    const char* const start = next;
    const auto code = boost::locale::utf::utf_traits<char>::decode(next, end);
    const bool is_bad = code > 0x10ffff;
    const bool is_control = (code < ' ' && code != '\n' && code != '\t') || (code >= 0x7f && code < 0xa0);
    const bool is_noncharacter = (code & 0xfffe) == 0xfffe || (code >= 0xfdd0 && code < 0xfdf0);
    if (is_bad) next = start + 1;
    out += is_bad || is_control || is_noncharacter ? "\xef\xbf\xbd" : std::string_view(start, next);
  }
  return out;
}

std::string legible(std::string_view text) {
  constexpr std::size_t kLongest = 1000;
  // The space hides a byte-order mark.
  return fit_for_markup(decode_text(" " + printable(text.substr(0, kLongest))).substr(1));
}

}  // namespace ravel
