#include "elf/dwarf_types.hpp"

#include <dwarf.h>
#include <fmt/core.h>

#include <algorithm>

namespace ravel::elf {
namespace {

constexpr int kMaxTypeDepth = 32;  // Only a damaged file has a type that contains itself.

struct Part {
  std::string_view name;  // Empty for a base class or an anonymous member.
  Type type;
  Footprint bytes;
  bool is_bit_field = false;
};

Word size_of(Type type) {
  Dwarf_Word size = 0;
  return dwarf_aggregate_size(&type, &size) == 0 ? size : 0;
}

std::vector<Part> parts_of(Type type) {
  std::vector<Part> parts;
  for (Dwarf_Die child : children_of(type)) {
    const int tag = dwarf_tag(&child);
    if ((tag != DW_TAG_member && tag != DW_TAG_inheritance) || dwarf_hasattr(&child, DW_AT_declaration) != 0) continue;
    const std::optional<Type> part = type_of(child);
    if (!part) continue;
    const char* name = dwarf_diename(&child);
    parts.push_back({name != nullptr ? name : "",
                     *part,
                     {number_of(child, DW_AT_data_member_location).value_or(0), size_of(*part)},
                     dwarf_hasattr(&child, DW_AT_bit_size) != 0});
  }
  return parts;
}

// How many bytes one step of each of an array's indices moves.
std::vector<Word> strides_of(Type array, Word element_size) {
  std::vector<Word> strides;
  for (const Dwarf_Die& range : children_of(array)) {
    const Word count = number_of(range, DW_AT_count).value_or(number_of(range, DW_AT_upper_bound).value_or(0) + 1);
    for (Word& stride : strides) stride *= count;
    strides.push_back(element_size);
  }
  return strides;
}

// The standard library's own members only clutter a name.
bool is_hidden(std::string_view name) { return name.empty() || name.starts_with("_M_") || name.starts_with("__"); }

std::optional<Member> member_within(Type type, std::string_view name, int depth) {
  for (const Part& part : parts_of(type)) {
    if (part.is_bit_field) continue;
    if (part.name == name) return Member{part.type, part.bytes.address};
    if (!part.name.empty() || depth == 0) continue;
    if (const auto inner = member_within(part.type, name, depth - 1)) {
      return Member{inner->type, part.bytes.address + inner->offset};
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<Dwarf_Die> children_of(Dwarf_Die parent) {
  std::vector<Dwarf_Die> children;
  Dwarf_Die child;
  for (int end = dwarf_child(&parent, &child); end == 0; end = dwarf_siblingof(&child, &child))
    children.push_back(child);
  return children;
}

std::optional<Word> number_of(Dwarf_Die entry, unsigned attribute) {
  Dwarf_Attribute found;
  Dwarf_Word value = 0;
  if (dwarf_formudata(dwarf_attr_integrate(&entry, attribute, &found), &value) != 0) return std::nullopt;
  return value;
}

std::optional<Type> type_of(Dwarf_Die entry) {
  Dwarf_Attribute found;
  Type type;
  if (dwarf_formref_die(dwarf_attr_integrate(&entry, DW_AT_type, &found), &type) == nullptr) return std::nullopt;
  return dwarf_peel_type(&type, &type) == 0 ? std::optional(type) : std::nullopt;
}

std::string part_name(Type type, Footprint bytes) {
  std::string name;
  // A pointer to the start of a whole is also one to its first part, and the shorter name serves.
  const auto is_named = [&] { return bytes.size == 0 && bytes.address == 0; };
  for (int depth = 0; depth < kMaxTypeDepth && !is_named(); ++depth) {
    if (const auto element = dwarf_tag(&type) == DW_TAG_array_type ? type_of(type) : std::nullopt) {
      for (const Word stride : strides_of(type, size_of(*element))) {
        if (stride == 0) break;
        const Word last = (bytes.address + std::max<Word>(bytes.size, 1) - 1) / stride;
        name += last == bytes.address / stride ? fmt::format("[{}]", last)
                                               : fmt::format("[{}..{}]", bytes.address / stride, last);
        if (last != bytes.address / stride) return name;
        bytes.address %= stride;
      }
      type = *element;
      continue;
    }
    // Of a union's members, one that fits exactly is the likeliest.
    const std::vector<Part> parts = parts_of(type);
    const auto holds = [&](const Part& part) {
      return !part.is_bit_field && part.bytes.contains(bytes) && bytes.address < part.bytes.end();
    };
    const auto fits = [&](const Part& part) {
      const auto is_exact = [&](const Part& inner) {
        return inner.bytes == Footprint{bytes.address - part.bytes.address, bytes.size};
      };
      return holds(part) && (part.bytes == bytes || std::ranges::any_of(parts_of(part.type), is_exact));
    };
    auto found = std::ranges::find_if(parts, fits);
    if (found == parts.end()) found = std::ranges::find_if(parts, holds);
    if (found == parts.end()) break;
    if (!is_hidden(found->name)) name.append(".").append(found->name);
    bytes.address -= found->bytes.address;
    type = found->type;
  }
  return bytes.address == 0 ? name : fmt::format("{}+{}", name, bytes.address);
}

std::optional<Member> find_member(Type type, std::string_view name) { return member_within(type, name, 4); }

std::optional<GlobalVariable> as_variable(Type type, Address address) {
  const Word whole_size = size_of(type);
  bool is_array = false;
  for (int depth = 0; depth < kMaxTypeDepth; ++depth) {
    const int tag = dwarf_tag(&type);
    const Word size = size_of(type);
    if (tag == DW_TAG_base_type || tag == DW_TAG_pointer_type || tag == DW_TAG_enumeration_type) {
      if (size == 0 || size > 8) break;
      const Word encoding = number_of(type, DW_AT_encoding).value_or(DW_ATE_signed);
      const bool is_pointer = tag == DW_TAG_pointer_type;
      return GlobalVariable{address, size, is_array ? std::optional(whole_size / size) : std::nullopt,
                            !is_pointer && (encoding == DW_ATE_signed || encoding == DW_ATE_signed_char), is_pointer};
    }
    std::optional<Type> inner;
    if (tag == DW_TAG_array_type) {
      is_array = true;
      inner = type_of(type);
    }
    for (const Part& part : parts_of(type)) {
      if (!inner && !part.is_bit_field && part.bytes == Footprint{0, size}) inner = part.type;
    }
    if (!inner) break;
    type = *inner;
  }
  return std::nullopt;
}

}  // namespace ravel::elf
