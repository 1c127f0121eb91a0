#include "litmus/wsl/module.hpp"

#include "litmus/wsl/evaluate.hpp"
#include "ravel/limits.hpp"

namespace ravel::wsl {
namespace {

constexpr Address kDataAddress = 0x100'0000;
constexpr std::size_t kMaxCells = kMaxObservables / 2;  // So that all can be observed, and the locals too.
constexpr std::size_t kMaxProcedures = 1000;

}  // namespace

Module::Module(std::string_view text) : syntax_(parse_syntax(text)) {
  for (const Side side : {Side::kConcrete, Side::kAbstract}) {
    for (const Procedure& procedure : side == Side::kConcrete ? syntax_.procedures : syntax_.operations) {
      const Name& name = procedure.name;
      if (!procedures_.try_emplace({name.text, side}, &procedure).second)
        fail(name.span, "'{}' is already defined", name.text);
      if (procedures_.size() > kMaxProcedures) fail(name.span, "a file may have at most {} procedures", kMaxProcedures);
    }
  }
  for (const Declaration& declaration : syntax_.declarations) declare(declaration);
}

void Module::declare(const Declaration& declaration) {
  const Variable& variable = declaration.variable;
  check_is_new(variable.name);
  if (declaration.kind == Declaration::Kind::kShared)
    return lay_out(variable, declaration.is_abstract ? Side::kAbstract : Side::kConcrete);
  const Word value = declaration.kind == Declaration::Kind::kSymbol ? values_->add_symbol(variable.name.text)
                                                                    : evaluate_constant(*this, variable.values.front());
  constants_.emplace(variable.name.text, value);
}

void Module::lay_out(const Variable& variable, Side side) {
  SharedVariable shared = {variable.name.text, side, kDataAddress + cells_ * kCellBytes, variable.size.has_value()};
  const std::size_t size = shared.is_array ? size_of(variable, kMaxCells) : 1;
  cells_ += size;
  if (cells_ > kMaxCells)
    fail(variable.name.span, "a file may have at most {} shared variables and elements", kMaxCells);
  for (const Expression& value : variable.values) shared.initial.push_back(evaluate_constant(*this, value));
  const Word fill = shared.initial.empty() ? 0 : shared.initial.front();
  shared.initial.resize(size, fill);
  values_->name_memory(shared.address, shared.name, shared.is_array);
  variable_numbers_.emplace(shared.name, variables_.size());
  variables_.push_back(std::move(shared));
}

std::size_t Module::size_of(const Variable& array, std::size_t most) const {
  const Word size = evaluate_constant(*this, *array.size);
  if (size == 0 || size > most) fail(array.size->span, "the size is {}; expected 1 to {}", values_->show(size), most);
  if (array.is_listed && array.values.size() != size)
    fail(array.name.span, "'{}' has {} elements, but the list has {}", array.name.text, size, array.values.size());
  return size;
}

std::optional<Word> Module::find_constant(const std::string& name) const {
  const auto found = constants_.find(name);
  return found == constants_.end() ? std::nullopt : std::optional(found->second);
}

const SharedVariable* Module::find_variable(const std::string& name) const {
  const auto found = variable_numbers_.find(name);
  return found == variable_numbers_.end() ? nullptr : &variables_[found->second];
}

const Procedure* Module::find_procedure(const std::string& name, Side side) const {
  const auto found = procedures_.find({name, side});
  return found == procedures_.end() ? nullptr : found->second;
}

void Module::check_is_new(const Name& name) const {
  const char* const kind = find_constant(name.text) ? "a constant or a symbol" : "a shared variable";
  if (find_constant(name.text) || find_variable(name.text) != nullptr)
    fail(name.span, "'{}' is already {}; choose another name", name.text, kind);
}

void Module::refuse_unknown(const Expression& name) const {
  if (find_procedure(name.name, Side::kConcrete) != nullptr)
    fail(name.span, "'{0}' is no variable; call it as '{0}(...)'", name.name);
  fail(name.span, "unknown name '{}'; declare it with 'shared', 'local', 'const' or 'symbol'", name.name);
}

}  // namespace ravel::wsl
