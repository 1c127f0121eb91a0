// Every supported encoding gives the same text, and anything else is refused.
#include "litmus/text.hpp"

#include <gtest/gtest.h>

#include "ravel/diagnostic.hpp"
#include "ravel/limits.hpp"

namespace ravel {
namespace {

using namespace std::string_view_literals;

struct DecodingCase {
  std::string_view bytes, text, reason;
};

constexpr DecodingCase kDecodingCases[] = {
    {"", "", "empty"},
    {"a\tb\n", "a\tb\n", "plain"},
    {"a\r\nb\rc\r\r\n", "a\nb\nc\n\n", "CRLF and lone CR"},
    {"\xef\xbb\xbfx", "x", "UTF-8 with a mark"},
    {"\xff\xfex\0\r\0\n\0"sv, "x\n", "little-endian UTF-16 with a mark"},
    {"\xfe\xff\0x\0\xe9"sv, "x\u00e9", "big-endian UTF-16 with a mark"},
    {"x\0y\0"sv, "xy", "little-endian UTF-16 without a mark"},
    {"\0x\0y"sv, "xy", "big-endian UTF-16 without a mark"},
    {"x\0\x3d\xd8\x00\xde"sv, "x\U0001f600", "a surrogate pair"},
    {"\u00e9\u20ac\U0001f600", "\u00e9\u20ac\U0001f600", "UTF-8 of each length"},
    {"caf\xe9 \xe9", "caf\u00e9 \u00e9", "Latin-1"},
    {"\xe0\x80\xaf", "\u00e0\ufffd\u00af", "an overlong form is not UTF-8"},
    {"x\xa0y\u00a0z", "x y z", "no-break spaces"},
};

TEST(DecodeText, GivesUtf8WithNewlines) {
  for (const DecodingCase& row : kDecodingCases) EXPECT_EQ(decode_text(std::string(row.bytes)), row.text) << row.reason;
}

TEST(DecodeText, RefusesBinaryData) {
  for (const std::string_view bytes : {"\177ELF\2\1\1\0"sv, "\0\0\0\0"sv, "x\0y"sv, "x\0\x3d\xd8y\0"sv}) {
    EXPECT_THROW(decode_text(std::string(bytes)), InputError);
  }
}

TEST(DecodeText, EnforcesTheSizeLimit) {
  EXPECT_EQ(decode_text(std::string(kMaxFileBytes, 'x')).size(), kMaxFileBytes);
  EXPECT_THROW(decode_text(std::string(kMaxFileBytes + 1, 'x')), InputError);
}

}  // namespace
}  // namespace ravel
