// The names of the integer types, with the sizes that they have on 64-bit Linux.
#include "litmus/value_type.hpp"

#include <algorithm>

namespace ravel::litmus {
namespace {

struct NamedType {
  std::string_view name;
  unsigned bytes;
  bool is_signed;
};

constexpr NamedType kTypes[] = {
    {"uint64_t", 8, false},   {"int64_t", 8, true},       {"uint32_t", 4, false}, {"int32_t", 4, true},
    {"uint16_t", 2, false},   {"int16_t", 2, true},       {"uint8_t", 1, false},  {"int8_t", 1, true},
    {"int", 4, true},         {"long", 8, true},          {"short", 2, true},     {"char", 1, true},
    {"uintptr_t", 8, false},  {"intptr_t", 8, true},      {"size_t", 8, false},   {"atomic_t", 4, true},
    {"uint128_t", 16, false}, {"int128_t", 16, true},     {"__int128", 16, true}, {"__uint128", 16, false},
    {"__int128_t", 16, true}, {"__uint128_t", 16, false}, {"ins_t", 4, false},
};

}  // namespace

std::optional<ValueType> find_type(std::span<const std::string_view> words) {
  const NamedType* base = nullptr;
  std::optional<bool> is_signed;
  for (const std::string_view word : words) {
    if (word == "volatile" || word == "const" || word == "_Atomic") continue;
    if (word == "signed" || word == "unsigned") {
      is_signed = word == "signed";
    } else if (base == nullptr) {
      base = std::ranges::find(kTypes, word, &NamedType::name);
      if (base == std::end(kTypes)) return std::nullopt;
    } else if (!(base->name == "long" && word == "long") &&
               !((base->name == "long" || base->name == "short") && word == "int")) {
      return std::nullopt;
    }
  }
  if (base == nullptr) return ValueType{.is_signed = is_signed.value_or(true), .declared = true};
  return ValueType{.bytes = base->bytes, .is_signed = is_signed.value_or(base->is_signed), .declared = true};
}

}  // namespace ravel::litmus
