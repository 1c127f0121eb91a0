#include "elf/process/executable.hpp"

#include <fmt/core.h>

namespace ravel::elf {

Executable::Executable(const std::string& path, std::string_view bytes, const std::string& sysroot)
    : objects(path, bytes, sysroot) {}

bool Executable::is_bare() const {
  const Object& object = objects.executable();
  const Symbol* const main = object.image->find("main");
  if (main == nullptr) return false;
  if (object.image->find("_start") == nullptr && object.image->find("__libc_start_main") == nullptr) return true;
  const Convention& convention = convention_of(object.image->architecture);
  for (const Section& section : object.image->sections) {
    if (!section.is_code || !convention.thread_start) continue;
    std::span<const std::uint8_t> code = object.code_at(section.address);
    code = code.first(std::min<Word>(code.size(), section.zeros));
    // On RISC-V the low bits of an instruction give its length.
    for (std::size_t at = 0; at + 4 <= code.size(); at += convention.alignment == 4 || code[at] % 4 == 3 ? 4 : 2) {
      if (first_word(code.subspan(at, 4)) == convention.thread_start) return true;
    }
  }
  return false;
}

bool Executable::is_stripped() const {
  const Image& image = *objects.executable().image;
  return image.find("main") == nullptr && image.find("_start") == nullptr;
}

std::string Executable::name_of(Footprint bytes) const {
  using namespace process;
  const Address address = bytes.address;
  if (const Object* const object = objects.at(address)) return object->debug.name_of(bytes);
  if (kMainStack.contains({address, 1})) return fmt::format("stack0-{}", kMainStack.end() - address);
  if (kStacks.holds(address)) {
    const ThreadId creator = kStacks.owner_of(address);
    const Word number = (address - kStacks.share_of(creator).address) / kStackSlot + 1;
    return fmt::format("stack{}.{}-{}", creator, number, stack_of(address) + kStackSlot - kGapAfterMapping - address);
  }
  if (!kHeaps.holds(address)) return "";
  const unsigned size_class = class_of(address);
  const auto offset = static_cast<std::int64_t>(address - record_of(address) - BlockRecord::kUsualOffset);
  return fmt::format(
      "heap{}{}.{}{}", kHeaps.owner_of(address),
      size_class == 0 ? "" : std::string(1, static_cast<char>((starts_as_junk(address) ? 'a' : 'A') + size_class % 26)),
      (zero_extend(address, kClassBits) >> (kLeastSlotBits + size_class)) + 1,
      offset != 0 ? fmt::format("{:+}", offset) : "");
}

}  // namespace ravel::elf
