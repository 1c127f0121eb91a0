// JSON cannot hold a binary file.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace ravel::web {

constexpr std::string_view kBase64Digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

// Without padding.
inline std::string to_base64(std::string_view bytes) {
  std::string text;
  unsigned pending = 0;
  int bits = 0;
  for (const char byte : bytes) {
    pending = pending << 8 | static_cast<unsigned char>(byte);
    for (bits += 8; bits >= 6; bits -= 6) text += kBase64Digits[pending >> (bits - 6) & 63];
  }
  if (bits != 0) text += kBase64Digits[pending << (6 - bits) & 63];
  return text;
}

inline std::string from_base64(std::string_view text) {
  std::string bytes;
  unsigned pending = 0;
  int bits = 0;
  for (const char digit : text.substr(0, text.find('='))) {
    const std::size_t value = kBase64Digits.find(digit);
    if (value == std::string_view::npos) throw std::invalid_argument("the file is not in base64");
    pending = pending << 6 | static_cast<unsigned>(value);
    for (bits += 6; bits >= 8; bits -= 8) bytes += static_cast<char>(pending >> (bits - 8));
  }
  return bytes;
}

}  // namespace ravel::web
