// Names from an executable's debugging information, and its instructions as a disassembler shows them.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <mutex>

#include "elf/elf.hpp"
#include "ravel/names.hpp"

namespace ravel {

class CompiledNames final : public Names {
 public:
  explicit CompiledNames(const CompiledProgram& program);  // It must outlive this.

  std::string location(Footprint footprint) const override;
  std::string value(Word value, std::uint64_t size) const override;
  std::string register_name(Register name) const override;
  std::string instruction(Address address, SourceSpan span) const override;
  std::optional<SourceLine> line(Address address, SourceSpan span) const override;
  std::optional<Footprint> find(std::string_view symbol) const override;

 private:
  const CompiledProgram& program_;
  std::vector<std::string> registers_;
  mutable std::mutex mutex_;
  mutable absl::flat_hash_map<Address, std::optional<SourceLine>>
      lines_;  // Looking one up walks the debugging information.
};

}  // namespace ravel
