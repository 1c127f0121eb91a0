#include "src/explore/input/compiled_names.hpp"

#include <fmt/core.h>

#include "elf/layout.hpp"
#include "src/explore/input/register_names.hpp"

namespace ravel {

CompiledNames::CompiledNames(const CompiledProgram& program)
    : program_(program), registers_(general_register_names(instruction_set_of(program.image->architecture))) {}

std::string CompiledNames::location(Footprint footprint) const {
  if (std::string name = program_.debug->name_of(footprint); !name.empty()) return name;
  constexpr std::string_view kControlWords[] = {"start", "argument", "done", "result", "errno"};
  if (const std::optional<ThreadId> owner = elf::owner_of(footprint.address)) {
    const Word word = (footprint.address - elf::area_of(*owner)) / 8;
    if (word < std::size(kControlWords)) return fmt::format("thread{}.{}", *owner, kControlWords[word]);
  }
  return footprint.address == elf::kThreadCount ? "threads_created" : Names::location(footprint);
}

std::string CompiledNames::value(Word value, std::uint64_t size) const {
  const std::string pointee = size == 8 ? program_.debug->name_of({value, 1}) : "";
  return pointee.empty() ? Names::value(value, size) : "&" + pointee;
}

std::string CompiledNames::register_name(Register name) const {
  return name < registers_.size() ? registers_[name] : "";
}

std::string CompiledNames::instruction(Address address, SourceSpan /*span*/) const {
  const Address site = elf::site_of(address);
  if (elf::owner_of(site)) return "<thread start or end>";
  if (const std::string_view function = program_.library_function(address); !function.empty()) {
    const std::string name = elf::demangle(std::string(function));
    return site == address ? "call " + name : fmt::format("<in {}>", name);
  }
  const elf::Section* section = program_.image->section_at(site);
  const auto text = section == nullptr
                        ? std::nullopt
                        : instruction_set_of(program_.image->architecture)
                              .disassemble(std::span(section->bytes).subspan(site - section->address), site);
  const std::string words = text.value_or(fmt::format("the instruction at {:#x}", site));
  return site == address ? words : fmt::format("<in {}>", words);
}

std::optional<SourceLine> CompiledNames::line(Address address, SourceSpan span) const {
  if (elf::owner_of(address)) return std::nullopt;
  const std::scoped_lock lock(mutex_);
  const auto [known, is_new] = lines_.try_emplace(span.offset);
  if (is_new) {
    elf::SourceLine found = program_.debug->line_at(span.offset);
    if (found.line != 0) known->second = {std::move(found.file), found.line};
  }
  return known->second;
}

std::optional<Footprint> CompiledNames::find(std::string_view symbol) const {
  for (const elf::Symbol& known : program_.image->symbols) {
    const bool matches = known.name == symbol || (known.name.starts_with("_Z") &&
                                                  elf::demangle(known.name).starts_with(std::string(symbol) + "("));
    if (matches && known.kind != elf::Symbol::Kind::kThreadLocal)
      return Footprint{known.place.address, std::max<Word>(known.place.size, 1)};
  }
  try {
    const elf::GlobalVariable variable = program_.debug->find_variable(symbol);
    return Footprint{variable.address, variable.size * variable.length.value_or(1)};
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace ravel
