// The registers, and the operands of one instruction.
//
// Fields hold what an operand means (a byte offset, a target address, a bit mask), whether or not an encoding can
// hold it. Only while a word is built or taken apart do they hold the manual's raw bit fields.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "isa/common/nzcv.hpp"
#include "ravel/types.hpp"

namespace ravel::isa::aarch64 {

// X0 to X30 are 0 to 30.
constexpr Register kLink = 30;
constexpr Register kSp = 31;
constexpr Register kNzcv = 32;  // N, Z, C and V are its bits 3 to 0.
constexpr unsigned kRegisterCount = 33;
constexpr Register kZr = 255;  // No micro-op names it: it reads as a constant, and writes to it are dropped.

struct GeneralRegister {
  Register number = 0;
  bool wide = true;  // An X name rather than a W name.
};

std::optional<GeneralRegister> find_general_register(std::string_view name);  // In any letter case.
std::string_view canonical_name(Register number);                             // "X0", "SP" or "XZR".
std::string assembly_name(GeneralRegister general);                           // "w0", "sp" or "wzr".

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
  Word shift = 0;   // A Shift or an Extend.
  Word amount = 0;  // Of a shift, or the number of a bit.
  Word scaled = 0;  // An index register has an amount, if only #0.
  Word immr = 0;
  Word imms = 0;
  Word cond = kAl;
  Word nzcv = 0;
  Word rounding = 0;  // To nearest, or towards plus infinity, minus infinity or zero.
  Word option = 0;    // Of a barrier or a hint.

  Word full = kUnset;  // The manual's Q: a vector has 128 bits rather than 64.
  Word is_unsigned = 0;
  Word index = 0;  // Of a lane.
  Word source_index = 0;
  Word count = 1;      // Of the registers in a list.
  Word last = 0;       // One less than the number of elements in a structure, as LD1 to LD4 name it.
  Word is_scalar = 0;  // The result is not a vector.

  constexpr unsigned bits() const { return wide != 0 ? 64 : 32; }
  constexpr unsigned bytes() const { return 1U << size; }
  constexpr unsigned lane_bits() const { return 8 * bytes(); }
  friend constexpr bool operator==(const Fields&, const Fields&) = default;
};

using Field = Word Fields::*;

}  // namespace ravel::isa::aarch64
