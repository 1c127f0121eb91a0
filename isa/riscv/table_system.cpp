// System calls, traps, counters, and floating point's control and status registers (Zicsr).
#include "isa/common/floats.hpp"
#include "isa/riscv/lowering.hpp"

namespace ravel::isa::riscv {
namespace {

void call_system(Steps& ops, const Fields&) { ops.ask_system(SystemRequest::kCall, "ecall"); }

// All three count as the timer does.
constexpr std::string_view kCounterNames[] = {"rdcycle", "rdtime", "rdinstret"};

template <unsigned counter>
void read_counter(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, ops.read_counter(kCounterNames[counter]));
}

constexpr unsigned kFlagBits = 5;
constexpr unsigned kRoundingBits = 3;

enum Update : std::uint8_t { kWriteCsr, kSetBits, kClearBits };

template <Update update>
Value updated(Steps& ops, Value old, Value operand) {
  if (update == kWriteCsr) return operand;
  return update == kSetBits ? ops.apply(Op::kOr, old, operand) : ops.apply(Op::kAnd, old, invert(ops, operand));
}

// fcsr is frm above fflags. They are two registers, so that rounding does not wait for earlier instructions' flags.
// An instruction has either rs1 or an immediate, and the other is 0.
template <Update update>
void access_csr(Steps& ops, const Fields& fields) {
  const bool writes = update == kWriteCsr || fields.rs1 != kZero || fields.imm != 0;
  const Value operand = rs1_plus_imm(ops, fields);
  Value old = ops.constant(0);
  if ((fields.csr & kFflags) != 0) {
    old = ops.read_register(ops.float_status());
    if (writes) ops.write_register(ops.float_status(), updated<update>(ops, old, ops.zero_extend(operand, kFlagBits)));
  }
  if (fields.csr == kFflags) return write_rd(ops, fields, old);

  const unsigned position = fields.csr == kFcsr ? kFlagBits : 0;
  const Value rounding = ops.read_register(ops.float_control());
  write_rd(ops, fields, ops.apply(Op::kOr, old, ops.apply(Op::kShiftLeft, rounding, position)));
  if (!writes) return;
  const Value bits = ops.zero_extend(ops.apply(Op::kShiftRight, operand, position), kRoundingBits);
  set_float_control(ops, FloatRules::kRiscV, updated<update>(ops, rounding, bits));
}

constexpr Fields kOfFlags{.csr = kFflags}, kOfRounding{.csr = kFrm}, kOfFcsr{.csr = kFcsr};

// clang-format off
constexpr Row kKernelRows[] = {
  {"ecall",     "",   "000000000000 00000 000 00000 1110011", call_system},
  {"rdcycle",   "rd", "110000000000 00000 010 rd 1110011",    read_counter<0>},
  {"rdtime",    "rd", "110000000001 00000 010 rd 1110011",    read_counter<1>},
  {"rdinstret", "rd", "110000000010 00000 010 rd 1110011",    read_counter<2>},
};

constexpr Row kSystemRows[] = {
  // Traps.
  {"ebreak",   "", "000000000001 00000 000 00000 1110011", trap_deliberately},
  {"unimp",    "", "110000000000 00000 001 00000 1110011", trap_deliberately},
  {"c.ebreak", "", "100 1 00000 00000 10",                 trap_deliberately},
  {"c.unimp",  "", "000 00000000 000 00",                  trap_deliberately},

  // Control and status registers.
  {"csrrw",  "rd, csr, rs1",  "0000000000 csr!=0 rs1 001 rd 1110011",       access_csr<kWriteCsr>},
  {"csrrs",  "rd, csr, rs1",  "0000000000 csr!=0 rs1 010 rd 1110011",       access_csr<kSetBits>},
  {"csrrc",  "rd, csr, rs1",  "0000000000 csr!=0 rs1 011 rd 1110011",       access_csr<kClearBits>},
  {"csrrwi", "rd, csr, zimm", "0000000000 csr!=0 uimm[4:0] 101 rd 1110011", access_csr<kWriteCsr>},
  {"csrrsi", "rd, csr, zimm", "0000000000 csr!=0 uimm[4:0] 110 rd 1110011", access_csr<kSetBits>},
  {"csrrci", "rd, csr, zimm", "0000000000 csr!=0 uimm[4:0] 111 rd 1110011", access_csr<kClearBits>},
};

constexpr Row kSystemSpellings[] = {
  alias(kSystemRows, "csrr",     "rd, csr",   "csrrs"),
  alias(kSystemRows, "csrw",     "csr, rs1",  "csrrw"),
  alias(kSystemRows, "csrs",     "csr, rs1",  "csrrs"),
  alias(kSystemRows, "csrc",     "csr, rs1",  "csrrc"),
  alias(kSystemRows, "csrwi",    "csr, zimm", "csrrwi"),
  alias(kSystemRows, "csrsi",    "csr, zimm", "csrrsi"),
  alias(kSystemRows, "csrci",    "csr, zimm", "csrrci"),
  alias(kSystemRows, "frcsr",    "rd",        "csrrs", &kOfFcsr),
  alias(kSystemRows, "fscsr",    "rs1",       "csrrw", &kOfFcsr),
  alias(kSystemRows, "fscsr",    "rd, rs1",   "csrrw", &kOfFcsr),
  alias(kSystemRows, "frrm",     "rd",        "csrrs", &kOfRounding),
  alias(kSystemRows, "fsrm",     "rs1",       "csrrw", &kOfRounding),
  alias(kSystemRows, "fsrm",     "rd, rs1",   "csrrw", &kOfRounding),
  alias(kSystemRows, "fsrmi",    "zimm",      "csrrwi", &kOfRounding),
  alias(kSystemRows, "fsrmi",    "rd, zimm",  "csrrwi", &kOfRounding),
  alias(kSystemRows, "frflags",  "rd",        "csrrs", &kOfFlags),
  alias(kSystemRows, "fsflags",  "rs1",       "csrrw", &kOfFlags),
  alias(kSystemRows, "fsflags",  "rd, rs1",   "csrrw", &kOfFlags),
  alias(kSystemRows, "fsflagsi", "zimm",      "csrrwi", &kOfFlags),
  alias(kSystemRows, "fsflagsi", "rd, zimm",  "csrrwi", &kOfFlags),
};
// clang-format on

}  // namespace

constinit const std::span<const Row> kKernel = kKernelRows, kSystem = kSystemRows, kSystemAliases = kSystemSpellings;

}  // namespace ravel::isa::riscv
