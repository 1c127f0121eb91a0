// Writes the micro-ops of one action: an assignment, a guard or a whole atomic block.
//
// The statements of a block are run symbolically, so the action loads each location at most once and stores to each
// at most once, after all its guards. A write list then holds none of its intermediate values.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "litmus/wsl/values.hpp"
#include "ravel/diagnostic.hpp"
#include "ravel/micro_op_builder.hpp"
#include "ravel/program.hpp"

namespace ravel::wsl {

// A shared variable, or an element of one.
struct Cell {
  Address variable = 0;
  Value address;
};

// Every method throws InputError if the action outgrows an instruction.
class Action {
 public:
  Action(const Values& values, SourceSpan span) : values_(values), span_(span) {}

  Value constant(Word value);
  std::optional<Word> constant_of(Value value) const;
  Value apply(Function function, std::span<const Value> operands);
  Value apply(Function function, std::initializer_list<Value> operands) { return apply(function, std::span(operands)); }
  Value truth(Value value);
  Value choose();

  Value read(Register name);
  Value load(Cell cell);

  // These three take effect only if `condition` holds, when there is one.
  void assign(Register name, Value value);
  void store(Cell cell, Value value);
  void guard(Value holds);

  // Starts a new variable in the register, or ends one that no later action can use.
  void declare(Register name, Value value);
  void forget(Register name) { assigned_.erase(name); }
  void barrier(BarrierKind kind);

  // Makes what follows depend on `holds` as well. Returns the condition to restore afterwards.
  std::optional<Value> assume(Value holds);
  void restore(std::optional<Value> condition) { condition_ = condition; }

  // A branch's target is left for the caller to fill in.
  Instruction finish(std::optional<Value> branch_if = std::nullopt);

 private:
  struct Access {
    Cell cell;
    Value value;
    std::optional<Value> condition;
  };
  struct Assignment {
    Value value;
    bool is_new = false;
  };

  Value add(MicroOp op, std::span<const Value> inputs = {});
  // Empty if the cells cannot be the same.
  std::optional<Value> coincide(Cell cell, const Access& other);
  // `value`, unless one of the accesses turns out to be to the cell.
  Value overlaid(Value value, Cell cell, std::span<const Access> accesses);

  const Values& values_;
  SourceSpan span_;
  MicroOps ops_;
  std::optional<Value> condition_;
  std::vector<Access> loads_;
  std::vector<Access> stores_;
  std::map<Register, Assignment> assigned_;
};

}  // namespace ravel::wsl
