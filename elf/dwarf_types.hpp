// Walks DWARF's descriptions of types: from bytes to a member's name, and back.
#pragma once

#include <elfutils/libdw.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "elf/debug_info.hpp"

namespace ravel::elf {

// A type without its typedefs and qualifiers.
using Type = Dwarf_Die;

std::vector<Dwarf_Die> children_of(Dwarf_Die parent);
std::optional<Word> number_of(Dwarf_Die entry, unsigned attribute);
std::optional<Type> type_of(Dwarf_Die entry);

// ".tail[2]", for the smallest part of a `type` that holds these bytes of it.
std::string part_name(Type type, Footprint bytes);

struct Member {
  Type type;
  Word offset = 0;
};

std::optional<Member> find_member(Type type, std::string_view name);

// Looks through wrappers such as std::atomic. Empty if the type is not an integer, a pointer or an array of those.
std::optional<GlobalVariable> as_variable(Type type, Address address);

}  // namespace ravel::elf
