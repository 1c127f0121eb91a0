// Operands that are a word from a short list. A word's position in its list is its encoding.
#include <fmt/core.h>

#include "isa/aarch64/operands.hpp"
#include "isa/common/ascii.hpp"
#include "isa/common/tokens.hpp"

namespace ravel::isa::aarch64 {
namespace {

using Names = std::span<const std::string_view>;

constexpr std::string_view kBarrierNames[] = {"", "oshld", "oshst", "osh", "", "nshld", "nshst", "nsh",
                                              "", "ishld", "ishst", "ish", "", "ld",    "st",    "sy"};
constexpr std::string_view kNxsNames[] = {"oshnxs", "nshnxs", "ishnxs", "synxs"};
constexpr std::string_view kIsbNames[] = {"", "", "", "", "", "", "", "", "", "", "", "", "", "", "", "sy"};
constexpr std::string_view kBtiNames[] = {"", "c", "j", "jc"};
constexpr std::string_view kPrefetchNames[32] = {
    "pldl1keep", "pldl1strm", "pldl2keep", "pldl2strm", "pldl3keep", "pldl3strm", "", "",
    "plil1keep", "plil1strm", "plil2keep", "plil2strm", "plil3keep", "plil3strm", "", "",
    "pstl1keep", "pstl1strm", "pstl2keep", "pstl2strm", "pstl3keep", "pstl3strm"};

bool take_option(Tokens& tokens, std::optional<Word> option, std::string_view what, Fields& fields) {
  if (!option) return tokens.expected(what);
  tokens.advance();
  fields.option = *option;
  return true;
}

std::optional<Word> name_or_number(const Tokens& tokens, Names names) {
  if (const std::optional<Word> number = tokens.number(); number && *number < names.size()) return number;
  return tokens.keyword(names);
}

template <const auto& names>
std::string print_option(const Operand&, const Fields& fields) {
  return names[fields.option].empty() ? fmt::format("#{}", fields.option) : std::string(names[fields.option]);
}

std::string print_own_name(const Operand& operand, const Fields& = {}) {
  std::string name(operand.name);
  for (char& letter : name) letter = to_lower(letter);
  return name;
}

bool take_own_name(const Operand& operand, Tokens& tokens) {
  const std::string name = print_own_name(operand);
  if (!tokens.keyword(std::array<std::string_view, 1>{name})) return false;
  tokens.advance();
  return true;
}

// DSB #0 and DSB #4 are SSBB and PSSBB, which limit speculation and order no memory.
bool is_speculation_barrier(const Operand& operand, Word option) {
  return operand.parameter != 0 && (option == 0 || option == 4);
}

}  // namespace

constexpr OperandType kCondition = {
    .parse =
        [](const Operand& operand, Tokens& tokens, Fields& fields) {
          const std::optional<std::size_t> name = tokens.keyword(kConditionNames);
          if (!name) return tokens.expected("a condition (EQ NE CS HS CC LO MI PL VS VC HI LS GE LT GT LE AL NV)");
          fields.cond = named_condition(*name) ^ operand.parameter;
          if (operand.parameter != 0 && fields.cond >= kAl) return tokens.expected("a condition other than AL and NV");
          tokens.advance();
          return true;
        },
    .print = [](const Operand& operand,
                const Fields& fields) { return std::string(kConditionNames[fields.cond ^ operand.parameter]); },
    .unpack = [](const Operand& operand, Fields& fields) { return operand.parameter == 0 || fields.cond < kAl; },
};

constexpr OperandType kBarrierOption = {
    .parse =
        [](const Operand& operand, Tokens& tokens, Fields& fields) {
          std::optional<Word> option = name_or_number(tokens, kBarrierNames);
          if (option && is_speculation_barrier(operand, *option)) option.reset();
          return take_option(tokens, option, "SY, LD, ST, or ISH, OSH or NSH with an optional LD or ST", fields);
        },
    .print = print_option<kBarrierNames>,
    .unpack = [](const Operand& operand, Fields& fields) { return !is_speculation_barrier(operand, fields.option); },
};

constexpr OperandType kNxsOption = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields& fields) {
          return take_option(tokens, tokens.keyword(kNxsNames), "an nXS option such as SYnXS", fields);
        },
    .print = print_option<kNxsNames>,
};

constexpr OperandType kIsbOption = {
    .parse = [](const Operand&, Tokens& tokens,
                Fields& fields) { return take_option(tokens, name_or_number(tokens, kIsbNames), "SY", fields); },
    .print = print_option<kIsbNames>,
};

constexpr OperandType kPrefetch = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields& fields) {
          return take_option(tokens, name_or_number(tokens, kPrefetchNames), "an operation such as PLDL1KEEP", fields);
        },
    .print = print_option<kPrefetchNames>,
};

constexpr OperandType kBtiTargets = {
    .parse = [](const Operand&, Tokens& tokens,
                Fields& fields) { return take_option(tokens, tokens.keyword(kBtiNames), "C, J or JC", fields); },
    .print = print_option<kBtiNames>,
    .unpack = [](const Operand&, Fields& fields) { return fields.option != 0; },
};

constexpr OperandType kSystemRegister = {
    .parse =
        [](const Operand& operand, Tokens& tokens, Fields&) {
          return take_own_name(operand, tokens) || tokens.expected(operand.name, Expectation::Kind::kSystemRegister);
        },
    .print = print_own_name,
};

constexpr OperandType kCacheOperation = {
    .parse = [](const Operand& operand, Tokens& tokens,
                Fields&) { return take_own_name(operand, tokens) || tokens.expected(operand.name); },
    .print = print_own_name,
};

}  // namespace ravel::isa::aarch64
