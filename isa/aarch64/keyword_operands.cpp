// Operands that are a word from a short list. A word's position in its list is its encoding.
#include <fmt/core.h>

#include "isa/aarch64/operands.hpp"
#include "isa/common/ascii.hpp"
#include "isa/common/tokens.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr std::string_view kBarrierNames[] = {"", "oshld", "oshst", "osh", "", "nshld", "nshst", "nsh",
                                              "", "ishld", "ishst", "ish", "", "ld",    "st",    "sy"};
constexpr std::string_view kNxsNames[] = {"oshnxs", "nshnxs", "ishnxs", "synxs"};
constexpr std::string_view kIsbNames[] = {"", "", "", "", "", "", "", "", "", "", "", "", "", "", "", "sy"};
constexpr std::string_view kBtiNames[] = {"", "c", "j", "jc"};
constexpr std::string_view kPrefetchNames[32] = {
    "pldl1keep", "pldl1strm", "pldl2keep", "pldl2strm", "pldl3keep", "pldl3strm", "", "",
    "plil1keep", "plil1strm", "plil2keep", "plil2strm", "plil3keep", "plil3strm", "", "",
    "pstl1keep", "pstl1strm", "pstl2keep", "pstl2strm", "pstl3keep", "pstl3strm"};

constexpr std::string_view kBarrierHelp = "SY, LD, ST, or ISH, OSH or NSH with an optional LD or ST";

// By OptionList.
constexpr struct {
  std::span<const std::string_view> names;
  std::string_view what;
  bool takes_number = true;
  Word reserved = 0;  // A bit for each number that belongs to another instruction.
} kOptions[] = {
    {kBarrierNames, kBarrierHelp},
    {kBarrierNames, kBarrierHelp, true, bit(0) | bit(4)},  // SSBB and PSSBB limit speculation, and order no memory.
    {kNxsNames, "an nXS option such as SYnXS", false},
    {kIsbNames, "SY"},
    {kPrefetchNames, "an operation such as PLDL1KEEP"},
    {kBtiNames, "C, J or JC", false, bit(0)},
};

bool parse_option(const Operand& operand, Tokens& tokens, Fields& fields) {
  const auto& [names, what, takes_number, reserved] = kOptions[operand.parameter];
  const Word number = tokens.number().value_or(names.size());
  const bool is_number = takes_number && number < names.size() && (reserved & bit(number)) == 0;
  return is_number ? tokens.take_number(0, INT64_MAX, what, fields.option)
                   : tokens.take_keyword(names, what, fields.option);
}

std::string print_option(const Operand& operand, const Fields& fields) {
  const std::string_view name = kOptions[operand.parameter].names[fields.option];
  return name.empty() ? fmt::format("#{}", fields.option) : std::string(name);
}

std::string print_own_name(const Operand& operand, const Fields&) {
  std::string name(operand.name);
  std::ranges::transform(name, name.begin(), to_lower);
  return name;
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

constexpr OperandType kOption = {
    .parse = parse_option,
    .print = print_option,
    .unpack = [](const Operand& operand,
                 Fields& fields) { return (kOptions[operand.parameter].reserved & bit(fields.option)) == 0; },
};

constexpr OperandType kSystemRegister = {
    .parse =
        [](const Operand& operand, Tokens& tokens, Fields&) {
          return tokens.take_keyword(operand.name) || tokens.expected(operand.name, Expectation::Kind::kSystemRegister);
        },
    .print = print_own_name,
};

constexpr OperandType kCacheOperation = {
    .parse = [](const Operand& operand, Tokens& tokens, Fields&) { return tokens.take_keyword(operand.name); },
    .print = print_own_name,
};

}  // namespace ravel::isa::aarch64
