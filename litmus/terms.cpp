// Parses places and constants, and recognises the notation of the features that are out of scope.
#include "litmus/terms.hpp"

#include <charconv>

namespace ravel::litmus {
namespace {

struct Feature {
  std::string_view word;
  std::string_view description;
};

constexpr std::string_view kTranslation = "page tables and address translation";

constexpr Feature kUnsupported[] = {
    {"pte", kTranslation},
    {"ttd", kTranslation},
    {"pa", kTranslation},
    {"oa", kTranslation},
    {"phy", kTranslation},
    {"pteval_t", kTranslation},
    {"parel1_t", kTranslation},
    {"fault", "faults"},
    {"tag", "memory tags"},
    {"float", "floating-point values"},
    {"double", "floating-point values"},
};

// An ordinary variable may be called "tag" or "pte". What follows the name tells them apart.
std::string_view parse_variable_name(Scanner& in, std::string_view what) {
  const std::string_view name = in.expect_name(what);
  const SourceSpan span = in.span_of(name);
  if (in.peek() == '(' || in.peek() == ':') refuse_unsupported(name, span);
  if (name.starts_with("pte_") || name.starts_with("phy_")) refuse_unsupported(name.substr(0, 3), span);
  if (name.ends_with(".atag")) refuse_unsupported("tag", span);
  if (Scanner ahead(name, 0); in.peek() == ':' && accept_thread_name(ahead)) {
    fail(span, "a word of code cannot be named here; load it into a register, and name that");
  }
  if (in.peek() == ':') fail(in.span_from(span.offset), "memory tags, as in 'x:green', are not supported");
  return name;
}

std::optional<Word> accept_index(Scanner& in) {
  if (!in.accept("[")) return std::nullopt;
  const Word index = in.expect_number("a number of elements");
  in.expect("]");
  return index;
}

void parse_number(Scanner& in, Constant& constant) {
  const std::size_t start = in.offset();
  in.accept("+");
  const bool minus = in.accept("-");
  const Word magnitude = in.expect_number("a number, a variable or a label");
  if (minus && magnitude > Word{1} << 63) fail(in.span_from(start), "this number does not fit in 64 bits");
  constant.negative = minus && magnitude != 0;
  constant.number = minus ? 0 - magnitude : magnitude;
}

bool accept_label(Scanner& in, Constant& constant) {
  Scanner ahead = in;
  const bool quoted = ahead.accept_keyword("label") && ahead.accept(":") && ahead.accept("\"");
  if (!quoted) ahead = in;
  const std::optional<Word> thread = accept_thread_prefix(ahead);
  if (!thread) return false;
  constant.kind = Constant::Kind::kLabel;
  constant.thread = *thread;
  constant.name = ahead.expect_name("a label");
  if (quoted) ahead.expect("\"");
  in = ahead;
  return true;
}

bool accept_instruction(Scanner& in, Constant& constant) {
  if (in.peek_name() == "NOP") {
    constant.name = in.advance(in.peek_name().size());
  } else if (Scanner ahead = in; ahead.accept_keyword("instr") && ahead.accept(":")) {
    ahead.expect("\"");
    const std::string_view text = ahead.rest().substr(0, ahead.rest().find_first_of("\"\n"));
    constant.name = trim(ahead.advance(text.size()));
    ahead.expect("\"");
    in = ahead;
  } else {
    return false;
  }
  constant.kind = Constant::Kind::kInstruction;
  constant.span = in.span_of(constant.name);
  return true;
}

}  // namespace

void refuse_unsupported(std::string_view name, SourceSpan span) {
  for (const Feature& feature : kUnsupported) {
    if (equal_ignoring_case(name, feature.word)) fail(span, "{} are not supported", feature.description);
  }
}

std::optional<Word> accept_thread_name(Scanner& in) {
  if (in.peek() != 'P') return std::nullopt;
  const std::string_view name = in.peek_name();
  const char* const end = name.data() + name.size();
  Word thread = 0;
  const std::from_chars_result result = std::from_chars(name.data() + 1, end, thread);
  if (result.ptr != end || result.ec != std::errc()) return std::nullopt;
  in.advance(name.size());
  return thread;
}

std::optional<Word> accept_thread_prefix(Scanner& in) {
  Scanner ahead = in;
  const std::optional<Word> thread = is_digit(in.peek()) ? ahead.expect_number("") : accept_thread_name(ahead);
  if (!thread || !ahead.accept(":")) return std::nullopt;
  in = ahead;
  return thread;
}

Place parse_place(Scanner& in) {
  const std::size_t start = in.offset();
  Place place;
  place.thread = accept_thread_prefix(in);
  if (in.accept("%")) {
    place.kind = Place::Kind::kSymbolicRegister;
    place.name = in.expect_name("the name of a symbolic register");
  } else if (place.thread) {
    place.kind = Place::Kind::kRegister;
    place.name = in.expect_name("a register");
  } else {
    const bool bracketed = in.accept("[");
    place.name = parse_variable_name(in, "a variable, or a register with its thread's number and ':' before it");
    place.index = accept_index(in);
    if (bracketed) in.expect("]");
  }
  place.span = in.span_from(start);
  return place;
}

Constant parse_constant(Scanner& in) {
  const std::size_t start = in.offset();
  Constant constant;
  if (in.peek() == '(') refuse_unsupported("pte", in.next_span());
  if (in.peek() == ':') refuse_unsupported("tag", in.next_span());
  if (accept_instruction(in, constant)) return constant;
  const bool address_of = in.accept("&");
  if (address_of || (!accept_label(in, constant) && starts_name(in.peek()))) {
    constant.kind = Constant::Kind::kName;
    constant.name = parse_variable_name(in, "a variable");
    constant.index = accept_index(in);
    // herd7 reads a bare x[2] as two bytes past x, which few would expect.
    if (constant.index && !address_of) {
      fail(in.span_from(start), "this is ambiguous; write '&x[1]' for an element's address or '[x[1]]' for its value");
    }
  }
  if (constant.kind == Constant::Kind::kNumber || in.peek() == '+' || in.peek() == '-') parse_number(in, constant);
  constant.span = in.span_from(start);
  return constant;
}

std::vector<Constant> parse_constant_list(Scanner& in) {
  std::vector<Constant> constants;
  in.expect("{");
  do {
    constants.push_back(parse_constant(in));
  } while (in.accept(",") && in.peek() != '}');
  if (!in.accept("}")) in.fail_expecting("',' or '}'");
  return constants;
}

}  // namespace ravel::litmus
