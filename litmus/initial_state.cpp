// Entries may come in any order, so declarations take effect first and values second. Nothing may be given two types
// or two values.
#include "litmus/initial_state.hpp"

#include <absl/container/flat_hash_set.h>

#include <array>
#include <bitset>

namespace ravel::litmus {
namespace {

// A register's type matters only if it is shown. Like a 128-bit type, this one is an error only then.
constexpr ValueType kUnknownType{.bytes = 16, .declared = true};

// A word is part of a type if a place, or a '*', follows it.
bool starts_type(Scanner in) {
  if (in.advance(in.peek_name().size()).empty()) return false;
  return continues_name(in.peek()) || in.peek() == '*' || in.peek() == '%';
}

ValueType parse_type(Scanner& in) {
  const std::size_t start = in.offset();
  std::array<std::string_view, 5> words;
  std::size_t count = 0;
  while (count < words.size() && starts_type(in)) words[count++] = in.expect_name("a type");
  if (count == 0) return {};

  const SourceSpan span = in.span_from(start);
  const std::optional<ValueType> type = find_type(std::span(words).first(count));
  if (!type) refuse_unsupported(words[0], span);
  if (in.peek() == '*' && (type || count == 1)) {
    while (in.accept("*")) continue;
    return kPointerType;
  }
  if (type) return *type;
  if (Scanner ahead = in; count == 1 && words[0].ends_with("_t") && accept_thread_prefix(ahead)) return kUnknownType;
  fail(span, "unknown type, or a missing ';'; expected char, short, int, long, intN_t, uintN_t or a pointer");
}

InitialEntry parse_entry(Scanner& in) {
  InitialEntry entry;
  entry.type = parse_type(in);
  entry.place = parse_place(in);
  if (!in.accept("=")) return entry;
  if (in.peek() != '{') {
    entry.value = parse_constant(in);
  } else if (entry.place.kind == Place::Kind::kMemory) {
    entry.elements = parse_constant_list(in);
  } else {
    fail(in.next_span(), "vector registers are not supported; expected a single value");
  }
  return entry;
}

class Initialiser {
 public:
  Initialiser(Environment& environment, Program& program)
      : environment_(environment), program_(program), set_registers_(program.threads.size()) {}

  void declare_variable(const InitialEntry& entry) {
    environment_.declare_variable(entry.place.name, entry.type, entry.place.index, entry.place.span);
  }

  void declare_shared_register(const InitialEntry& entry) {
    environment_.declare_symbolic_register(entry.place, entry.type, register_value(entry, 64));
  }

  void declare_register(const InitialEntry& entry) {
    const auto [thread, name] = environment_.resolve_register(entry.place);
    if (name.number) environment_.declare_register(thread, *name.number, entry.type, entry.place.span);
  }

  void set_register(const InitialEntry& entry) {
    const auto [thread, name] = environment_.resolve_register(entry.place);
    if (!entry.value) return;
    if (!name.number) {
      if (register_value(entry, name.bits) != 0) fail(entry.place.span, "{} is always zero", name.canonical);
      return;
    }
    if (set_registers_[thread][*name.number]) fail(entry.place.span, "this register is initialised twice");
    set_registers_[thread][*name.number] = true;
    program_.threads[thread].registers[*name.number] = register_value(entry, name.bits);
  }

  void set_memory(const InitialEntry& entry) {
    const Place& place = entry.place;
    const Variable variable =
        entry.type.declared ? environment_.use_variable(place.name, place.span) : environment_.resolve_memory(place);
    if (entry.value) {
      if (variable.length) fail(entry.value->span, "{} is an array; expected values in braces", quote(place.name));
      store(variable, 0, *entry.value, place.span);
    } else if (!entry.elements.empty() && !variable.length) {
      fail(place.span, "a list of values needs an array; declare it as in 'int x[2]'");
    }
    for (std::size_t i = 0; i < entry.elements.size(); ++i) {
      if (i == variable.length) fail(entry.elements[i].span, "too many values; {} has {}", quote(place.name), i);
      store(variable, i, entry.elements[i], place.span);
    }
  }

 private:
  // As in herd7, a register's type affects how it is shown, not what it holds.
  Word register_value(const InitialEntry& entry, unsigned bits) {
    return entry.value ? zero_extend(environment_.evaluate(*entry.value, bits), bits) : 0;
  }

  void store(const Variable& variable, std::size_t element, const Constant& constant, SourceSpan span) {
    const ValueType type = variable.type;
    const Address address = variable.address + element * type.bytes;
    if (!set_addresses_.insert(address).second) fail(span, "this variable is initialised twice");
    // A number is converted to the declared type as in C, which published tests rely on. An address must fit.
    const bool is_number = constant.kind == Constant::Kind::kNumber;
    const Word value = environment_.evaluate(constant, is_number ? 64 : type.bits());
    const Word extension = is_number && constant.negative ? ~Word{0} : 0;
    Region& region = program_.memory[variable.region];
    const unsigned size = type.declared || fits(value, type.bits()) ? type.bytes : 8;
    for (unsigned i = 0; i < size; ++i) {
      region.bytes[address - region.address + i] = static_cast<std::uint8_t>(i < 8 ? value >> 8 * i : extension);
    }
  }

  Environment& environment_;
  Program& program_;
  std::vector<std::bitset<kMaxRegisters>> set_registers_;
  absl::flat_hash_set<Address> set_addresses_;
};

}  // namespace

std::vector<InitialEntry> parse_initial_state(Scanner& in) {
  constexpr std::size_t kUsualEntries = 16;
  std::vector<InitialEntry> entries;
  entries.reserve(kUsualEntries);
  in.expect("{");
  while (!in.accept("}")) {
    if (in.accept(";")) continue;
    entries.push_back(parse_entry(in));
    if (in.peek() != ';' && in.peek() != '}') in.fail_expecting("';' or '}'");
  }
  in.accept(";");
  return entries;
}

void apply_initial_state(const std::vector<InitialEntry>& entries, Environment& environment, Program& program) {
  Initialiser initialiser(environment, program);
  const auto is_memory = [](const InitialEntry& entry) { return entry.place.kind == Place::Kind::kMemory; };
  for (const InitialEntry& entry : entries) {
    if (!is_memory(entry)) continue;
    // "f=NOP" may be meant to change the code at f, so only a type makes that a variable's name.
    const bool holds_code = entry.value && entry.value->kind == Constant::Kind::kInstruction;
    if (entry.type.declared || !holds_code) environment.keep_for_variable(entry.place.name);
    if (entry.type.declared) initialiser.declare_variable(entry);
  }
  for (const InitialEntry& entry : entries) {
    if (!is_memory(entry) && !entry.place.thread) initialiser.declare_shared_register(entry);
  }
  for (const InitialEntry& entry : entries) {
    if (entry.place.thread && entry.type.declared) initialiser.declare_register(entry);
  }
  for (const InitialEntry& entry : entries) {
    if (entry.place.thread) initialiser.set_register(entry);
    if (is_memory(entry)) initialiser.set_memory(entry);
  }
}

}  // namespace ravel::litmus
