// Between statements and instruction words. A word holds a statement exactly if it decodes to the same fields.
#include "isa/riscv/encoding.hpp"

#include <bit>

#include "isa/riscv/statement.hpp"

namespace ravel::isa::riscv {

std::uint32_t Encoding::pack(const Fields& fields) const {
  const Word values[kFieldCount] = {fields.rd,   fields.rs1,  fields.rs2,  fields.rd,
                                    fields.aqrl, fields.pred, fields.succ, fields.imm};
  std::uint32_t word = fixed_bits_;
  for (const Wire wire : std::span(wires_).first(wire_count_)) {
    word |= static_cast<std::uint32_t>(values[wire.field] >> wire.from & 1) << (length_ - 1 - wire.to);
  }
  return word;
}

std::optional<Fields> Encoding::unpack(std::uint32_t word, Fields fields) const {
  if (length_ == 0 || (word & fixed_mask_) != fixed_bits_) return std::nullopt;
  Word values[kFieldCount] = {};
  for (const Wire wire : std::span(wires_).first(wire_count_)) {
    values[wire.field] |= Word{word >> (length_ - 1 - wire.to) & 1} << wire.from;
  }
  for (unsigned field = 0; field < kFieldCount; ++field) {
    const auto [width, excluded] = layouts_[field];
    if (width == 0) continue;
    if (excluded == values[field]) return std::nullopt;
    const auto low = static_cast<std::uint8_t>(values[field]);
    const Register name = width == kShortRegisterWidth ? low + 8 : low;
    switch (field) {
      case kRd: fields.rd = name; break;
      case kRs1: fields.rs1 = name; break;
      case kRs2: fields.rs2 = name; break;
      case kRdAndRs1: fields.rd = fields.rs1 = name; break;
      case kAqrl: fields.aqrl = low; break;
      case kPred: fields.pred = low; break;
      case kSucc: fields.succ = low; break;
      default: fields.imm = is_signed_ ? sign_extend(values[field], width) : values[field];
    }
  }
  return fields;
}

std::optional<std::uint32_t> encode(const Statement& statement) {
  const Row& row = *statement.row;
  const std::uint32_t word = row.encoding.pack(statement.fields);
  return row.encoding.unpack(word, row.implied) == statement.fields ? std::optional(word) : std::nullopt;
}

// Encodings overlap only where the manual carves a special case out of a general one, as fence.tso out of fence.
std::optional<Statement> decode(std::uint32_t word) {
  const auto fixed_count = [](const Row& row) { return std::popcount(row.encoding.fixed_mask()); };
  std::optional<Statement> best;
  for (const Row& row : table()) {
    if (row.is_alias || (best && fixed_count(*best->row) > fixed_count(row))) continue;
    if (const std::optional<Fields> fields = row.encoding.unpack(word, row.implied)) best = Statement{&row, *fields};
  }
  return best;
}

}  // namespace ravel::isa::riscv
