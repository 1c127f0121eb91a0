// What a .wsl file calls the parts of its program, for traces and stepping.
#pragma once

#include "litmus/wsl/lower.hpp"
#include "ravel/names.hpp"

namespace ravel::wsl {

class SourceNames final : public Names {
 public:
  SourceNames(std::shared_ptr<const Module> module, Labels labels, std::string_view text)
      : module_(std::move(module)), labels_(std::move(labels)), text_(text) {}

  std::string location(Footprint footprint) const override { return module_->values().name_of(footprint.address); }
  std::string value(Word value, std::uint64_t /*size*/) const override { return module_->values().show(value); }
  std::string register_name(Register name) const override { return labels_.registers[name]; }
  std::string instruction(Address address, SourceSpan span) const override;
  std::optional<SourceLine> line(Address address, SourceSpan span) const override;
  std::optional<Footprint> find(std::string_view symbol) const override;
  std::vector<NamedLocation> variables() const override;

 private:
  std::shared_ptr<const Module> module_;
  Labels labels_;
  std::string text_;
};

}  // namespace ravel::wsl
