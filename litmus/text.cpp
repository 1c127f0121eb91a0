// Guesses an input's encoding. Plain ASCII with "\n" line ends, the usual case, is returned without a copy.
#include "litmus/text.hpp"

#include <array>
#include <boost/locale/utf.hpp>
#include <string_view>

#include "litmus/scanner.hpp"
#include "ravel/limits.hpp"

namespace ravel {
namespace {

namespace utf = boost::locale::utf;

constexpr char32_t kByteOrderMark = 0xfeff;

[[noreturn]] void refuse_binary() { litmus::fail({}, "this is not a text file; expected UTF-8, UTF-16 or Latin-1"); }

char32_t byte_at(std::string_view bytes, std::size_t index) {
  return index < bytes.size() ? static_cast<unsigned char>(bytes[index]) : 0;
}

bool is_plain(std::string_view bytes) {
  // No early exit, so that the compiler can vectorise the loop.
  unsigned char special = 0;
  for (const char byte : bytes) special |= static_cast<unsigned char>(((byte - 1) & 0xff) >= 0x7f || byte == '\r');
  return special == 0;
}

class Utf8Writer {
 public:
  void put(char32_t code) {
    const bool completes_crlf = code == '\n' && after_return_;
    after_return_ = code == '\r';
    if (code == 0) refuse_binary();
    if (completes_crlf || code == kByteOrderMark) return;
    if (code == '\r') code = '\n';
    if (code == 0xa0 || code == 0x2007 || code == 0x202f) code = ' ';
    if (code >= 0x80 && code < 0xa0) code = 0xfffd;  // These control characters could drive a terminal.
    utf::utf_traits<char>::encode(code, std::back_inserter(text_));
  }

  std::string take() { return std::move(text_); }

 private:
  std::string text_;
  bool after_return_ = false;
};

char32_t take_utf8_or_latin1(std::string_view& bytes) {
  const char* end = bytes.data();
  const char32_t code = utf::utf_traits<char>::decode(end, bytes.data() + bytes.size());
  const char32_t latin1 = byte_at(bytes, 0);
  bytes.remove_prefix(utf::is_valid_codepoint(code) ? end - bytes.data() : 1);
  return utf::is_valid_codepoint(code) ? code : latin1;
}

char32_t take_utf16(std::string_view& bytes, bool big_endian) {
  const std::size_t high = big_endian ? 0 : 1;
  const auto unit = [&](std::size_t at) {
    return static_cast<char16_t>(byte_at(bytes, at + high) << 8 | byte_at(bytes, at + 1 - high));
  };
  const std::array units = {unit(0), unit(2)};
  const char16_t* end = units.data();
  const char32_t code = utf::utf_traits<char16_t>::decode(end, end + std::min(bytes.size() / 2, units.size()));
  if (!utf::is_valid_codepoint(code)) refuse_binary();
  bytes.remove_prefix(2 * (end - units.data()));
  return code;
}

}  // namespace

std::string decode_text(std::string bytes, std::size_t limit) {
  if (bytes.size() > limit) litmus::fail({}, "the file is too large; the limit is {} bytes", limit);
  if (is_plain(bytes)) return bytes;

  // Without a mark, UTF-16 shows by the zero half of its first character, which is ASCII in any input of ours.
  std::string_view rest = bytes;
  const bool big_endian = rest.starts_with("\xfe\xff") || rest[0] == 0;
  const bool utf16 = big_endian || rest.starts_with("\xff\xfe") || (rest.size() > 1 && rest[1] == 0);
  Utf8Writer writer;
  while (!rest.empty()) writer.put(utf16 ? take_utf16(rest, big_endian) : take_utf8_or_latin1(rest));
  return writer.take();
}

}  // namespace ravel
