// A final state as a log gives it, with no test at hand to say what its places and types are.
#pragma once

#include <absl/container/flat_hash_set.h>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "src/core/strings.hpp"

namespace ravel::logs {

// One spelling for each state: places in byte order and without brackets, numbers in signed decimal: "0:X1=-1; x=2;".
using State = std::string;

struct Binding {
  std::string_view place;
  std::string_view value;  // Empty for an item that is no equation, such as herd7's "Fault(P0,x)".
};

using Places = std::set<std::string, std::less<>>;

// Decimal or hexadecimal, modulo 2^64.
std::optional<Word> parse_number(std::string_view text);

// In the order of `line`, and as spelt there.
std::vector<Binding> split_state(std::string_view line);

std::string_view canonical_place(std::string_view place);
std::string canonical_value(std::string_view value);
State canonical_state(std::string_view line);

State project(const State& state, const Places& places);

// Hexadecimal has no sign, and a log has no types: 0xffffffff is -1 if the place holds an int. This learns from
// states in decimal which negative numbers each place can hold, and reads hexadecimal ones in that light.
class Signs {
 public:
  void learn(const State& decimal);
  State apply(const State& hexadecimal) const;

 private:
  absl::flat_hash_set<std::pair<std::string, Word>> seen_;
};

}  // namespace ravel::logs
