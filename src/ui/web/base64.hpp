// JSON cannot hold a binary file.
#pragma once

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <string>

namespace ravel::web {

// Without padding.
inline std::string to_base64(std::string_view bytes) {
  using namespace boost::archive::iterators;
  using Digits = base64_from_binary<transform_width<const char*, 6, 8>>;
  return {Digits(bytes.data()), Digits(bytes.data() + bytes.size())};
}

// Throws if the text is not in base64. Boost needs whole groups of four digits.
inline std::string from_base64(std::string digits) {
  using namespace boost::archive::iterators;
  using Bytes = transform_width<binary_from_base64<const char*>, 8, 6>;
  const std::size_t count = std::min(digits.find('='), digits.size());
  digits.erase(count).append(-count % 4, 'A');
  return std::string(Bytes(digits.data()), Bytes(digits.data() + digits.size())).substr(0, count * 3 / 4);
}

}  // namespace ravel::web
