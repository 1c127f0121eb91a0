// Published tests put anything after their name: an alias, prose, unclosed quotes and even unclosed comments. All of
// it is skipped, but for the "Key=value" lines that would change what the test means.
#include "litmus/header.hpp"

#include <algorithm>

#include "litmus/comments.hpp"
#include "litmus/scanner.hpp"

namespace ravel::litmus {
namespace {

std::string_view first_line(std::string_view text) { return text.substr(0, text.find('\n')); }

std::size_t word_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size() && !is_space(text[length]) && text[length] != '{' && text[length] != '"' &&
         (text[length] != '(' || !text.substr(length).starts_with("(*"))) {
    ++length;
  }
  return length;
}

// A description may span lines, but one that is still open where a line starts with '{' ends with its first line.
std::size_t description_length(std::string_view text) {
  bool starts_line = false;
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] == '"') return at + 1;
    if (text[at] == '{' && starts_line) break;
    starts_line = text[at] == '\n' || (starts_line && is_space(text[at]));
  }
  return first_line(text).size();
}

class HeaderParser {
 public:
  explicit HeaderParser(std::string_view text) : text_(text), in_(text, 0) {}

  Header parse() {
    Header header;
    while (skip_comment()) continue;
    header.isa = &parse_architecture();
    const std::size_t line_end = text_.find('\n', in_.span_from(0).length);
    while (skip_comment()) continue;
    header.name = parse_name(line_end);
    while (in_.peek() != '{') {
      if (in_.at_end()) in_.fail_expecting("an initial state in '{' and '}'");
      if (!skip_comment() && !skip_description() && !parse_setting(header)) {
        in_.advance(std::max<std::size_t>(word_length(in_.rest()), 1));
      }
    }
    header.end = in_.offset();
    return header;
  }

 private:
  const InstructionSet& parse_architecture() {
    const std::string_view word = in_.peek_name();
    std::string supported;
    for (const InstructionSet* isa : instruction_sets()) {
      if (equal_ignoring_case(word, isa->name())) {
        in_.advance(word.size());
        return *isa;
      }
      supported.append(supported.empty() ? "" : ", ").append(isa->name());
    }
    if (word.empty()) in_.fail_expecting(fmt::format("a litmus test's architecture ({})", supported));
    fail(in_.next_span(), "unsupported architecture {}; expected {}", quote(word), supported);
  }

  std::string_view parse_name(std::size_t line_end) {
    const std::size_t length = word_length(in_.rest());
    if (length == 0 || in_.offset() > line_end) in_.fail_expecting("the test's name after the architecture");
    std::string_view name = in_.advance(length);
    constexpr std::string_view kExtension = ".litmus";
    if (name.size() > kExtension.size() && name.ends_with(kExtension)) name.remove_suffix(kExtension.size());
    return name;
  }

  bool skip_comment() {
    const std::string_view rest = in_.rest();
    std::size_t length = 0;
    if (rest.starts_with("(*")) {
      length = find_comment_end(text_, in_.offset()).value_or(in_.offset() + 2) - in_.offset();
    } else if (rest.starts_with("//")) {
      length = first_line(rest).size();
    } else if (rest.starts_with("/*")) {
      length = past_closer(text_, in_.offset(), "*/") - in_.offset();
    }
    return length != 0 && !in_.advance(length).empty();
  }

  bool skip_description() { return in_.peek() == '"' && !in_.advance(description_length(in_.rest())).empty(); }

  bool parse_setting(Header& header) {
    Scanner ahead = in_;
    const std::string_view key = ahead.advance(ahead.peek_name().size());
    if (key.empty() || ahead.peek() != '=') return false;
    std::string_view value = first_line(ahead.rest().substr(1));
    value = value.substr(0, value.find("(*"));
    if (equal_ignoring_case(key, "Variant")) for_each_word(value, [&](auto word) { take_variant(word, header); });
    if (equal_ignoring_case(key, "CacheType")) for_each_word(value, [&](auto word) { take_cache_type(word, header); });
    if (equal_ignoring_case(key, "Syntax")) header.isa = &choose_syntax(*header.isa, key, value);
    if (key == "MemoryType") fail(in_.span_of(key), "memory types are not supported; all memory is normal memory");
    in_ = ahead;
    in_.advance(1 + value.size());
    return true;
  }

  const InstructionSet& choose_syntax(const InstructionSet& isa, std::string_view key, std::string_view value) const {
    while (!value.empty() && is_space(value[0])) value.remove_prefix(1);
    const std::string_view name = value.substr(0, word_length(value));
    const InstructionSet* const chosen = isa.with_syntax(name);
    if (chosen == nullptr) fail(in_.span_of(key), "unknown syntax {}; expected 'intel', 'att' or 'gas'", quote(name));
    return *chosen;
  }

  static void for_each_word(std::string_view list, const auto& visit) {
    while (!list.empty()) {
      const std::string_view word = list.substr(0, list.find_first_of(", \t"));
      if (!word.empty()) visit(word);
      list.remove_prefix(std::min(word.size() + 1, list.size()));
    }
  }

  // Accesses of mixed sizes and alignments need no switch here. Any other variant is a different architecture.
  void take_variant(std::string_view variant, Header& header) const {
    const auto is = [&](std::string_view name) { return equal_ignoring_case(variant, name); };
    if (is("mixed") || is("unaligned") || is("DontCheckMixed")) return;
    if ((!is("self") && !is("ifetch")) || header.isa->decoder({}) == nullptr) {
      fail(
          in_.span_of(variant),
          "the variant {} is not supported; only 'mixed', 'unaligned' and 'DontCheckMixed' are, and for AArch64 'self' "
          "and 'ifetch'",
          quote(variant));
    }
    header.asks_for_fetch = true;
  }

  void take_cache_type(std::string_view word, Header& header) const {
    header.cache_type.dic |= equal_ignoring_case(word, "DIC");
    header.cache_type.idc = true;
    if (equal_ignoring_case(word, "IDC") || equal_ignoring_case(word, "DIC")) return;
    fail(in_.span_of(word), "the cache type {} is not supported; expected IDC, DIC or both, for all threads",
         quote(word));
  }

  std::string_view text_;
  Scanner in_;
};

}  // namespace

Header parse_header(std::string_view text) { return HeaderParser(text).parse(); }

}  // namespace ravel::litmus
