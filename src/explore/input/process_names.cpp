#include "src/explore/input/process_names.hpp"

#include <fmt/core.h>

#include "elf/layout.hpp"

namespace ravel {

std::string ProcessNames::location(Footprint footprint) const {
  if (std::string name = executable_.name_of(footprint); !name.empty()) return name;
  const std::optional<ThreadId> owner = elf::owner_of(footprint.address);
  if (!owner) return Names::location(footprint);
  const Word word = footprint.address - elf::area_of(*owner);
  return fmt::format("thread{}.{}", *owner,
                     word == elf::kStartWord  ? "start"
                     : word == elf::kDoneWord ? "done"
                                              : "wake");
}

std::string ProcessNames::value(Word value, std::uint64_t size) const {
  const std::string pointee = size == 8 ? executable_.name_of({value, 1}) : "";
  return pointee.empty() ? Names::value(value, size) : "&" + pointee;
}

std::string ProcessNames::instruction(Address /*address*/, SourceSpan span) const {
  const elf::Object* const object = executable_.objects.at(span.offset);
  const auto text =
      object != nullptr
          ? instruction_set_of(object->image->architecture).disassemble(object->code_at(span.offset), span.offset)
          : std::nullopt;
  return text.value_or(fmt::format("the instruction at {:#x}", span.offset));
}

std::optional<SourceLine> ProcessNames::line(Address /*address*/, SourceSpan span) const {
  elf::SourceLine found = executable_.objects.debug_at(span.offset).line_at(span.offset);
  return found.line != 0 ? std::optional(SourceLine{std::move(found.file), found.line}) : std::nullopt;
}

}  // namespace ravel
