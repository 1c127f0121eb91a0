// The table of I, M, A and C. riscv.hpp has the words of the first three columns, and lowering.hpp those of the fourth.
//
// Of the rows that share a mnemonic, the first that fits is used.
#include "isa/riscv/lowering.hpp"

namespace ravel::isa::riscv {
namespace {

// The fields that some rows imply.
constexpr Fields kSpBoth{.rd = kSp, .rs1 = kSp}, kLinks{.rd = kRa}, kToRa{.rs1 = kRa};
constexpr Fields kOne{.imm = 1}, kByte{.imm = 0xff}, kMinusOne{.imm = ~Word{0}};
constexpr Fields kFullFence{.pred = kEverything, .succ = kEverything}, kPause{.pred = kWrites};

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
  {"lb<aqrl>",  "rd, imm(rs1)",  "imm[11:0] rs1 000 rd 0000011",           load<1>},
  {"lh<aqrl>",  "rd, imm(rs1)",  "imm[11:0] rs1 001 rd 0000011",           load<2>},
  {"lw<aqrl>",  "rd, imm(rs1)",  "imm[11:0] rs1 010 rd 0000011",           load<4>},
  {"ld<aqrl>",  "rd, imm(rs1)",  "imm[11:0] rs1 011 rd 0000011",           load<8>},
  {"lbu<aqrl>", "rd, imm(rs1)",  "imm[11:0] rs1 100 rd 0000011",           load<1, kUnsigned>},
  {"lhu<aqrl>", "rd, imm(rs1)",  "imm[11:0] rs1 101 rd 0000011",           load<2, kUnsigned>},
  {"lwu<aqrl>", "rd, imm(rs1)",  "imm[11:0] rs1 110 rd 0000011",           load<4, kUnsigned>},
  {"sb<aqrl>",  "rs2, imm(rs1)", "imm[11:5] rs2 rs1 000 imm[4:0] 0100011", store<1>},
  {"sh<aqrl>",  "rs2, imm(rs1)", "imm[11:5] rs2 rs1 001 imm[4:0] 0100011", store<2>},
  {"sw<aqrl>",  "rs2, imm(rs1)", "imm[11:5] rs2 rs1 010 imm[4:0] 0100011", store<4>},
  {"sd<aqrl>",  "rs2, imm(rs1)", "imm[11:5] rs2 rs1 011 imm[4:0] 0100011", store<8>},

  // Fences.
  {"fence",     "pred, succ", "---- pred succ ----- 000 ----- 0001111", fence},
  {"fence.tso", "",           "1000 0011 0011 ----- 000 ----- 0001111", fence_tso},
  {"fence.i",   "",           "------------ ----- 001 ----- 0001111",   fence_i},

  // Atomics (A).
  {"lr.<wd><aqrl>",      "rd, (rs1)",      "00010 aqrl 00000 rs1 01 wd rd 0101111", load_reserved},
  {"sc.<wd><aqrl>",      "rd, rs2, (rs1)", "00011 aqrl rs2 rs1 01 wd rd 0101111",   store_conditional},
  {"amoswap.<wd><aqrl>", "rd, rs2, (rs1)", "00001 aqrl rs2 rs1 01 wd rd 0101111",   amo<second>},
  {"amoadd.<wd><aqrl>",  "rd, rs2, (rs1)", "00000 aqrl rs2 rs1 01 wd rd 0101111",   amo<plain<Op::kAdd>>},
  {"amoxor.<wd><aqrl>",  "rd, rs2, (rs1)", "00100 aqrl rs2 rs1 01 wd rd 0101111",   amo<plain<Op::kXor>>},
  {"amoand.<wd><aqrl>",  "rd, rs2, (rs1)", "01100 aqrl rs2 rs1 01 wd rd 0101111",   amo<plain<Op::kAnd>>},
  {"amoor.<wd><aqrl>",   "rd, rs2, (rs1)", "01000 aqrl rs2 rs1 01 wd rd 0101111",   amo<plain<Op::kOr>>},
  {"amomin.<wd><aqrl>",  "rd, rs2, (rs1)", "10000 aqrl rs2 rs1 01 wd rd 0101111",   amo<bounded<kMin, kSigned>, kExtended>},
  {"amomax.<wd><aqrl>",  "rd, rs2, (rs1)", "10100 aqrl rs2 rs1 01 wd rd 0101111",   amo<bounded<kMax, kSigned>, kExtended>},
  {"amominu.<wd><aqrl>", "rd, rs2, (rs1)", "11000 aqrl rs2 rs1 01 wd rd 0101111",   amo<bounded<kMin, kUnsigned>, kExtended>},
  {"amomaxu.<wd><aqrl>", "rd, rs2, (rs1)", "11100 aqrl rs2 rs1 01 wd rd 0101111",   amo<bounded<kMax, kUnsigned>, kExtended>},

  // Compressed loads and stores (C).
  {"c.lw",   "rd, imm(rs1)",  "010 uimm[5:3] rs1' uimm[2|6] rd' 00",  load<4>},
  {"c.ld",   "rd, imm(rs1)",  "011 uimm[5:3] rs1' uimm[7:6] rd' 00",  load<8>},
  {"c.sw",   "rs2, imm(rs1)", "110 uimm[5:3] rs1' uimm[2|6] rs2' 00", store<4>},
  {"c.sd",   "rs2, imm(rs1)", "111 uimm[5:3] rs1' uimm[7:6] rs2' 00", store<8>},
  {"c.lwsp", "rd, imm(sp)",   "010 uimm[5] rd!=0 uimm[4:2|7:6] 10",   load<4>, kPrimary, &kSpBase},
  {"c.ldsp", "rd, imm(sp)",   "011 uimm[5] rd!=0 uimm[4:3|8:6] 10",   load<8>, kPrimary, &kSpBase},
  {"c.swsp", "rs2, imm(sp)",  "110 uimm[5:2|7:6] rs2 10",             store<4>, kPrimary, &kSpBase},
  {"c.sdsp", "rs2, imm(sp)",  "111 uimm[5:3|8:6] rs2 10",             store<8>, kPrimary, &kSpBase},

  // Compressed jumps and branches.
  {"c.j",    "label",      "101 imm[11|4|9:8|10|6|7|3:1|5] 01",     jump_to_label},
  {"c.jr",   "rs1",        "100 0 rs1!=0 00000 10",                 jump_to_register},
  {"c.jalr", "rs1",        "100 1 rs1!=0 00000 10",                 jump_to_register, kPrimary, &kLinks},
  {"c.beqz", "rs1, label", "110 imm[8|4:3] rs1' imm[7:6|2:1|5] 01", branch<plain<Op::kEqual>>},
  {"c.bnez", "rs1, label", "111 imm[8|4:3] rs1' imm[7:6|2:1|5] 01", branch<plain<Op::kXor>>},

  // Compressed arithmetic.
  {"c.li",       "rd, imm",       "010 imm[5] rd imm[4:0] 01",             load_imm},
  {"c.lui",      "rd, imm20",     "011 imm[17] rd!=2 imm[16:12]!=0 01",    load_imm},
  {"c.addi",     "rd/rs1, imm",   "000 imm[5] rd/rs1 imm[4:0] 01",         with_imm<plain<Op::kAdd>>},
  {"c.addiw",    "rd/rs1, imm",   "001 imm[5] rd/rs1!=0 imm[4:0] 01",      with_imm<word<Op::kAdd>>},
  {"c.addi16sp", "sp, imm",       "011 imm[9] 00010 imm[4|6|8:7|5]!=0 01", with_imm<plain<Op::kAdd>>, kPrimary, &kSpBoth},
  {"c.addi4spn", "rd, sp, imm",   "000 uimm[5:4|9:6|2|3]!=0 rd' 00",       with_imm<plain<Op::kAdd>>, kPrimary, &kSpBase},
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
};

constexpr Row kAliases[] = {
  // Arithmetic.
  alias(kInstructions, "nop",    "",             "addi"),
  alias(kInstructions, "c.nop",  "",             "c.addi"),
  alias(kInstructions, "li",     "rd, imm",      "addi"),
  alias(kInstructions, "la",     "rd, label",    "auipc"),
  alias(kInstructions, "lla",    "rd, label",    "auipc"),
  alias(kInstructions, "mv",     "rd, rs1",      "addi"),
  alias(kInstructions, "not",    "rd, rs1",      "xori", &kMinusOne),
  alias(kInstructions, "neg",    "rd, rs2",      "sub"),
  alias(kInstructions, "negw",   "rd, rs2",      "subw"),
  alias(kInstructions, "sext.w", "rd, rs1",      "addiw"),
  alias(kInstructions, "zext.b", "rd, rs1",      "andi", &kByte),
  alias(kInstructions, "seqz",   "rd, rs1",      "sltiu", &kOne),
  alias(kInstructions, "snez",   "rd, rs2",      "sltu"),
  alias(kInstructions, "sltz",   "rd, rs1",      "slt"),
  alias(kInstructions, "sgtz",   "rd, rs2",      "slt"),
  alias(kInstructions, "sgt",    "rd, rs2, rs1", "slt"),
  alias(kInstructions, "sgtu",   "rd, rs2, rs1", "sltu"),

  // GNU as lets an immediate go without the i.
  alias(kInstructions, "add",  "rd, rs1, imm",    "addi"),
  alias(kInstructions, "addw", "rd, rs1, imm",    "addiw"),
  alias(kInstructions, "slt",  "rd, rs1, imm",    "slti"),
  alias(kInstructions, "sltu", "rd, rs1, imm",    "sltiu"),
  alias(kInstructions, "xor",  "rd, rs1, imm",    "xori"),
  alias(kInstructions, "or",   "rd, rs1, imm",    "ori"),
  alias(kInstructions, "and",  "rd, rs1, imm",    "andi"),
  alias(kInstructions, "sll",  "rd, rs1, shamt",  "slli"),
  alias(kInstructions, "srl",  "rd, rs1, shamt",  "srli"),
  alias(kInstructions, "sra",  "rd, rs1, shamt",  "srai"),
  alias(kInstructions, "sllw", "rd, rs1, shamtw", "slliw"),
  alias(kInstructions, "srlw", "rd, rs1, shamtw", "srliw"),
  alias(kInstructions, "sraw", "rd, rs1, shamtw", "sraiw"),

  // Branches.
  alias(kInstructions, "beqz", "rs1, label",      "beq"),
  alias(kInstructions, "bnez", "rs1, label",      "bne"),
  alias(kInstructions, "bltz", "rs1, label",      "blt"),
  alias(kInstructions, "bgez", "rs1, label",      "bge"),
  alias(kInstructions, "bgtz", "rs2, label",      "blt"),
  alias(kInstructions, "blez", "rs2, label",      "bge"),
  alias(kInstructions, "bgt",  "rs2, rs1, label", "blt"),
  alias(kInstructions, "ble",  "rs2, rs1, label", "bge"),
  alias(kInstructions, "bgtu", "rs2, rs1, label", "bltu"),
  alias(kInstructions, "bleu", "rs2, rs1, label", "bgeu"),

  // Jumps. Calls are as a linker relaxes them.
  alias(kInstructions, "j",    "label",        "jal"),
  alias(kInstructions, "tail", "label",        "jal"),
  alias(kInstructions, "jal",  "label",        "jal", &kLinks),
  alias(kInstructions, "call", "label",        "jal", &kLinks),
  alias(kInstructions, "ret",  "",             "jalr", &kToRa),
  alias(kInstructions, "jr",   "rs1",          "jalr"),
  alias(kInstructions, "jr",   "rs1, imm",     "jalr"),
  alias(kInstructions, "jr",   "imm(rs1)",     "jalr"),
  alias(kInstructions, "jalr", "rd, rs1",      "jalr"),
  alias(kInstructions, "jalr", "rd, rs1, imm", "jalr"),
  alias(kInstructions, "jalr", "rs1",          "jalr", &kLinks),
  alias(kInstructions, "jalr", "rs1, imm",     "jalr", &kLinks),
  alias(kInstructions, "jalr", "imm(rs1)",     "jalr", &kLinks),

  // Fences.
  alias(kInstructions, "fence", "", "fence", &kFullFence),
  alias(kInstructions, "pause", "", "fence", &kPause),
};
// clang-format on

}  // namespace

const Table<RiscV>& RiscV::table() {
  static const Table<RiscV> all{kInstructions, kAliases, kBits,          kFloats,
                                kFloatAliases, kSystem,  kSystemAliases, kKernel};
  return all;
}

}  // namespace ravel::isa::riscv
