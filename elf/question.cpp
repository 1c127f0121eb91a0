#include "elf/question.hpp"

#include <fmt/ranges.h>

#include "litmus/condition_parser.hpp"

namespace ravel::elf {
namespace {

std::string question_text(const ElfOptions& options) {
  std::string observed = fmt::format("{}", fmt::join(options.observe, ";"));
  std::ranges::replace(observed, ',', ';');
  std::string text = observed.empty() ? "" : fmt::format("locations [{}] ", observed);
  if (litmus::trim(options.condition).empty()) return text;
  litmus::Scanner in(options.condition, 0);
  if (!in.accept("~")) in.accept_keyword("not");
  const std::string_view word = in.peek_name();
  const bool has_keyword = word == "exists" || word == "forall" || word == "filter" || word == "locations";
  return text + (has_keyword ? "" : "exists ") + options.condition;
}

litmus::Symbols symbols_for_pointers(const Image& image) {
  litmus::Symbols symbols;
  for (const Symbol& symbol : image.symbols) {
    const bool overlaps = !symbols.empty() && symbol.place.address < symbols.back().reach.end();
    if (symbol.kind != Symbol::Kind::kVariable || symbol.place.size == 0 || overlaps) continue;
    symbols.push_back({printable(demangle(symbol.name)), symbol.place.address, symbol.place});
  }
  return symbols;
}

}  // namespace

void pose_question(const ElfOptions& options, const Image& image, const DebugInfo& debug, LitmusTest& test) {
  const std::string text = question_text(options);
  Program no_threads;
  litmus::Environment environment(*instruction_sets().front(), {}, no_threads);
  bool shows_pointer = false;
  environment.find_variables_with([&](std::string_view name) {
    const GlobalVariable found = debug.find_variable(name);
    if (image.section_at(found.address) == nullptr) throw InputError({}, litmus::quote(name) + " is not in memory");
    shows_pointer = shows_pointer || found.is_pointer;
    return litmus::Variable{.address = found.address,
                            .type = {static_cast<unsigned>(found.size), found.is_signed, true},
                            .length = found.length};
  });
  try {
    if (text.find(':') != std::string::npos) throw InputError({}, "expected global variables, not registers or labels");
    litmus::Scanner in(text, 0);
    test.condition = litmus::parse_condition(in, environment, test.program.observables);
  } catch (const InputError& error) {
    throw InputError({}, fmt::format("in {}: {}", litmus::quote(litmus::trim(text)), error.what()));
  }
  if (shows_pointer) test.symbols = symbols_for_pointers(image);
}

}  // namespace ravel::elf
