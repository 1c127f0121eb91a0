// Recursive descent, with a loop for each chain of one operator so that only real nesting uses the stack.
#include "litmus/condition_parser.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace ravel::litmus {
namespace {

using Kind = Proposition::Kind;

// Gives each place that the condition names one entry in Condition::locations, and its observables.
class LocationTable {
 public:
  struct Reference {
    std::size_t location;
    unsigned bits;
  };

  LocationTable(Environment& environment, std::vector<Observable>& observables, std::vector<Location>& locations)
      : environment_(environment), observables_(observables), locations_(locations) {
    constexpr std::size_t kUsualLocations = 8;
    observables_.reserve(kUsualLocations);
    locations_.reserve(kUsualLocations);
  }

  Reference add(const Place& place, bool shown) {
    return place.kind == Place::Kind::kMemory ? add_memory(place, shown) : add_register(place, shown);
  }

  std::vector<std::size_t> shown_in_order() const {
    std::vector<std::size_t> shown;
    shown.reserve(entries_.size());
    for (const auto& [key, entry] : entries_) {
      if (entry.shown) shown.push_back(entry.location);
    }
    return shown;
  }

 private:
  // Keys sort as herd7 does: registers by thread and rank, then variables by name, then elements of arrays.
  enum class Group : std::uint8_t { kRegister, kVariable, kElement };
  using Key = std::tuple<Group, ThreadId, std::string_view, Word>;

  struct Entry {
    std::size_t location;
    bool shown = false;
  };

  // XZR, SP, X0, X1 and so on.
  static Word rank(bool is_symbolic, const RegisterName& name) {
    if (!name.number) return 0;
    const bool is_special = !is_symbolic && !is_digit(name.canonical.back());
    return (is_special ? 1 : 1 + kMaxRegisters) + *name.number;
  }

  Reference add_register(const Place& place, bool shown) {
    const auto [thread, name] = environment_.resolve_register(place);
    const bool is_symbolic = environment_.is_symbolic(place);
    const auto [index, is_new] = find_or_add({Group::kRegister, thread, {}, rank(is_symbolic, name)}, shown);
    if (is_new) {
      Location& location = locations_[index];
      location.name = std::to_string(thread);
      location.name.append(is_symbolic ? ":%" : ":").append(name.canonical);
      if (name.number) {
        location.type = environment_.register_type(thread, *name.number);
        start_observing(location, place.span);
        observables_.push_back({.kind = Observable::Kind::kRegister, .thread = thread, .name = *name.number});
      }
    }
    return {index, name.bits};
  }

  Reference add_memory(const Place& place, bool shown) {
    const Variable variable = environment_.resolve_memory(place);
    const auto [index, is_new] =
        find_or_add({place.index ? Group::kElement : Group::kVariable, 0, place.name, place.index.value_or(0)}, shown);
    if (is_new) {
      Location& location = locations_[index];
      location.name = place.index ? fmt::format("{}[{}]", place.name, *place.index) : std::string(place.name);
      location.type = variable.type;
      location.is_array = variable.length.has_value();
      location.is_scalar_variable = !location.is_array && !place.index;
      location.elements = variable.length.value_or(1);
      start_observing(location, place.span);
      // A variable with no type may turn out to hold a pointer or a 64-bit number.
      const unsigned size = variable.type.declared ? variable.type.bytes : 8;
      for (std::size_t i = 0; i < location.elements; ++i) {
        observables_.push_back({.kind = Observable::Kind::kMemory, .memory = {variable.address + i * size, size}});
      }
    }
    return {index, 64};
  }

  std::pair<std::size_t, bool> find_or_add(const Key& key, bool shown) {
    const auto [found, is_new] = entries_.try_emplace(key, Entry{locations_.size()});
    if (is_new) locations_.emplace_back();
    found->second.shown |= shown;
    return {found->second.location, is_new};
  }

  void start_observing(Location& location, SourceSpan span) const {
    if (location.type.bytes > 8) {
      fail(span, "the type of {} is unknown or wider than 64 bits; declare it as 'uint64_t', or as an array of those",
           quote(location.name));
    }
    if (observables_.size() + location.elements > kMaxObservables) {
      fail(span, "too many values in a final state; the limit is {}", kMaxObservables);
    }
    location.observable = observables_.size();
  }

  Environment& environment_;
  std::vector<Observable>& observables_;
  std::vector<Location>& locations_;
  std::map<Key, Entry> entries_;
};

Proposition combine(Kind kind, Proposition first) {
  Proposition result{.kind = kind};
  result.operands.reserve(kind == Kind::kNot ? 1 : 4);
  result.operands.push_back(std::move(first));
  return result;
}

class ConditionParser {
 public:
  ConditionParser(Scanner& in, Environment& environment, std::vector<Observable>& observables)
      : in_(in), environment_(environment), table_(environment, observables, condition_.locations) {}

  Condition parse() && {
    while (!in_.at_end()) {
      parse_section();
      in_.accept(";");
    }
    condition_.shown = table_.shown_in_order();
    return std::move(condition_);
  }

 private:
  void parse_section() {
    if (in_.accept_keyword("locations")) {
      parse_locations();
    } else if (!has_filter_ && in_.accept_keyword("filter")) {
      has_filter_ = true;
      in_filter_ = true;
      condition_.filter = parse_disjunction(0);
      in_filter_ = false;
    } else if (has_condition_) {
      in_.fail_expecting("an operator or the end of the file after the condition");
    } else {
      has_condition_ = true;
      const bool old_form = in_.accept_keyword("final");
      condition_.quantifier = old_form ? Quantifier::kExists : parse_quantifier();
      condition_.proposition = parse_disjunction(0);
      if (old_form) skip_expectations();
    }
  }

  void parse_locations() {
    in_.expect("[");
    while (!in_.accept("]")) {
      if (in_.accept(";")) continue;
      table_.add(parse_place(in_), true);
      in_.accept("*");  // Marks a pointer, which shows by its value anyway.
      if (in_.peek() != ';' && in_.peek() != ']') in_.fail_expecting("';' or ']'");
    }
  }

  bool accept_not() { return in_.accept("~") || in_.accept_keyword("not"); }

  Quantifier parse_quantifier() {
    if (in_.accept_keyword("forall")) return Quantifier::kForall;
    const bool negated = accept_not();
    if (!in_.accept_keyword("exists")) in_.fail_expecting(negated ? "'exists'" : "'exists', '~exists' or 'forall'");
    return negated ? Quantifier::kNotExists : Quantifier::kExists;
  }

  // "with tso: ~exists; default: exists;" records what other models said. As in herd7, it changes nothing.
  void skip_expectations() {
    in_.accept(";");
    if (!in_.accept_keyword("with")) return;
    do {
      in_.expect_name("a model's name");
      in_.expect(":");
      parse_quantifier();
    } while (in_.accept(";") && !in_.at_end());
  }

  Proposition parse_chain(Kind kind, std::string_view symbol, Proposition (ConditionParser::*operand)(std::size_t),
                          std::size_t depth) {
    Proposition first = (this->*operand)(depth);
    if (!in_.rest().starts_with(symbol)) return first;
    Proposition chain = combine(kind, std::move(first));
    while (in_.accept(symbol)) chain.operands.push_back((this->*operand)(depth));
    return chain;
  }

  Proposition parse_disjunction(std::size_t depth) {
    return parse_chain(Kind::kOr, "\\/", &ConditionParser::parse_conjunction, depth);
  }

  Proposition parse_conjunction(std::size_t depth) {
    return parse_chain(Kind::kAnd, "/\\", &ConditionParser::parse_implication, depth);
  }

  // As in herd7, "=>" binds more tightly than "/\" and "\/".
  Proposition parse_implication(std::size_t depth) {
    Proposition premise = parse_operand(depth);
    if (!in_.accept("=>")) return premise;
    Proposition implication = combine(Kind::kImplies, std::move(premise));
    implication.operands.push_back(parse_implication(depth + 1));
    return implication;
  }

  Proposition parse_operand(std::size_t depth) {
    if (depth > kMaxNesting) fail(in_.next_span(), "the condition nests too deeply; the limit is {}", kMaxNesting);
    if (accept_not()) return combine(Kind::kNot, parse_operand(depth + 1));
    if (in_.accept_keyword("true")) return {.kind = Kind::kAnd};
    if (in_.accept_keyword("false")) return {.kind = Kind::kOr};
    if (!in_.accept("(")) return parse_comparison();
    Proposition inner = parse_disjunction(depth + 1);
    if (!in_.accept(")")) in_.fail_expecting("an operator or ')'");
    return inner;
  }

  Proposition parse_comparison() {
    const auto [location, bits] = table_.add(parse_place(in_), !in_filter_);
    const bool negated = in_.accept("<>") || in_.accept("!=");
    if (!negated && !in_.accept("==") && !in_.accept("=")) in_.fail_expecting("'=' or '<>'");
    Proposition comparison{.kind = Kind::kEquals, .location = location, .bits = bits};
    if (condition_.locations[location].is_array) {
      comparison.elements = parse_array_value(condition_.locations[location]);
    } else if (starts_location()) {
      parse_other_location(comparison);
    } else {
      const ValueType type = condition_.locations[location].type;
      comparison.value = evaluate(parse_constant(in_), type, bits);
    }
    return negated ? combine(Kind::kNot, std::move(comparison)) : std::move(comparison);
  }

  // On the right of a comparison, a bare "x" is an address, and "0:L" is a label if thread 0 has one of that name.
  bool starts_location() const {
    Scanner ahead = in_;
    if (const std::optional<Word> thread = accept_thread_prefix(ahead)) {
      return ahead.peek() == '%' || environment_.is_register(*thread, ahead.peek_name());
    }
    return in_.peek() == '[';
  }

  void parse_other_location(Proposition& comparison) {
    const Place place = parse_place(in_);
    const auto [other, bits] = table_.add(place, !in_filter_);
    if (condition_.locations[other].is_array) fail(place.span, "expected a single value, not a whole array");
    comparison.kind = Kind::kSameValue;
    comparison.other_location = other;
    comparison.bits = std::min(comparison.bits, bits);
  }

  std::vector<Word> parse_array_value(const Location& array) {
    const std::size_t start = in_.offset();
    std::vector<Word> values;
    if (in_.peek() == '{') {
      for (const Constant& constant : parse_constant_list(in_)) values.push_back(evaluate(constant, array.type, 64));
    } else if (evaluate(parse_constant(in_), array.type, 64) == 0) {
      // rmem reads an array as one wide number. Zero is the one such number whose meaning is beyond doubt.
      return {};
    }
    if (values.size() != array.elements) {
      fail(in_.span_from(start), "{} is an array; expected {} values in braces", quote(array.name), array.elements);
    }
    return values;
  }

  Word evaluate(const Constant& constant, ValueType type, unsigned bits) {
    return environment_.evaluate(constant, type.declared ? std::min(bits, type.bits()) : bits);
  }

  Scanner& in_;
  Environment& environment_;
  Condition condition_;
  LocationTable table_;
  bool has_condition_ = false;
  bool has_filter_ = false;
  bool in_filter_ = false;
};

}  // namespace

Condition parse_condition(Scanner& in, Environment& environment, std::vector<Observable>& observables) {
  return ConditionParser(in, environment, observables).parse();
}

}  // namespace ravel::litmus
