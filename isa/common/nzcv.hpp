// The conditions of both Arm architectures. The flags are one register that holds N, Z, C and V in bits 3 to 0.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "ravel/micro_op_builder.hpp"

namespace ravel::isa {

// These are numbered as they are encoded.
enum Condition : std::uint8_t { kEq, kNe, kCs, kCc, kMi, kPl, kVs, kVc, kHi, kLs, kGe, kLt, kGt, kLe, kAl, kNv };

// The last two are other names for CS and CC.
constexpr std::array<std::string_view, 18> kConditionNames = {"eq", "ne", "cs", "cc", "mi", "pl", "vs", "vc", "hi",
                                                              "ls", "ge", "lt", "gt", "le", "al", "nv", "hs", "lo"};
constexpr std::string_view kConditionSpellings = "eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le|al|nv|hs|lo";
constexpr Word named_condition(std::size_t index) { return index <= kNv ? index : index - (kNv + 1) + kCs; }

// For each condition, bit k says whether it holds when NZCV is k.
inline constexpr std::array<std::uint16_t, kAl> kTruthTables = [] {
  constexpr unsigned n = 0xff00, z = 0xf0f0, c = 0xcccc, v = 0xaaaa;
  const std::array even{z, c, n, v, c & ~z, ~(n ^ v), ~(n ^ v) & ~z};  // EQ, CS, MI, VS, HI, GE, GT.
  std::array<std::uint16_t, kAl> tables{};
  for (std::size_t i = 0; i < tables.size(); ++i) {
    tables[i] = static_cast<std::uint16_t>(i % 2 == 0 ? even[i / 2] : ~even[i / 2]);
  }
  return tables;
}();

// 0 or 1. AL and NV always hold, and depend on no flag.
inline Value flags_satisfy(MicroOpBuilder& ops, Register nzcv, Word condition) {
  if (condition >= kAl) return ops.constant(1);
  const Value flags = ops.read_register(nzcv);
  return ops.zero_extend(ops.apply(Op::kShiftRight, ops.constant(kTruthTables[condition]), flags), 1);
}

}  // namespace ravel::isa
