// Expands the suffixes of the table's mnemonics.
//
//   <size>  B or H, with W registers; or nothing, for an access as wide as the register
//   <bh>    B or H, with W or X registers
//   <w>     W, for an access of a word
//   <al>    nothing, A (acquire), L (release) or AL
//   <a>     nothing or A
//   <l>     nothing or L
//   <cond>  a condition, with or without a dot
#include "isa/aarch64/mnemonics.hpp"

#include <array>
#include <cassert>
#include <vector>

#include "isa/common/ascii.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr std::size_t kLongestMnemonic = 9;

// A key holds a mnemonic itself, seven bits a character, so equal keys mean equal mnemonics.
std::uint64_t extend_key(std::uint64_t key, std::string_view text) {
  for (const char c : text) key = key << 7 | static_cast<std::uint64_t>(to_lower(c));
  return key;
}

// Splits off a suffix, or the text up to the next one.
std::string_view take_part(std::string_view& pattern) {
  const std::string_view part = pattern.substr(0, pattern[0] == '<' ? pattern.find('>') + 1 : pattern.find('<'));
  pattern.remove_prefix(part.size());
  return part;
}

// Calls visit(text, form) for each way to write `part`, with the fields that this sets. The usual way comes first.
template <typename Visit>
void for_each_choice(std::string_view part, Form form, const Visit& visit) {
  const auto sized = [&](std::string_view text, std::uint8_t size, std::uint8_t wide) {
    form.size = size;
    form.wide = wide;
    visit(text, form);
  };
  const auto ordered = [&](std::string_view text) {
    form.acquire = text.starts_with('a') ? 1 : 0;
    form.release = text.ends_with('l') ? 1 : 0;
    visit(text, form);
  };
  if (part[0] != '<') {
    visit(part, form);
  } else if (part == "<size>") {
    sized("b", 0, 0);
    sized("h", 1, 0);
    sized("", kUnset, kUnset);
  } else if (part == "<bh>") {
    sized("b", 0, kUnset);
    sized("h", 1, kUnset);
  } else if (part == "<w>") {
    sized("w", 2, kUnset);
  } else if (part == "<al>") {
    for (const std::string_view text : {"", "a", "l", "al"}) ordered(text);
  } else if (part == "<a>" || part == "<l>") {
    ordered("");
    ordered(part.substr(1, 1));
  } else {
    assert(part == "<cond>");
    for (std::size_t i = 0; i < kConditionNames.size(); ++i) {
      form.cond = static_cast<std::uint8_t>(named_condition(i));
      const std::array dotted{'.', kConditionNames[i][0], kConditionNames[i][1]};
      visit({dotted.data(), dotted.size()}, form);
      visit(kConditionNames[i], form);
    }
  }
}

class FormIndex {
 public:
  FormIndex() {
    forms_.reserve(kSlots);
    for (const std::span<const Row> group : table()) {
      for (const Row& row : group) expand(row.mnemonic, {.row = &row});
    }
    assert(forms_.size() < kSlots);
    for (std::size_t i = forms_.size(); i-- > 0;) {
      const Form*& first = slots_[slot_of(forms_[i].key)];
      forms_[i].next = first;
      first = &forms_[i];
    }
  }

  const Form* find(std::uint64_t key) const { return slots_[slot_of(key)]; }

 private:
  static constexpr unsigned kSlotBits = 10;
  static constexpr std::size_t kSlots = std::size_t{1} << kSlotBits;

  void expand(std::string_view pattern, const Form& form) {
    if (pattern.empty()) return forms_.push_back(form);
    const std::string_view part = take_part(pattern);
    for_each_choice(part, form, [&](std::string_view text, Form longer) {
      longer.key = extend_key(longer.key, text);
      expand(pattern, longer);
    });
  }

  // The slot that holds this key, or else the free one that would.
  std::size_t slot_of(std::uint64_t key) const {
    std::size_t slot = key * 0x9e3779b97f4a7c15 >> (64 - kSlotBits);
    while (slots_[slot] != nullptr && slots_[slot]->key != key) slot = (slot + 1) % kSlots;
    return slot;
  }

  std::vector<Form> forms_;
  std::array<const Form*, kSlots> slots_{};
};

// Whether a choice for `part` says what the fields say.
bool agrees(std::string_view part, const Form& choice, const Fields& fields) {
  if (part == "<cond>") return choice.cond == fields.cond;
  if (part == "<size>" || part == "<bh>") return choice.size == (fields.size < 2 ? fields.size : kUnset);
  if (part[0] != '<' || part == "<w>") return true;
  return choice.acquire == fields.acquire && choice.release == fields.release;
}

}  // namespace

const Form* first_form(std::string_view mnemonic) {
  static const FormIndex index;
  const auto is_plain = [](char c) { return c > ' ' && c <= 'z'; };
  if (mnemonic.size() > kLongestMnemonic || !std::ranges::all_of(mnemonic, is_plain)) return nullptr;
  return index.find(extend_key(0, mnemonic));
}

void complete_decoded_size(const Row& row, Fields& fields) {
  if (row.mnemonic.ends_with("<size>")) {
    fields.wide = fields.size == 3 ? 1 : 0;
  } else if (row.mnemonic.ends_with("<w>")) {
    fields.size = 2;
  } else if (!row.mnemonic.ends_with("<bh>")) {
    fields.size = 2 + fields.wide;
  }
}

std::string print_mnemonic(const Row& row, const Fields& fields) {
  std::string mnemonic;
  for (std::string_view pattern = row.mnemonic; !pattern.empty();) {
    const std::string_view part = take_part(pattern);
    bool printed = false;
    for_each_choice(part, {}, [&](std::string_view text, const Form& choice) {
      if (printed || !agrees(part, choice, fields)) return;
      mnemonic += text;
      printed = true;
    });
  }
  return mnemonic;
}

}  // namespace ravel::isa::aarch64
