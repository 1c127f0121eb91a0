// The instruction table. row.hpp says how to read a syntax, encoding.hpp an encoding, and lowering.hpp a meaning.
//
// Of the rows that share a mnemonic, the first that fits is used.
#include <utility>

#include "isa/riscv/lowering.hpp"
#include "isa/riscv/row.hpp"

namespace ravel::isa::riscv {
namespace {

// clang-format off
constexpr Row kInstructions[] = {
  // Arithmetic with an immediate.
  {"lui",   "rd, imm20",    "imm[31:12] rd 0110111",        load_imm},
  {"auipc", "rd, imm20",    "imm[31:12] rd 0010111",        load_label},
  {"addi",  "rd, rs1, imm", "imm[11:0] rs1 000 rd 0010011", with_imm<plain<Op::kAdd>>},
  {"slti",  "rd, rs1, imm", "imm[11:0] rs1 010 rd 0010011", with_imm<less<kSigned>>},
  {"sltiu", "rd, rs1, imm", "imm[11:0] rs1 011 rd 0010011", with_imm<less<kUnsigned>>},
  {"xori",  "rd, rs1, imm", "imm[11:0] rs1 100 rd 0010011", with_imm<plain<Op::kXor>>},
  {"ori",   "rd, rs1, imm", "imm[11:0] rs1 110 rd 0010011", with_imm<plain<Op::kOr>>},
  {"andi",  "rd, rs1, imm", "imm[11:0] rs1 111 rd 0010011", with_imm<plain<Op::kAnd>>},
  {"addiw", "rd, rs1, imm", "imm[11:0] rs1 000 rd 0011011", with_imm<word<Op::kAdd>>},

  // Shifts by an immediate.
  {"slli",  "rd, rs1, shamt",  "000000 uimm[5:0] rs1 001 rd 0010011",  with_imm<plain<Op::kShiftLeft>>},
  {"srli",  "rd, rs1, shamt",  "000000 uimm[5:0] rs1 101 rd 0010011",  with_imm<plain<Op::kShiftRight>>},
  {"srai",  "rd, rs1, shamt",  "010000 uimm[5:0] rs1 101 rd 0010011",  with_imm<plain<Op::kShiftRightSigned>>},
  {"slliw", "rd, rs1, shamtw", "0000000 uimm[4:0] rs1 001 rd 0011011", with_imm<word_shift<Op::kShiftLeft>>},
  {"srliw", "rd, rs1, shamtw", "0000000 uimm[4:0] rs1 101 rd 0011011", with_imm<word_shift<Op::kShiftRight>>},
  {"sraiw", "rd, rs1, shamtw", "0100000 uimm[4:0] rs1 101 rd 0011011", with_imm<word_shift<Op::kShiftRightSigned>>},

  // Arithmetic on two registers.
  {"add",  "rd, rs1, rs2", "0000000 rs2 rs1 000 rd 0110011", with_rs2<plain<Op::kAdd>>},
  {"sub",  "rd, rs1, rs2", "0100000 rs2 rs1 000 rd 0110011", with_rs2<plain<Op::kSubtract>>},
  {"slt",  "rd, rs1, rs2", "0000000 rs2 rs1 010 rd 0110011", with_rs2<less<kSigned>>},
  {"sltu", "rd, rs1, rs2", "0000000 rs2 rs1 011 rd 0110011", with_rs2<less<kUnsigned>>},
  {"xor",  "rd, rs1, rs2", "0000000 rs2 rs1 100 rd 0110011", with_rs2<plain<Op::kXor>>},
  {"or",   "rd, rs1, rs2", "0000000 rs2 rs1 110 rd 0110011", with_rs2<plain<Op::kOr>>},
  {"and",  "rd, rs1, rs2", "0000000 rs2 rs1 111 rd 0110011", with_rs2<plain<Op::kAnd>>},
  {"sll",  "rd, rs1, rs2", "0000000 rs2 rs1 001 rd 0110011", with_rs2<plain<Op::kShiftLeft>>},
  {"srl",  "rd, rs1, rs2", "0000000 rs2 rs1 101 rd 0110011", with_rs2<plain<Op::kShiftRight>>},
  {"sra",  "rd, rs1, rs2", "0100000 rs2 rs1 101 rd 0110011", with_rs2<plain<Op::kShiftRightSigned>>},
  {"addw", "rd, rs1, rs2", "0000000 rs2 rs1 000 rd 0111011", with_rs2<word<Op::kAdd>>},
  {"subw", "rd, rs1, rs2", "0100000 rs2 rs1 000 rd 0111011", with_rs2<word<Op::kSubtract>>},
  {"sllw", "rd, rs1, rs2", "0000000 rs2 rs1 001 rd 0111011", with_rs2<word_shift<Op::kShiftLeft>>},
  {"srlw", "rd, rs1, rs2", "0000000 rs2 rs1 101 rd 0111011", with_rs2<word_shift<Op::kShiftRight>>},
  {"sraw", "rd, rs1, rs2", "0100000 rs2 rs1 101 rd 0111011", with_rs2<word_shift<Op::kShiftRightSigned>>},

  // Multiplication and division (M).
  {"mul",    "rd, rs1, rs2", "0000001 rs2 rs1 000 rd 0110011", with_rs2<plain<Op::kMultiply>>},
  {"mulh",   "rd, rs1, rs2", "0000001 rs2 rs1 001 rd 0110011", with_rs2<plain<Op::kMultiplyHighSigned>>},
  {"mulhsu", "rd, rs1, rs2", "0000001 rs2 rs1 010 rd 0110011", with_rs2<multiply_high_mixed>},
  {"mulhu",  "rd, rs1, rs2", "0000001 rs2 rs1 011 rd 0110011", with_rs2<plain<Op::kMultiplyHighUnsigned>>},
  {"div",    "rd, rs1, rs2", "0000001 rs2 rs1 100 rd 0110011", with_rs2<quotient<kSigned>>},
  {"divu",   "rd, rs1, rs2", "0000001 rs2 rs1 101 rd 0110011", with_rs2<quotient<kUnsigned>>},
  {"rem",    "rd, rs1, rs2", "0000001 rs2 rs1 110 rd 0110011", with_rs2<remainder<kSigned>>},
  {"remu",   "rd, rs1, rs2", "0000001 rs2 rs1 111 rd 0110011", with_rs2<remainder<kUnsigned>>},
  {"mulw",   "rd, rs1, rs2", "0000001 rs2 rs1 000 rd 0111011", with_rs2<word<Op::kMultiply>>},
  {"divw",   "rd, rs1, rs2", "0000001 rs2 rs1 100 rd 0111011", with_rs2<word_quotient<kSigned>>},
  {"divuw",  "rd, rs1, rs2", "0000001 rs2 rs1 101 rd 0111011", with_rs2<word_quotient<kUnsigned>>},
  {"remw",   "rd, rs1, rs2", "0000001 rs2 rs1 110 rd 0111011", with_rs2<word_remainder<kSigned>>},
  {"remuw",  "rd, rs1, rs2", "0000001 rs2 rs1 111 rd 0111011", with_rs2<word_remainder<kUnsigned>>},

  // Jumps and branches.
  {"jal",  "rd, label",       "imm[20|10:1|11|19:12] rd 1101111",             jump_to_label},
  {"jalr", "rd, imm(rs1)",    "imm[11:0] rs1 000 rd 1100111",                 jump_to_register},
  {"beq",  "rs1, rs2, label", "imm[12|10:5] rs2 rs1 000 imm[4:1|11] 1100011", branch<plain<Op::kEqual>>},
  {"bne",  "rs1, rs2, label", "imm[12|10:5] rs2 rs1 001 imm[4:1|11] 1100011", branch<plain<Op::kXor>>},
  {"blt",  "rs1, rs2, label", "imm[12|10:5] rs2 rs1 100 imm[4:1|11] 1100011", branch<less<kSigned>>},
  {"bge",  "rs1, rs2, label", "imm[12|10:5] rs2 rs1 101 imm[4:1|11] 1100011", branch<at_least<kSigned>>},
  {"bltu", "rs1, rs2, label", "imm[12|10:5] rs2 rs1 110 imm[4:1|11] 1100011", branch<less<kUnsigned>>},
  {"bgeu", "rs1, rs2, label", "imm[12|10:5] rs2 rs1 111 imm[4:1|11] 1100011", branch<at_least<kUnsigned>>},

  // Loads and stores. Litmus tests annotate these too, though no word can hold the annotation.
  {"lb*",  "rd, imm(rs1)",  "imm[11:0] rs1 000 rd 0000011",           load<1>},
  {"lh*",  "rd, imm(rs1)",  "imm[11:0] rs1 001 rd 0000011",           load<2>},
  {"lw*",  "rd, imm(rs1)",  "imm[11:0] rs1 010 rd 0000011",           load<4>},
  {"ld*",  "rd, imm(rs1)",  "imm[11:0] rs1 011 rd 0000011",           load<8>},
  {"lbu*", "rd, imm(rs1)",  "imm[11:0] rs1 100 rd 0000011",           load<1, kUnsigned>},
  {"lhu*", "rd, imm(rs1)",  "imm[11:0] rs1 101 rd 0000011",           load<2, kUnsigned>},
  {"lwu*", "rd, imm(rs1)",  "imm[11:0] rs1 110 rd 0000011",           load<4, kUnsigned>},
  {"sb*",  "rs2, imm(rs1)", "imm[11:5] rs2 rs1 000 imm[4:0] 0100011", store<1>},
  {"sh*",  "rs2, imm(rs1)", "imm[11:5] rs2 rs1 001 imm[4:0] 0100011", store<2>},
  {"sw*",  "rs2, imm(rs1)", "imm[11:5] rs2 rs1 010 imm[4:0] 0100011", store<4>},
  {"sd*",  "rs2, imm(rs1)", "imm[11:5] rs2 rs1 011 imm[4:0] 0100011", store<8>},

  // Fences.
  {"fence",     "pred, succ", "---- pred succ ----- 000 ----- 0001111", fence},
  {"fence.tso", "",           "1000 0011 0011 ----- 000 ----- 0001111", fence_tso},
  {"fence.i",   "",           "------------ ----- 001 ----- 0001111",   fence_i},

  // Atomics (A).
  {"lr.w*",      "rd, (rs1)",      "00010 aqrl 00000 rs1 010 rd 0101111", load<4, kSigned, Atomicity::kExclusive>},
  {"lr.d*",      "rd, (rs1)",      "00010 aqrl 00000 rs1 011 rd 0101111", load<8, kSigned, Atomicity::kExclusive>},
  {"sc.w*",      "rd, rs2, (rs1)", "00011 aqrl rs2 rs1 010 rd 0101111",   store_conditional<4>},
  {"sc.d*",      "rd, rs2, (rs1)", "00011 aqrl rs2 rs1 011 rd 0101111",   store_conditional<8>},
  {"amoswap.w*", "rd, rs2, (rs1)", "00001 aqrl rs2 rs1 010 rd 0101111",   amo<4, second>},
  {"amoswap.d*", "rd, rs2, (rs1)", "00001 aqrl rs2 rs1 011 rd 0101111",   amo<8, second>},
  {"amoadd.w*",  "rd, rs2, (rs1)", "00000 aqrl rs2 rs1 010 rd 0101111",   amo<4, plain<Op::kAdd>>},
  {"amoadd.d*",  "rd, rs2, (rs1)", "00000 aqrl rs2 rs1 011 rd 0101111",   amo<8, plain<Op::kAdd>>},
  {"amoxor.w*",  "rd, rs2, (rs1)", "00100 aqrl rs2 rs1 010 rd 0101111",   amo<4, plain<Op::kXor>>},
  {"amoxor.d*",  "rd, rs2, (rs1)", "00100 aqrl rs2 rs1 011 rd 0101111",   amo<8, plain<Op::kXor>>},
  {"amoand.w*",  "rd, rs2, (rs1)", "01100 aqrl rs2 rs1 010 rd 0101111",   amo<4, plain<Op::kAnd>>},
  {"amoand.d*",  "rd, rs2, (rs1)", "01100 aqrl rs2 rs1 011 rd 0101111",   amo<8, plain<Op::kAnd>>},
  {"amoor.w*",   "rd, rs2, (rs1)", "01000 aqrl rs2 rs1 010 rd 0101111",   amo<4, plain<Op::kOr>>},
  {"amoor.d*",   "rd, rs2, (rs1)", "01000 aqrl rs2 rs1 011 rd 0101111",   amo<8, plain<Op::kOr>>},
  {"amomin.w*",  "rd, rs2, (rs1)", "10000 aqrl rs2 rs1 010 rd 0101111",   amo<4, minimum<kSigned>, kExtended>},
  {"amomin.d*",  "rd, rs2, (rs1)", "10000 aqrl rs2 rs1 011 rd 0101111",   amo<8, minimum<kSigned>, kExtended>},
  {"amomax.w*",  "rd, rs2, (rs1)", "10100 aqrl rs2 rs1 010 rd 0101111",   amo<4, maximum<kSigned>, kExtended>},
  {"amomax.d*",  "rd, rs2, (rs1)", "10100 aqrl rs2 rs1 011 rd 0101111",   amo<8, maximum<kSigned>, kExtended>},
  {"amominu.w*", "rd, rs2, (rs1)", "11000 aqrl rs2 rs1 010 rd 0101111",   amo<4, minimum<kUnsigned>, kExtended>},
  {"amominu.d*", "rd, rs2, (rs1)", "11000 aqrl rs2 rs1 011 rd 0101111",   amo<8, minimum<kUnsigned>, kExtended>},
  {"amomaxu.w*", "rd, rs2, (rs1)", "11100 aqrl rs2 rs1 010 rd 0101111",   amo<4, maximum<kUnsigned>, kExtended>},
  {"amomaxu.d*", "rd, rs2, (rs1)", "11100 aqrl rs2 rs1 011 rd 0101111",   amo<8, maximum<kUnsigned>, kExtended>},

  // Compressed loads and stores (C).
  {"c.lw",   "rd, imm(rs1)",  "010 uimm[5:3] rs1' uimm[2|6] rd' 00",  load<4>},
  {"c.ld",   "rd, imm(rs1)",  "011 uimm[5:3] rs1' uimm[7:6] rd' 00",  load<8>},
  {"c.sw",   "rs2, imm(rs1)", "110 uimm[5:3] rs1' uimm[2|6] rs2' 00", store<4>},
  {"c.sd",   "rs2, imm(rs1)", "111 uimm[5:3] rs1' uimm[7:6] rs2' 00", store<8>},
  {"c.lwsp", "rd, imm(sp)",   "010 uimm[5] rd!=0 uimm[4:2|7:6] 10",   load<4>, {.rs1 = kSp}},
  {"c.ldsp", "rd, imm(sp)",   "011 uimm[5] rd!=0 uimm[4:3|8:6] 10",   load<8>, {.rs1 = kSp}},
  {"c.swsp", "rs2, imm(sp)",  "110 uimm[5:2|7:6] rs2 10",             store<4>, {.rs1 = kSp}},
  {"c.sdsp", "rs2, imm(sp)",  "111 uimm[5:3|8:6] rs2 10",             store<8>, {.rs1 = kSp}},

  // Compressed jumps and branches.
  {"c.j",    "label",      "101 imm[11|4|9:8|10|6|7|3:1|5] 01",     jump_to_label},
  {"c.jr",   "rs1",        "100 0 rs1!=0 00000 10",                 jump_to_register},
  {"c.jalr", "rs1",        "100 1 rs1!=0 00000 10",                 jump_to_register, {.rd = kRa}},
  {"c.beqz", "rs1, label", "110 imm[8|4:3] rs1' imm[7:6|2:1|5] 01", branch<plain<Op::kEqual>>},
  {"c.bnez", "rs1, label", "111 imm[8|4:3] rs1' imm[7:6|2:1|5] 01", branch<plain<Op::kXor>>},

  // Compressed arithmetic.
  {"c.li",       "rd, imm",       "010 imm[5] rd imm[4:0] 01",             load_imm},
  {"c.lui",      "rd, imm20",     "011 imm[17] rd!=2 imm[16:12]!=0 01",    load_imm},
  {"c.addi",     "rd/rs1, imm",   "000 imm[5] rd/rs1 imm[4:0] 01",         with_imm<plain<Op::kAdd>>},
  {"c.addiw",    "rd/rs1, imm",   "001 imm[5] rd/rs1!=0 imm[4:0] 01",      with_imm<word<Op::kAdd>>},
  {"c.addi16sp", "sp, imm",       "011 imm[9] 00010 imm[4|6|8:7|5]!=0 01", with_imm<plain<Op::kAdd>>,
   {.rd = kSp, .rs1 = kSp}},
  {"c.addi4spn", "rd, sp, imm",   "000 uimm[5:4|9:6|2|3]!=0 rd' 00",       with_imm<plain<Op::kAdd>>, {.rs1 = kSp}},
  {"c.slli",     "rd/rs1, shamt", "000 uimm[5] rd/rs1 uimm[4:0] 10",       with_imm<plain<Op::kShiftLeft>>},
  {"c.srli",     "rd/rs1, shamt", "100 uimm[5] 00 rd/rs1' uimm[4:0] 01",   with_imm<plain<Op::kShiftRight>>},
  {"c.srai",     "rd/rs1, shamt", "100 uimm[5] 01 rd/rs1' uimm[4:0] 01",   with_imm<plain<Op::kShiftRightSigned>>},
  {"c.andi",     "rd/rs1, imm",   "100 imm[5] 10 rd/rs1' imm[4:0] 01",     with_imm<plain<Op::kAnd>>},
  {"c.mv",       "rd, rs2",       "100 0 rd rs2!=0 10",                    with_rs2<plain<Op::kAdd>>},
  {"c.add",      "rd/rs1, rs2",   "100 1 rd/rs1 rs2!=0 10",                with_rs2<plain<Op::kAdd>>},
  {"c.sub",      "rd/rs1, rs2",   "100 0 11 rd/rs1' 00 rs2' 01",           with_rs2<plain<Op::kSubtract>>},
  {"c.xor",      "rd/rs1, rs2",   "100 0 11 rd/rs1' 01 rs2' 01",           with_rs2<plain<Op::kXor>>},
  {"c.or",       "rd/rs1, rs2",   "100 0 11 rd/rs1' 10 rs2' 01",           with_rs2<plain<Op::kOr>>},
  {"c.and",      "rd/rs1, rs2",   "100 0 11 rd/rs1' 11 rs2' 01",           with_rs2<plain<Op::kAnd>>},
  {"c.subw",     "rd/rs1, rs2",   "100 1 11 rd/rs1' 00 rs2' 01",           with_rs2<word<Op::kSubtract>>},
  {"c.addw",     "rd/rs1, rs2",   "100 1 11 rd/rs1' 01 rs2' 01",           with_rs2<word<Op::kAdd>>},

  // Pseudo-instructions that stand for two words.
  {"sext.b", "rd, rs1", "", extension<8, kSigned>},
  {"sext.h", "rd, rs1", "", extension<16, kSigned>},
  {"zext.h", "rd, rs1", "", extension<16, kUnsigned>},
  {"zext.w", "rd, rs1", "", extension<32, kUnsigned>},
};
// clang-format on

// Another way to write the instruction `base`. The fields that its syntax lacks are 0 unless implied.
consteval Row alias(std::string_view name, std::string_view syntax, std::string_view base, Fields implied = {}) {
  const Row& original = *std::ranges::find(kInstructions, base, &Row::name);
  Row row(name, syntax, original.encoding, original.lower, implied);
  row.is_alias = true;
  return row;
}

// clang-format off
constexpr Row kAliases[] = {
  // Arithmetic.
  alias("nop",    "",             "addi"),
  alias("c.nop",  "",             "c.addi"),
  alias("li",     "rd, imm",      "addi"),
  alias("la",     "rd, label",    "auipc"),
  alias("lla",    "rd, label",    "auipc"),
  alias("mv",     "rd, rs1",      "addi"),
  alias("not",    "rd, rs1",      "xori", {.imm = ~Word{0}}),
  alias("neg",    "rd, rs2",      "sub"),
  alias("negw",   "rd, rs2",      "subw"),
  alias("sext.w", "rd, rs1",      "addiw"),
  alias("zext.b", "rd, rs1",      "andi", {.imm = 0xff}),
  alias("seqz",   "rd, rs1",      "sltiu", {.imm = 1}),
  alias("snez",   "rd, rs2",      "sltu"),
  alias("sltz",   "rd, rs1",      "slt"),
  alias("sgtz",   "rd, rs2",      "slt"),
  alias("sgt",    "rd, rs2, rs1", "slt"),
  alias("sgtu",   "rd, rs2, rs1", "sltu"),

  // GNU as lets an immediate go without the i.
  alias("add",  "rd, rs1, imm",    "addi"),
  alias("addw", "rd, rs1, imm",    "addiw"),
  alias("slt",  "rd, rs1, imm",    "slti"),
  alias("sltu", "rd, rs1, imm",    "sltiu"),
  alias("xor",  "rd, rs1, imm",    "xori"),
  alias("or",   "rd, rs1, imm",    "ori"),
  alias("and",  "rd, rs1, imm",    "andi"),
  alias("sll",  "rd, rs1, shamt",  "slli"),
  alias("srl",  "rd, rs1, shamt",  "srli"),
  alias("sra",  "rd, rs1, shamt",  "srai"),
  alias("sllw", "rd, rs1, shamtw", "slliw"),
  alias("srlw", "rd, rs1, shamtw", "srliw"),
  alias("sraw", "rd, rs1, shamtw", "sraiw"),

  // Branches.
  alias("beqz", "rs1, label",      "beq"),
  alias("bnez", "rs1, label",      "bne"),
  alias("bltz", "rs1, label",      "blt"),
  alias("bgez", "rs1, label",      "bge"),
  alias("bgtz", "rs2, label",      "blt"),
  alias("blez", "rs2, label",      "bge"),
  alias("bgt",  "rs2, rs1, label", "blt"),
  alias("ble",  "rs2, rs1, label", "bge"),
  alias("bgtu", "rs2, rs1, label", "bltu"),
  alias("bleu", "rs2, rs1, label", "bgeu"),

  // Jumps. Calls are as a linker relaxes them.
  alias("j",    "label",        "jal"),
  alias("tail", "label",        "jal"),
  alias("jal",  "label",        "jal", {.rd = kRa}),
  alias("call", "label",        "jal", {.rd = kRa}),
  alias("ret",  "",             "jalr", {.rs1 = kRa}),
  alias("jr",   "rs1",          "jalr"),
  alias("jr",   "rs1, imm",     "jalr"),
  alias("jr",   "imm(rs1)",     "jalr"),
  alias("jalr", "rd, rs1",      "jalr"),
  alias("jalr", "rd, rs1, imm", "jalr"),
  alias("jalr", "rs1",          "jalr", {.rd = kRa}),
  alias("jalr", "rs1, imm",     "jalr", {.rd = kRa}),
  alias("jalr", "imm(rs1)",     "jalr", {.rd = kRa}),

  // Fences.
  alias("fence", "", "fence", {.pred = kEverything, .succ = kEverything}),
  alias("pause", "", "fence", {.pred = kWrites}),
};
// clang-format on

constexpr const Row& row_at(std::size_t index) {
  return index < std::size(kInstructions) ? kInstructions[index] : kAliases[index - std::size(kInstructions)];
}

template <std::size_t... indices>
consteval auto sorted_rows(std::index_sequence<indices...>) {
  std::array order{indices...};
  std::ranges::sort(order, {}, [](std::size_t index) { return std::pair(row_at(index).name(), index); });
  return std::array{row_at(order[indices])...};
}

constexpr std::array kTable = sorted_rows(std::make_index_sequence<std::size(kInstructions) + std::size(kAliases)>());

}  // namespace

std::span<const Row> table() { return kTable; }

}  // namespace ravel::isa::riscv
