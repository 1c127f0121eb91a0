// Code comes first in the address space, then the variables, each with unmapped bytes around it so that a stray
// access is an error and never reaches a neighbour.
#include "litmus/environment.hpp"

#include <algorithm>

namespace ravel::litmus {
namespace {

// Addresses fit in an int, and look like no number that a test would compute: such a number would print as a name.
constexpr Address kFirstAddress = 0x6b9d3000;
constexpr std::size_t kAlignment = 256;
constexpr std::size_t kPadding = 16;
constexpr std::size_t kMargin = 256;  // Unmapped on each side of a variable, but still printed relative to it.

constexpr std::size_t round_up(std::size_t size, std::size_t unit) { return (size + unit - 1) / unit * unit; }

static_assert(kFirstAddress + kMaxMemoryBytes / kPadding * (kAlignment + 2 * kMargin) < 0x7f000000);

}  // namespace

Environment::Environment(const InstructionSet& isa, const std::vector<Column>& code, Program& program)
    : isa_(isa), program_(program), threads_(code.size()), next_address_(kFirstAddress) {
  constexpr std::size_t kUsualVariables = 4;
  program_.architecture = isa.architecture();
  program_.threads.resize(code.size());
  program_.memory.reserve(kUsualVariables);
  variables_.reserve(kUsualVariables);
  symbols_.reserve(2 * code.size() + kUsualVariables);
  for (ThreadId thread = 0; thread < code.size(); ++thread) {
    place_thread(thread, code[thread], next_address_);
    next_address_ += round_up(program_.threads[thread].text.size + kMargin, kAlignment);
  }
}

void Environment::place_thread(ThreadId thread, const Column& column, Address start) {
  const Footprint text{start, column.instructions.size() * isa_.instruction_size()};
  program_.threads[thread].text = text;
  program_.threads[thread].registers.resize(isa_.register_count());

  // A symbol reaches to the next one. The first label at an address names it.
  const auto add_symbol = [&](std::string name, Address address) {
    if (address != start) symbols_.back().reach.size = address - symbols_.back().address;
    symbols_.push_back({std::move(name), address, {address, text.end() + 1 - address}});
  };
  if (column.labels.empty() || column.labels[0].instruction != 0) add_symbol("P" + std::to_string(thread), start);
  for (const Label& label : column.labels) {
    const Address address = start + label.instruction * isa_.instruction_size();
    if (!threads_[thread].labels.emplace(label.name, address).second) {
      fail(label.span, "P{} already has a label {}", thread, quote(label.name));
    }
    label_owners_[label.name].push_back(thread);
    if (symbols_.empty() || symbols_.back().address != address) {
      add_symbol(fmt::format(R"(label:"P{}:{}")", thread, label.name), address);
    }
  }
}

Variable Environment::declare_variable(std::string_view name, ValueType type, std::optional<Word> length,
                                       SourceSpan span) {
  if (length == 0) fail(span, "an array needs at least one element");
  const std::size_t size = round_up(std::min<Word>(length.value_or(1), kMaxMemoryBytes + 1) * type.bytes, kPadding);
  memory_bytes_ += size;
  if (memory_bytes_ > kMaxMemoryBytes) {
    fail(span, "the variables are too large; the limit is {} bytes in all", kMaxMemoryBytes);
  }
  const Variable variable{program_.memory.size(), next_address_ + kMargin, type, length};
  if (!variables_.emplace(name, variable).second) fail(span, "{} is declared twice", quote(name));
  const Footprint reach{next_address_, round_up(size, kAlignment) + 2 * kMargin};
  next_address_ = reach.end();
  program_.memory.push_back({variable.address, std::vector<std::uint8_t>(size)});
  symbols_.push_back({std::string(name), variable.address, reach});
  return variable;
}

Variable Environment::use_variable(std::string_view name, SourceSpan span) {
  const auto found = variables_.find(name);
  if (found != variables_.end()) return found->second;
  if (const auto label = label_owners_.find(name); label != label_owners_.end()) {
    fail(span,
         "{0} is ambiguous: P{1} has a label of that name, and its code cannot be named here; for a variable, declare "
         "it in the initial state, as in 'int {2}'",
         quote(name), label->second.front(), name);
  }
  return find_variable_ ? find_variable_(name) : declare_variable(name, {}, std::nullopt, span);
}

Variable Environment::resolve_memory(const Place& place) {
  Variable variable = use_variable(place.name, place.span);
  if (!place.index) return variable;
  if (!variable.length) fail(place.span, "{} is not an array; declare it as in 'int x[2]'", quote(place.name));
  if (*place.index >= *variable.length) {
    fail(place.span, "index {} is outside {}; expected 0 to {}", *place.index, quote(place.name), *variable.length - 1);
  }
  variable.address += *place.index * variable.type.bytes;
  variable.length.reset();
  return variable;
}

ThreadId Environment::check_thread(Word thread, SourceSpan span) const {
  if (thread >= threads_.size()) fail(span, "there is no thread {}; the last is P{}", thread, threads_.size() - 1);
  return static_cast<ThreadId>(thread);
}

ThreadId Environment::only_user_of(const Place& symbolic) const {
  const auto uses = [&](const ThreadNames& names) {
    return std::ranges::count(names.symbolic_registers, symbolic.name) != 0;
  };
  if (const auto users = std::ranges::count_if(threads_, uses); users != 1) {
    fail(symbolic.span, "{} threads use this register; name one, as in '0:%r'", users);
  }
  return static_cast<ThreadId>(std::ranges::find_if(threads_, uses) - threads_.begin());
}

bool Environment::is_register(Word thread, std::string_view name) const {
  const bool is_label = thread < threads_.size() && threads_[thread].labels.contains(name);
  return !is_label && isa_.find_register(name);
}

bool Environment::is_symbolic(const Place& place) const {
  return place.kind == Place::Kind::kSymbolicRegister && !isa_.claims_symbolic_name(place.name);
}

void Environment::check_has_thread(const Place& place) const {
  if (!place.thread && !is_symbolic(place)) {
    fail(place.span, "this is not a symbolic register; name its thread, as in '0:{}'", place.name);
  }
}

ThreadRegister Environment::resolve_register(const Place& place) {
  check_has_thread(place);
  const ThreadId thread = place.thread ? check_thread(*place.thread, place.span) : only_user_of(place);
  if (is_symbolic(place)) {
    return {thread, {.number = symbolic_register(thread, place.name, place.span), .canonical = place.name}};
  }
  if (const std::optional<RegisterName> name = isa_.find_register(place.name)) {
    if (name->number >= isa_.register_count()) use_upper_registers(thread, place.span);
    return {thread, *name};
  }
  fail(place.span,
       "unknown or unsupported register {}; expected {} (vector and system registers are not supported here)",
       quote(place.name), isa_.register_summary());
}

void Environment::use_upper_registers(ThreadId thread, SourceSpan span) {
  threads_[thread].register_limit = isa::kFirstReserved;
  check_register_count(thread, span);
  program_.threads[thread].registers.resize(kMaxRegisters);
}

void Environment::check_register_count(ThreadId thread, SourceSpan span) const {
  const std::size_t limit = threads_[thread].register_limit - isa_.register_count();
  if (threads_[thread].symbolic_registers.size() > limit) {
    fail(span, "too many symbolic registers in one thread; the limit is {}", limit);
  }
}

Register Environment::symbolic_register(ThreadId thread, std::string_view name, SourceSpan span) {
  std::vector<std::string_view>& names = threads_[thread].symbolic_registers;
  const auto position = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  const auto number = static_cast<Register>(isa_.register_count() + position);
  if (position < names.size()) return number;
  const auto found = shared_registers_.find(name);
  const SharedRegister initial = found != shared_registers_.end() ? found->second : SharedRegister{};
  names.push_back(name);
  check_register_count(thread, span);
  if (initial.type.declared) declare_register(thread, number, initial.type, span);
  std::vector<Word>& values = program_.threads[thread].registers;
  values.resize(std::max<std::size_t>(values.size(), number + 1));
  values[number] = initial.value;
  return number;
}

void Environment::declare_register(ThreadId thread, Register number, ValueType type, SourceSpan span) {
  if (!threads_[thread].declared_types.emplace(number, type).second) fail(span, "this register is declared twice");
}

ValueType Environment::register_type(ThreadId thread, Register number) const {
  const auto found = threads_[thread].declared_types.find(number);
  return found != threads_[thread].declared_types.end() ? found->second : ValueType{};
}

void Environment::declare_symbolic_register(const Place& place, ValueType type, Word value) {
  check_has_thread(place);
  if (!shared_registers_.emplace(place.name, SharedRegister{type, value}).second) {
    fail(place.span, "the symbolic register {} is declared twice", quote(place.name));
  }
}

Address Environment::address_of_label(ThreadId thread, std::string_view name, SourceSpan span) const {
  const auto found = threads_[thread].labels.find(name);
  if (found == threads_[thread].labels.end()) fail(span, "P{} has no label {}", thread, quote(name));
  return found->second;
}

Address Environment::address_of(const Constant& constant) {
  const SourceSpan span = constant.span;
  const std::string_view name = constant.name;
  if (constant.kind == Constant::Kind::kLabel) return address_of_label(check_thread(constant.thread, span), name, span);
  const auto label = label_owners_.find(name);
  if (label == label_owners_.end() || constant.index) {
    return resolve_memory({.name = name, .index = constant.index, .span = span}).address;
  }
  // A register's own thread is no guide, as one thread often patches another's code.
  const std::vector<ThreadId>& owners = label->second;
  if (owners.size() > 1) {
    fail(span,
         "{0} is ambiguous: P{1} and P{2} both have a label of that name; write 'P{1}:{3}' or 'P{2}:{3}', or declare a "
         "variable, as in 'int {3}'",
         quote(name), owners[0], owners[1], name);
  }
  return address_of_label(owners.front(), name, span);
}

Word Environment::word_of(const Constant& instruction) {
  EmptyScope scope;
  if (isa_.decoder({}) == nullptr) fail(instruction.span, "instructions as values are supported only for AArch64");
  const std::optional<std::uint32_t> word =
      isa_.encode(instruction.name, instruction.span.offset, kFirstAddress, scope);
  if (!word) fail(instruction.span, "no instruction word can hold these operands; use a smaller immediate or offset");
  instruction_names_.try_emplace(*word, name_instruction(instruction.name));
  return *word;
}

Word Environment::evaluate(const Constant& constant, unsigned bits) {
  using enum Constant::Kind;
  const Constant::Kind kind = constant.kind;
  const Word value = constant.number + (kind == kNumber        ? 0
                                        : kind == kInstruction ? word_of(constant)
                                                               : address_of(constant));
  if (!fits(value, bits)) fail(constant.span, "this value does not fit in {} bits; use a wider type or register", bits);
  return value;
}

std::optional<Address> Environment::find_address(ThreadId thread, std::string_view name) const {
  const auto& labels = threads_[thread].labels;
  if (const auto label = labels.find(name); label != labels.end()) return label->second;
  if (const auto variable = variables_.find(name); variable != variables_.end()) return variable->second.address;
  return std::nullopt;
}

}  // namespace ravel::litmus
