// Writes an instruction's micro-ops. It folds constants and shares repeated values, but never drops a dependency.
#pragma once

#include <initializer_list>
#include <optional>
#include <string_view>

#include "ravel/micro_op.hpp"

namespace ravel {

// The result of a micro-op of the instruction being built.
struct Value {
  std::uint8_t index = 0;
  friend constexpr bool operator==(Value, Value) = default;
};

// See Op for what each micro-op means.
class MicroOpBuilder {
 public:
  Value constant(Word value);
  Value apply(Op op, Value a);
  Value apply(Op op, Value a, Value b);
  Value apply(Op op, Value a, Word b) { return apply(op, a, constant(b)); }
  Value zero_extend(Value a, unsigned bits);
  Value sign_extend(Value a, unsigned bits);
  Value add_flags(Value a, Value b, Value carry, unsigned bits);
  Value if_else(Value condition, Value a, Value b);
  Value floating(Word operation, std::initializer_list<Value> inputs);  // See floating.hpp.

  // An instruction has at most one guess or exclusive success. All its `either`s go the same way.
  Value guess(Value condition);
  Value pick(Value condition, Value a, Value b);
  Value either(Value a, Value b, Value are_equal);
  Value exclusive_success();

  Value read_register(Register name);
  void write_register(Register name, Value value);

  // An instruction has at most two loads and two stores, loads first.
  Value load(Value address, unsigned size, AccessKind kind = {});
  Value store(Value address, Value data, unsigned size, AccessKind kind = {});
  Value store_if(Value condition, Value address, Value data, unsigned size, AccessKind kind);
  void clear_exclusive();
  void barrier(BarrierKind kind);
  void name(std::string_view set);  // One of kSetNames.
  void clean_line(Value address);
  void invalidate_line(Value address);
  void invalidate_all_lines();
  void system(SystemRequest request);

  void branch(Value condition, Address target);
  void call(Value target);
  void jump(Value target);
  void return_to(Value target);

  // The micro-ops, less those whose value nothing uses.
  MicroOps finish() const;

 private:
  static MicroOp make(Op op, std::initializer_list<Value> inputs, Word immediate = 0);
  std::optional<Word> constant_of(Value value) const;
  unsigned significant_bits(Value value) const;
  Value arithmetic(const MicroOp& op);
  Value share(const MicroOp& op);
  Value append(const MicroOp& op);

  boost::container::small_vector<MicroOp, 24> ops_;
};

}  // namespace ravel
