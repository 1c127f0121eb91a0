// Names from a test's symbols, and instructions as its text has them.
#pragma once

#include <mutex>

#include "litmus/litmus.hpp"
#include "ravel/names.hpp"

namespace ravel {

class LitmusNames : public Names {
 public:
  // Both must outlive this.
  LitmusNames(const LitmusTest& test, std::string_view text) : test_(test), text_(text) {}

  std::string location(Footprint footprint) const override;
  std::string value(Word value, std::uint64_t size) const override;
  std::string register_name(Register name) const override;
  std::string instruction(Address address, SourceSpan span) const override;
  std::optional<SourceLine> line(Address address, SourceSpan span) const override;
  std::optional<Footprint> find(std::string_view symbol) const override;
  std::vector<NamedLocation> variables() const override;

 private:
  const Region* region_of(const litmus::Symbol& symbol) const;

  const LitmusTest& test_;
  std::string_view text_;
  mutable std::once_flag has_registers_;  // Most runs never ask.
  mutable std::vector<std::string> registers_;
};

}  // namespace ravel
