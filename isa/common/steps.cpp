#include "isa/common/steps.hpp"

#include <utility>

#include "src/core/register_set.hpp"

namespace ravel::isa {

void StepList::refuse(std::string cause) {
  code.resize(code.size() - std::exchange(count, 0));
  Steps steps(*this);
  steps.trap(Trap::Kind::kUnsupported, std::move(cause));
  steps.end_step();
}

void Steps::end_step() {
  if (const std::optional<Value> flags = std::exchange(float_flags_, std::nullopt)) {
    write_register(float_status(), apply(Op::kOr, read_register(kFloatStatus), *flags));
  }
  MicroOps ops = finish();
  RegisterSet written;
  for (const MicroOp& op : ops) {
    if (op.op != Op::kWriteRegister) continue;
    if (written.contains(op.immediate)) {
      throw InputError(out_.span,
                       "this instruction writes one register twice, which the architecture leaves unpredictable; "
                       "use a different register for each loaded value and for a base that is written back");
    }
    written.insert(op.immediate);
  }
  out_.code.push_back({step_address(0), out_.step_size, out_.span, std::move(ops), std::move(trap_)});
  ++out_.count;
  static_cast<MicroOpBuilder&>(*this) = {};
}

// A litmus test that gets to a trap is a mistake in the input. Models meet a trap as the successor of some step, and a
// test's thread has nothing before its first instruction.
void Steps::trap(Trap::Kind kind, std::string cause) {
  if (out_.is_litmus && out_.count == 0) end_step();
  trap_ = std::make_shared<const Trap>(Trap{out_.is_litmus ? Trap::Kind::kUnsupported : kind, std::move(cause)});
}

void Steps::trap_unless(Value is_fine, Trap::Kind kind, std::string cause) {
  branch(is_fine, step_address(2));
  end_step();
  trap(kind, std::move(cause));
  end_step();
}

void Steps::ask_system(SystemRequest request, std::string_view what) {
  if (out_.has_system) {
    system(request);
  } else {
    trap(Trap::Kind::kUnsupported,
         "the instruction '" + std::string(what) + "' needs a kernel, which only a process has");
  }
  end_step();
}

Value Steps::read_counter(std::string_view what) {
  ask_system(SystemRequest::kReadCounter, what);
  return out_.has_system ? read_register(kSystemResult) : constant(0);
}

Register Steps::vector_half(Word vector, unsigned half) {
  out_.uses_upper_registers = true;
  return static_cast<Register>(kFirstVector + 2 * vector + half);
}

void Steps::set_thread_pointer(Value value) {
  out_.uses_upper_registers = true;
  write_register(out_.thread_pointer, value);
}

Value Steps::thread_pointer() {
  out_.uses_upper_registers = true;
  return read_register(out_.thread_pointer);
}

Register Steps::float_control() {
  out_.uses_upper_registers = true;
  return kFloatControl;
}

Register Steps::float_status() {
  out_.uses_upper_registers = true;
  return kFloatStatus;
}

void Steps::raise_float_flags(Value flags) {
  float_flags_ = float_flags_ ? apply(Op::kOr, *float_flags_, flags) : flags;
}

}  // namespace ravel::isa
