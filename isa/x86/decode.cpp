// Turns bytes into a statement. Zydis takes them apart, and its mnemonic and operands pick the row.
#include <Zydis/Zydis.h>
#include <fmt/core.h>

#include "isa/x86/x86.hpp"

namespace ravel::isa::x86 {
namespace {

constexpr auto kRepeatPrefixes = ZYDIS_ATTRIB_HAS_REP | ZYDIS_ATTRIB_HAS_REPE | ZYDIS_ATTRIB_HAS_REPNE;

constexpr Refusal kCompiledRefusals[] = {
    {"ravel has none of the x87's trigonometry", "fpatan fptan fsin* fcos"},
    {"its result would differ in each run", "rdrand rdseed"},
};

Register number_of(ZydisRegister name) { return static_cast<Register>(ZydisRegisterGetId(name)); }

std::optional<Register> general_register(ZydisRegister name) {
  constexpr Register kByEncoding[] = {kAx, kCx, kDx, kBx, kSp, kBp, kSi, kDi};
  const ZydisRegister whole = ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, name);
  if (ZydisRegisterGetClass(whole) != ZYDIS_REGCLASS_GPR64) return std::nullopt;
  const Register id = number_of(whole);
  return id < 8 ? kByEncoding[id] : id;
}

// Empty for a kind of operand that no row has.
std::optional<Operand> operand_of(const ZydisDecodedOperand& source, unsigned address_bits, Address next) {
  if (source.type == ZYDIS_OPERAND_TYPE_IMMEDIATE) {
    return Operand{.bits = source.size, .value = source.imm.value.u + (source.imm.is_relative != 0 ? next : 0)};
  }
  if (source.type == ZYDIS_OPERAND_TYPE_REGISTER) {
    const ZydisRegisterClass kind = ZydisRegisterGetClass(source.reg.value);
    if (kind == ZYDIS_REGCLASS_X87) return Operand{.kind = Operand::kStack, .number = number_of(source.reg.value)};
    if (kind == ZYDIS_REGCLASS_XMM || kind == ZYDIS_REGCLASS_YMM) {
      return Operand{.kind = Operand::kVector,
                     .bits = kind == ZYDIS_REGCLASS_XMM ? 128U : 256U,
                     .number = number_of(source.reg.value)};
    }
    const std::optional<Register> number = general_register(source.reg.value);
    if (!number) return std::nullopt;
    const bool is_high_byte = source.reg.value >= ZYDIS_REGISTER_AH && source.reg.value <= ZYDIS_REGISTER_BH;
    return Operand{.kind = Operand::kRegister, .bits = source.size, .number = *number, .is_high_byte = is_high_byte};
  }
  if (source.type != ZYDIS_OPERAND_TYPE_MEMORY || source.mem.segment == ZYDIS_REGISTER_GS) return std::nullopt;
  return Operand{.kind = Operand::kMemory,
                 .bits = source.size,
                 .value = static_cast<Word>(source.mem.disp.value) + (source.mem.base == ZYDIS_REGISTER_RIP ? next : 0),
                 .number = source.mem.type == ZYDIS_MEMOP_TYPE_VSIB ? number_of(source.mem.index) : Register{0},
                 .base = general_register(source.mem.base),
                 .index = general_register(source.mem.index),
                 .scale = std::max<unsigned>(source.mem.scale, 1),
                 .address_bits = address_bits,
                 .is_thread_local = source.mem.segment == ZYDIS_REGISTER_FS};
}

bool fits(const Statement& statement, const ZydisDecodedInstruction& decoded) {
  const Row& row = *statement.row;
  if (operand_count(row, statement.is_vex) != statement.operands.size()) return false;
  for (std::size_t i = 0; i < statement.operands.size(); ++i) {
    const Slot& place = slot(row, i, statement.is_vex);
    const Operand& operand = statement.operands[i];
    if ((place.kinds & operand.kind) == 0) return false;
    if (operand.kind == Operand::kVector && operand.bits != place.vector_bits_in(statement)) return false;
    if (place.role == Slot::Role::kTop && operand.number != 0) return false;
    if (place.role == Slot::Role::kSizes && operand.bits > 64) return false;
    if (place.role == Slot::Role::kExact && operand.bits != place.memory_bits) return false;
    if (place.role == Slot::Role::kLanes && operand.address_bits != 64) return false;
  }
  const bool is_redirected = decoded.address_width != 64 || (decoded.attributes & ZYDIS_ATTRIB_HAS_SEGMENT) != 0;
  if (has(row, kImplicitAddress) && is_redirected) return false;
  return row.encoding.sizes == kUnsized || (row.encoding.sizes_in(Mode::k64) & statement.bits) != 0;
}

bool is_avx_512(const ZydisDecodedInstruction& decoded) {
  return decoded.encoding >= ZYDIS_INSTRUCTION_ENCODING_EVEX || decoded.meta.isa_ext == ZYDIS_ISA_EXT_AVX512VEX;
}

std::string why_unsupported(const ZydisDecodedInstruction& decoded, std::span<const ZydisDecodedOperand> operands) {
  if (is_avx_512(decoded)) return ": it is AVX-512; compile with -march=x86-64-v3 or lower";
  if (const Refusal* refusal = find_refusal(kCompiledRefusals, ZydisMnemonicGetString(decoded.mnemonic))) {
    return fmt::format(": {}", refusal->reason);
  }
  for (const ZydisDecodedOperand& operand : operands.first(decoded.operand_count)) {
    const bool is_register = operand.type == ZYDIS_OPERAND_TYPE_REGISTER;
    if (is_register && ZydisRegisterGetClass(operand.reg.value) == ZYDIS_REGCLASS_MMX) return " with MMX registers";
  }
  return decoded.meta.isa_ext == ZYDIS_ISA_EXT_BASE ? ""
                                                    : fmt::format(" ({})", ZydisISAExtGetString(decoded.meta.isa_ext));
}

// A long NOP's operands are only padding, and Zydis shows FUCOMP's ST(0) though not FUCOM's.
std::span<const ZydisDecodedOperand> written_operands(const ZydisDecodedInstruction& decoded,
                                                      std::span<const ZydisDecodedOperand> operands) {
  const auto visible = operands.first(decoded.mnemonic == ZYDIS_MNEMONIC_NOP ? 0 : decoded.operand_count_visible);
  return decoded.mnemonic == ZYDIS_MNEMONIC_FUCOMP ? visible.last(1) : visible;
}

std::optional<Statement> statement_of(const ZydisDecodedInstruction& decoded,
                                      std::span<const ZydisDecodedOperand> operands, Address next) {
  if (decoded.meta.branch_type == ZYDIS_BRANCH_TYPE_FAR) return std::nullopt;
  if (is_avx_512(decoded)) return std::nullopt;
  const std::string_view mnemonic = ZydisMnemonicGetString(decoded.mnemonic);
  for (const Form form : forms_of(mnemonic)) {
    Statement statement = start_statement(form, is_vex(mnemonic));
    if (statement.bits != 0) continue;  // Zydis's mnemonics have no suffix: its MOVQ is not a MOV.
    if (statement.is_vex && may_be_wide(*statement.row)) statement.vector_bits = decoded.avx.vector_length;
    statement.locked = (decoded.attributes & ZYDIS_ATTRIB_HAS_LOCK) != 0;
    statement.repeats = (decoded.attributes & kRepeatPrefixes) != 0;
    statement.repeats_while_unequal = (decoded.attributes & ZYDIS_ATTRIB_HAS_REPNE) != 0;
    statement.bits = decoded.operand_width;
    for (const auto& source : written_operands(decoded, operands)) {
      const std::optional<Operand> operand = operand_of(source, decoded.address_width, next);
      if (!operand || statement.operands.size() == kMaxOperands) return std::nullopt;
      statement.operands.push_back(*operand);
    }
    if (!fits(statement, decoded)) continue;
    set_first_source_apart(statement);
    return statement;
  }
  return std::nullopt;
}

}  // namespace

unsigned decode(std::span<const std::uint8_t> bytes, Address address, StepList& out) {
  ZydisDecoder decoder;
  ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
  ZydisDecodedInstruction decoded;
  std::array<ZydisDecodedOperand, ZYDIS_MAX_OPERAND_COUNT> operands{};
  if (!ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, bytes.data(), bytes.size(), &decoded, operands.data()))) {
    out.refuse(fmt::format("the byte {:#04x} starts no instruction", bytes[0]));
    return 1;
  }
  if (const std::optional<Statement> statement = statement_of(decoded, operands, address + decoded.length)) {
    lower(*statement, address + decoded.length, out);
  } else {
    out.refuse(fmt::format("the instruction '{}' is not supported{}", ZydisMnemonicGetString(decoded.mnemonic),
                           why_unsupported(decoded, operands)));
  }
  return decoded.length;
}

std::optional<std::string> disassemble(std::span<const std::uint8_t> bytes, Address address) {
  ZydisDisassembledInstruction decoded;
  const ZyanStatus status =
      ZydisDisassembleIntel(ZYDIS_MACHINE_MODE_LONG_64, address, bytes.data(), bytes.size(), &decoded);
  return ZYAN_SUCCESS(status) ? std::optional<std::string>(decoded.text) : std::nullopt;
}

}  // namespace ravel::isa::x86
