// Guesses an input's encoding. Plain ASCII with "\n" line ends, the usual case, is returned without a copy.
#include "litmus/text.hpp"

#include <string_view>

#include "litmus/scanner.hpp"
#include "ravel/limits.hpp"

namespace ravel {
namespace {

constexpr char32_t kByteOrderMark = 0xfeff;

[[noreturn]] void refuse_binary() { litmus::fail({}, "this is not a text file; expected UTF-8, UTF-16 or Latin-1"); }

char32_t byte_at(std::string_view bytes, std::size_t index) {
  return index < bytes.size() ? static_cast<unsigned char>(bytes[index]) : 0;
}

bool is_surrogate(char32_t code) { return code >= 0xd800 && code < 0xe000; }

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

    const unsigned continuations = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    constexpr char32_t kLeads[] = {0, 0xc0, 0xe0, 0xf0};
    text_ += static_cast<char>(kLeads[continuations] | code >> 6 * continuations);
    for (unsigned i = continuations; i-- > 0;) text_ += static_cast<char>(0x80 | (code >> 6 * i & 0x3f));
  }

  std::string take() { return std::move(text_); }

 private:
  std::string text_;
  bool after_return_ = false;
};

struct Character {
  char32_t code;
  std::size_t length;
};

Character first_utf8_or_latin1(std::string_view bytes) {
  const Character latin1{byte_at(bytes, 0), 1};
  if (latin1.code < 0xc2 || latin1.code > 0xf4) return latin1;
  const std::size_t length = latin1.code < 0xe0 ? 2 : latin1.code < 0xf0 ? 3 : 4;
  char32_t code = latin1.code & 0x7fU >> length;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte_at(bytes, i) & 0xc0) != 0x80) return latin1;
    code = code << 6 | (byte_at(bytes, i) & 0x3f);
  }
  constexpr char32_t kSmallest[] = {0, 0, 0x80, 0x800, 0x10000};
  return code < kSmallest[length] || code > 0x10ffff || is_surrogate(code) ? latin1 : Character{code, length};
}

Character first_utf16(std::string_view bytes, bool big_endian) {
  if (bytes.size() < 2) refuse_binary();
  const auto unit = [&](std::size_t at) {
    return byte_at(bytes, big_endian ? at : at + 1) << 8 | byte_at(bytes, big_endian ? at + 1 : at);
  };
  if (!is_surrogate(unit(0))) return {unit(0), 2};
  if (bytes.size() < 4 || unit(0) >= 0xdc00 || unit(2) >> 10 != 0xdc00 >> 10) refuse_binary();
  return {0x10000 + ((unit(0) & 0x3ff) << 10 | (unit(2) & 0x3ff)), 4};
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
  while (!rest.empty()) {
    const Character next = utf16 ? first_utf16(rest, big_endian) : first_utf8_or_latin1(rest);
    writer.put(next.code);
    rest.remove_prefix(next.length);
  }
  return writer.take();
}

}  // namespace ravel
