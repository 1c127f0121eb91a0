// The names of the general registers.
#include "isa/aarch64/registers.hpp"

#include <array>
#include <utility>

#include "isa/common/ascii.hpp"
#include "isa/common/tokens.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr std::pair<std::string_view, GeneralRegister> kSpecialNames[] = {
    {"xzr", {kZr, true}}, {"wzr", {kZr, false}}, {"sp", {kSp, true}}, {"wsp", {kSp, false}},
    {"fp", {29, true}},   {"lr", {kLink, true}}, {"ip0", {16, true}}, {"ip1", {17, true}},
};

constexpr std::array<std::string_view, 32> kCanonicalNames = {
    "X0",  "X1",  "X2",  "X3",  "X4",  "X5",  "X6",  "X7",  "X8",  "X9",  "X10", "X11", "X12", "X13", "X14", "X15",
    "X16", "X17", "X18", "X19", "X20", "X21", "X22", "X23", "X24", "X25", "X26", "X27", "X28", "X29", "X30", "SP"};

}  // namespace

std::optional<GeneralRegister> find_general_register(std::string_view name) {
  if (name.size() < 2) return std::nullopt;
  if (const char width = to_lower(name[0]); width == 'w' || width == 'x') {
    if (const std::optional<Register> number = numbered(name.substr(1), "", kSp)) return {{*number, width == 'x'}};
  }
  for (const auto& [special, general] : kSpecialNames) {
    if (spells(name, special)) return general;
  }
  return std::nullopt;
}

std::string_view canonical_name(Register number) { return number == kZr ? "XZR" : kCanonicalNames.at(number); }

std::string assembly_name(GeneralRegister general) {
  if (general.number == kSp) return general.wide ? "sp" : "wsp";
  return (general.wide ? "x" : "w") + (general.number == kZr ? "zr" : std::to_string(general.number));
}

}  // namespace ravel::isa::aarch64
