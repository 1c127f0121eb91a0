#include "litmus/wsl/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/container_hash/hash.hpp>

namespace ravel::wsl {
namespace {

constexpr unsigned kTagShift = 56;
constexpr Word kSymbolTag = 0x40;
constexpr Word kSequenceTag = 0x41;
constexpr Word kErrorTag = 0x42;
constexpr unsigned kHashBits = 44;
// Sequences that share their parts can be far longer in print than in memory.
constexpr std::size_t kMaxShown = 10'000;

constexpr bool has_tag(Word value, Word tag) { return value >> kTagShift == tag; }

// `rank` comes before the hash, and so decides the order in which final states are listed.
Word intern(auto& table, Word tag, Word rank, const auto& contents) {
  Word word = tag << kTagShift | rank << kHashBits | zero_extend(boost::hash_value(contents), kHashBits - 1);
  while (table.try_emplace(word, contents).first->second != contents) ++word;
  return word;
}

}  // namespace

Word Values::add_symbol(std::string name) {
  symbols_.push_back(std::move(name));
  return kSymbolTag << kTagShift | (symbols_.size() - 1);
}

void Values::name_memory(Address address, std::string name, bool is_array) {
  memory_[address] = {std::move(name), is_array};
}

Word Values::sequence(const std::vector<Word>& elements) const {
  const std::size_t length = elements.size();
  if (length > kMaxSequence) return error(fmt::format("a sequence may have at most {} elements", kMaxSequence));
  const std::scoped_lock lock(mutex_);
  return intern(sequences_, kSequenceTag, length, elements);
}

Word Values::error(const std::string& cause) const {
  const std::scoped_lock lock(mutex_);
  return intern(errors_, kErrorTag, 0, cause);
}

const std::vector<Word>* Values::elements_of(Word value) const {
  if (!has_tag(value, kSequenceTag)) return nullptr;
  const std::scoped_lock lock(mutex_);
  const auto found = sequences_.find(value);
  return found == sequences_.end() ? nullptr : &found->second;
}

std::optional<std::string> Values::error_in(Word value) const {
  if (!has_tag(value, kErrorTag)) return std::nullopt;
  const std::scoped_lock lock(mutex_);
  return errors_.at(value);
}

Word Values::mistyped(std::string_view expected, Word value) const {
  return error(fmt::format("expected {}, but the value can be {}", expected, show(value)));
}

Word Values::truth(Word value) const {
  if (has_tag(value, kErrorTag)) return value;
  return is_number(value) ? Word{value != 0} : mistyped("true, false or a number", value);
}

Word Values::apply(Function function, Word a, Word b, Word c) const {
  using enum Function;
  switch (function) {
    case kAnd: return truth(a) == 1 ? truth(b) : truth(a);
    case kOr: return truth(a) == 0 ? truth(b) : truth(a);
    case kSelect: return truth(a) == 1 ? b : truth(a) == 0 ? c : truth(a);
    case kSame: return Word{a == b};
    default: break;
  }
  for (const Word operand : {a, b, c}) {
    if (has_tag(operand, kErrorTag)) return operand;
  }
  switch (function) {
    case kEqual: return Word{a == b};
    case kNotEqual: return Word{a != b};
    case kNot: return is_number(a) ? Word{a == 0} : truth(a);
    case kTruth: return truth(a);
    case kElement:
      if (b < c) return a + b * kCellBytes;
      return error(
          fmt::format("the index can be {}, but '{}' has elements 0 to {}", show(b), memory_.at(a).first, c - 1));
    default: return function < kEqual ? calculate(function, a, b) : take_apart(function, a, b, c);
  }
}

Word Values::calculate(Function function, Word a, Word b) const {
  using enum Function;
  if (!is_number(a) || !is_number(b)) return mistyped("a number", is_number(a) ? b : a);
  const __int128_t x = static_cast<std::int64_t>(a);
  const __int128_t y = static_cast<std::int64_t>(b);
  if (y == 0 && (function == kDivide || function == kModulo)) return error("the divisor can be 0");
  const auto remainder = [&] { return x % y < 0 ? x % y + std::max(y, -y) : x % y; };
  const __int128_t result = [&]() -> __int128_t {
    switch (function) {
      case kAdd: return x + y;
      case kSubtract: return x - y;
      case kMultiply: return x * y;
      case kDivide: return (x - remainder()) / y;
      case kModulo: return remainder();
      case kXor: return x ^ y;
      case kMin: return std::min(x, y);
      case kMax: return std::max(x, y);
      case kLess: return x < y ? 1 : 0;
      case kLessOrEqual: return x <= y ? 1 : 0;
      case kGreater: return x > y ? 1 : 0;
      default: return x >= y ? 1 : 0;
    }
  }();
  if (result > kMaxNumber || result < -kMaxNumber)
    return error("the result can overflow; numbers lie between -2^60 and 2^60");
  return static_cast<Word>(result);
}

Word Values::take_apart(Function function, Word a, Word b, Word c) const {
  using enum Function;
  const std::vector<Word>* const given = elements_of(a);
  if (given == nullptr) return mistyped("a sequence", a);
  std::vector<Word> elements = *given;
  if (function >= kHead && function <= kFront && elements.empty()) return error("the sequence can be empty");
  if (function >= kIndex && b >= elements.size())
    return error(fmt::format("the index can be {}, but the sequence is {}", show(b), show(a)));
  switch (function) {
    case kLength: return elements.size();
    case kHead: return elements.front();
    case kLast: return elements.back();
    case kIndex: return elements[b];
    case kContains: return Word{std::ranges::count(elements, b) != 0};
    case kTail: elements.erase(elements.begin()); break;
    case kFront: elements.pop_back(); break;
    case kAppend: elements.push_back(b); break;
    case kUpdate: elements[b] = c; break;
    default:
      const std::vector<Word>* const more = elements_of(b);
      if (more == nullptr) return mistyped("a sequence", b);
      elements.insert(elements.end(), more->begin(), more->end());
  }
  return sequence(elements);
}

// Any word can be shown, as a trace sends words of its own through storage to tell writes apart.
void Values::append_shown(std::string& text, Word value) const {
  if (has_tag(value, kSymbolTag) && zero_extend(value, kTagShift) < symbols_.size()) {
    text += symbols_[zero_extend(value, kTagShift)];
  } else if (const std::vector<Word>* const elements = elements_of(value)) {
    text += '[';
    for (const Word& element : *elements) {
      if (&element != elements->data()) text += ',';
      if (text.size() > kMaxShown) {
        text += "...";
        break;
      }
      append_shown(text, element);
    }
    text += ']';
  } else {
    text += has_tag(value, kErrorTag) ? "error" : std::to_string(static_cast<std::int64_t>(value));
  }
}

std::string Values::show(Word value) const {
  std::string text;
  append_shown(text, value);
  return text;
}

std::string Values::name_of(Address address) const {
  const auto after = memory_.upper_bound(address);
  if (after == memory_.begin()) return fmt::format("{:#x}", address);
  const auto& [base, variable] = *std::prev(after);
  return variable.second ? fmt::format("{}[{}]", variable.first, (address - base) / kCellBytes) : variable.first;
}

}  // namespace ravel::wsl
