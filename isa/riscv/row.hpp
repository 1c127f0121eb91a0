// A row of the instruction table: mnemonic, syntax, encoding and meaning. Rows are checked at compile time.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string_view>

#include "isa/riscv/encoding.hpp"

namespace ravel::isa::riscv {

enum class Operand : std::uint8_t {
  kComma,
  kRd,
  kRs1,
  kRs2,
  kRdAndRs1,
  kStackPointer,
  kImmediate,
  kUpperImmediate,
  kShift,
  kWordShift,
  kLabel,
  kAddress,
  kStackAddress,
  kAtomicAddress,
  kPred,
  kSucc,
};

// How a row's syntax writes each operand.
constexpr std::string_view kOperandNames[] = {",",       "rd",    "rs1",   "rs2",    "rd/rs1", "sp",
                                              "imm",     "imm20", "shamt", "shamtw", "label",  "imm(rs1)",
                                              "imm(sp)", "(rs1)", "pred",  "succ"};

// Ends a row's mnemonic if .aq, .rl, .aqrl or .aq.rl may follow it.
constexpr char kAnnotationMark = '*';

// A mnemonic in lower case, padded with zeros.
using Mnemonic = std::array<char, 16>;

struct Context;
using Lowering = void (*)(Context& context);

struct Row {
  consteval Row(std::string_view name, std::string_view syntax, Encoding bits, Lowering lowering, Fields fields = {})
      : encoding(bits), implied(fields), lower(lowering), takes_annotation(name.ends_with(kAnnotationMark)) {
    std::ranges::copy(name.substr(0, name.find(kAnnotationMark)), mnemonic.begin());
    while (!syntax.empty()) {
      const std::string_view operand = syntax.substr(0, syntax[0] == ',' ? 1 : syntax.find(','));
      const auto* const found = std::ranges::find(kOperandNames, operand);
      if (found == std::end(kOperandNames)) throw std::logic_error("the syntax has an unknown operand");
      operands_.at(operand_count_++) = static_cast<Operand>(found - kOperandNames);
      syntax.remove_prefix(operand == "," ? 2 : operand.size());
    }
  }

  constexpr std::string_view name() const { return mnemonic.data(); }
  constexpr std::span<const Operand> operands() const { return std::span(operands_).first(operand_count_); }

  Mnemonic mnemonic{};
  Encoding encoding;
  Fields implied;  // The values of the fields that the syntax lacks.
  Lowering lower;
  bool takes_annotation;
  bool is_alias = false;  // A pseudo-instruction or another spelling. Decoding never gives it.

 private:
  std::array<Operand, 5> operands_{};
  std::uint8_t operand_count_ = 0;
};

// In the order of their mnemonics.
std::span<const Row> table();

}  // namespace ravel::isa::riscv
