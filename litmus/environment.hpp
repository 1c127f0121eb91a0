// What a test's names stand for. It gives each variable and label an address, and each register a number, in a
// program that it fills in as names appear.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <functional>
#include <string_view>
#include <vector>

#include "isa/instruction_set.hpp"
#include "litmus/code_table.hpp"
#include "litmus/symbols.hpp"
#include "litmus/terms.hpp"
#include "litmus/value_type.hpp"
#include "ravel/limits.hpp"

namespace ravel::litmus {

struct Variable {
  std::size_t region = 0;  // An index into Program::memory.
  Address address = 0;
  ValueType type;
  std::optional<std::size_t> length;  // Of an array.
};

struct ThreadRegister {
  ThreadId thread = 0;
  RegisterName name;
};

class Environment {
 public:
  Environment(const InstructionSet& isa, const std::vector<Column>& code, Program& program);

  // From now on a bare `name` means a variable, even if some label has that name too.
  void keep_for_variable(std::string_view name) { label_owners_.erase(name); }
  // A variable that is used before any declaration is an int that starts as 0. A label's name never makes one.
  Variable declare_variable(std::string_view name, ValueType type, std::optional<Word> length, SourceSpan span);
  Variable use_variable(std::string_view name, SourceSpan span);
  // From now on `find` supplies each unknown variable, or throws. For a program that has its own memory.
  void find_variables_with(std::function<Variable(std::string_view)> find) { find_variable_ = std::move(find); }
  // The variable that `place` names, or its element as if that were a variable.
  Variable resolve_memory(const Place& place);

  // Whether "thread:name" is a register, and not a label.
  bool is_register(Word thread, std::string_view name) const;
  // Whether `place` is "%name", and the architecture has no register of its own that is spelled so.
  bool is_symbolic(const Place& place) const;
  ThreadRegister resolve_register(const Place& place);
  Register symbolic_register(ThreadId thread, std::string_view name, SourceSpan span);
  // Gives the thread its vectors and its thread pointer, which leave less room for symbolic registers.
  void use_upper_registers(ThreadId thread, SourceSpan span);
  void declare_register(ThreadId thread, Register number, ValueType type, SourceSpan span);
  ValueType register_type(ThreadId thread, Register number) const;
  // How "%name" starts in any thread that goes on to use it.
  void declare_symbolic_register(const Place& place, ValueType type, Word value);

  // The value of `constant`, which must fit in `bits`.
  Word evaluate(const Constant& constant, unsigned bits);
  std::optional<Address> find_address(ThreadId thread, std::string_view name) const;

  CacheType cache_type() const { return program_.cache_type; }

  Symbols take_symbols() { return std::move(symbols_); }
  InstructionNames take_instruction_names() { return std::move(instruction_names_); }

 private:
  struct ThreadNames {
    absl::flat_hash_map<std::string_view, Address> labels;
    std::vector<std::string_view> symbolic_registers;
    std::size_t register_limit = kMaxRegisters;
    absl::flat_hash_map<Register, ValueType> declared_types;
  };

  struct SharedRegister {
    ValueType type;
    Word value = 0;
  };

  void place_thread(ThreadId thread, const Column& column, Address start);
  ThreadId check_thread(Word thread, SourceSpan span) const;
  void check_has_thread(const Place& place) const;
  void check_register_count(ThreadId thread, SourceSpan span) const;
  ThreadId only_user_of(const Place& symbolic) const;
  Address address_of_label(ThreadId thread, std::string_view name, SourceSpan span) const;
  Address address_of(const Constant& constant);
  Word word_of(const Constant& instruction);

  const InstructionSet& isa_;
  Program& program_;
  std::vector<ThreadNames> threads_;
  absl::flat_hash_map<std::string_view, Variable> variables_;
  absl::flat_hash_map<std::string_view, SharedRegister> shared_registers_;
  absl::flat_hash_map<std::string_view, std::vector<ThreadId>> label_owners_;  // Of names that are no variable's.
  std::function<Variable(std::string_view)> find_variable_;
  Symbols symbols_;
  InstructionNames instruction_names_;
  Address next_address_;
  std::size_t memory_bytes_ = 0;
};

}  // namespace ravel::litmus
