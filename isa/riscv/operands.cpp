// Reads and prints RISC-V's registers and other operands.
#include <fmt/core.h>

#include "isa/riscv/riscv.hpp"

namespace ravel::isa::riscv {
namespace {

using Operand = isa::Operand<Fields>;

constexpr char kNumberedNames[kRegisterCount][4] = {
    "x0",  "x1",  "x2",  "x3",  "x4",  "x5",  "x6",  "x7",  "x8",  "x9",  "x10", "x11", "x12", "x13", "x14", "x15",
    "x16", "x17", "x18", "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26", "x27", "x28", "x29", "x30", "x31"};

constexpr char kConventionalNames[kRegisterCount][5] = {
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0",  "a1",  "a2", "a3", "a4", "a5",
    "a6",   "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6"};

constexpr char kFloatNames[kRegisterCount][5] = {
    "ft0", "ft1", "ft2", "ft3", "ft4", "ft5", "ft6", "ft7", "fs0", "fs1", "fa0",  "fa1",  "fa2", "fa3", "fa4",  "fa5",
    "fa6", "fa7", "fs2", "fs3", "fs4", "fs5", "fs6", "fs7", "fs8", "fs9", "fs10", "fs11", "ft8", "ft9", "ft10", "ft11"};

constexpr Register kFramePointer = 8;
constexpr std::string_view kFenceLetters = "iorw";
constexpr std::string_view kRoundingNames[] = {"rne", "rtz", "rdn", "rup", "rmm", "dyn"};  // 5 and 6 are reserved.
constexpr Word kStaticModes = 5;
constexpr std::string_view kCsrNames[] = {"fflags", "frm", "fcsr"};  // From 1.

// lui's immediate starts at this bit, and has this many.
constexpr unsigned kUpperShift = 12;
constexpr unsigned kUpperBits = 20;

std::optional<Register> find_name(std::string_view name, std::string_view prefix,
                                  const char (&others)[kRegisterCount][5]) {
  if (const std::optional<Register> number = numbered(name, prefix, kRegisterCount)) return number;
  const auto* const found = std::ranges::find_if(others, [&](const char* other) { return spells(name, other); });
  return found != std::end(others) ? std::optional(static_cast<Register>(found - others)) : std::nullopt;
}

// As in "%lo(x)". Any other "%name" is a symbolic register.
bool at_relocation(const Tokens& tokens) {
  return tokens.peek().text.starts_with('%') && (&tokens.peek() + 1)->text == "(";
}

bool take_relocated(Tokens& tokens, Fields& fields) {
  tokens.advance();
  return tokens.take('(') && tokens.take_address(fields.address, fields.imm) && tokens.take(')');
}

bool parse_integer(const Operand& operand, Tokens& tokens, Fields& fields) {
  if (at_relocation(tokens)) return tokens.expected("a register", Expectation::Kind::kRegisterName);
  return tokens.take_register(register_named(tokens.peek().text), fields.*operand.field);
}

bool parse_stack_pointer(const Operand& operand, Tokens& tokens, Fields& fields) {
  return register_named(tokens.peek().text) == kSp ? parse_integer(operand, tokens, fields) : tokens.expected("sp");
}

bool take_immediate(Tokens& tokens, Fields& fields, std::string_view what) {
  if (tokens.peek().text != "%lo" || !at_relocation(tokens))
    return tokens.take_number(INT64_MIN, INT64_MAX, what, fields.imm);
  if (!take_relocated(tokens, fields)) return false;
  fields.imm = sign_extend(fields.imm, kUpperShift);
  return true;
}

// %hi makes up for the sign of %lo.
bool parse_upper_immediate(const Operand&, Tokens& tokens, Fields& fields) {
  if (tokens.peek().text == "%hi" && at_relocation(tokens)) {
    if (!take_relocated(tokens, fields)) return false;
    fields.imm -= sign_extend(fields.imm, kUpperShift);
  } else {
    if (!tokens.take_number(0, (1 << kUpperBits) - 1, "a number from 0 to 0xfffff", fields.imm)) return false;
    fields.imm <<= kUpperShift;
  }
  fields.imm = sign_extend(fields.imm, kUpperShift + kUpperBits);
  return true;
}

bool parse_label(const Operand&, Tokens& tokens, Fields& fields) {
  if (!tokens.take_address(fields.address, fields.imm)) return false;
  fields.imm -= fields.address;
  return true;
}

bool parse_address(const Operand& operand, Tokens& tokens, Fields& fields) {
  const bool has_offset =
      tokens.at('(') || (operand.parameter == kNoOffset ? tokens.take_number(0, 0, "'(' or an offset of 0", fields.imm)
                                                        : take_immediate(tokens, fields, "an address such as 0(x5)"));
  const auto parse_base = operand.parameter == kFromSp ? parse_stack_pointer : parse_integer;
  return has_offset && tokens.take('(') && parse_base(operand, tokens, fields) && tokens.take(')');
}

bool parse_fence_set(const Operand& operand, Tokens& tokens, Fields& fields) {
  std::string_view rest = tokens.peek().text;
  Word& set = fields.*operand.field = 0;
  for (const char letter : kFenceLetters) {
    const bool present = !rest.empty() && to_lower(rest[0]) == letter;
    if (present) rest.remove_prefix(1);
    set = set << 1 | (present ? 1 : 0);
  }
  if (set != 0 ? !rest.empty() : rest != "0") return tokens.expected("r, w, rw or other letters of iorw in that order");
  tokens.advance();
  return true;
}

std::string print_integer(const Operand& operand, const Fields& fields) {
  return std::string(canonical_name(fields.*operand.field));
}

std::string print_immediate(const Operand&, const Fields& fields) {
  return std::to_string(static_cast<std::int64_t>(fields.imm));
}

std::string print_fence_set(const Operand& operand, const Fields& fields) {
  std::string text;
  for (std::size_t i = 0; i < kFenceLetters.size(); ++i) {
    if ((fields.*operand.field << i & 8) != 0) text += kFenceLetters[i];
  }
  return text.empty() ? "0" : text;
}

}  // namespace

std::optional<Register> register_named(std::string_view name) {
  return spells(name, "fp") ? kFramePointer : find_name(name, "x", kConventionalNames);
}

std::string_view canonical_name(Word number) { return kNumberedNames[number]; }

constexpr OperandType<Fields> kInteger = {parse_integer, print_integer};
constexpr OperandType<Fields> kStackPointer = {parse_stack_pointer, print_integer};
constexpr OperandType<Fields> kFenceSet = {parse_fence_set, print_fence_set};

constexpr OperandType<Fields> kResultAndSource = {
    [](const Operand& operand, Tokens& tokens, Fields& fields) {
      const bool fits = parse_integer(operand, tokens, fields);
      fields.rs1 = fields.rd;
      return fits;
    },
    print_integer,
};

constexpr OperandType<Fields> kFloat = {
    [](const Operand& operand, Tokens& tokens, Fields& fields) {
      const std::optional<Register> number = find_name(tokens.peek().text, "f", kFloatNames);
      return number ? tokens.take_register(number, fields.*operand.field)
                    : tokens.expected("a floating-point register");
    },
    [](const Operand& operand, const Fields& fields) { return fmt::format("f{}", fields.*operand.field); },
};

constexpr OperandType<Fields> kRoundingMode = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields& fields) {
          if (!tokens.take_keyword(kRoundingNames, "rne, rtz, rdn, rup, rmm or dyn", fields.rm)) return false;
          if (fields.rm == kStaticModes) fields.rm = kDynamicRounding;
          return true;
        },
    .print = [](const Operand&,
                const Fields& fields) { return std::string(kRoundingNames[std::min(fields.rm, kStaticModes)]); },
    .allows = [](const Operand&,
                 const Fields& fields) { return fields.rm < kStaticModes || fields.rm == kDynamicRounding; },
};

constexpr OperandType<Fields> kCsr = {
    [](const Operand&, Tokens& tokens, Fields& fields) {
      const std::optional<std::size_t> index = tokens.keyword(kCsrNames);
      fields.csr = index ? *index + 1 : tokens.number().value_or(0);
      if (fields.csr == 0 || fields.csr > kFcsr) {
        return tokens.expected("fflags, frm or fcsr", Expectation::Kind::kSystemRegister);
      }
      tokens.advance();
      return true;
    },
    [](const Operand&, const Fields& fields) { return std::string(kCsrNames[fields.csr - 1]); },
};

constexpr OperandType<Fields> kCsrImmediate = {
    [](const Operand&, Tokens& tokens, Fields& fields) { return tokens.take_number(0, 31, fields.imm); },
    print_immediate,
};

constexpr OperandType<Fields> kImmediate = {
    [](const Operand&, Tokens& tokens, Fields& fields) { return take_immediate(tokens, fields, "a 64-bit number"); },
    print_immediate,
};

constexpr OperandType<Fields> kUpperImmediate = {
    parse_upper_immediate,
    [](const Operand&, const Fields& fields) {
      return fmt::format("{:#x}", zero_extend(fields.imm >> kUpperShift, kUpperBits));
    },
};

constexpr OperandType<Fields> kShift = {
    [](const Operand& operand, Tokens& tokens, Fields& fields) {
      const std::string_view what = operand.parameter == 63 ? "a shift of 0 to 63" : "a shift of 0 to 31";
      return tokens.take_number(0, operand.parameter, what, fields.imm);
    },
    print_immediate,
};

constexpr OperandType<Fields> kLabel = {
    parse_label,
    [](const Operand&, const Fields& fields) { return fmt::format(".{:+}", static_cast<std::int64_t>(fields.imm)); },
};

constexpr OperandType<Fields> kAddress = {
    parse_address,
    [](const Operand& operand, const Fields& fields) {
      return fmt::format("{}({})", operand.parameter == kNoOffset ? "" : print_immediate(operand, fields),
                         canonical_name(fields.rs1));
    },
};

}  // namespace ravel::isa::riscv
