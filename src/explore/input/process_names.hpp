// What a process calls its memory and instructions.
#pragma once

#include "elf/process/executable.hpp"
#include "ravel/names.hpp"

namespace ravel {

class ProcessNames final : public Names {
 public:
  explicit ProcessNames(const elf::Executable& executable) : executable_(executable) {}

  std::string location(Footprint footprint) const override;
  std::string value(Word value, std::uint64_t size) const override;
  std::string instruction(Address address, SourceSpan span) const override;
  std::optional<SourceLine> line(Address address, SourceSpan span) const override;

 private:
  const elf::Executable& executable_;
};

}  // namespace ravel
