#include "litmus/wsl/source_names.hpp"

#include "litmus/wsl/tokens.hpp"

namespace ravel::wsl {

std::string SourceNames::instruction(Address address, SourceSpan span) const {
  const std::string text = on_one_line(std::string_view(text_).substr(span.offset, span.length));
  const auto note = labels_.notes.find(address);
  return note == labels_.notes.end() ? text : text + " " + note->second;
}

std::optional<SourceLine> SourceNames::line(Address /*address*/, SourceSpan span) const {
  return SourceLine{.number = locate(text_, span).line};
}

std::optional<Footprint> SourceNames::find(std::string_view symbol) const {
  const SharedVariable* const variable = module_->find_variable(std::string(symbol));
  if (variable == nullptr) return std::nullopt;
  return Footprint{variable->address, variable->initial.size() * kCellBytes};
}

std::vector<NamedLocation> SourceNames::variables() const {
  std::vector<NamedLocation> all;
  for (const SharedVariable& variable : module_->variables()) {
    for (std::size_t n = 0; variable.side == Side::kConcrete && n < variable.initial.size(); ++n)
      all.push_back({location(variable.cell(n)), variable.cell(n)});
  }
  return all;
}

}  // namespace ravel::wsl
