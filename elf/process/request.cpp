#include "elf/process/request.hpp"

#include <fmt/core.h>

#include <cstring>

namespace ravel::elf {

std::string Request::load_string(Address address) {
  constexpr std::size_t kLongestPath = 4096;
  std::string text;
  while (text.size() < kLongestPath) {
    const auto next = static_cast<char>(load(address + text.size(), 1));
    if (next == '\0') break;
    text += next;
  }
  return text;
}

void Request::for_each_piece(Footprint bytes, const std::function<void(Word, unsigned)>& move) {
  if (!guest.is_alone() && bytes.size > kMostAtOnce)
    refuse(fmt::format("while there are threads, one call may have the kernel access {} bytes at most", kMostAtOnce));
  for (Word offset = 0; offset < bytes.size && !guest.has_stopped();) {
    unsigned size = 8;
    while (size > bytes.size - offset || (bytes.address + offset) % size != 0) size /= 2;
    move(offset, size);
    offset += size;
  }
}

void Request::store_bytes(Address address, std::string_view bytes) {
  for_each_piece({address, bytes.size()}, [&](Word offset, unsigned size) {
    Word value = 0;
    std::memcpy(&value, &bytes[offset], size);
    store(address + offset, value, size);
  });
}

void Request::clear(Footprint bytes) {
  for_each_piece(bytes, [&](Word offset, unsigned size) { store(bytes.address + offset, 0, size); });
}

void Request::meet(Met what) const {
  if (!guest.has_stopped()) kernel.meet(what);
}

Word Request::refuse(std::string cause) {
  guest.end(process::Ending::kUnsupported, std::move(cause));
  return 0;
}

Word Request::fail(std::string cause) {
  guest.end(process::Ending::kFails, std::move(cause));
  return 0;
}

}  // namespace ravel::elf
