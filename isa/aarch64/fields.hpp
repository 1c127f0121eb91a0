// The operands of one instruction.
//
// Fields hold what an operand means (a byte offset, a target address, a bit mask), whether or not an encoding can
// hold it. Only while a word is built or taken apart do they hold the manual's raw bit fields.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "isa/aarch64/registers.hpp"
#include "isa/common/nzcv.hpp"
#include "ravel/types.hpp"

namespace ravel::isa::aarch64 {

constexpr unsigned kInstructionSize = 4;
constexpr unsigned kPageBits = 12;  // Of ADRP and :lo12:.

constexpr Word kUnset = 0xff;  // For a field that parsing or decoding has yet to find out.

// These are numbered as they are encoded.
enum Shift : std::uint8_t { kLsl, kLsr, kAsr, kRor };
enum Extend : std::uint8_t { kUxtb, kUxth, kUxtw, kUxtx, kSxtb, kSxth, kSxtw, kSxtx };

struct Fields {
  Address address = 0;  // Of the instruction.
  Address next = 0;

  // A register that the syntax leaves out is ZR, so CMP lowers as SUBS does, and STADD as LDADD does.
  Word rd = kZr;
  Word rn = kZr;
  Word rm = kZr;
  Word ra = kZr;
  Word rt = kZr;
  Word rt2 = kZr;
  Word rs = kZr;
  Word rs2 = kZr;

  Word wide = kUnset;  // The manual's sf: R registers are X rather than W.
  Word size = kUnset;  // A memory access, or a lane, has 2^size bytes.
  Word acquire = 0;
  Word release = 0;

  Word imm = 0;     // An immediate, an offset or a target address.
  Word immlo = 0;   // Only in the encoding of ADR and ADRP.
  Word shift = 0;   // A Shift or an Extend.
  Word amount = 0;  // Of a shift, or the number of a bit.
  Word scaled = 0;  // An index register has an amount, if only #0.
  Word immr = 0;
  Word imms = 0;
  Word cond = kAl;
  Word nzcv = 0;
  Word option = 0;  // Of a barrier or a hint.

  Word full = kUnset;  // The manual's Q: a vector has 128 bits rather than 64.
  Word is_unsigned = 0;
  Word index = 0;  // Of a lane.
  Word source_index = 0;
  Word count = 1;  // Of the registers in a list.

  constexpr unsigned bits() const { return wide != 0 ? 64 : 32; }
  constexpr unsigned bytes() const { return 1U << size; }
  constexpr unsigned lane_bits() const { return 8 * bytes(); }
  friend constexpr bool operator==(const Fields&, const Fields&) = default;
};

using Field = Word Fields::*;

}  // namespace ravel::isa::aarch64
