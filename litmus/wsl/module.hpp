// A .wsl file with its global names resolved: constants have values, and shared variables have addresses.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <memory>
#include <string>

#include "litmus/wsl/syntax.hpp"

namespace ravel::wsl {

// An implementation and its specification share constants, but neither variables nor procedures.
enum class Side : std::uint8_t { kConcrete, kAbstract };

struct SharedVariable {
  std::string name;
  Side side = Side::kConcrete;
  Address address = 0;
  bool is_array = false;
  std::vector<Word> initial;  // Of each element.

  Footprint cell(std::size_t element) const { return {address + element * kCellBytes, kCellBytes}; }
};

class Module {
 public:
  // Throws InputError.
  explicit Module(std::string_view text);

  const Syntax& syntax() const { return syntax_; }
  const Values& values() const { return *values_; }
  std::shared_ptr<const AbstractData> data() const { return values_; }
  const std::vector<SharedVariable>& variables() const { return variables_; }

  std::optional<Word> find_constant(const std::string& name) const;
  const SharedVariable* find_variable(const std::string& name) const;
  // A procedure or a function.
  const Procedure* find_procedure(const std::string& name, Side side) const;

  // The rest throw InputError.
  void check_is_new(const Name& name) const;
  // The number of elements of an array, which is at most `most`.
  std::size_t size_of(const Variable& array, std::size_t most) const;
  [[noreturn]] void refuse_unknown(const Expression& name) const;

 private:
  void declare(const Declaration& declaration);
  void lay_out(const Variable& variable, Side side);

  Syntax syntax_;
  std::shared_ptr<Values> values_ = std::make_shared<Values>();
  absl::flat_hash_map<std::string, Word> constants_;
  std::vector<SharedVariable> variables_;
  absl::flat_hash_map<std::string, std::size_t> variable_numbers_;
  absl::flat_hash_map<std::pair<std::string, Side>, const Procedure*> procedures_;
  std::size_t cells_ = 0;
};

}  // namespace ravel::wsl
